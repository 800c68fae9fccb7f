"""Results in every format, and plans that a planner has edited."""

import json

import attrs
import openpyxl
import pytest

import prodplan
from prodplan.files import load_plan
from tests.core.files.workshop import (
    AWKWARD,
    Batch,
    Batches,
    Job,
    Workshop,
    faults_of,
    read_csv,
    write_folder,
)
from tests.support import CASES, run_cli

FORMATS = ["a.json", "a.toml", "a.xlsx", "a/"]
SHOP = Workshop(["Mon", "Tue"], [Job("A", 1), Job("B", 1)])
SOLVED = prodplan.Result(
    problem="workshop",
    method="any",
    solver="highs",
    status="feasible",
    plan=Batches((Batch("A", 1, 2.5, True), Batch("B", 2, 1 / 3))),
    tables={"stock": [{"job": "A", "period": 2, "left": 1.5}]},
    instance=SHOP,
)


def again(result, folder, name):
    result.save(f"{folder}/{name}")
    return prodplan.load_result(folder / name)


@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.parametrize("periods", [2, ["2", "1"], ["=1+1", "2026-03-02"]])
def test_a_result_reads_back_whole(tmp_path, name, periods):
    values = [*AWKWARD, "", None, True, 3, -0.1, 1e300, [1, None, "a"], {"a": {"b": None}}, [], {}]
    result = attrs.evolve(
        SOLVED,
        instance=Workshop(periods, [Job(each, 1) for each in AWKWARD]),
        plan=Batches(tuple(Batch(each, 1 + at % 2, at / 7) for at, each in enumerate(AWKWARD))),
        stopped_by="time-limit",
        objective=3e22,
        bound=-1e300,
        gap=1e278,
        parts={"setups": 3e22, "a.b": 0.0},
        violations=tuple(AWKWARD),
        reasons=("No plan exists.",),
        warnings=("", "two\nlines"),
        changes=(
            prodplan.Change("More.", "capacity", 9.5, table="tools", record="007", period=2),
            prodplan.Change("Drop it.", "budget", None),
        ),
        tables={
            "mixed": [{"period": 1, "value": each} for each in values],
            "names": [{"job": each} for each in [*AWKWARD, ""]],
            "ragged": [{"a": 1}, {"b": 2}, {"a": None, "b": None}],
            **{
                each: [{"period": 2}]
                for each in ("batches", "Summary", "History", "../a:b", "x" * 40)
            },
            "empty": [],
        },
        stats={f"figure {at}": each for at, each in enumerate(values)},
        history=(prodplan.Progress(0.1, None, 1e20), prodplan.Progress(0.2, 3e22, None)),
        options={"by": "period", "window": None, "repair": True},
        seed=7,
        settings={"time_limit": 60.0},
        versions={"python": "3.11", "mip": "2"},
    )
    assert again(result, tmp_path, name) == result


@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.parametrize("plan", [None, Batches(())])
def test_no_plan_and_an_empty_plan_stay_apart(tmp_path, name, plan):
    result = attrs.evolve(SOLVED, plan=plan)
    assert again(result, tmp_path, name) == result
    if plan is None:
        assert "holds no plan" in faults_of(tmp_path / name, lambda path: load_plan(path, SHOP))[0]
    else:
        assert load_plan(tmp_path / name, SHOP) == {"batches": []}


def test_sheets_show_period_labels(tmp_path):
    SOLVED.save(tmp_path / "a.xlsx")
    SOLVED.save(f"{tmp_path}/a/")
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert book.sheetnames == ["batches", "stock", "summary"]
    assert list(book["batches"].values)[1] == ("A", "Mon", 2.5, True)
    assert read_csv(tmp_path / "a/stock.csv") == [["job", "period", "left"], ["A", "Tue", "1.5"]]


def test_periods_written_as_numbers_are_not_taken_for_labels(tmp_path):
    attrs.evolve(SOLVED, instance=None).save(f"{tmp_path}/a/")
    plan = load_plan(tmp_path / "a", attrs.evolve(SHOP, periods=["2", "1"]))
    assert [batch["period"] for batch in plan["batches"]] == [1, 2]


def test_a_plan_typed_from_nothing_takes_labels_or_numbers(write):
    rows = [["Plan"], ["Job", "Period", "Quantity", "Rushed"], ["A", "tue", 5, "x"], ["B", 1, 2]]
    assert prodplan.check(SHOP, load_plan(write({"Batches": rows}), SHOP)).objective == 12


def test_a_broken_rule_is_a_violation_and_an_unreadable_cell_an_error(tmp_path):
    write_folder(tmp_path, {"batches": "job,period,quantity\n\nA,Mon,1\nZ,Mon,1"})
    [violation] = prodplan.check(SHOP, load_plan(tmp_path, SHOP)).violations
    assert 'batches.csv, row 4 (Z), job: "Z" is not among the jobs' in violation
    write_folder(tmp_path, {"batches": "job,period,quantity\n\nA,Mon,1o\nZ,Sun,1"})
    assert [
        each.split(":")[0] for each in faults_of(tmp_path, lambda path: load_plan(path, SHOP))
    ] == [
        "batches.csv, row 3 (A), quantity",
        "batches.csv, row 4 (Z), period",
        "batches.csv, row 4 (Z), job",
    ]


def test_a_cell_too_long_for_excel_does_not_cost_the_plan(tmp_path):
    with pytest.warns(prodplan.ProdplanWarning, match="cut short"):
        read = again(attrs.evolve(SOLVED, stats={"log": "x" * 40_000}), tmp_path, "a.xlsx")
    assert read.plan == SOLVED.plan


def test_the_wrong_file_is_named_for_what_it_is(tmp_path):
    for name in ("a.json", "a/"):
        SOLVED.save(f"{tmp_path}/{name}")
        assert "looks like a result" in faults_of(tmp_path / name)[0]
        other = prodplan.load(CASES / "lot-sizing/backlog.json")
        with pytest.raises(prodplan.InputError, match='a result for "workshop"'):
            load_plan(tmp_path / name, other)
    assert "cannot be read back" in faults_of(tmp_path / "a.html", prodplan.load_result)[0]


def test_from_a_workbook_to_an_edited_plan_at_the_console(tmp_path):
    problem = prodplan.load(CASES / "lot-sizing/carry-none.json")
    problem.save(tmp_path / "shop.xlsx")
    result = prodplan.solve(problem, "novel", gap=0.5, isolate=False)
    result.save(tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    book["lots"]["D2"] = -5
    book.save(tmp_path / "edited.xlsx")
    checked = run_cli("check", "shop.xlsx", "edited.xlsx", "--json", cwd=tmp_path)
    [violation] = json.loads(checked.stdout)["violations"]
    assert checked.returncode == 1
    assert violation.startswith("edited.xlsx, sheet lots, row 2 (")
    arguments = ("-m", "novel", "--gap", "0.9", "--start", "plan.xlsx", "-o", "plan/")
    assert run_cli("solve", "shop.xlsx", *arguments, cwd=tmp_path).returncode == 0
    evaluation = prodplan.check(problem, load_plan(tmp_path / "plan", problem))
    assert evaluation.feasible
    assert evaluation.objective <= result.objective + 1e-6
