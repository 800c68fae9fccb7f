"""Quick proofs that no plan exists."""

from __future__ import annotations

import math
from collections.abc import Iterator

from prodplan.toolkit import exceeds, number
from prodplan_decomposition.data import BlockLPData, Constraint, Variable, limits_of

_CANCELLED = 1e-8


def obstacles(problem: BlockLPData) -> Iterator[str]:
    """Limits that cross, and rows that their variables' bounds keep out of reach."""
    for table, record, least in crossed_limits(problem):
        kind = "variable" if table == "variables" else "row"
        yield (
            f"No plan exists: the {kind} {record.name} must be at least {number(least)} and at "
            f"most {number(limits_of(record)[1])}."
        )
    bounds = {variable.name: limits_of(variable) for variable in problem.variables}
    for row, size in zip(problem.constraints, problem.sizes.rows, strict=True):
        ends = [
            sorted(factor * bound for bound in bounds[name])
            for name, factor in row.terms.items()
            if factor
        ]
        least, most = sum(end[0] for end in ends), sum(end[1] for end in ends)
        # Large bounds that cancel leave a rounding error.
        size += _CANCELLED * sum(abs(x) for end in ends for x in end if math.isfinite(x))
        if row.lower is not None and exceeds(-most, -row.lower, size):
            yield _out_of_reach(row, f"at least {number(row.lower)}", f"at most {number(most)}")
        elif row.upper is not None and exceeds(least, row.upper, size):
            yield _out_of_reach(row, f"at most {number(row.upper)}", f"at least {number(least)}")


def _out_of_reach(row: Constraint, wanted: str, possible: str) -> str:
    return (
        f"No plan exists: the row {row.name} must be {wanted}, and the bounds of its variables "
        f"make it {possible}."
    )


def crossed_limits(problem: BlockLPData) -> Iterator[tuple[str, Variable | Constraint, float]]:
    """The records whose least value is above their upper limit."""
    for variable in problem.variables:
        least, upper = limits_of(variable)
        if problem.is_integer(variable) and math.isfinite(least):
            least = math.ceil(least - 1e-9)
        if least > upper + 1e-9 * problem.is_integer(variable):
            yield "variables", variable, least
    for row in problem.constraints:
        least, upper = limits_of(row)
        if least > upper:
            yield "constraints", row, least
