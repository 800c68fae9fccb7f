"""What the three strategies find, against enumeration and against the formulations alone."""

import functools
import math

import numpy as np
import pytest

import prodplan
from prodplan_strategies.methods import neighbourhood_search
from prodplan_strategies.search import neighbourhoods
from prodplan_strategies.search.windows import Pass, relax_and_fix
from tests.plugins.strategies.depots import (
    STRATEGIES,
    Depot,
    Depots,
    Shop,
    least_cost,
    plans_of,
    random_depots,
    solve,
    with_model,
)
from tests.support import EXPECTED, case


def agrees(result, best, *, proven):
    assert result.stopped_by is None and result.objective is not None, result.reasons
    sign = 1 if result.instance.sense == "min" else -1
    noise = 1e-6 * max(abs(best), 1)
    assert sign * (result.bound - best) <= noise and sign * (result.objective - best) >= -noise
    assert not [each for each in result.warnings if each.startswith("The method")]
    assert result.status == "optimal" or not proven


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize(("seed", "says"), list(enumerate(["labels", "names", "nothing"])))
def test_an_outside_problem_agrees_with_enumeration(strategy, says, seed, either_solver):
    problem = random_depots(seed, room=(12, 18))
    result = solve(problem, f"{strategy}:{says}", solver=either_solver)
    agrees(result, least_cost(problem), proven=strategy != "dantzig-wolfe")
    assert (result.method, result.options["formulation"]) == (strategy, says)


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_problem_that_only_its_integers_make_infeasible_is_proven_so(strategy, solver):
    problem = Depots([Depot(d, 8, 1) for d in "AB"], [Shop(s, 5, 1) for s in "XYZ"])
    assert least_cost(problem) == math.inf
    assert solve(problem, strategy, solver=solver).status == "infeasible"
    unproven = solve(problem, f"{strategy}:approximation", solver=solver)
    assert unproven.status == "no-plan" and "proves nothing" in unproven.reasons[0]


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_an_approximation_gives_a_plan_and_no_bound(strategy):
    result = solve(random_depots(0, room=(12, 18)), f"{strategy}:approximation")
    assert (result.status, result.bound, result.stopped_by) == ("feasible", None, None)


def test_a_relaxation_gives_a_bound_above_its_lp_and_no_plan():
    problem = random_depots(1, room=(12, 18))
    result = solve(problem, "dantzig-wolfe:relaxation")
    assert result.status == "bound-only"
    assert result.stats["lp_bound"] + 1 < result.bound <= least_cost(problem)


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("formulation", ["my-model", "classical", "novel", "runs", "plant"])
def test_lot_sizing_agrees_with_the_known_optimum(strategy, formulation):
    name = "lot-sizing/two-machines.json"
    options = {"dives": 1} if strategy == "dantzig-wolfe" else {}
    result = solve(case(name), f"{strategy}:{formulation}", options=options)
    agrees(result, EXPECTED[name]["objective"], proven=strategy != "dantzig-wolfe")


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_the_released_scaffold_runs_on_two_workers(strategy):
    problem = prodplan.generate("lot-sizing", seed=3, items=4, periods=4, holding_cost=0.01)
    best = solve(problem, "runs").objective
    options = {"processes": 2} if strategy == "dantzig-wolfe" else {}
    result = solve(problem, f"{strategy}:my-model", isolate=True, workers=2, options=options)
    agrees(result, best, proven=strategy != "dantzig-wolfe")


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_season_with_minimum_runs_agrees_with_the_whole_model(strategy):
    design = {"lots": 4, "periods": 3, "products": 3, "min_run": 0.1, "plant_costs": 2}
    problem = prodplan.generate("multi-plant", **design)
    options = {"dives": 1} if strategy == "dantzig-wolfe" else {}
    result = solve(problem, f"{strategy}:direct", options=options)
    agrees(result, solve(problem, "direct").objective, proven=strategy != "dantzig-wolfe")


@pytest.mark.parametrize("by", ["period", "plant", "both"])
def test_a_seasons_own_decomposition_also_takes_a_formulation(by):
    problem = prodplan.generate("multi-plant", lots=4, periods=2, products=3)
    result = solve(problem, "dantzig-wolfe:direct", options={"by": by})
    agrees(result, solve(problem, "direct").objective, proven=True)
    assert result.stats["blocks"] == (4 if by == "both" else 2)


def test_a_linear_model_whose_reader_takes_the_context_is_decomposed():
    problem = prodplan.generate("routing", seed=1, products=2, periods=4)
    result = solve(problem, "dantzig-wolfe:path", options={"by": "product"})
    agrees(result, solve(problem, "flow").objective, proven=True)


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_start_comes_first_and_each_better_plan_follows(strategy):
    problem = random_depots(0, room=(12, 18))
    cost, start = max(plans_of(problem), key=lambda each: each[0])
    heard = []
    solve(problem, strategy, start=start, on_progress=heard.append)
    objectives = [progress.objective for progress in heard]
    assert objectives[0] == cost > objectives[-1]
    assert objectives == sorted(objectives, reverse=True)


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_at_the_deadline_it_returns_by_itself_with_the_start_in_hand(strategy):
    problem = random_depots(0, depots=12, shops=60, room=(400, 500))
    start = {"served": [{"shop": shop.name, "depot": "D0"} for shop in problem.shops]}
    # With no worker process, nothing but the strategy can end the solve.
    result = solve(problem, strategy, start=start, time_limit=0.01)
    assert (result.status, result.stopped_by) == ("feasible", "time-limit")


def test_relax_and_fix_steps_back_where_a_window_has_no_solution(solver):
    # The cheap depot is best filled with the two small shops, after which the rest do not fit.
    depots = [Depot("A", 10, 0), Depot("B", 8, 9), Depot("C", 8, 9)]
    loads = {"P": (5, 0), "Q": (5, 9), "R": (5, 9), "S": (5, 9), "X": (3, 0), "Y": (2, 0)}
    problem = Depots(depots, [Shop(name, *each) for name, each in loads.items()])
    result = solve(problem, "relax-and-fix", solver=solver, options={"by": "depot", "window": 1})
    (only,) = result.tables["passes"]
    assert only["steps_back"] > 0 and result.objective == least_cost(problem)


def test_a_pass_gives_up_once_it_cannot_beat_the_best_values():
    def look(context, built):
        axis = built.axes["shop"]
        plan = Pass(axis.variables, len(axis.labels), 1, 1, 10.0)
        first = relax_and_fix(context, built, plan, None).values
        return first, relax_and_fix(context, built, plan, np.zeros(built.matrix.width)).values

    first, second = with_model(random_depots(0, room=(12, 18)), "labels", look)
    assert first is not None and second is None


@pytest.mark.parametrize("says", ["labels", "nothing"])
def test_neighbourhoods_alone_improve_a_poor_start(says, monkeypatch):
    monkeypatch.setattr(neighbourhood_search, "_open", lambda *_: None)
    monkeypatch.setattr(neighbourhoods, "Shape", functools.partial(neighbourhoods.Shape, size=10))
    problem = random_depots(2, shops=7, room=(25, 30))
    _, start = max(plans_of(problem), key=lambda each: each[0])
    result = solve(problem, f"neighbourhood-search:{says}", start=start)
    agrees(result, least_cost(problem), proven=True)
    assert sum(row["successes"] for row in result.tables["neighbourhoods"]) > 0
