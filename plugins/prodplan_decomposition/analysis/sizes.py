"""About how large a model's values are, so that a tolerance suits any unit."""

from __future__ import annotations

from collections import defaultdict
from statistics import median_high

from prodplan_decomposition.data import BlockLPData, Constraint, Sizes, Variable

_ROUNDS = 3


def sizes_of(problem: BlockLPData) -> Sizes:
    """A variable is as large as its limits suggest, or else as the others in its rows."""
    variables = {each.name: 1.0 for each in problem.variables if each.integer}
    suggested = defaultdict(list, {each.name: _limits(each) for each in problem.variables})
    for _ in range(_ROUNDS):
        for row in problem.constraints:
            if unknown := [name for name, a in row.terms.items() if a and name not in variables]:
                sides = _limits(row) or _terms(row, variables)
                for name in unknown if sides else ():
                    suggested[name].append(max(sides) / abs(row.terms[name]))
        variables = {name: median_high(x) for name, x in suggested.items() if x} | variables
        if len(variables) == len(problem.variables):
            break
    rows = [max(_terms(row, variables) or _limits(row), default=1.0) for row in problem.constraints]
    return Sizes(
        [min(variables.get(each.name, 1.0), 1.0) for each in problem.variables],
        [min(size, 1.0) for size in rows],
    )


def _limits(record: Variable | Constraint) -> list[float]:
    return [abs(limit) for limit in (record.lower, record.upper) if limit]


def _terms(row: Constraint, sizes: dict[str, float]) -> list[float]:
    return [
        abs(factor) * sizes[name] for name, factor in row.terms.items() if factor and name in sizes
    ]
