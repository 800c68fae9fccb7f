"""A linear programme as plain data, so that its blocks can travel to other processes."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from typing import NamedTuple

from prodplan import Sense
from prodplan.toolkit import mip


class ProgramVariable(NamedTuple):
    name: str
    objective: float
    lower: float
    upper: float
    integer: bool


class ProgramRow(NamedTuple):
    name: str
    terms: Mapping[int, float]
    lower: float
    upper: float
    block: Hashable | None


class BlockProgram:
    """Variables and rows, each known by its number.

    A row with no block links the blocks. A variable belongs to the block whose rows hold it, and
    stays in the master if there is none.
    """

    def __init__(self, sense: Sense = "min", constant: float = 0.0) -> None:
        self.sense = sense
        self.constant = constant
        self.variables: list[ProgramVariable] = []
        self.rows: list[ProgramRow] = []

    def add_variable(
        self,
        name: str,
        objective: float = 0.0,
        *,
        lower: float = 0.0,
        upper: float = math.inf,
        integer: bool = False,
    ) -> int:
        """Adds a variable with this coefficient in the objective, and returns its number."""
        self.variables.append(ProgramVariable(name, objective, lower, upper, integer))
        return len(self.variables) - 1

    def add_row(
        self,
        name: str,
        terms: Mapping[int, float],
        *,
        lower: float = -math.inf,
        upper: float = math.inf,
        block: Hashable | None = None,
    ) -> int:
        """Adds a row from variables' numbers and their coefficients, and returns its number."""
        nonzero = {variable: factor for variable, factor in terms.items() if factor}
        self.rows.append(ProgramRow(name, nonzero, lower, upper, block))
        return len(self.rows) - 1

    def fill(self, model: mip.Model) -> tuple[list[mip.Var], list[mip.Constr]]:
        """Writes the whole programme into an empty model, and returns its variables and rows."""
        variables = [
            model.add_var(name, lower, upper, objective, mip.INTEGER if integer else mip.CONTINUOUS)
            for name, objective, lower, upper, integer in self.variables
        ]
        rows = [
            add_limits(
                model, {variables[j]: factor for j, factor in terms.items()}, lower, upper, name
            )
            for name, terms, lower, upper, _ in self.rows
        ]
        if self.constant:
            factors = [each.objective for each in self.variables]
            model.objective = mip.LinExpr(variables, factors, self.constant)
        return variables, rows


def add_limits(
    model: mip.Model, terms: dict[mip.Var, float], lower: float, upper: float, name: str = ""
) -> mip.Constr:
    """One row between two limits. python-mip has no ranges, so a range gets a bounded variable."""
    if lower == upper:
        side, sense = lower, mip.EQUAL
    elif math.isinf(lower) and math.isfinite(upper):
        side, sense = upper, mip.LESS_OR_EQUAL
    elif math.isfinite(lower) and math.isinf(upper):
        side, sense = lower, mip.GREATER_OR_EQUAL
    else:
        terms = {**terms, model.add_var(name and f"level[{name}]", lower, upper): -1.0}
        side, sense = 0.0, mip.EQUAL
    return model.add_constr(mip.LinExpr(const=-side, sense=sense, expr=terms), name)
