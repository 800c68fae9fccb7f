"""What is wrong with sheets is told all at once, each with its sheet, row and field."""

import datetime

import pytest

from tests.core.files.workshop import SETTINGS, faults_of, write_folder, write_workbook
from tests.support import ROOT

DAYS = ["Mon", "Tue", "Wed"]
GOOD = {
    "settings": SETTINGS,
    "jobs": [["name", "time"], ["A", 1], ["B", 2]],
    "demand": [["name", *DAYS], ["A", 1, 2, 3], ["B", 4, 5, 6]],
}


def test_all_faults_come_at_once_with_their_real_rows(write):
    path = write(
        {
            "settings": [*SETTINGS, [], ["mode", "rushed"], ["budjet", 5]],
            "jobs": [["Jobs"], [], ["name", "time", "crw"], ["A", -1], [], ["B", 2, 3], ["C"]],
            "demand": [["name", *DAYS], [], ["B", 1, 2, "12o"], ["A", 1, 2, 3], ["Z", 1, 1, 1]],
            "tools": [["name"], ["Saw"]],
            "capacity": [["name", *DAYS], ["Saw", 8, None, 8]],
            "jobs.uses": [["name", "Sav"], ["B", 1]],
        }
    )
    expected = [
        ("settings", ", row 5, budjet: there is no such field. Did you mean budget?"),
        ("jobs", ', row 3, column C: there is no field "crw". Did you mean crew?'),
        ("demand", ', row 5: "Z" is not among the jobs.'),
        ("jobs", ", row 4 (A), time: -1 is out of range."),
        ("demand", ', row 3 (B), demand, period 3 (Wed): "12o" is not a number.'),
        ("jobs", ", row 7 (C), demand: this field is required."),
        ("capacity", ", row 2 (Saw), capacity, period 2 (Tue): the cell is empty."),
        ("settings", ', row 4, mode: "rushed" is not one of lean or rush.'),
        ("jobs.uses", ', row 2 (B), uses: "Sav" is not among the tools. Did you mean Saw?'),
    ]
    for fault, (sheet, words) in zip(faults_of(path), expected, strict=True):
        assert fault.startswith(
            (f"{sheet}.csv" if path.is_dir() else f"shop.xlsx, sheet {sheet}") + words
        )


@pytest.mark.parametrize(
    ("changed", "words"),
    [
        (
            {"demand": "name,Mon,Tue\nA,1,2\nB,1,2"},
            "demand.csv, row 1: there is no column for period Wed",
        ),
        ({"demand": "name,Sun,Mon,Tue,Wed\nA,1,2,3,4\nB"}, 'column B: "Sun" is not a period'),
        ({"demand": "name,Mon,Tue,Wed,mon\nA,1,2,3,4\nB"}, "heads an earlier column too"),
        ({"demand": "name,Mon,Tue,Wed\nA,1,2,3,5\nB,1,2,3"}, "decimal comma outside quotes"),
        ({"demand": "A,1,2,3\nB,1,2,3"}, "demand.csv: it has no header"),
        ({"demand": [*GOOD["demand"], ["A", 1, 1, 1]]}, 'row 4: "A" has 2 rows here and 1 in'),
        ({"demand": [*GOOD["demand"], [None, 1, 1, 1]]}, "row 4: the row has no name"),
        ({"demand": 'name,Mon\n"A,1\nB,2'}, "demand.csv, row 2: this is not valid CSV"),
        ({"jobs": "name,demand\nA,9\nB,"}, "(A), demand: it is given both here and in the table"),
        ({"jobs": "name\nA\nB\nA"}, "jobs.csv, row 4 (A), name: this is a duplicate"),
        ({"jobs": "time\n1\n2"}, "jobs.csv, row 1: there is no column name"),
        ({"jobs": "name,tme (min)\nA,1\nB,2"}, "Did you mean time?"),
        ({"jobs": "name,weight\nA,1\nB,2"}, 'there is no field "weight"'),
        ({"jobs": "name,time,Time\nA,1,1\nB,2,2"}, "time heads an earlier column too"),
        ({"jobs": "A,1\nB,2"}, "jobs.csv: it has no header"),
        ({"jobs": "name,traits\nA,red\nB"}, "Give it a sheet jobs.traits"),
        ({"traits": "Traits\n,size\nZ,1\nB,2"}, 'traits.csv, row 3: "Z" is not among the jobs'),
        ({"jobs": "name,samples\nA,9\nB", "samples": "name\nA,1\nA,2"}, "given both here"),
        ({"jobs": None}, "there is no file jobs.csv"),
        ({"jobs.demand": GOOD["demand"]}, "holds the same"),
        ({"uses": "name,Saw"}, "Rename it to jobs.uses or steps.uses"),
        ({"limits": "name,Mon"}, "Did you mean limit?"),
        ({"budget": "Mon,Tue,Wed\n1,2,3"}, "belongs in the file settings.csv"),
        ({"settings": None}, "it has no file settings.csv"),
        ({"settings": SETTINGS[1:]}, "no row with the key `problem`"),
        ({"settings": "problem,workshp"}, "row 1, problem: There is no problem"),
        ({"settings": SETTINGS[:1]}, "settings.csv, periods: this field is required"),
        ({"settings": [SETTINGS[0], ["periods", 3, "weeks"]]}, "a count with a note or two labels"),
        ({"settings": [*SETTINGS, SETTINGS[1]]}, "row 3, periods: it is already given in row 2"),
        ({"settings": [*SETTINGS, ["budget", 1, 2]]}, "row 3, budget: it has 2 values for 3"),
        ({"settings": [*SETTINGS, ["budget", 1, None, 2]]}, "period 2 (Tue): the cell is empty"),
        ({"settings": [*SETTINGS, ["rates.a", 1, 5]]}, "takes one value"),
        ({"settings": [*SETTINGS, ["format_version", 2]]}, "Upgrade prodplan"),
    ],
)
def test_one_slip_gets_one_message(tmp_path, changed, words):
    sheets = {name: rows for name, rows in (GOOD | changed).items() if rows is not None}
    [fault] = faults_of(write_folder(tmp_path, sheets))
    assert words in fault


