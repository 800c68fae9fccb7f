"""Files that are too large are refused before anything large is made."""

import sys
import zipfile

import openpyxl
import pytest

import prodplan
from prodplan.domain.limits import MAX_FILE_BYTES, MAX_UNPACKED_BYTES
from tests.core.files.workshop import (
    SETTINGS,
    Job,
    Workshop,
    faults_of,
    write_folder,
    write_workbook,
)

SHEETS = {"settings": SETTINGS, "jobs": [["name", "demand"], ["A", 1]]}


@pytest.mark.parametrize("name", ["a.json", "a.xlsx", "a.dat", "jobs.csv"])
def test_a_file_over_the_limit(tmp_path, name):
    write_folder(tmp_path, SHEETS)
    with (tmp_path / name).open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    path = tmp_path if name == "jobs.csv" else tmp_path / name
    assert faults_of(path) == [f"{name}: it is over 200 MB, which is the limit."]


def test_a_folder_with_too_many_cells(tmp_path):
    [fault] = faults_of(write_folder(tmp_path, SHEETS | {"tools": "," * 25_000_000}))
    assert "over 25,000,000 cells" in fault


def test_short_rows_under_a_wide_header_are_not_filled_out(tmp_path):
    names = "".join(f"\nJ{at}" for at in range(2001))
    header = ",".join(map(str, range(1, 10_001)))
    settings = [SETTINGS[0], ["periods", 10_000]]
    sheets = {"settings": settings, "jobs": f"name{names}", "demand": f"name,{header}{names}"}
    assert "over 20,000,000 values" in faults_of(write_folder(tmp_path, sheets))[0]


def test_a_workbook_that_unpacks_to_too_much(tmp_path):
    path = write_workbook(tmp_path / "a.xlsx", SHEETS)
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("xl/more.xml", "")
        archive.getinfo("xl/more.xml").file_size = MAX_UNPACKED_BYTES
    assert faults_of(path) == ["a.xlsx: it unpacks to over 1,000 MB, which is the limit."]


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on memory")
@pytest.mark.parametrize("corner", ["XFD1048576", "ZZ100000"])
def test_a_stray_cell_far_away_does_not_take_the_process_down(tmp_path, corner):
    path = write_workbook(tmp_path / "a.xlsx", SHEETS)
    book = openpyxl.load_workbook(path)
    book["jobs"][corner] = 1
    book.save(path)
    [fault] = faults_of(path)
    assert fault.startswith("a.xlsx, sheet jobs: the workbook spans over 25,000,000 cells")


def test_too_many_periods(write):
    [fault] = faults_of(write(SHEETS | {"settings": [SETTINGS[0], ["periods", 10**9]]}))
    assert "row 2, periods: 1,000,000,000 periods are out of range" in fault


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.json", '{"a":' * 30 + "1" + "}" * 30),
        ("a.json", "[" * 100_000),
        ("a.toml", "a = " + "[" * 100_000),
        ("a.toml", "a." * 100_000 + "a = 1"),
    ],
    ids=["objects", "lists", "arrays", "keys"],
)
def test_deep_nesting(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    assert "nested more than 20 levels" in faults_of(tmp_path / name)[0]


def steps_to_load(path):
    steps = 0

    def count(*_):
        nonlocal steps
        steps += 1

    sys.setprofile(count)
    try:
        prodplan.load(path)
    finally:
        sys.setprofile(None)
    return steps


@pytest.mark.parametrize("name", ["a.json", "a/"])
@pytest.mark.parametrize("grown", ["jobs", "periods"])
def test_the_calls_to_load_grow_linearly(tmp_path, name, grown):
    steps = []
    for size in (40, 400):
        jobs, periods = (size, 3) if grown == "jobs" else (3, size)
        records = [Job(f"J{at}", range(periods), traits={"size": at}) for at in range(jobs)]
        Workshop([f"Day {at}" for at in range(periods)], records).save(f"{tmp_path}/{name}")
        steps.append(steps_to_load(tmp_path / name))
    assert steps[1] < 10.5 * steps[0]
