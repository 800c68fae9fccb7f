"""The parts of fix-and-optimize, each against an exact model or the evaluator."""

import functools
import gc
import importlib
import itertools
import math
import os
import random
import re
import sys
from unittest.mock import Mock

import attrs
import numpy as np
import pytest

import prodplan
from prodplan_lotsizing import Item, LotSizing, Machine
from prodplan_lotsizing.model.plant.model import PlantModel
from prodplan_lotsizing.model.plant.variables import Window
from prodplan_lotsizing.model.runs import RunsModel
from prodplan_lotsizing.model.schedule import plan_of, schedule_of
from prodplan_lotsizing.model.shop import Shop
from prodplan_lotsizing.search import compiling, coordinator
from prodplan_lotsizing.search.annealers import FAMILIES, SETUPS, annealers_for
from prodplan_lotsizing.search.bounds import Proof, prove, rounded_up
from prodplan_lotsizing.search.candidate import Multipliers, candidate_of
from prodplan_lotsizing.search.compiler import compile_annealers
from prodplan_lotsizing.search.family_annealing import FamilyAnnealer
from prodplan_lotsizing.search.lot_annealing.annealer import LotAnnealer
from prodplan_lotsizing.search.lot_annealing.setting_up import load
from prodplan_lotsizing.search.master import Master
from prodplan_lotsizing.search.neighbourhoods import with_components
from prodplan_lotsizing.search.packing import lot_for_lot
from prodplan_lotsizing.search.pricing import price_items
from prodplan_lotsizing.search.quick_loading import quick_loading
from prodplan_lotsizing.search.relaxation import Relaxation
from prodplan_lotsizing.search.searcher import Searcher
from prodplan_lotsizing.search.setup_annealing.annealer import SetupAnnealer
from tests.plugins.lotsizing.tiny import random_problem, unscreened
from tests.plugins.lotsizing.tiny_plants import random_plant
from tests.support import case, warnings_of_the_solve

SHOPS = [("shop", seed) for seed in range(30)]
PLANTS = [("plant", seed) for seed in range(40)]
BOTH = SHOPS + PLANTS
ALL_FEATURES = [feature.name for feature in LotSizing.optional_features]


@functools.cache
def solved(key):
    kind, seed = key
    draw, method = (random_problem, "runs") if kind == "shop" else (random_plant, "plant")
    problem = draw(seed, 2 + seed % 3, 1 + seed % 2, 4)
    return problem, Shop(problem), prodplan.solve(unscreened(problem), method, gap=0, isolate=False)


def assert_agrees_with_the_evaluator(problem, shop, candidate):
    evaluation = prodplan.check(problem, plan_of(shop, candidate.schedule))
    overloads = [each for each in evaluation.violations if "the work takes" in each]
    assert len(overloads) == len(candidate.overload)
    assert evaluation.feasible == (not candidate.breach)
    assert not [each for each in evaluation.violations if re.search("carrie|setup|firm|froz", each)]
    if len(overloads) == len(evaluation.violations):
        assert candidate.cost == pytest.approx(evaluation.objective, abs=1e-4)


def inside_a_solve(problem, function):
    answers = []
    method = prodplan.Method(
        "probe", LotSizing, lambda _, c: answers.append(function(c)), supports=ALL_FEATURES
    )
    prodplan.solve(unscreened(problem), method, isolate=False)
    return answers[0]


@pytest.mark.parametrize("key", BOTH, ids=str)
def test_prices_give_valid_bounds_and_candidates_that_break_only_limits(key):
    problem, shop, best = solved(key)
    assert_agrees_with_the_evaluator(problem, shop, lot_for_lot(shop))

    def price(context):
        master = Master(context, shop, 30, 10)
        return list(itertools.islice(master.rounds(0.5), 5)), master.bound

    candidates, bound = inside_a_solve(problem, price)
    assert best.plan is None or max(bound, shop.fixed_cost) <= best.objective + 1e-6
    for candidate in candidates:
        assert_agrees_with_the_evaluator(problem, shop, candidate)


