"""Why no plan exists, and what would give one."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from prodplan import Change, Context
from prodplan.toolkit import adjustment, exceeds, number
from prodplan_decomposition.model import limits_of, program_of

if TYPE_CHECKING:
    from prodplan_decomposition.problem import BlockLP, Constraint, Variable


def obstacles(problem: BlockLP) -> Iterator[str]:
    """Limits that cross, and rows that their variables' bounds keep out of reach."""
    for table, record, least in _crossed(problem):
        kind = "variable" if table == "variables" else "row"
        yield (
            f"No plan exists: the {kind} {record.name} must be at least {number(least)} and at "
            f"most {number(limits_of(record)[1])}."
        )
    bounds = {variable.name: limits_of(variable) for variable in problem.variables}
    for row in problem.constraints:
        ends = [
            sorted(factor * bound for bound in bounds[name])
            for name, factor in row.terms.items()
            if factor
        ]
        least, most = sum(end[0] for end in ends), sum(end[1] for end in ends)
        if row.lower is not None and exceeds(-most, -row.lower):
            yield _out_of_reach(row, f"at least {number(row.lower)}", f"at most {number(most)}")
        elif row.upper is not None and exceeds(least, row.upper):
            yield _out_of_reach(row, f"at most {number(row.upper)}", f"at least {number(least)}")


def _out_of_reach(row: Constraint, wanted: str, possible: str) -> str:
    return (
        f"No plan exists: the row {row.name} must be {wanted}, and the bounds of its variables "
        f"make it {possible}."
    )


def _crossed(problem: BlockLP) -> Iterator[tuple[str, Variable | Constraint, float]]:
    """The records whose least value is above their upper limit."""
    for variable in problem.variables:
        least, upper = limits_of(variable)
        if problem.is_integer(variable) and math.isfinite(least):
            least = math.ceil(least - 1e-9)
        if least > upper + 1e-9:
            yield "variables", variable, least
    for row in problem.constraints:
        least, upper = limits_of(row)
        if least > upper:
            yield "constraints", row, least


def remedies(problem: BlockLP, context: Context) -> Iterator[Change]:
    """The least widening of the rows' limits with which a plan exists."""
    uncrossed = [
        _moved(problem, table, record, "upper", to) for table, record, to in _crossed(problem)
    ]
    yield from uncrossed
    if uncrossed:
        problem = problem.with_changes(uncrossed)
    model = context.model()
    _, rows = program_of(problem).fill(model)
    for at, move in (context.stretch(model, dict(enumerate(rows))) or {}).items():
        row = problem.constraints[at]
        lower, upper = limits_of(row)
        side, limit = ("upper", upper) if move > 0 else ("lower", lower)
        yield _moved(problem, "constraints", row, side, limit + move)


def _moved(
    problem: BlockLP, table: str, record: Variable | Constraint, side: str, needed: float
) -> Change:
    before, called = getattr(record, side), f"{side} limit"
    return adjustment(problem, side, before, needed, table=table, record=record.name, called=called)
