"""The parts of fix-and-optimize, each against the `runs` model or the evaluator."""

import functools
import math
import random

import numpy as np
import pytest
from prodplan_lotsizing.search.annealer import Annealer
from prodplan_lotsizing.search.window import Window

import prodplan
from prodplan_lotsizing import Item, LotSizing, Machine
from prodplan_lotsizing.model.runs import RunsModel
from prodplan_lotsizing.model.schedule import plan_of, schedule_of
from prodplan_lotsizing.model.shop import Shop
from prodplan_lotsizing.search import coordinator
from prodplan_lotsizing.search.bounds import Proof, prove, rounded_up
from prodplan_lotsizing.search.candidate import Multipliers, candidate_of
from prodplan_lotsizing.search.master import Master
from prodplan_lotsizing.search.packing import lot_for_lot
from prodplan_lotsizing.search.pricing import Pricing
from prodplan_lotsizing.search.searcher import Searcher
from tests.plugins.lotsizing.tiny import random_problem, unscreened
from tests.support import case, warnings_of_the_solve

SEEDS = range(40)


@functools.cache
def solved(seed):
    problem = random_problem(seed, 2 + seed % 3, 1 + seed % 2, 4)
    result = prodplan.solve(problem, "runs", gap=0, isolate=False)
    return problem, Shop(problem), result


def assert_agrees_with_the_evaluator(problem, shop, candidate):
    evaluation = prodplan.check(problem, plan_of(shop, candidate.schedule))
    assert len(evaluation.violations) == len(candidate.overload)
    assert all("the work takes" in violation for violation in evaluation.violations)
    assert candidate.cost == pytest.approx(evaluation.objective, abs=1e-4)


def inside_a_solve(problem, function):
    answers = []
    method = prodplan.Method(
        "probe", LotSizing, lambda _, context: answers.append(function(context))
    )
    prodplan.solve(unscreened(problem), method, isolate=False)
    return answers[0]


@pytest.mark.parametrize("seed", SEEDS)
def test_prices_give_valid_bounds_and_candidates_that_break_only_the_capacity(seed):
    problem, shop, best = solved(seed)
    assert_agrees_with_the_evaluator(problem, shop, lot_for_lot(shop))

    def price(context):
        candidates = list(Master(context, shop, lot_for_lot(shop), 1e4).rounds(60))
        return candidates, context.bound

    candidates, bound = inside_a_solve(problem, price)
    assert best.plan is None or bound <= best.objective + 1e-6
    for candidate in candidates:
        assert_agrees_with_the_evaluator(problem, shop, candidate)


def test_the_prices_reach_the_bound_of_the_runs_lp():
    problem = case("lot-sizing/carry-none.json")
    shop = Shop(problem)

    def both_bounds(context):
        list(Master(context, shop, lot_for_lot(shop), 1e4).rounds(60))
        model = context.model()
        RunsModel(shop, model, soft_capacity=True)
        return context.bound, context.optimize(model, relax=True).objective

    priced, relaxed = inside_a_solve(problem, both_bounds)
    assert priced == pytest.approx(relaxed, rel=1e-3)


def test_without_scarce_time_the_prices_prove_wagner_and_whitins_optimum():
    item = Item("A", [20, 50, 10, 50, 50, 10], setup_cost=100, holding_cost=1)
    shop = Shop(LotSizing(6, [item], [Machine("M", 500)], carry_over="none"))
    bound, plans = Pricing(shop).bound_at(np.zeros((1, 6)), np.zeros((1, 6)))
    assert (bound, plans.made.tolist()) == (340, [[80, 0, 0, 110, 0, 0]])


@pytest.mark.parametrize("seed", SEEDS)
def test_a_window_over_everything_finds_the_optimum(seed):
    problem, shop, best = solved(seed)
    if best.plan is None:
        assert lot_for_lot(shop).overload
        return

    def search(context):
        searcher = Searcher(context, problem, 0, 1e5)
        everything = Window(frozenset(shop.cells()), range(len(shop.items)))
        candidate = searcher.reoptimize(lot_for_lot(shop), 0.04)
        assert_agrees_with_the_evaluator(problem, shop, candidate)
        return searcher.solve_window(candidate, everything, 60)

    candidate = inside_a_solve(problem, search)
    assert_agrees_with_the_evaluator(problem, shop, candidate)
    assert candidate.cost == pytest.approx(best.objective, abs=1e-2)


