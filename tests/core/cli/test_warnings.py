"""What was assumed in reading a problem, and where it came from, go wherever its result goes."""

import html
import json
import re
import shlex
import warnings
from pathlib import Path

import attrs
import pytest

import prodplan
from prodplan.registry.discovery import installed
from tests.core.files.workshop import write_folder

SHOP = {
    "settings": [["problem", "lot-sizing"], ["periods", "Mon", "Tue"]],
    "items": [["name", "demand"], ["Gehäuse", 5]],
    "machines": [["name", "max_overtime", "overtime_cost"], ["Press", 9, 1], ["Saw", 0, 2]],
    "capacity": [["name", "Mon", "Tue"], ["Press", 0, 9], ["Saw", 0, 0]],
}
TOLD = ("Press, Mon: the plan uses 5 of overtime", "Windows-1252", "no effect for Saw")


@pytest.fixture
def shop(tmp_path):
    return write_folder(tmp_path / "my shop", SHOP, "cp1252")


def times_told(text):
    return [str(text).count(words) for words in TOLD]


def test_in_python_whatever_the_filters_are(shop):
    with pytest.warns(prodplan.ProdplanWarning, match="Windows-1252"):
        problem = prodplan.load(shop)
    with warnings.catch_warnings(action="ignore"):
        again = prodplan.load(shop, carry_over="adjacent")
    assert problem == again == attrs.evolve(problem)
    result = prodplan.solve(again, "runs")
    assert times_told(result.warnings) == [1, 1, 1]
    assert (result.file, result.overrides) == (str(shop), {"carry_over": "adjacent"})
    assert times_told(prodplan.check(problem, result.plan).warnings) == [1, 0, 0]
    assert prodplan.solve(attrs.evolve(problem, name="Other"), "runs").file is None


def test_on_the_console_and_in_every_format(cli, shop):
    outputs = ["a.json", "a.toml", "a.xlsx", "a/"]
    flags = [word for each in (*outputs, "a.html") for word in ("-o", each)]
    ran = cli("solve", shop.name, "-m", "runs", "--with", "carry_over=none", "--json", *flags)
    assert times_told(ran.err) == times_told(ran.data["warnings"]) == [1, 1, 1]
    for output in outputs:
        result = prodplan.load_result(output)
        assert list(result.warnings) == ran.data["warnings"]
        assert (result.file, result.overrides) == ("my shop", {"carry_over": "none"})
    page = html.unescape(Path("a.html").read_text(encoding="utf-8"))
    assert times_told(page) == [1, 1, 1]
    command = shlex.split(re.search("<pre>prodplan (.*?)</pre>", page)[1])
    again = cli(*command, "--json").data
    assert (again["objective"], again["overrides"]) == (5, {"carry_over": "none"})
    checked = cli("check", shop.name, "a.json", "--json")
    assert times_told(checked.err) == times_told(checked.data["warnings"]) == [1, 1, 1]


@pytest.mark.filterwarnings("ignore::prodplan.ProdplanWarning")
@pytest.mark.parametrize("loaded", [False, True])
def test_in_the_store_of_a_comparison(shop, tmp_path, loaded):
    source, overrides = prodplan.load(shop) if loaded else shop, {"carry_over": "none"}
    [row] = prodplan.compare([source], "runs", overrides=overrides, store=tmp_path / "store").rows
    result = prodplan.load_result(row["result_file"])
    assert times_told(result.warnings) == [1, 1, 1]
    assert (result.file, result.overrides) == (str(shop), overrides)


def test_a_readers_warning(tmp_path, monkeypatch):
    def read(path, text):
        warnings.warn("The demand is a guess.", prodplan.ProdplanWarning, stacklevel=1)
        items, machines = [{"name": "A", "demand": 1}], [{"name": "M", "capacity": 9}]
        return {"problem": "lot-sizing", "periods": 1, "items": items, "machines": machines}

    reader = prodplan.Reader("guesses", lambda *_: True, read)
    monkeypatch.setattr(installed(), "readers", [reader])
    (path := tmp_path / "a.guess").write_text("?")
    with pytest.warns(prodplan.ProdplanWarning, match="a guess"):
        problem = prodplan.load(path)
    assert prodplan.solve(problem, "runs").warnings == ("The demand is a guess.",)


@pytest.mark.filterwarnings("ignore::prodplan.ProdplanWarning")
def test_the_solver_is_named_only_where_it_ran(cli, shop):
    plan = prodplan.solve(problem := prodplan.load(shop), "runs").plan
    runs = {False: lambda problem: plan, True: lambda problem, context: context.solve(problem).plan}
    for used, run in runs.items():
        result = prodplan.solve(problem, prodplan.Method("mine", type(problem), run))
        result.save("a.html")
        assert (result.solver, result.solver_used) == ("highs", used)
        assert ("mine on highs" in Path("a.html").read_text(encoding="utf-8")) == used
    assert "on highs" not in cli("solve", shop, "--with", "periods=Mon,Tue", "-m", "greedy").out


def carry_overs_told(warnings):
    return sum('carry_over = "none"' in each for each in warnings)


@pytest.fixture
def textbook(tmp_path):
    """Its best plan keeps one setup for two periods."""
    settings = [["problem", "lot-sizing"], ["periods", 2]]
    items = [["name", "demand", "setup_cost", "holding_cost"], ["A", 5, 9, 9]]
    sheets = {"settings": settings, "items": items, "machines": [["name", "capacity"], ["M", 99]]}
    return write_folder(tmp_path / "textbook", sheets)


def test_a_carry_over_that_the_file_never_asked_for_is_told(cli, textbook):
    prodplan.load(textbook).save("named.json")
    unnamed = json.loads(Path("named.json").read_text())
    del unnamed["carry_over"]
    Path("unnamed.json").write_text(json.dumps(unnamed))
    for file, flags, told in [
        (textbook, [], 1),
        ("named.json", [], 0),
        ("unnamed.json", ["--with", "items.holding_cost=0", "--with", "items.demand=5,0"], 0),
        ("unnamed.json", ["--with", "carry_over=adjacent"], 0),
        ("unnamed.json", [], 1),
    ]:
        ran = cli("solve", file, "-m", "runs", *flags, "--json", "-o", "plan.json")
        assert carry_overs_told(ran.data["warnings"]) == carry_overs_told([ran.err]) == told
    assert carry_overs_told([cli("check", "unnamed.json", "plan.json").err]) == 1


def test_but_not_where_no_file_could_have_named_it(textbook, tmp_path, monkeypatch):
    problem = attrs.evolve(prodplan.load(textbook))
    fields = attrs.asdict(problem, filter=lambda field, _: field.name != "carry_over")
    reader = prodplan.Reader("any", lambda *_: True, lambda *_: fields | {"problem": problem.kind})
    monkeypatch.setattr(installed(), "readers", [reader])
    (path := tmp_path / "a.dat").write_text("?")
    for each in (problem, prodplan.load(path)):
        result = prodplan.solve(each, "runs")
        assert (result.stats["carry_overs"], result.warnings) == (1, ())
