"""Variables are counted in the unit of quantity, and every other row in that of time."""

import attrs
import pytest

from prodplan_decomposition import BlockLP, Constraint, Variable
from tests.plugins.decomposition.models import random_model, solve
from tests.plugins.units import assert_same_answer, scaled, seeds, shuffled
from tests.support import EXPECTED, case

WAYS = [("direct", {}), ("dantzig-wolfe", {}), ("dantzig-wolfe", {"box_step": False})]


def in_units(problem, units):
    quantity, time, money = units
    unit = {each.name: 1 if each.integer else quantity for each in problem.variables}
    variables = [
        scaled(each, objective=money / u, lower=u, upper=u)
        for each, u in zip(problem.variables, unit.values(), strict=True)
    ]
    rows = []
    for at, row in enumerate(problem.constraints):
        own = time if at % 2 else quantity
        terms = {name: factor * own / unit[name] for name, factor in row.terms.items()}
        rows.append(attrs.evolve(scaled(row, lower=own, upper=own), terms=terms))
    changed = attrs.evolve(scaled(problem, constant=money), variables=variables, constraints=rows)
    return shuffled(changed, ("variables", "constraints"), seed=0), money


@pytest.mark.parametrize("seed", seeds(6, hard=(11, 51, 79, 105)))
def test_units_and_row_order_change_nothing(seed):
    assert_same_answer(random_model(seed), in_units, WAYS, seed)


@pytest.mark.parametrize("seed", seeds(11))
def test_nor_do_they_with_integers(seed):
    problem = random_model(seed, [(0, 6), (-3, 4)])
    variables = [attrs.evolve(x, integer=j % 3 == 0) for j, x in enumerate(problem.variables)]
    assert_same_answer(attrs.evolve(problem, variables=variables), in_units, WAYS[:1], seed)


@pytest.mark.parametrize("seed", seeds(4, hard=(147, 260)))
def test_a_huge_limit_that_is_never_reached_changes_nothing(seed):
    def with_huge_limits(problem, _):
        def closed(record):
            lower = -huge if record.lower is None else record.lower
            return attrs.evolve(
                record, lower=lower, upper=huge if record.upper is None else record.upper
            )

        tables = {
            name: [*map(closed, getattr(problem, name))] for name in ("variables", "constraints")
        }
        return attrs.evolve(problem, **tables), 1

    huge, problem = (1e9, 1e15)[seed % 2], random_model(seed)
    if solve(problem, "direct").status != "optimal":
        problem = random_model(seed, [(0, 6), (-3, 4)])
    assert_same_answer(problem, with_huge_limits, WAYS[:2], seed)


@pytest.mark.parametrize("method", ["direct", "dantzig-wolfe"])
@pytest.mark.parametrize("next_limit", [None, 3e9])
def test_a_huge_limit_that_is_reached_holds(method, next_limit, solver):
    """Without it the model is unbounded, or stops at a limit that seems nearer."""
    rows = [
        Constraint("saw", {"x": 1, "y": -1}, upper=2, block=1),
        Constraint("timber", {"x": 1, "y": 1}, upper=1e9),
        Constraint("yard", {"y": 1, "spare": 1}, next_limit, next_limit),
    ]
    variables = [Variable("x", 2), Variable("y", 1), Variable("spare")]
    result = solve(BlockLP(variables, rows, maximize=True), method, solver)
    assert (result.status, result.objective) == ("optimal", pytest.approx(1.5e9 + 1, rel=1e-8))


@pytest.mark.parametrize("method", ["direct", "dantzig-wolfe"])
@pytest.mark.parametrize("name", ["verdicts/unbounded-block.lp", "verdicts/unbounded-model.lp"])
def test_an_unbounded_block_is_not_taken_for_an_infeasible_one(name, method, solver):
    result, expected = solve(case(name), method, solver), EXPECTED[name]
    assert result.status == expected["status"]
    assert result.objective == pytest.approx(expected.get("objective"))
