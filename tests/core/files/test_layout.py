"""Sheets made from the description of the layout, not from a template."""

import datetime

import openpyxl
import pytest

import prodplan
from tests.core.files.workshop import (
    SETTINGS,
    Job,
    Step,
    Tool,
    Workshop,
    load_with_warnings,
    write_folder,
    write_workbook,
)
from tests.support import ROOT

DAYS = ["Mon", "Tue", "Wed"]
JOBS = [["name"], ["A"], ["B"]]
TOOLS = [["name", "capacity"], ["Saw", 8], ["Drill, big", 9]]


def test_every_shape_as_the_layout_describes_it(write):
    sheets = {
        "settings": [*SETTINGS, ["budget", 5, 6, 7], ["shifts", "early", "late"], ["mode", "RUSH"]],
        "jobs": [
            ["name", "time", "urgent", "cost"],
            ["A", None, "yes", "2 * x"],
            ["B", 2, None, 3],
        ],
        "demand": [["name", *DAYS], ["B", None, 5, None], ["A", 1, 2, 3]],
        "limit": [["name", *DAYS], ["A"], ["B", 4, 5, 6]],
        "jobs.tools": [["name"], ["A", "Saw", "Drill, big"], ["B"]],
        "samples": [["name", 1, 2], ["B", 0.5, 1.5]],
        "jobs.uses": [["name", "SAW", "Drill, big"], ["A", 0, None], ["B"]],
        "traits": [["name", "size", "colour"], ["A", 2, "red"], ["B", None, "blue"]],
        "tools": TOOLS,
        "steps": [["job", "number"], ["A", 1], ["B", 1], ["A", 2]],
        "speed": [["job", *DAYS], ["A"], ["A", 1, 2, 3]],
    }
    a = {"tools": ["Saw", "Drill, big"], "uses": {"Saw": 0}, "traits": {"size": 2, "colour": "red"}}
    b = {"limit": [4, 5, 6], "samples": [0.5, 1.5], "traits": {"colour": "blue"}}
    problem, warnings = load_with_warnings(write(sheets))
    blanks = ["for B, so tools", "for B, so uses", "time is empty for A"]
    assert all(words in warning for words, warning in zip(blanks, warnings, strict=True))
    assert problem == Workshop(
        DAYS,
        [Job("A", [1, 2, 3], urgent=True, cost="2 * x", **a), Job("B", [0, 5, 0], 2, cost=3, **b)],
        [Tool("Saw", 8), Tool("Drill, big", 9)],
        [Step("A", 1), Step("B", 1), Step("A", 2, [1, 2, 3])],
        budget=[5, 6, 7],
        shifts=["early", "late"],
        mode="rush",
    )


def test_titles_margins_empty_rows_and_any_case_or_spacing(write):
    sheets = {
        " Settings": [["Week 12"], [], [None, "Name", "Value"], [None, " PROBLEM ", " Workshop"]],
        "JOBS ": [["Jobs", "draft"], [], [None, " Time", "Job "], [], [None, 2, 1001], [" ", " "]],
        "Jobs.Demand": [["Demand"], [None, "wed", " MON ", "Tue"], [], [1001, 3, 1, 2]],
    }
    sheets[" Settings"].append([None, "Periods", *DAYS])
    assert prodplan.load(write(sheets)) == Workshop(DAYS, [Job("1001", [1, 2, 3], 2)])


@pytest.mark.parametrize(
    ("periods", "header", "demand"),
    [
        ([3], ["name", 1, 2, 3], (10, 20, 30)),
        ([3], ["Article", "Period 3", "Period 1", "Period 2"], (20, 30, 10)),
        ([3], [None, "W51", "W52", "W1"], (10, 20, 30)),
        ([3], ["job", *DAYS], (10, 20, 30)),
        (DAYS, ["name", 1, 2, 3], (10, 20, 30)),
        (["W14", "W15", "W16"], ["name", 1, 2, 3], (10, 20, 30)),
        (["W3", "W1", "W2"], ["name", "Week 1", "Week 2", "Week 3"], (30, 10, 20)),
        ([3, 2, 1], ["name", 1, 2, 3], (30, 20, 10)),
        (
            ["2026-01-02", "2026-02-02", "2026-03-02"],
            ["", "2/2/26", "1/2/26", "3/2/26"],
            (20, 10, 30),
        ),
        (
            ["2026-01-02", "2026-02-02", "2026-03-02"],
            ["", "2.2.2026", "2.1.2026", "2-Mar-26"],
            (20, 10, 30),
        ),
    ],
)
def test_a_column_is_matched_to_its_period(tmp_path, periods, header, demand):
    settings = [SETTINGS[0], ["periods", *periods]]
    sheets = {"settings": settings, "jobs": JOBS[:2], "demand": [header, ["A", 10, 20, 30]]}
    assert prodplan.load(write_folder(tmp_path, sheets)).jobs[0].demand == demand


def test_without_labels_later_sheets_follow_the_headings_of_the_first(tmp_path):
    sheets = {
        "settings": [SETTINGS[0], ["periods", 3]],
        "jobs": JOBS[:2],
        "demand": [["name", *DAYS], ["A", 1, 2, 3]],
        "limit": [["name", "Wed", "Mon", "Tue"], ["A", 3, 1, 2]],
    }
    assert prodplan.load(write_folder(tmp_path, sheets)).jobs[0].limit == (1, 2, 3)


