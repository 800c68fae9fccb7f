"""The workbook that a planner reads, ticks and types into."""

import datetime

import attrs
import openpyxl
import pytest

import prodplan
from prodplan.files import load_plan
from prodplan_lotsizing import Item, Lot, LotPlan, LotSizing, Machine
from tests.core.files.workshop import AWKWARD, faults_of, read_csv

ITEMS = [Item("Rye", [40, 0, 30], setup_time=15, backlog_cost=1), Item("Oat", [1250.5, 0, 0])]
SHOP = LotSizing(
    3, ITEMS, [Machine("Oven", 2000)], start=datetime.date(2027, 3, 1), period_length="week"
)
LOTS = [Lot("Oat", "Oven", 1, 1250.5, True), Lot("Rye", "Oven", 1, 30, True)]
LOTS += [Lot("Rye", "Oven", 3, 40, True)]
TYPED = ["item", "machine", "period", "quantity"]


def result_of(problem=SHOP, lots=LOTS, **fields):
    plan = LotPlan(tuple(lots))
    evaluation = prodplan.check(problem, plan)
    found = {"status": "feasible", "objective": evaluation.objective, "tables": evaluation.tables}
    return prodplan.Result(
        problem=problem.kind,
        method="any",
        solver="highs",
        instance=problem,
        **found | {"plan": plan} | fields,
    )


def saved(result, folder):
    result.save(folder / "plan.xlsx")
    assert prodplan.load_result(folder / "plan.xlsx") == result
    return openpyxl.load_workbook(folder / "plan.xlsx")


def column(sheet, heading):
    return next(cells[1:] for cells in sheet.columns if cells[0].value == heading)


def test_it_opens_on_a_schedule_that_can_be_read_and_printed(tmp_path):
    book = saved(result_of(warnings=("Look & see.",)), tmp_path)
    assert book.sheetnames[:5] == ["schedule", "late", "warnings", "lots", "timetable"]
    assert (book.active.title, book.sheetnames[-1]) == ("schedule", "summary")
    sheet, times = book.active, column(book.active, "times")[0]
    assert times.value == "0 to 1,250.5: Oat (1,250.5)\n1,250.5 to 1,295.5: Rye (30)"
    assert times.alignment.wrap_text
    assert sheet.row_dimensions[2].height >= 30
    assert sheet.column_dimensions[times.column_letter].width > 29
    assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("B2", sheet.dimensions)
    assert sheet.page_setup.orientation == "landscape"
    assert sheet.sheet_properties.pageSetUpPr.fitToPage
    assert "1 warning" in sheet.oddHeader.left.text
    assert column(book["lots"], "quantity")[0].number_format == "#,##0.0"
    assert book["warnings"]["A2"].value == "Look & see."
    keys = [row[0] for row in book["summary"].values]
    assert (
        keys.index("status") < keys.index("objective") < keys.index("warnings") < keys.index("seed")
    )


@pytest.mark.parametrize(
    ("fields", "first"),
    [
        ({"status": "rejected", "violations": ("Too much.",)}, "violations"),
        ({"status": "infeasible", "plan": None, "reasons": ("Too much.",)}, "reasons"),
    ],
)
def test_what_went_wrong_comes_first(tmp_path, fields, first):
    sheet = saved(result_of(**fields), tmp_path).active
    assert (sheet.title, sheet["A2"].value) == (first, "Too much.")


def test_a_long_shift_goes_on_in_further_rows(tmp_path):
    names = [f"Item {at}, sliced" for at in range(1200)]
    problem = LotSizing(2, [Item(name, [1, 0]) for name in names])
    lots = [Lot(name, "Machine", 1, 1, True) for name in names]
    result = result_of(problem, lots)
    sheet = saved(
        attrs.evolve(result, tables={"schedule": result.tables["schedule"]}), tmp_path
    ).active
    lines = [line for cell in column(sheet, "times") for line in (cell.value or "").splitlines()]
    assert lines == [f"{at:,} to {at + 1:,}: {name} (1)" for at, name in enumerate(names)]
    assert {cell.value for cell in column(sheet, "machine")} == {"Machine"}
    assert max(row.height for row in sheet.row_dimensions.values()) < 409


@pytest.mark.parametrize("name", ["a.xlsx", "a/"])
def test_any_list_of_texts_reads_back(tmp_path, name):
    lists = [[], [""], ["", "a"], AWKWARD, *([each] for each in AWKWARD)]
    rows = [{"text": ", ".join(each), "more": ", " * 24, "lines": each} for each in lists]
    rows.append({"text": "so on, …", "more": "", "lines": ["a"] * 30})
    result = result_of(tables={"listed": rows})
    result.save(f"{tmp_path}/{name}")
    assert prodplan.load_result(tmp_path / name) == result


