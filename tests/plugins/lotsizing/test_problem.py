"""The problem's own checks, its reasons, its generator and its Trigeiro files."""

import statistics

import pytest

import prodplan
from prodplan_lotsizing import Item, LotSizing, Machine
from prodplan_lotsizing.methods import remedies
from tests.plugins.lotsizing.tiny import random_problem
from tests.support import case, public_data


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


@pytest.mark.parametrize(("sizes", "mean"), [("uniform", 150), ("mixed", 292.5)])
def test_the_generator_follows_the_thesis(sizes, mean):
    design = {"items": 1400, "density": 0.5, "slackness": 0.25, "machines": 2, "job_sizes": sizes}
    problem = prodplan.generate("lot-sizing", seed=1, **design)
    jobs = [due for item in problem.items for due in item.demand if due]
    assert statistics.mean(jobs) == pytest.approx(mean, rel=0.05)
    assert problem.facts() == pytest.approx({"density": 0.5, "slackness": 0.25}, abs=0.04)
    assert problem.machines[0].capacity[0] == pytest.approx(0.5 * 1400 * (mean + 50) / 0.75 / 2)
    assert problem == prodplan.generate("lot-sizing", seed=1, **design)
    assert problem != prodplan.generate("lot-sizing", seed=2, **design)


def trigeiro_text(items):
    """Two periods, in which item n needs n and then 100 + n."""
    numbers = range(1, items + 1)
    lines = [f"  {items}  2", "  1", " 9000", *(f" 0.5 {n}.00 30. 800." for n in numbers)]
    for block in (numbers[:15], numbers[15:]):
        lines += [" ".join(str(base + n) for n in block) for base in (0, 100)]
    return "\r\n".join([*lines, "  Bi  hi  su  su"])


def test_a_trigeiro_file_keeps_its_demand_in_blocks_of_15(tmp_path):
    (tmp_path / "X1").write_text(trigeiro_text(17))
    problem = prodplan.load(tmp_path / "X1")
    assert problem.carry_over == "none"
    assert [item.demand for item in problem.items] == [(n, 100 + n) for n in range(1, 18)]
    assert problem.items[16] == Item("P17", (17, 117), 0.5, 30, 800, 17)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("101 102", "101 1o2", 'line 9: "1o2" is not a number'),
        ("101 102", "101", "line 9: the demand of period 2 needs 4 numbers, and the line has 3"),
        ("4  2", "4  1", "line 9: there is more demand"),
        ("101 102", "101 -102", "P2.*demand, period 2: -102 is out of range"),
    ],
)
def test_a_damaged_trigeiro_file_names_the_place(tmp_path, old, new, words):
    (tmp_path / "X1").write_text(trigeiro_text(4).replace(old, new))
    with pytest.raises(prodplan.InputError, match=words):
        prodplan.load(tmp_path / "X1")


def test_all_published_trigeiro_files_load():
    problems = [prodplan.load(path) for path in public_data("trigeiro").iterdir()]
    assert len(problems) == 147
    for problem in problems:
        assert -0.3 < problem.facts()["slackness"] < 0.6, problem.name
