"""The methods against known costs, brute force, the lot-sizing plugin and each other."""

import functools
import itertools
import random

import attrs
import numpy as np
import pytest
from scipy.stats import norm

import prodplan
import prodplan_lotsizing
from prodplan.testing import check_method, generated
from prodplan_stochastic import Item, Lot, LotPlan, StochasticLotSizing
from prodplan_stochastic.search import grid
from tests.support import EXPECTED, ROOT, case, cases_of

KIND = "stochastic-lot-sizing"
EXACT = ("fix-and-optimize", "cycles")
METHODS = (*EXACT, "piecewise")


def solve(problem, method="auto", **settings):
    return prodplan.solve(problem, method, isolate=False, **{"time_limit": 300} | settings)


def fill_rates(result):
    return [row["fill_rate"] for row in result.tables["service"]]


@pytest.mark.parametrize("name", cases_of(KIND))
def test_the_default_proves_the_best_known_cost(name):
    problem, known = case(name), EXPECTED[name]["best_known"]
    result = solve(problem)
    assert (result.method, result.status, result.warnings) == ("fix-and-optimize", "optimal", ())
    assert known * 0.999 < result.bound <= result.objective <= known
    assert fill_rates(result) == pytest.approx([item.fill_rate for item in problem.items], abs=1e-6)


@pytest.mark.parametrize("method", EXACT)
def test_the_notes_example_is_solved_on_the_exact_functions(method, solver):
    result = solve(case(f"{KIND}/single-item.json"), method, solver=solver, gap=0)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(3733.20, abs=0.005)
    assert [lot.period for lot in result.plan.lots] == [1, 5, 9]


def test_piecewise_beats_the_notes_own_plan_and_claims_no_bound():
    result = solve(case(f"{KIND}/single-item.json"), "piecewise", gap=0.1)
    assert (result.status, result.bound) == ("feasible", None)
    assert result.objective <= min(3975.90, result.model_objective)
    assert fill_rates(result)[0] >= 0.95


def test_without_ordered_segments_the_plan_is_rejected():
    problem = case(f"{KIND}/single-item.json")
    result = solve(problem, "piecewise", options={"ordered": False})
    assert (result.status, result.plan) == ("rejected", None)
    lots = result.tables["rejected_lots"]
    reached = prodplan.check(problem, {"lots": lots}).stats["lowest_fill_rate"]
    assert reached < 0.5
    assert f"A reaches a fill rate of {reached:.4f}" in result.violations[0]


@pytest.mark.parametrize("method", METHODS)
def test_the_contract(method):
    problems = generated(KIND, 1, items=2, periods=3, utilisation=0.6, setup_cost=150)
    reference = "cycles" if method == "fix-and-optimize" else "fix-and-optimize"
    results = check_method(method, problems, reference=reference, time_limit=120)
    assert {result.status for result in results} == {"optimal" if method in EXACT else "feasible"}


@functools.cache
def rising_places(periods):
    return np.array(list(itertools.combinations_with_replacement(range(70), periods)))


def cheapest_on_a_grid(problem):
    """The best of all plans for one item whose cumulative quantities are on a grid."""
    (item,), periods = problem.items, problem.period_count
    mean, std = np.cumsum(item.mean), np.sqrt(np.cumsum(np.square(item.std)))
    points = np.linspace(item.initial_inventory, mean[-1] + 2 * std[-1], 70)
    z = (points - mean[:, None]) / std[:, None]
    loss = np.vstack([0 * points, std[:, None] * (norm.pdf(z) - z * norm.sf(z))])
    at, t = rising_places(periods), np.arange(periods)
    lots = np.diff(points[at], prepend=points[0])
    cost = item.setup_cost * (lots > 0) + item.holding_cost * (points[at] - mean + loss[t + 1, at])
    allowed = (loss[t + 1, at] - loss[t, at]).sum(axis=1) <= (1 - item.fill_rate) * mean[-1]
    allowed &= (lots + item.setup_time * (lots > 0) <= problem.capacity).all(axis=1)
    return cost.sum(axis=1)[allowed].min(initial=np.inf)


@pytest.mark.parametrize("seed", range(8))
def test_low_fill_rates_where_backorders_are_not_convex(seed):
    draw = random.Random(seed)
    item = Item(
        "A",
        [draw.choice([5, 40, 100, 160]) for _ in range(3)],
        [draw.choice([4, 20, 60]) for _ in range(3)],
        draw.choice([0.3, 0.45, 0.6, 0.75]),
        setup_time=5,
        setup_cost=draw.choice([0, 5, 40]),
        holding_cost=1,
        initial_inventory=draw.choice([0, 15]),
    )
    problem = StochasticLotSizing(3, [item], [draw.choice([60, 120, 400]) for _ in range(3)])
    brute_force = cheapest_on_a_grid(problem)
    results = [solve(problem, method, solver=("highs", "cbc")[seed % 2]) for method in EXACT]
    for result in results:
        assert result.status == ("optimal" if brute_force < np.inf else "infeasible")
        assert not result.warnings
        if result.plan:
            assert all((point.bound or 0) <= brute_force for point in result.history)
            assert result.objective <= brute_force * (1 + 1e-4)
            assert result.objective == pytest.approx(results[0].objective, rel=2e-4)