def test_a_slip_among_numbered_columns_is_not_taken_for_their_order(tmp_path):
    settings = [SETTINGS[0], ["periods", 3]]
    sheets = GOOD | {"settings": settings, "demand": "name,1,2,4\nA,1,2,3\nB,1,2,3"}
    assert '"4" is not a period' in faults_of(write_folder(tmp_path, sheets))[0]


def test_other_weeks_than_those_of_the_settings_are_refused(tmp_path):
    settings = [SETTINGS[0], ["periods", "Week 14", "Week 15"]]
    sheets = GOOD | {"settings": settings, "demand": "name,Week 1,Week 2\nA,1,2\nB,1,2"}
    assert '"Week 1" is not a period' in faults_of(write_folder(tmp_path, sheets))[0]


def test_dates_that_fit_both_day_first_and_month_first_are_refused(tmp_path):
    settings = [SETTINGS[0], ["periods", "2026-01-02", "2026-02-01"]]
    sheets = GOOD | {"settings": settings, "demand": "name,1/2/2026,2/1/2026\nA,1,2\nB,1,2"}
    assert '"1/2/2026" is not a period' in faults_of(write_folder(tmp_path, sheets))[0]


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_a_formulas_error_is_not_taken_for_an_empty_demand(suffix):
    first, second = faults_of(ROOT / "tests/fixtures/spreadsheets" / f"formula-errors.{suffix}")
    assert "sheet Mean, row 2 (1001), mean, period 2 (2026-03-09): the cell shows #DIV/0!" in first
    assert "row 4 (Gehäuse), mean, period 3 (2026-03-16): the cell shows #N/A" in second


@pytest.mark.parametrize(
    ("cell", "words"),
    [("=1+1", "no saved result"), (datetime.date(2026, 5, 1), "is a date"), (True, "not a number")],
)
def test_a_cell_that_only_looks_like_a_number(tmp_path, cell, words):
    demand = [*GOOD["demand"][:2], ["B", 4, 5, cell]]
    [fault] = faults_of(write_workbook(tmp_path / "a.xlsx", GOOD | {"demand": demand}))
    assert "row 3 (B), demand, period 3 (Wed)" in fault
    assert words in fault


def test_one_csv_file_points_to_its_folder(tmp_path):
    assert "Give their folder" in faults_of(write_folder(tmp_path, GOOD) / "jobs.csv")[0]
