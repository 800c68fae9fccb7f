"""Encodings, separators and numbers as people save them."""

import json

import pytest

import prodplan
from tests.core.files.workshop import (
    SETTINGS,
    faults_of,
    load_with_warnings,
    write_folder,
    write_workbook,
)

TRIGEIRO = "2 2\n1\n100\n1 2 3 4\n1 2 3 4\n10 20\n30 40\nThe end\n"


def with_times(folder, separator, *times):
    rows = [f'J{at}{separator}1{separator}"{time}"' for at, time in enumerate(times)]
    jobs = "\r\n".join(["A title, with a comma", separator.join(["name", "demand", "time"]), *rows])
    return write_folder(folder, {"settings": SETTINGS, "jobs": jobs})


@pytest.mark.parametrize(
    ("separator", "cells", "times"),
    [
        (",", ["1,234", "1.234", "1,234,567.5", "12,34,567"], [1234, 1.234, 1234567.5, 1234567]),
        (
            ",",
            ["95%", "1.1 %", "1e3", ".5", "$1,200.50", "+2."],
            [0.95, 0.011, 1e3, 0.5, 1200.5, 2],
        ),
        (";", ["2,5", "1.234", "1,234", "1.234,5", "97,5%"], [2.5, 1234, 1.234, 1234.5, 0.975]),
        (";", ["1 234,5", "1\u202f200", "3,50 €", "1,5E-3"], [1234.5, 1200, 3.5, 0.0015]),
        (";", ["2.5", "1.234", "1'234.5"], [2.5, 1.234, 1234.5]),
        ("\t", ["0,125", "1.200"], [0.125, 1200]),
        ("|", ["0.125", "1,200"], [0.125, 1200]),
    ],
)
def test_numbers(tmp_path, separator, cells, times):
    problem = prodplan.load(with_times(tmp_path, separator, *cells))
    assert [job.time for job in problem.jobs] == times


@pytest.mark.parametrize(
    ("separator", "cells"),
    [(";", ["1.234"]), ("\t", ["1,234"]), ("\t", ["1.200"]), (";", ["1,234", "2,5", "2.5"])],
)
def test_a_number_that_may_be_two_is_refused_with_both(tmp_path, separator, cells):
    [fault] = faults_of(with_times(tmp_path, separator, *cells))
    assert fault.startswith(f'jobs.csv, row 3 (J0), time: "{cells[0]}" is ambiguous: it is 1.2')


def test_with_semicolons_and_no_other_evidence_a_comma_is_decimal_and_is_mentioned(tmp_path):
    problem, [warning] = load_with_warnings(with_times(tmp_path, ";", "1,234", "2,345"))
    assert [job.time for job in problem.jobs] == [1.234, 2.345]
    assert "decimal comma" in warning


def test_another_file_of_the_folder_settles_the_decimal_mark(tmp_path):
    write_folder(with_times(tmp_path, ";", "1.234"), {"tools": "name;capacity\nSaw;7,5"})
    assert prodplan.load(tmp_path).jobs[0].time == 1234


@pytest.mark.parametrize("cell", ["12o", "1,2,3", "1 2", "NaN", "inf", "1_000", "--1", "5 min"])
def test_what_is_no_number_is_refused(tmp_path, cell):
    assert faults_of(with_times(tmp_path, ",", cell)) == [
        f'jobs.csv, row 3 (J0), time: "{cell}" is not a number.'
    ]


def test_numbers_stored_as_text_in_a_workbook(tmp_path):
    jobs = [["name", "demand", "time", "cost"], ["A", " 1.200,5 ", "50%", "2,5"]]
    path = write_workbook(tmp_path / "a.xlsx", {"settings": SETTINGS, "jobs": jobs})
    [job] = prodplan.load(path).jobs
    assert (job.demand[0], job.time, job.cost) == (1200.5, 0.5, 2.5)


@pytest.mark.parametrize("jobs", ["sep=;\nname;demand\nA,B;2", 'name, demand\r"A,B", 2\r\x1a'])
def test_a_declared_separator_and_old_line_ends(tmp_path, jobs):
    [job] = prodplan.load(write_folder(tmp_path, {"settings": SETTINGS, "jobs": jobs})).jobs
    assert (job.name, job.demand[0]) == ("A,B", 2)


@pytest.mark.parametrize(
    "jobs", ["Jobs, week 3\nDraft, by Jo\nname;demand\nA;2,5", "Jobs; draft\nname,demand\nA,2.5"]
)
def test_a_title_does_not_decide_the_separator(tmp_path, jobs):
    [job] = prodplan.load(write_folder(tmp_path, {"settings": SETTINGS, "jobs": jobs})).jobs
    assert (job.name, job.demand[0]) == ("A", 2.5)


def named(folder, form, name, encoding):
    if form == "csv":
        return write_folder(
            folder, {"settings": [*SETTINGS, ["name", name]], "jobs": "name"}, encoding
        )
    fields = {"problem": "workshop", "periods": 1, "jobs": [], "name": name}
    lines = (f"{key} = {json.dumps(each, ensure_ascii=False)}\r" for key, each in fields.items())
    text = json.dumps(fields, ensure_ascii=False) if form == "json" else "".join(lines)
    (folder / f"a.{form}").write_bytes(text.encode(encoding))
    return folder / f"a.{form}"


@pytest.mark.parametrize("form", ["csv", "json", "toml"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_in_any_form(tmp_path, form, encoding):
    assert prodplan.load(named(tmp_path, form, "Gehäuse 部品", encoding)).name == "Gehäuse 部品"


@pytest.mark.parametrize("form", ["csv", "json", "toml"])
@pytest.mark.parametrize(
    ("page", "name"),
    [
        ("cp1252", "Gehäuse 2 m³ à 5 €, l\u2019été"),
        ("cp1250", "Łódź części"),
        ("cp1251", "Корпус насоса"),
        ("cp932", "表示ギア"),
        ("cp949", "부품 상자"),
        ("cp936", "轴承 外壳"),
    ],
)
def test_a_code_page_is_read_with_a_warning(tmp_path, form, page, name):
    problem, [warning] = load_with_warnings(named(tmp_path, form, name, page))
    assert problem.name == name
    assert page[2:] in warning


@pytest.mark.parametrize(("encoding", "end"), [("utf-16", "\r\n"), ("utf-8-sig", "\r")])
def test_a_plugins_reader_gets_the_same_text(tmp_path, encoding, end):
    (tmp_path / "A.DAT").write_bytes(TRIGEIRO.replace("\n", end).encode(encoding))
    assert [item.demand for item in prodplan.load(tmp_path / "A.DAT").items] == [(10, 30), (20, 40)]