def test_without_labels_headings_may_repeat(tmp_path):
    rows = [["name", "Mon", "Tue", "Mon"], ["A", 1, 2, 3]]
    sheets = {"settings": [SETTINGS[0], ["periods", 3]], "jobs": JOBS[:2]}
    [job] = prodplan.load(write_folder(tmp_path, sheets | {"demand": rows, "limit": rows})).jobs
    assert job.demand == job.limit == (1, 2, 3)


def test_a_column_of_text_beside_the_periods_is_ignored_with_a_warning(tmp_path):
    demand = [["name", "Customer", *DAYS], ["A", "Bank", 1, 2, 3]]
    sheets = {"settings": SETTINGS, "jobs": JOBS[:2], "demand": demand}
    problem, [warning] = load_with_warnings(write_folder(tmp_path, sheets))
    assert problem.jobs[0].demand == (1, 2, 3)
    assert 'column B: the column "Customer" is ignored' in warning


def test_dates_are_labels(tmp_path):
    days = [datetime.date(2026, 3, 2), datetime.datetime(2026, 3, 2, 14, 30)]
    sheets = {
        "settings": [SETTINGS[0], ["periods", *days]],
        "jobs": JOBS[:2],
        "demand": [["name", *days[::-1]], ["A", 1, 2]],
    }
    problem = prodplan.load(write_workbook(tmp_path / "a.xlsx", sheets))
    assert problem == Workshop(["2026-03-02", "2026-03-02 14:30"], [Job("A", [2, 1])])


@pytest.mark.parametrize(
    ("column", "sheet", "tools"),
    [
        ("Drill, big", None, ("Drill, big",)),
        ("Saw; Drill, big", None, ("Saw", "Drill, big")),
        ("Saw,Saw", None, ("Saw", "Saw")),
        ("(empty)", None, ()),
        (None, [["A", "Saw"]], ("Saw",)),
        (None, [["job", "tool"], ["A", "Saw"], ["A", "Drill, big"]], ("Saw", "Drill, big")),
        (None, [["name", "Saw", "Drill, big"], ["A", 0, "x"]], ("Drill, big",)),
    ],
)
def test_the_ways_to_give_a_list(tmp_path, column, sheet, tools):
    jobs = [["name", "demand", "tools"], ["A", 1, column]]
    sheets = {"settings": SETTINGS, "jobs": jobs, "tools": TOOLS}
    folder = write_folder(tmp_path, sheets | ({"jobs.tools": sheet} if sheet else {}))
    assert prodplan.load(folder).jobs[0].tools == tools


def test_notes_and_totals_are_ignored_with_a_warning_each(write):
    sheets = {
        "settings": [["key", "value", "notes"], [*SETTINGS[0], "ours"], ["periods", 2, "weeks"]],
        "jobs": [["name", "time", "Notes", "Owner"], ["A", 1, 7, "Jo"], ["B", 2], ["Total", 3]],
        "demand": [
            ["name", 1, 2, "Total", "Comment"],
            ["A", 1, 2, 3, "?"],
            ["B", 3, 4],
            ["Sum", 4],
        ],
        "Read me": [["Made on Monday"]],
    }
    problem, warnings = load_with_warnings(write(sheets))
    assert problem == Workshop(2, [Job("A", [1, 2]), Job("B", [3, 4], 2)])
    named = ['"notes"', '"Notes"', '"Owner"', "row 4: this row adds", 'column "Total"']
    for words in (*named, '"Comment"', '"Sum"', "Read me"):
        assert sum(words in warning for warning in warnings) == 1, words


def test_a_demand_row_with_no_values_is_zero_with_a_warning(write):
    demand = [["name", *DAYS], ["A", 1, 2, 3], ["B"]]
    problem, [warning] = load_with_warnings(
        write({"settings": SETTINGS, "jobs": JOBS, "demand": demand})
    )
    assert problem.jobs[1].demand == (0, 0, 0)
    assert "row 3: the row has no values" in warning


def test_a_value_merged_down_holds_for_each_row_and_one_merged_across_is_refused(tmp_path):
    sheets = {
        "settings": SETTINGS,
        "jobs": [["name", "time"], ["A", 7], ["B"]],
        "demand": [["name", *DAYS], ["A", 1, 2, 3], ["B", 4, None, 6]],
    }
    path = write_workbook(tmp_path / "a.xlsx", sheets)
    book = openpyxl.load_workbook(path)
    book["jobs"].merge_cells("B2:B3")
    book.save(path)
    assert [job.time for job in prodplan.load(path).jobs] == [7, 7]
    book["demand"].merge_cells("B3:C3")
    book.save(path)
    with pytest.raises(prodplan.InputError, match=r"row 3 \(B\), demand, period 2 .* merged"):
        prodplan.load(path)


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_a_workbook_saved_by_libreoffice(suffix):
    problem = prodplan.load(ROOT / "tests/fixtures/spreadsheets" / f"spare-parts.{suffix}")
    assert problem.periods == ("2026-03-02", "2026-03-09", "2026-03-16")
    assert problem.capacity == (1200, 1200, 600)
    assert [(i.name, i.mean, i.fill_rate, i.setup_cost, i.holding_cost) for i in problem.items] == [
        ("1001", (100, 0, 120), 0.95, 1500, 0.25),
        ("Gehäuse", (0, 40.5, 30), 0.985, 80, 0.5),
    ]


def test_an_override_replaces_a_setting(write):
    path = write({"settings": [*SETTINGS, ["mode", "lean"]], "jobs": JOBS[:1]})
    assert prodplan.load(path, mode="rush") == Workshop(DAYS, [], mode="rush")