def test_locks_are_ticked_and_read_back(tmp_path):
    result = result_of(locks={"lots": (1,)})
    sheet = saved(result, tmp_path)["lots"]
    assert [cell.value for cell in column(sheet, "lock")] == [None, "x", None]
    assert [cell.value for cell in column(sheet, "carried")] == [False] * 3
    result.save(f"{tmp_path}/a/")
    assert [row[-1] for row in read_csv(tmp_path / "a/lots.csv")] == ["lock", "", "x", ""]
    assert prodplan.load_result(tmp_path / "a") == result


def test_the_ticks_that_people_make(write):
    ticks = ["x", "X", "Yes", True, 1, "✓", "✔\ufe0f", "WAHR", "oui", "Sí", "да"]
    others = [None, False, 0, "no", "-", "nein"]
    rows = [["Rye", "Oven", 1, 5, each] for each in (*ticks, *others)]
    plan = load_plan(write({"lots": [[*TYPED, "Lock"], *rows, [*[None] * 4, False]]}), SHOP)
    assert [bool(row.get("lock")) for row in plan["lots"]] == [True] * 11 + [False] * 6
    path = write({"lots": [[*TYPED, "lock"], ["Rye", "Oven", 1, 5, "maybe"]]})
    [fault] = faults_of(path, lambda path: load_plan(path, SHOP))
    assert 'row 2 (Rye), lock: "maybe" is no tick' in fault


def test_a_typed_row_needs_four_cells_and_any_day_of_its_period(write):
    days = [datetime.date(2027, 3, 14), "21.03.2027", 1, "28.02.2027"]
    plan = load_plan(write({"lots": [TYPED, *(["Rye", "Oven", day, 5] for day in days)]}), SHOP)
    assert plan["lots"] == [
        {"item": "Rye", "machine": "Oven", "period": period, "quantity": 5}
        for period in (2, 3, 1, "2027-02-28")
    ]


def test_an_edited_result_takes_a_day_too(tmp_path):
    book = saved(result_of(), tmp_path)
    book["lots"].append(["Oat", "Oven", datetime.date(2027, 3, 10), 5, None, None, "x"])
    book.save(tmp_path / "edited.xlsx")
    edited = prodplan.load_result(tmp_path / "edited.xlsx")
    assert (edited.plan.lots[-1], edited.locks) == (Lot("Oat", "Oven", 2, 5), {"lots": (3,)})


UNDATED = {"start": None, "period_length": None}


@pytest.mark.parametrize("name", ["a.xlsx", "a/"])
@pytest.mark.parametrize(
    ("before", "after", "past"),
    [
        ({}, {"start": datetime.date(2027, 3, 8)}, "2027-03-01"),
        (UNDATED | {"periods": ["Mon", "Tue", "Wed"]}, {"periods": ["Tue", "Wed"]}, "Mon"),
        (UNDATED | {"periods": ["1", "2", "3"]}, {"periods": ["2", "3"]}, "1"),
        (UNDATED | {"periods": ["2", "a", "b"]}, {"periods": ["a", "b"]}, "2"),
        (UNDATED, {"periods": ["2", "3"]}, "1"),
    ],
)
def test_after_a_roll_what_is_gone_stays_text(tmp_path, name, before, after, past):
    problem = attrs.evolve(SHOP, **before)
    result_of(problem).save(f"{tmp_path}/{name}")
    rolled = attrs.evolve(problem, items=[Item("Rye")], machines=[Machine("Oven")], **after)
    plan = load_plan(tmp_path / name, rolled)
    assert [(row["item"], row["period"]) for row in plan["lots"]] == [
        ("Oat", past),
        ("Rye", past),
        ("Rye", 2),
    ]
    assert f'"{past}" is not a period' in prodplan.check(rolled, plan).violations[0]


def test_a_bad_cell_is_not_lost_among_the_rows_that_are_past(tmp_path):
    book = saved(result_of(), tmp_path)
    book["lots"]["D3"] = "3o"
    book.save(tmp_path / "edited.xlsx")
    rolled = attrs.evolve(SHOP, start=datetime.date(2027, 3, 8))
    [fault] = faults_of(tmp_path / "edited.xlsx", lambda path: load_plan(path, rolled))
    assert fault == 'edited.xlsx, sheet lots, row 3 (Rye), quantity: "3o" is not a number.'


def test_numbers_alone_cannot_show_a_roll_and_that_is_told(tmp_path):
    problem = attrs.evolve(SHOP, **UNDATED)
    result_of(problem).save(tmp_path / "a.xlsx")
    with pytest.warns(prodplan.ProdplanWarning, match="matched by number"):
        load_plan(tmp_path / "a.xlsx", LotSizing(2, [Item("Rye")]))
