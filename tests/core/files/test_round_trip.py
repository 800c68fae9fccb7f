"""A problem reads back equal from every format."""

import re

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import prodplan
from prodplan.files.sheets.cells.grid import trim
from prodplan.files.sheets.cells.guard import guarded, unguarded
from tests.core.files.workshop import AWKWARD, Job, Step, Tool, Workshop, read_csv
from tests.support import CASES, EXPECTED, ROOT

FORMATS = ["a.json", "a.toml", "a.xlsx", "a/"]


EXAMPLES = [x for x in sorted((ROOT / "examples").glob("*.toml")) if prodplan.load(x).convertible]


def again(problem, folder, name):
    problem.save(f"{folder}/{name}")
    return prodplan.load(folder / name)


@pytest.mark.parametrize("name", [name for name in EXPECTED if name.endswith(".json")])
def test_every_case_reads_back_from_csv(name, tmp_path):
    problem = prodplan.load(CASES / name)
    assert again(problem, tmp_path, "a/") == problem


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda p: p.stem)
@pytest.mark.parametrize("name", FORMATS)
def test_every_example_reads_back(path, name, tmp_path):
    problem = prodplan.load(path)
    assert again(problem, tmp_path, name) == problem


def awkward_workshop():
    rising = list(range(len(AWKWARD)))
    return Workshop(
        name="=cmd|' /C calc'!A0",
        periods=AWKWARD,
        shifts=AWKWARD,
        tools=[Tool(name, rising) for name in AWKWARD],
        jobs=[
            Job(name, rising, cost=name, tools=[name], uses={name: 1}, traits={name: name})
            for name in AWKWARD
        ],
    )


@pytest.mark.parametrize("name", FORMATS)
def test_awkward_names_read_back(name, tmp_path):
    assert again(awkward_workshop(), tmp_path, name) == awkward_workshop()


def test_names_are_text_in_a_workbook(tmp_path):
    awkward_workshop().save(tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells} <= {"s", "n", "b"}
    assert not any(cell.hyperlink for cell in cells)
    names = {cell.value for cell in book["jobs"]["A"]}
    assert names >= {"<script>", "=1+1", "[/bold]", "$a_{b$", "007", "1e5", "TRUE", "{=A1}"}


def test_no_csv_cell_is_a_formula_or_turns_into_a_number(tmp_path):
    awkward_workshop().save(f"{tmp_path}/a/")
    cells = {cell for path in tmp_path.glob("a/*") for row in read_csv(path) for cell in row}
    assert not [cell for cell in cells if re.match(r"[-=+@\t\r]", cell)]
    names = {row[0] for row in read_csv(tmp_path / "a" / "jobs.csv")}
    assert names >= {"'=1+1", "'007", "'1e5", "'1/2", "'Mar 1", "'TRUE", "1001", "<script>"}


@settings(max_examples=300)
@given(st.text("'=1 \tx\u200b(,", max_size=5) | st.sampled_from(AWKWARD), st.booleans())
def test_any_text_survives_its_guard_and_the_trimming_of_cells(text, in_csv):
    cell = guarded(text, in_csv=in_csv)
    assert cell
    assert unguarded(trim(cell)) == text


NAMES = st.sampled_from([*AWKWARD, "1", "2", "3", "0"])
NUMBERS = st.sampled_from([0, 1, 2, 0.1 + 0.2, 1.234, 1234.567, 1e-300, 1e15, 1 / 3])


@st.composite
def workshops(draw):
    count = draw(st.integers(1, 3))
    series = NUMBERS | st.lists(NUMBERS, min_size=count, max_size=count)
    tools = draw(st.lists(NAMES, unique=True, max_size=3))
    jobs = draw(st.lists(NAMES, unique=True, max_size=3))
    tool = st.sampled_from(tools) if tools else st.nothing()
    most = 3 if tools else 0
    job = {
        "demand": series,
        "crew": st.none() | st.integers(-2, 2),
        "urgent": st.booleans(),
        "cost": NUMBERS | NAMES,
        "accepts": st.booleans() | NAMES,
        "limit": st.none() | series,
        "tools": st.none() | st.lists(tool, max_size=most),
        "samples": st.lists(NUMBERS, max_size=3),
        "uses": st.none() | st.dictionaries(tool, NUMBERS, max_size=most),
        "traits": st.dictionaries(NAMES | st.just(""), NUMBERS | NAMES | st.just(""), max_size=2),
    }
    uses = st.dictionaries(NAMES, NUMBERS, max_size=2)
    step = st.builds(Step, st.sampled_from(jobs or [""]), st.integers(1, 2), series, uses)
    return Workshop(
        name=draw(st.just("") | NAMES),
        periods=draw(st.just(count) | st.lists(NAMES, unique=True, min_size=count, max_size=count)),
        jobs=[draw(st.builds(Job, st.just(name), **job)) for name in jobs],
        tools=[Tool(name, draw(series), draw(st.none() | NUMBERS)) for name in tools],
        steps=draw(st.lists(step, max_size=4)) if jobs else [],
        budget=draw(st.none() | series),
        shifts=draw(st.lists(NAMES, max_size=2)),
        rates=draw(uses),
    )


@settings(max_examples=120)
@given(workshops())
def test_every_shape_reads_back_from_csv(tmp_path_factory, problem):
    assert again(problem, tmp_path_factory.mktemp("shape"), "a/") == problem


@settings(max_examples=15)
@given(workshops())
def test_every_shape_reads_back_from_a_workbook(tmp_path_factory, problem):
    assert again(problem, tmp_path_factory.mktemp("shape"), "a.xlsx") == problem


def test_a_list_longer_than_a_sheet_is_wide_goes_on_in_the_next_row(tmp_path):
    problem = Workshop(1, [Job("A", 1, samples=range(17_000))])
    assert again(problem, tmp_path, "a.xlsx") == problem


def test_what_a_format_cannot_hold_is_refused(tmp_path):
    with pytest.raises(prodplan.InputError, match=r"17,001 columns.*Use JSON"):
        Workshop(17_000, [Job("A", range(17_000))]).save(tmp_path / "a.xlsx")
    with pytest.raises(prodplan.InputError, match="TOML has no null"):
        Workshop(1, [], [Tool("Saw", 1, life=None)]).save(tmp_path / "a.toml")
    assert not list(tmp_path.iterdir())