@pytest.mark.parametrize("method", METHODS)
def test_certain_demand_met_in_full_is_ordinary_lot_sizing(method, solver):
    demands = {"A": [40, 0, 70, 25, 60], "B": [0, 55, 0, 80, 30]}
    fields = {"setup_time": 8, "setup_cost": 90, "holding_cost": 1.5, "initial_inventory": 10}
    ordinary = prodplan_lotsizing.LotSizing(
        5,
        [prodplan_lotsizing.Item(name, demand, **fields) for name, demand in demands.items()],
        [prodplan_lotsizing.Machine("M", 95)],
        "none",
    )
    items = [Item(name, demand, 0, 1, **fields) for name, demand in demands.items()]
    result = solve(StochasticLotSizing(5, items, 95), method, solver=solver, gap=0)
    assert result.objective == pytest.approx(solve(ordinary, "runs", gap=0).objective)


COSTS = {"setup_cost": 50, "holding_cost": 1}
ODD_ITEMS = {
    "no demand": (Item("A", 0, 0, 0.9, **COSTS, initial_inventory=2), 6),
    "covered by stock": (Item("A", 10, 1, 0.99, **COSTS, initial_inventory=100), 240),
    "covered within the tolerance": (Item("A", 100, 24, 0, **COSTS), 0),
    "demand only at the end": (Item("A", [0, 0, 10], 0, 0.9, **COSTS), 50),
    "certain, and partly late": (Item("A", 10, 0, 0.6, **COSTS), 58),
    "nothing costs anything": (Item("A", 10, 3, 0.9), 0),
}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", ODD_ITEMS)
def test_odd_items(name, method):
    item, cost = ODD_ITEMS[name]
    result = solve(StochasticLotSizing(3, [item], 1000), method)
    assert result.objective == pytest.approx(cost, abs=1e-3)
    assert (result.status, result.warnings) == ("optimal" if method in EXACT else "feasible", ())


@pytest.mark.parametrize(("unit", "money"), [(1e6, 1e-5), (1e-4, 1e7)])
def test_the_units_do_not_matter(unit, money):
    problem = case(f"{KIND}/single-item.json")
    items = [
        attrs.evolve(
            item,
            mean=np.multiply(item.mean, unit),
            std=np.multiply(item.std, unit),
            initial_inventory=item.initial_inventory * unit,
            unit_time=1 / unit,
            holding_cost=item.holding_cost * money / unit,
            setup_cost=item.setup_cost * money,
        )
        for item in problem.items
    ]
    result = solve(attrs.evolve(problem, items=items))
    assert result.status == "optimal"
    assert result.objective == pytest.approx(3733.20 * money, rel=2e-4)


def test_a_large_problem_gets_a_proven_gap():
    result = solve(prodplan.generate(KIND, items=30, periods=24), gap=0.005)
    assert (result.status, result.warnings) == ("optimal", ())


def test_a_problem_too_large_for_prices_is_still_improved(monkeypatch):
    monkeypatch.setattr(grid, "_MOST_CELLS", 0)
    problem, good_enough = case(f"{KIND}/items-3.json"), 7696.48 * 1.02

    class GoodEnoughError(Exception):
        pass

    def stop_once_good(progress):
        if progress.objective and progress.objective < good_enough:
            raise GoodEnoughError

    with pytest.raises(GoodEnoughError):
        solve(problem, on_progress=stop_once_good)


@pytest.mark.parametrize("method", METHODS)
def test_a_start_is_kept_or_bettered(method):
    start = LotPlan([Lot("A", 1, 421.50), Lot("A", 5, 409.73), Lot("A", 9, 407.95)])
    result = solve(case(f"{KIND}/single-item.json"), method, start=start, gap=1)
    assert result.objective <= 3733.285


@pytest.mark.parametrize("method", ["cycles", "piecewise"])
def test_a_formulation_exports_with_readable_names(method, tmp_path):
    prodplan.export(case(f"{KIND}/items-3.json"), method, tmp_path / "model.lp")
    text = (tmp_path / "model.lp").read_text()
    assert all(name in text for name in ("setup(P2,3)", "fill_rate(P1)", "capacity(8)"))


@pytest.mark.parametrize("method", ["cycles", "piecewise"])
def test_a_formulation_declines_a_huge_problem(method):
    problem = StochasticLotSizing(90_000, [Item("A", 10, 3, 0.9)])
    with pytest.raises(prodplan.DeclinedError, match="Use fix-and-optimize"):
        solve(problem, method)


def test_the_example_is_solved_and_leaves_the_overhaul_week_free():
    result = solve(prodplan.load(ROOT / "examples" / "spare_parts.toml"), gap=0.005)
    assert result.status == "optimal"
    assert 6 not in {lot.period for lot in result.plan.lots}
