import math

import pytest

import prodplan
from prodplan.testing import check_method, generated
from prodplan_lotsizing import Item, LotSizing, Machine
from tests.plugins.lotsizing.plant_oracle import best_plan
from tests.plugins.lotsizing.tiny import random_problem, takers, unscreened
from tests.support import EXPECTED, SOLVERS, case, cases_of, public_data

THESIS = ["classical", "modified", "novel", "novel-shift"]
EXACT = [*THESIS, "runs"]


def solve(problem, method, solver="highs"):
    return prodplan.solve(unscreened(problem), method, solver=solver, gap=0, isolate=False)


@pytest.mark.parametrize("name", cases_of("lot-sizing"))
def test_cases(name, solver):
    problem, expected = case(name), EXPECTED[name]
    for method in takers(problem, [*EXACT, "fix-and-optimize"]):
        result = solve(problem, method, solver)
        assert result.status == expected["status"], method
        assert (result.objective or 0) == pytest.approx(expected.get("objective", 0), 1e-5), method
    pooled = solve(problem, "pooled-bound", solver)
    assert pooled.plan is None
    if "objective" in expected:
        assert pooled.status == "bound-only"
        assert pooled.bound <= expected["objective"] * (1 + 1e-5)


@pytest.mark.parametrize("seed", range(45))
def test_every_formulation_agrees_with_brute_force(seed):
    size = [(2, 1, 3), (1, 2, 3), (2, 2, 2), (1, 1, 5), (3, 1, 2)][seed % 5]
    problem = random_problem(seed, *size, extensions=seed % 2 == 0)
    optimum, _ = best_plan(problem)
    for solver in SOLVERS:
        for method in takers(problem, EXACT):
            result = solve(problem, method, solver)
            assert result.status == ("optimal" if optimum < math.inf else "infeasible"), method
            assert (result.objective or 0) == pytest.approx(optimum if result.plan else 0, abs=1e-4)
        if optimum < math.inf:
            assert solve(problem, "pooled-bound", solver).bound <= optimum + 1e-4
            assert not list(problem.obstacles())


@pytest.mark.parametrize("seed", range(20))
def test_formulations_agree_on_larger_problems(seed):
    problem = random_problem(seed, 3, 1 + seed % 3, 4, extensions=seed % 4 == 0)
    results = [solve(problem, method) for method in takers(problem, EXACT)]
    best = results[-1]
    assert {result.status for result in results} == {best.status}
    assert [r.objective for r in results] == pytest.approx(
        [best.objective] * len(results), abs=1e-4
    )
    if best.plan:
        bound = solve(problem, "pooled-bound").bound
        assert bound <= best.objective + 1e-4
        assert len(problem.machines) > 1 or bound == pytest.approx(best.objective, abs=1e-4)


@pytest.mark.parametrize("method", [each.name for each in prodplan.methods("lot-sizing")])
def test_the_contract(method):
    design = {"items": 3, "periods": 3, "setup_cost": 200, "holding_cost": 1, "spread": 0.5}
    problems = [
        *generated("lot-sizing", 1, **design),
        *generated("lot-sizing", 1, machines=2, **design),
    ]
    assert check_method(method, problems, reference="runs")


@pytest.mark.parametrize("method", [*EXACT, "fix-and-optimize", "allocate-then-solve"])
def test_no_demand_gives_an_empty_plan(method, solver):
    item = Item("A", 0, setup_cost=5, holding_cost=2, initial_inventory=3)
    result = solve(LotSizing(2, [item], [Machine("M", 10)]), method, solver)
    assert (result.status, result.objective, result.plan.lots) == ("optimal", 12, ())


@pytest.mark.parametrize("method", EXACT)
def test_a_huge_capacity_lets_no_lot_through_without_a_setup(method, solver):
    item = Item("A", [5, 5, 5], setup_cost=100, holding_cost=30)
    problem = LotSizing(3, [item], [Machine("M", 1e12)], carry_over="none")
    assert solve(problem, method, solver).objective == pytest.approx(300)


@pytest.mark.parametrize(
    ("name", "method", "words"),
    [
        ("backlog", "novel", "no backlog. Use runs"),
        ("overtime", "classical", "no overtime. Use runs"),
        ("long-run", "modified", "no unlimited carry-over. Use runs"),
        ("two-machines", "novel-shift", "one machine, and there are 2. Use novel"),
        ("backlog", "thesis-heuristic", "no backlog. Use runs"),
    ],
)
def test_a_refusal_names_an_alternative(name, method, words):
    with pytest.raises(prodplan.DeclinedError, match=words):
        prodplan.solve(case(f"lot-sizing/{name}.json"), method)


def test_a_model_beyond_the_limit_is_refused_before_it_is_built():
    problem = LotSizing(5000, [Item("A", 1)], [Machine("M", 2)])
    with pytest.raises(prodplan.DeclinedError, match=r"the limit is .* Use fix-and-optimize"):
        prodplan.solve(problem, "runs")


def test_the_pooled_bound_of_a_print_shop():
    name = "print-shop/p60-m3.json"
    assert solve(case(name), "pooled-bound").bound == pytest.approx(EXPECTED[name]["pooled_bound"])


def test_runs_starts_from_a_given_plan():
    problem = case("lot-sizing/three-machines.json")
    first = prodplan.solve(problem, "allocate-then-solve", workers=1)
    assert prodplan.solve(problem, "runs", start=first).objective == pytest.approx(1072.692, 1e-5)


def test_a_published_optimum():
    problem = prodplan.load(public_data("trigeiro/F11.DAT"))
    assert prodplan.solve(problem, "runs", gap=0).objective == pytest.approx(36700, abs=0.5)
