"""The evaluator against the note's plans, a simulation and closed forms."""

import math

import numpy as np
import pytest

import prodplan
from prodplan_stochastic import Item, Lot, LotPlan, StochasticLotSizing
from tests.support import case


def plan_of(item, quantities):
    return LotPlan([Lot(item, period, quantity) for period, quantity in quantities.items()])


@pytest.mark.parametrize(
    ("quantities", "cost", "fill_rate"),
    [
        ({1: 405.60}, 1146.56, 0.3380),
        ({1: 410.09, 5: 439.49, 9: 448.30}, 3975.90, 0.9637),
        ({1: 421.50, 5: 409.73, 9: 407.95}, 3733.28, 0.9500),
    ],
)
def test_the_plans_for_the_notes_example(quantities, cost, fill_rate):
    problem = case("stochastic-lot-sizing/single-item.json")
    evaluation = prodplan.check(problem, plan_of("A", quantities))
    assert evaluation.objective == pytest.approx(cost, abs=0.005)
    assert evaluation.tables["service"][0]["fill_rate"] == pytest.approx(fill_rate, abs=5e-5)
    assert evaluation.feasible == (fill_rate >= 0.95)
    assert evaluation.parts["setups"] == 500 * len(quantities)
    assert sum(evaluation.parts.values()) == pytest.approx(evaluation.objective)


def test_a_simulation_gives_the_same_stock_backorders_and_band():
    mean, std = [80, 0, 120, 60, 90, 150], [12, 0, 25, 0, 15, 30]
    item = Item("A", mean, std, 0.5, setup_cost=100, holding_cost=2, initial_inventory=70)
    quantities = {2: 40, 4: 190, 6: 170}
    evaluation = prodplan.check(StochasticLotSizing(6, [item]), plan_of("A", quantities))

    draw, runs = np.random.default_rng(1), 400_000
    on_hand, waiting = np.full(runs, 70.0), np.zeros(runs)
    cost = unmet = 0.0
    for t, row in enumerate(evaluation.tables["stock"]):
        on_hand += quantities.get(t + 1, 0)
        cleared = np.minimum(on_hand, waiting)
        on_hand, waiting = on_hand - cleared, waiting - cleared
        demand = draw.normal(mean[t], std[t], runs)
        served = np.minimum(on_hand, demand)
        on_hand, waiting = on_hand - served, waiting + demand - served
        simulated = [
            on_hand.mean(),
            (demand - served).mean(),
            waiting.mean(),
            *np.quantile(on_hand - waiting, [0.05, 0.95]),
        ]
        columns = ("stock", "backorders", "backlog", "low", "high")
        assert [row[column] for column in columns] == pytest.approx(simulated, abs=0.4)
        cost += 2 * on_hand.mean() + 100 * (t + 1 in quantities)
        unmet += (demand - served).mean()
    assert evaluation.objective == pytest.approx(cost, rel=2e-3)
    assert evaluation.stats["lowest_fill_rate"] == pytest.approx(1 - unmet / sum(mean), abs=5e-4)


def test_stock_equal_to_the_mean_loses_the_std_over_root_two_pi():
    problem = StochasticLotSizing(1, [Item("A", 100, 30, 0.5, holding_cost=1)])
    evaluation = prodplan.check(problem, plan_of("A", {1: 100}))
    assert evaluation.objective == pytest.approx(30 / math.sqrt(math.tau))
    assert evaluation.stats["lowest_fill_rate"] == pytest.approx(1 - 0.3 / math.sqrt(math.tau))


def test_certain_demand_is_backordered_once_however_long_it_waits():
    problem = StochasticLotSizing(4, [Item("A", [10, 0, 10, 20], 0, 0.5, holding_cost=1)])
    evaluation = prodplan.check(problem, plan_of("A", {1: 4, 4: 40}))
    stock = evaluation.tables["stock"]
    assert [row["backorders"] for row in stock] == [6, 0, 10, 0]
    assert [row["backlog"] for row in stock] == [6, 6, 16, 0]
    assert (evaluation.objective, evaluation.stats["lowest_fill_rate"]) == (4, 0.6)


@pytest.mark.parametrize(("made", "passes"), [(95, True), (94.99995, True), (94.9998, False)])
def test_a_fill_rate_may_be_missed_by_a_millionth(made, passes):
    problem = StochasticLotSizing(1, [Item("A", 100, 0, 0.95)])
    violations = prodplan.check(problem, plan_of("A", {1: made})).violations
    missed = ["A reaches a fill rate of 0.949998, and its target is 0.95."]
    assert list(violations) == ([] if passes else missed)


def test_any_positive_quantity_takes_a_setup_and_its_time():
    item = Item("A", 10, 0, 1, unit_time=2, setup_time=7, setup_cost=5)
    problem = StochasticLotSizing(["Mon", "Tue", "Wed"], [item], [67, 6, 0])
    evaluation = prodplan.check(problem, plan_of("A", {1: 30, 2: 1e-9, 3: 0}))
    assert evaluation.objective == 10
    assert list(evaluation.violations) == ["In Tue the work takes 7, and the capacity is 6."]
