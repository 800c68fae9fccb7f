import re

import attrs
import pytest
from scipy.optimize import linprog

from prodplan_decomposition import BlockLP, Constraint, Variable
from prodplan_decomposition.data import limits_of
from tests.plugins.decomposition.models import random_model, solve

MILLS = BlockLP(
    [Variable(name, 1) for name in "abcd"],
    [
        Constraint("north_order", {"a": 1, "b": 1}, lower=6, block=1),
        Constraint("north_saw", {"a": 1, "b": 2}, upper=50, block=1),
        Constraint("south_order", {"c": 1, "d": 1}, lower=5, block=2),
        Constraint("timber", dict.fromkeys("abcd", 1), upper=10),
    ],
)


@pytest.mark.parametrize("method", ["direct", "dantzig-wolfe"])
def test_the_reason_names_the_rows_and_their_blocks(method, solver):
    result = solve(MILLS, method, solver)
    assert result.reasons[0] == (
        "No plan exists: the linking row timber cannot be kept together with the row north_order "
        "of block 1, and the row south_order of block 2, within the variables' bounds."
    )
    assert " by 1, from " in result.reasons[1]
    north = [MILLS.constraints[0], attrs.evolve(MILLS.constraints[1], upper=4)]
    alone = solve(attrs.evolve(MILLS, constraints=north), method, solver)
    assert "block 1 has none even alone, as the rows north_order and north_saw" in alone.reasons[0]


def test_the_reason_says_when_whole_numbers_are_the_cause(solver):
    variables = [Variable(name, upper=9, integer=True) for name in "xy"]
    rows = [Constraint("odd", {"x": 2, "y": 2}, 5, 5), Constraint("spare", {"x": 1}, upper=7)]
    assert solve(BlockLP(variables, rows), "direct", solver).reasons[0] == (
        "No plan exists: the row odd cannot be kept, within the variables' bounds and in whole "
        "numbers."
    )


def has_solution(problem, rows):
    sides = [
        ([sign * row.terms.get(each.name, 0) for each in problem.variables], sign * limit)
        for row in rows
        for sign, limit in ((-1, row.lower), (1, row.upper))
        if limit is not None
    ]
    bounds = [*map(limits_of, problem.variables)]
    return linprog([0] * len(bounds), *zip(*sides, strict=True), bounds=bounds).success


def test_the_rows_named_conflict_and_none_can_be_spared():
    conflicts = 0
    for problem in map(random_model, range(120)):
        if not has_solution(problem, problem.constraints):
            reason = solve(problem, "direct").reasons[0]
            rows = [row for row in problem.constraints if row.name in re.findall(r"r\d+", reason)]
            assert not has_solution(problem, rows), reason
            for spared in rows:
                assert has_solution(problem, [row for row in rows if row is not spared]), reason
            conflicts += len(rows) > 1
    assert conflicts >= 3
