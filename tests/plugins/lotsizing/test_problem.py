"""The problem's own checks, its figures and its reasons."""

import pytest

import prodplan
from prodplan_lotsizing import Component, Item, LotSizing, Machine
from prodplan_lotsizing.methods import remedies
from tests.plugins.lotsizing.tiny import random_problem
from tests.support import ROOT, case


@pytest.mark.parametrize(
    ("item", "rule", "words"),
    [
        (Item("A", 1), "none", 'row 1 \\(M1\\), initial_setup: carry_over is "none"'),
        (Item("A", 1, machines=["M2"]), "adjacent", "initial_setup: A may not run here"),
        (Item("B", 1), "adjacent", 'initial_setup: "A" is not among the items'),
    ],
)
def test_an_impossible_initial_setup_is_an_input_error(item, rule, words):
    with pytest.raises(prodplan.InputError, match=words):
        LotSizing(1, [item], [Machine("M1", 5, initial_setup="A"), Machine("M2", 5)], rule)


def test_density_and_slackness():
    problem = LotSizing(2, [Item("A", [10, 0], 2, setup_time=5), Item("B", 5)], [Machine("M", 25)])
    assert problem.facts() == pytest.approx({"density": 0.75, "slackness": 0.3})


def test_an_overload_names_the_machine_the_period_and_what_is_missing():
    items = [Item("A", [400, 600], setup_time=40, machines=["Press 1"])]
    problem = LotSizing(["Mon", "Tue"], items, [Machine("Press 1", 480), Machine("Press 2", 900)])
    result = prodplan.solve(problem)
    assert result.status == "infeasible"
    assert "by the end of Tue, Press 1 needs at least 1,040" in result.reasons[0]
    assert "has 960, which is 80 short" in result.reasons[0]
    assert sum(change.value - 480 for change in result.changes) == pytest.approx(80)


def infeasible_problems():
    homeless = LotSizing(2, [Item("A", 9, machines=[])], [Machine("M", 5)])
    drawn = (random_problem(seed, 3, 2, 3) for seed in range(40))
    return [case("lot-sizing/overloaded.json"), homeless, *(p for p in drawn if any(p.obstacles()))]


@pytest.mark.parametrize("largest_model", [50_000, 0])
def test_the_suggested_changes_give_a_plan(largest_model, monkeypatch):
    monkeypatch.setattr(remedies, "_LARGEST_ELASTIC_MODEL", largest_model)
    for problem in infeasible_problems():
        result = prodplan.solve(problem, isolate=False)
        assert result.status == "infeasible"
        assert prodplan.solve(problem.with_changes(result.changes), "runs", gap=1).plan


def test_the_figures_of_a_plant():
    items = [Item("A", 1, family="F"), Item("B", family="F"), Item("C"), Item("D", family="G")]
    components = [Component("B", "C"), Component("A", "B"), Component("A", "C")]
    problem = LotSizing(1, items, [Machine("S", supplier=True)], components=components)
    counts = {"levels": 3, "families": 2, "suppliers": 1}
    assert problem.facts() == {"density": 0.25, "slackness": None, **counts}


def test_the_dairy_raises_no_warning_and_plant_proves_its_plan():
    problem = prodplan.load(ROOT / "examples" / "dairy.toml")
    result = prodplan.solve(problem, "plant", gap=0, isolate=False)
    assert (result.status, result.objective, result.warnings) == ("optimal", 3703, ())
