"""A programme in units that suit the search's tolerances, which are absolute."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import TypeVar

from prodplan import Context
from prodplan.toolkit import np
from prodplan_decomposition.model.program import BlockProgram, ProgramRow, ProgramVariable
from prodplan_decomposition.search.layout import Vector

Limited = TypeVar("Limited", ProgramVariable, ProgramRow)

# Both in the search's units.
_FAR, _ROUNDING = 1e7, 1e-9


class Scaling:
    def __init__(self, context: Context, program: BlockProgram) -> None:
        model = context.model()
        program.fill(model)
        of_variables, of_rows, self.money = context.units(model)
        self._variables = np.array(of_variables[: len(program.variables)])
        self._rows = np.array(of_rows)
        self.program = BlockProgram(program.sense, program.constant / self.money)
        self.program.variables = [
            _in_unit(each, unit)._replace(objective=each.objective * unit / self.money)
            for each, unit in zip(program.variables, of_variables, strict=False)
        ]
        self.program.rows = [
            _in_unit(row, unit)._replace(
                terms={j: factor * of_variables[j] / unit for j, factor in row.terms.items()}
            )
            for row, unit in zip(program.rows, of_rows, strict=True)
        ]

    def values(self, scaled: Vector) -> list[float]:
        traces = (np.abs(scaled) < _ROUNDING) & (self._variables > 1)
        values: list[float] = np.where(traces, 0.0, scaled * self._variables).tolist()
        return values

    def prices(self, scaled: Vector) -> list[float]:
        prices: list[float] = (scaled / self._rows * self.money).tolist()
        return prices

    def point(self, scaled: Iterable[tuple[int, float]]) -> dict[int, float]:
        return {j: value * float(self._variables[j]) for j, value in scaled}

    def scaled_point(self, point: Mapping[int, float]) -> dict[int, float]:
        return {j: value / float(self._variables[j]) for j, value in point.items()}

    def without_far_limits(self) -> BlockProgram | None:
        """None where there are none. Points at such limits would drown a master in rounding."""
        relaxed = BlockProgram(self.program.sense, self.program.constant)
        relaxed.variables = [*map(_opened, self.program.variables)]
        relaxed.rows = [*map(_opened, self.program.rows)]
        same = (relaxed.variables, relaxed.rows) == (self.program.variables, self.program.rows)
        return None if same else relaxed


def _in_unit(limited: Limited, unit: float) -> Limited:
    return limited._replace(lower=limited.lower / unit, upper=limited.upper / unit)


def _opened(limited: Limited) -> Limited:
    lower, upper = limited.lower, limited.upper
    if lower == upper:
        return limited
    return limited._replace(
        lower=-math.inf if lower < -_FAR else lower, upper=math.inf if upper > _FAR else upper
    )
