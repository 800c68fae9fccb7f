"""Capacity too small for the fill rates: the reasons, and changes that work."""

import pytest

import prodplan
from prodplan_stochastic import Item, StochasticLotSizing
from tests.support import case

DAYS = ["Mon", "Tue", "Wed"]
COSTS = {"setup_cost": 50, "holding_cost": 1}
INFEASIBLE = {
    "too much work": (
        StochasticLotSizing(
            DAYS,
            [Item("A", 100, 0, 0.9, setup_time=5, **COSTS), Item("B", [0, 40, 0], 0, 1, **COSTS)],
            [100, 90, 500],
        ),
        "by the end of Tue, the fill rates of A and B need at least 215 units of time and the "
        "capacity is 190, which is 25 short",
    ),
    "setups eat each period": (
        StochasticLotSizing(DAYS, [Item("A", [0, 0, 40], 0, 1, setup_time=20, **COSTS)], 30),
        "A needs at least 40 units by the end of Wed. After its setups, the whole capacity makes "
        "30, which is 10 short",
    ),
    "no capacity at all": (
        StochasticLotSizing(DAYS, [Item("A", 100, 30, 0.95, **COSTS)], 0),
        "by the end of Mon, the fill rate of A needs",
    ),
    "setups that only a search sees": (
        StochasticLotSizing(
            DAYS, [Item(name, [0, 0, 10], 0, 1, setup_time=50, **COSTS) for name in "ABCD"], 100
        ),
        "with the setups counted, the capacity is too small for the fill rates",
    ),
    "backorders that add up": (
        case("stochastic-lot-sizing/single-item.json", capacity=108),
        "the capacity is too small for the fill rates",
    ),
}


@pytest.mark.parametrize("method", ["fix-and-optimize", "cycles"])
@pytest.mark.parametrize("name", INFEASIBLE)
def test_the_reasons_give_the_cause_and_the_changes_give_a_plan(name, method):
    problem, words = INFEASIBLE[name]
    result = prodplan.solve(problem, method, isolate=False)
    assert result.status == "infeasible"
    assert words in result.reasons[0]
    assert result.reasons[-1].startswith("Raise the capacity in")
    mended = prodplan.solve(problem.with_changes(result.changes), gap=1, isolate=False)
    assert mended.plan is not None


def test_the_extra_capacity_is_little_more_than_the_least(solver):
    problem, _ = INFEASIBLE["setups eat each period"]
    (change,) = prodplan.solve(problem, solver=solver, isolate=False).changes
    assert 40 <= change.value <= 40.2


def test_capacity_that_is_only_just_enough_is_no_obstacle():
    problem = StochasticLotSizing(3, [Item("A", 0.1, 0, 1, setup_time=0.2, **COSTS)], 0.3)
    assert prodplan.solve(problem, isolate=False).objective == pytest.approx(150)