def test_the_lean_proof_ends_at_the_optimum():
    feasible = [each for each in map(solved, SEEDS) if each[2].plan]
    assert len(feasible) > 20
    for problem, shop, best in feasible:
        start = lot_for_lot(shop)
        start = candidate_of(shop, schedule_of(shop, best.plan)) if start.overload else start
        candidate, bound = inside_a_solve(
            problem, lambda c, p=problem, s=start: (prove(c, p, Proof.LEAN, s, 60), c.bound)
        )
        assert (candidate.cost, bound) == pytest.approx((best.objective,) * 2, rel=2e-4, abs=1e-4)


def test_annealing_prices_its_plans_exactly_and_finds_most_optima():
    hits = []
    for seed in SEEDS:
        problem, shop, best = solved(seed)
        annealer = Annealer(shop, random.Random(seed))
        multipliers = Multipliers([[0.5] * len(shop.periods) for _ in shop.centres], -math.inf)
        annealer.load(lot_for_lot(shop).schedule)
        for stage in range(30):
            annealer.stage(
                multipliers,
                stage / 20,
                surcharge=2 * 1.5**stage,
                temperature=30 * 0.85**stage,
                moves=2000,
            )
        candidate = candidate_of(shop, annealer.schedule())
        assert_agrees_with_the_evaluator(problem, shop, candidate)
        assert bool(candidate.overload) == (annealer.best_cost == math.inf)
        if not candidate.overload:
            assert best.objective - 1e-4 <= candidate.cost <= annealer.best_cost + 1e-4
        if best.plan:
            hits.append(annealer.best_cost == pytest.approx(best.objective, abs=1e-4))
    assert sum(hits) >= 0.9 * len(hits)


@pytest.mark.parametrize(
    ("costs", "holding", "bound", "rounded"),
    [
        ((1, 1), 0, 94.2, 95),
        ((1, 1), 0, 95.00000001, 95),
        ((10, 15), 0, 91, 95),
        ((1, 1), 1, 94.2, 94.2),
        ((1, 0.5), 0, 94.2, 94.2),
    ],
)
def test_a_bound_is_rounded_up_only_where_all_costs_are_whole(costs, holding, bound, rounded):
    items = [Item(f"P{at}", 1, setup_cost=c, holding_cost=holding) for at, c in enumerate(costs)]
    assert rounded_up(Shop(LotSizing(2, items, [Machine("M", 9)])), bound) == rounded


@pytest.mark.parametrize("seed", range(10))
def test_the_whole_search_settles_problems_with_every_field(seed, solver, monkeypatch):
    monkeypatch.setattr(coordinator, "_SMALL", 0)
    problem, _, best = solved(seed)
    result = prodplan.solve(problem, solver=solver, gap=0, workers=1, isolate=False)
    assert (result.status, warnings_of_the_solve(result)) == (best.status, ())
    assert (result.objective or 0) == pytest.approx(best.objective or 0, abs=1e-3)


def test_the_default_reports_early_and_never_loses_its_start():
    problem = prodplan.generate(
        "lot-sizing", items=15, periods=12, machines=2, setup_cost=400, holding_cost=1, spread=0.6
    )
    first = prodplan.solve(problem, time_limit=4, workers=2)
    plans = [step.objective for step in first.history if step.objective is not None]
    assert first.method == "fix-and-optimize"
    assert first.bound <= plans[-1] < plans[0]
    again = prodplan.solve(problem, time_limit=1, start=first, options={"anneal": False})
    assert again.objective <= first.objective


def test_the_default_stops_once_the_gap_is_closed():
    result = prodplan.solve(case("print-shop/p60-m3.json"), time_limit=200)
    assert (result.status, result.objective, result.stopped_by) == ("optimal", 95, None)


def test_a_search_without_a_time_limit_still_turns_to_its_proof(monkeypatch):
    monkeypatch.setattr(coordinator, "_SMALL", 0)
    problem = case("lot-sizing/two-machines.json")
    result = prodplan.solve(
        problem, time_limit=math.inf, workers=2, isolate=False, options={"anneal": False}
    )
    assert (result.status, result.objective) == ("optimal", pytest.approx(1633))


def test_the_default_proves_that_setups_do_not_fit():
    items = [Item(f"P{i}", [0] * 7 + [1] * 5, unit_time=0.01, setup_time=6) for i in range(9)]
    problem = LotSizing(12, items, [Machine("M", 10)], carry_over="none")
    assert not list(problem.obstacles())
    result = prodplan.solve(problem, options={"anneal": False}, workers=1)
    assert result.status == "infeasible"
    assert prodplan.solve(problem.with_changes(result.changes), "runs", gap=1).plan
