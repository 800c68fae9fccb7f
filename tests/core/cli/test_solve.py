"""`solve` and `check`."""

import json

import attrs
import pytest

import prodplan
from prodplan_lotsizing import Item, LotSizing, Machine
from tests.core.toys import AWKWARD_NAMES, VAN, Van, load
from tests.support import CASES, EXPECTED, ROOT

SMALL = CASES / "lot-sizing/two-machines.json"
BEST = EXPECTED["lot-sizing/two-machines.json"]["objective"]


@pytest.fixture
def van(tmp_path):
    """Registers `trial` with the function that it is given, and gives a file for it."""

    def van(run, problem=VAN):
        prodplan.register(prodplan.Method("trial", type(problem), run))
        problem.save(tmp_path / "van.json")
        return "van.json"

    return van


def test_a_planner_reads_the_plan_with_labels(cli):
    ran = cli("solve", ROOT / "examples/print_shop.toml", "-m", "runs")
    assert ran.status == 0
    assert ran.words.startswith("Print shop: optimal cost ")
    assert "method runs on highs" in ran.words
    assert "Schedule machine period load sequence" in ran.words
    assert "Press 2 Fri" in ran.words


def test_json_stands_alone_and_equals_the_saved_file(cli, tmp_path, solver):
    flags = ["--solver", solver, "--gap", 0, "--seed", 4, "--workers", 1, "--time-limit", 50]
    ran = cli("solve", SMALL, "-m", "novel", *flags, "--json", "-o", "a.json", "-o", "b.toml")
    assert (ran.status, ran.data["solver"], ran.data["seed"]) == (0, solver, 4)
    assert ran.data["objective"] == pytest.approx(BEST)
    assert ran.data["settings"] == {"time_limit": 50, "gap": 0, "workers": 1}
    assert json.loads((tmp_path / "a.json").read_text()) == ran.data
    assert prodplan.load_result("b.toml").objective == ran.data["objective"]
    assert "Wrote a.json\nWrote b.toml\n" in ran.err


def test_without_a_terminal_progress_is_logged_to_stderr(cli, van, monkeypatch):
    monkeypatch.setattr("prodplan.cli.progress._SECONDS_BETWEEN_LOG_LINES", 0)
    ran = cli("solve", van(lambda van, context: context.report_bound(40) or load("a")), "--json")
    assert [line.partition(" s ")[2].split() for line in ran.err.splitlines()] == [
        ["best", "-", "bound", "40", "gap", "-"],
        ["best", "30", "bound", "40", "gap", "33.33%"],
    ]


def test_with_overrides_a_field(cli):
    file = CASES / "lot-sizing/carry-none.json"
    data = cli("solve", file, "-m", "runs", "--with", "carry-over=adjacent", "--json").data
    assert data["objective"] == pytest.approx(
        EXPECTED["lot-sizing/carry-adjacent.json"]["objective"]
    )


def test_set_reads_each_option_as_its_type(cli, tmp_path):
    @attrs.frozen
    class Options:
        label: str = ""
        depth: int = 1
        eager: bool = True

    prodplan.register(prodplan.Method("trial", Van, lambda van: load("a"), options=Options))
    VAN.save(tmp_path / "van.json")
    flags = ["--set", "label=007", "--set", "depth=3", "--set", "eager=no"]
    data = cli("solve", "van.json", *flags, "--json").data
    assert data["options"] == {"label": "007", "depth": 3, "eager": False}


def test_start_takes_a_saved_result(cli, van):
    cli("solve", van(lambda van: load("bc")), "-o", "first.json")
    assert cli("solve", van(lambda van: None), "--start", "first.json", "--json").data["plan"] == {
        "picks": [{"parcel": "b"}, {"parcel": "c"}]
    }


@pytest.mark.parametrize(
    ("run", "status", "words"),
    [
        (lambda van: load("a"), 0, "van: feasible profit 30"),
        (lambda van, context: context.report_bound(46), 0, "van: bound-only bound 46"),
        (lambda van: None, 1, "The method ended without a plan"),
        (lambda van, context: context.report_infeasible("No wheels."), 1, "No wheels."),
        (lambda van, context: context.report_unbounded(), 1, "van: unbounded"),
        (lambda van: load("ab"), 1, "The load weighs 11."),
    ],
)
def test_the_exit_status_follows_the_result(cli, van, run, status, words):
    ran = cli("solve", van(run))
    assert ran.status == status
    assert words in ran.words


def test_a_crash_exits_3_and_still_saves_the_best_plan(cli, van):
    ran = cli("solve", van(lambda van, c: c.report(load("a")) and 1 / 0), "-o", "plan.json")
    assert ran.status == 3
    assert "van: feasible, stopped by a crash profit 30" in ran.words
    assert "Error: The method trial of the package tests failed: ZeroDivisionError" in ran.err
    assert prodplan.load_result("plan.json").plan == load("a")