def test_the_prices_reach_the_bound_of_the_runs_lp():
    problem = case("lot-sizing/carry-none.json")
    shop = Shop(problem)

    def both_bounds(context):
        list(Master(context, shop, 100, 50).rounds(60))
        model = context.model()
        RunsModel(shop, model, soft_capacity=True)
        return context.bound, context.optimize(model, relax=True).objective

    priced, relaxed = inside_a_solve(problem, both_bounds)
    assert priced == pytest.approx(relaxed, rel=1e-3)


def test_without_scarce_time_the_prices_prove_wagner_and_whitins_optimum():
    item = Item("A", [20, 50, 10, 50, 50, 10], setup_cost=100, holding_cost=1)
    shop = Shop(LotSizing(6, [item], [Machine("M", 500)], carry_over="none"))
    relaxation = Relaxation(shop)
    plans, costs, _, _ = price_items(relaxation, np.zeros((2, 1, 6)))
    assert (costs[0] + relaxation.constant, plans.made.tolist()) == (340, [[80, 0, 0, 110, 0, 0]])


@pytest.mark.parametrize("key", BOTH[::2], ids=str)
def test_a_window_over_everything_finds_the_optimum(key):
    problem, shop, best = solved(key)
    if best.plan is None:
        assert lot_for_lot(shop).breach
        return

    def search(context):
        searcher = Searcher(context, problem, 0, 1e5)
        everything = Window.everything(shop)
        candidate = searcher.reoptimize(lot_for_lot(shop), 0.04)
        assert_agrees_with_the_evaluator(problem, shop, candidate)
        return searcher.solve_window(candidate, everything, 60)

    candidate = inside_a_solve(problem, search)
    assert_agrees_with_the_evaluator(problem, shop, candidate)
    assert candidate.cost == pytest.approx(best.objective, abs=1e-2)


@pytest.mark.parametrize("key", PLANTS, ids=str)
def test_any_window_on_the_best_plan_still_holds_it(key):
    problem, shop, best = solved(key)
    if best.plan is None:
        assert best.status == "infeasible"
        return
    candidate = candidate_of(shop, schedule_of(shop, best.plan))
    assert (candidate.cost, candidate.breach) == (pytest.approx(best.objective, abs=1e-5), 0)

    def costs(context):
        draw, found = random.Random(key[1]), []
        for _ in range(3):
            items = with_components(shop, draw.sample(range(len(shop.items)), draw.randint(1, 2)))
            free = [cell for cell in shop.cells() if cell[0] in items and draw.random() < 0.4]
            model = context.model()
            filled = PlantModel(shop, model, candidate.schedule, Window(frozenset(free), items))
            assert context.optimize(model, gap=0).status == "optimal"
            found.append(candidate_of(shop, filled.schedule())[1::2])
        return found

    assert inside_a_solve(problem, costs) == [(pytest.approx(best.objective, abs=1e-3), 0)] * 3


def assert_prices_exactly(annealer, problem, best):
    candidate = candidate_of(annealer.shop, annealer.schedule())
    assert_agrees_with_the_evaluator(problem, annealer.shop, candidate)
    assert bool(candidate.breach) == (annealer.best_cost == math.inf)
    if not candidate.breach:
        assert best.objective - 1e-4 <= candidate.cost <= annealer.best_cost + 1e-4


def test_annealing_the_lots_prices_its_plans_exactly_and_comes_near_most_optima():
    hits = []
    for key in BOTH:
        problem, shop, best = solved(key)
        annealer = LotAnnealer(shop, random.Random(key[1]))
        multipliers = Multipliers([[0.5] * len(shop.periods) for _ in shop.centres], -math.inf)
        load(shop, annealer.plant, lot_for_lot(shop).schedule)
        for stage in range(30):
            annealer.stage(multipliers, 40, temperature=30 * 0.8**stage, count=500, fitting=0.3)
        assert_prices_exactly(annealer, problem, best)
        if best.plan:
            hits.append(annealer.best_cost <= 1.01 * best.objective + 1e-4)
    assert sum(hits) >= 0.85 * len(hits)


