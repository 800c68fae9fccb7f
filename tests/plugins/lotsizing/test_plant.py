"""The formulation `plant`, and what the other methods do with a plant's fields."""

import math

import attrs
import pytest

import prodplan
from prodplan_lotsizing import Changeover, Component, Item, LotSizing, Machine, Resource
from tests.plugins.lotsizing.plant_oracle import best_plan
from tests.plugins.lotsizing.tiny import unscreened
from tests.plugins.lotsizing.tiny_plants import random_plant
from tests.support import EXPECTED, SOLVERS, case, cases_of

SIZES = [(2, 1, 3), (3, 1, 2), (2, 2, 2), (3, 1, 3), (3, 2, 2), (1, 2, 4), (4, 1, 2), (2, 2, 3)]
DRAWN = [random_plant(seed, *SIZES[seed % len(SIZES)]) for seed in range(64)]


def solve(problem, solver="highs"):
    result = prodplan.solve(unscreened(problem), "plant", solver=solver, gap=0, isolate=False)
    assert "model_error" not in result.stats
    return result


@pytest.mark.parametrize("name", cases_of("plant"))
def test_cases(name):
    # The default, below, gives the same model to HiGHS.
    result = solve(case(name), "cbc")
    assert result.status == "optimal"
    assert result.objective == pytest.approx(EXPECTED[name]["objective"], 1e-6)


@pytest.mark.parametrize("name", cases_of("plant"))
def test_cases_with_no_method_named(name):
    result = prodplan.solve(case(name), gap=0, workers=1, isolate=False)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(EXPECTED[name]["objective"], 1e-6)


@pytest.mark.parametrize("seed", range(len(DRAWN)))
def test_it_agrees_with_enumeration(seed):
    problem = DRAWN[seed]
    optimum, plan = best_plan(problem)
    result = solve(problem, SOLVERS[seed // len(SIZES) % 2])
    assert result.status == ("optimal" if optimum < math.inf else "infeasible")
    if result.plan:
        evaluation = prodplan.check(problem, plan)
        assert not evaluation.violations
        assert [result.objective, evaluation.objective] == pytest.approx([optimum] * 2, abs=1e-3)
        assert problem.unavoidable_objective() <= optimum + 1e-3
        assert not list(problem.obstacles())


def test_an_optimum_that_the_preprocessing_of_cbc_would_lose():
    problem = random_plant(2108, 3, 2, 2)
    result = solve(problem, "cbc")
    assert (result.status, result.objective) == ("optimal", pytest.approx(best_plan(problem)[0]))


def test_the_drawn_problems_have_every_feature():
    drawn = {feature.name for problem in DRAWN for feature in problem.features_used()}
    assert drawn == {feature.name for feature in LotSizing.optional_features}


def members(family, *setups):
    return [
        Item(f"{family}{at}", [3, 0, 2 * at], 1, time, cost, 4, family=family)
        for at, (time, cost) in enumerate(setups)
    ]


SPECIAL = {
    **{
        f"families with unequal setups, {rule}": LotSizing(
            3,
            [*members("F", (4, 10), (1, 50), (2, 30)), *members("G", (3, 25))],
            [Machine("M", [19, 5, 7])],
            rule,
            changeovers=[Changeover("F", "F", 0, 3)],
        )
        for rule in ("none", "unlimited")
    },
    "multiples along a bill of materials": LotSizing(
        2,
        [
            Item("A", [1, 4], holding_cost=1, lot_multiple=2),
            Item("B", holding_cost=30, lot_multiple=7),
            Item("C", holding_cost=50, lot_multiple=5),
        ],
        components=[Component("A", "B", 1.5), Component("B", "C")],
    ),
    "a dear component with a minimum": LotSizing(
        2,
        [Item("A", [1, 0], setup_cost=5, holding_cost=1), Item("B", holding_cost=30, min_lot=40)],
        components=[Component("A", "B", 0.5)],
    ),
}


@pytest.mark.parametrize("name", SPECIAL)
def test_what_few_draws_have(name, solver):
    assert solve(SPECIAL[name], solver).objective == pytest.approx(best_plan(SPECIAL[name])[0])


@pytest.mark.parametrize("huge", [1e9, 1e15])
def test_a_huge_number_stands_for_no_limit(huge, solver):
    item = Item("A", 5, setup_cost=100, holding_cost=30, max_stock=huge, uses={"Crew": 1})
    machine = Machine("M", huge, max_overtime=huge, overtime_cost=1, max_lots=10**9)
    limits = {"storage": huge, "resources": [Resource("Crew", huge)]}
    result = solve(LotSizing(3, [item], [machine], "none", **limits), solver)
    assert (result.status, result.objective) == ("optimal", 300)


@pytest.mark.parametrize("feature", LotSizing.optional_features, ids=lambda each: each.name)
def test_the_other_methods_decline_each_feature_and_name_plant(feature):
    problem = feature.example(case("lot-sizing/carry-none.json"))
    names = {method.name for method in prodplan.methods("lot-sizing")} | {"thesis-heuristic"}
    for name in names - {"plant", "fix-and-optimize"}:
        with pytest.raises(prodplan.DeclinedError, match=rf"{feature.words}.*\bplant\b"):
            prodplan.solve(problem, name)


def test_it_starts_from_a_given_plan(solver):
    problem = case("plant/changeovers.json")
    free = [attrs.evolve(row, cost=0) for row in problem.changeovers]
    first = solve(attrs.evolve(problem, changeovers=free)).plan
    result = prodplan.solve(problem, "plant", solver=solver, start=first, gap=0, isolate=False)
    assert result.objective == pytest.approx(EXPECTED["plant/changeovers.json"]["objective"])