def test_a_file_that_fails_costs_neither_the_others_nor_the_plan(cli, van, tmp_path):
    (tmp_path / "gone").mkdir()
    file = van(lambda van: (tmp_path / "gone").rmdir() or load("a"))
    ran = cli("solve", file, "-o", "gone/plan.json", "-o", "plan.json")
    assert ran.status == 2
    assert "profit 30" in ran.words
    assert prodplan.load_result("plan.json").objective == 30


def test_a_problem_that_raises_is_named_with_its_package(install, cli, tmp_path):
    source = """
        import attrs, prodplan
        from tests.core.toys import Van

        @attrs.frozen
        class Cart(Van):
            kind = "cart"
            def validate(self):
                raise OSError("no wheels")

        @prodplan.hookimpl
        def prodplan_problems():
            return [Cart]
    """
    install("acme-carts", source)
    (tmp_path / "cart.toml").write_text('problem = "cart"\ncapacity = 1\nparcels = []')
    ran = cli("solve", "cart.toml")
    assert ran.status == 3
    assert "The package acme-carts failed: OSError: no wheels (acme_carts.py, line 9)" in ran.err


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("-m novle", "Did you mean novel"),
        ("-m novel --with carry_over=unlimited", "novel declines this problem"),
        ("--with carryover=none", "Did you mean carry_over?"),
        ("--with carry_over", "Write --with NAME=VALUE"),
        ("-m runs --set depth=2", "Options of runs, depth: there is no such field"),
        ("--solver cplex", 'There is no solver "cplex"'),
        ("--time-limit -1", "time_limit: -1 is out of range"),
        ("--start absent.json", "absent.json: there is no such file"),
    ],
)
def test_bad_input_exits_2_with_the_way_out(cli, flags, words):
    ran = cli("solve", SMALL, *flags.split())
    assert (ran.status, ran.out) == (2, "")
    assert words in ran.err


@pytest.mark.parametrize("output", ["van.json", "./van.json", "absent/plan.json", "plan.docx"])
def test_a_bad_output_is_refused_before_the_solve_starts(cli, van, tmp_path, output):
    ran = cli("solve", van(lambda van: (tmp_path / "started").touch()), "-o", output)
    assert ran.status == 2
    assert [path.name for path in tmp_path.iterdir()] == ["van.json"]
    assert prodplan.load("van.json") == VAN


def test_an_infeasible_problem_gets_its_reasons(cli):
    ran = cli("solve", CASES / "lot-sizing/overloaded.json", "-m", "runs")
    assert ran.status == 1
    assert "infeasible" in ran.words
    assert "No plan exists" in ran.words


def test_check_passes_a_saved_plan_and_fails_an_edited_one(cli, tmp_path):
    saved = cli("solve", SMALL, "-m", "runs", "--json", "-o", "plan.json").data
    ran = cli("check", SMALL, "plan.json")
    assert (ran.status, ran.out.splitlines()[0]) == (0, "The plan keeps every rule.")
    saved["plan"]["lots"].pop()
    (tmp_path / "plan.json").write_text(json.dumps(saved))
    ran = cli("check", SMALL, "plan.json")
    assert ran.status == 1
    assert "short of its demand" in ran.words
    ran = cli("check", SMALL, "plan.json", "--json")
    assert (ran.status, ran.data["feasible"]) == (1, False)
    assert cli("check", SMALL, "absent.json").status == 2


def test_a_long_plan_is_cut_short_with_a_hint(cli):
    LotSizing(70, [Item("A", 1, holding_cost=1)], [Machine("M", 1)]).save("long.json")
    assert "... and 10 more rows" in cli("solve", "long.json", "-m", "classical").out


def test_awkward_names_stay_text(cli):
    items = [Item(name, 1) for name in AWKWARD_NAMES]
    problem = LotSizing(AWKWARD_NAMES, items, [Machine("[red]M", 99)], name="[/]\x1b[1m")
    problem.save("odd.json")
    attrs.evolve(problem, machines=[Machine("[red]\x1b[2J", 0)]).save("tight.json")
    solved = cli("solve", "odd.json", "-m", "runs", "-o", "plan.json")
    assert solved.out.startswith("[/]\\x1b[1m: optimal")
    for name in ("<script>", "=1+1", "[/bold]", "$a_{b$", "\\x1b[2J", "[red]M", "Größe 大"):
        assert name in solved.words
    as_json = cli("solve", "odd.json", "-m", "runs", "--json")
    assert {lot["item"] for lot in as_json.data["plan"]["lots"]} == set(AWKWARD_NAMES)
    others = (
        cli("show", "odd.json"),
        cli("solve", "tight.json", "-m", "runs"),
        cli("check", "tight.json", "plan.json"),
        cli("solve", "odd.json", "-m", "\x1b[2J[/bold]"),
    )
    assert [ran.status for ran in others] == [0, 1, 1, 2]
    for ran in (solved, as_json, *others):
        assert (ran.out + ran.err).replace("\n", "").isprintable()