def test_the_lean_proof_ends_at_the_optimum():
    feasible = [each for each in map(solved, SHOPS) if each[2].plan]
    assert len(feasible) > 15
    for problem, shop, best in feasible:
        start = lot_for_lot(shop)
        start = candidate_of(shop, schedule_of(shop, best.plan)) if start.breach else start
        candidate, bound = inside_a_solve(
            problem, lambda c, p=shop, s=start: (prove(c, p, Proof.LEAN, s, 60), c.bound)
        )
        assert (candidate.cost, bound) == pytest.approx((best.objective,) * 2, rel=2e-4, abs=1e-4)


def test_annealing_the_setups_prices_its_plans_exactly_and_finds_most_optima():
    hits = []
    for key in SHOPS:
        problem, shop, best = solved(key)
        annealer = SetupAnnealer(shop, random.Random(key[1]))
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
        assert_prices_exactly(annealer, problem, best)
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


@pytest.mark.parametrize("key", SHOPS[:5] + PLANTS[:8], ids=str)
def test_the_whole_search_settles_problems_with_every_field(key, either_solver, monkeypatch):
    monkeypatch.setattr(coordinator, "_SMALL", 0)
    problem, _, best = solved(key)
    result = prodplan.solve(problem, solver=either_solver, gap=0, workers=1, isolate=False)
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


@pytest.mark.parametrize("seed", range(4))
def test_annealing_the_families_finds_the_optimum_of_a_small_plant(seed):
    drawn = prodplan.generate(
        "lot-sizing", seed=seed, items=6, periods=3, levels=2, families=2, carry_over="none",
        setup_cost=300, holding_cost=0.3, spread=0,
    )  # fmt: skip
    free = [attrs.evolve(row, time=0, cost=0) for row in drawn.changeovers]
    problem = attrs.evolve(drawn, changeovers=free)
    shop = Shop(problem)
    assert annealers_for(shop) == [FAMILIES]
    best = prodplan.solve(problem, "plant", gap=0, isolate=False)

    def anneal(context):
        annealer, found = FamilyAnnealer(context, shop, random.Random(seed)), lot_for_lot(shop)
        for _ in range(50):
            *_, schedule = annealer.cool(found, Multipliers([], -math.inf), 10, 0.05)
            if (found := candidate_of(shop, schedule)).cost < best.objective + 1e-4:
                break
        return found

    candidate = inside_a_solve(problem, anneal)
    assert_agrees_with_the_evaluator(problem, shop, candidate)
    assert lot_for_lot(shop).cost > candidate.cost == pytest.approx(best.objective)


def test_a_short_solve_leaves_the_compiler_running_and_starts_only_one(tmp_path, monkeypatch):
    started = []
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(compiling.subprocess, "Popen", lambda *a, **k: started.append(k) or Mock())
    problem = prodplan.generate("lot-sizing", items=30, periods=12, holding_cost=0.005, spread=0.5)
    for _ in range(2):
        result = prodplan.solve(problem, time_limit=0.5, workers=1, isolate=False)
        assert result.plan
    assert [each["start_new_session"] for each in started] == [True]
    compilation = compiling.Compilation(SETUPS)
    assert compilation.is_under_way()
    os.utime(compilation.lock, (0, 0))
    assert compilation.claim(), "the lock of a compiler that has died is taken over"


def test_the_compiler_marks_its_work_as_done(tmp_path, monkeypatch):
    monkeypatch.setattr(compiling, "_cache_folder", lambda _: tmp_path)
    compilation = compiling.Compilation(SETUPS)
    assert compilation.claim()
    compile_annealers([SETUPS])
    assert (compilation.marker.exists(), compilation.lock.exists()) == (True, False)
    assert not compilation.claim()


def test_quick_loading_hides_blas_and_garbage_only_while_it_lasts(monkeypatch):
    blas = "scipy.linalg.cython_blas"
    monkeypatch.delitem(sys.modules, blas, raising=False)
    with quick_loading():
        assert not gc.isenabled()
        with pytest.raises(ImportError):
            importlib.import_module(blas)
    assert gc.isenabled()
    assert importlib.import_module(blas).__name__ == blas
