"""A plant's fields of lot sizing, in every format."""

import datetime
import json
import tomllib

import attrs
import openpyxl
import pytest

import prodplan
from prodplan_lotsizing import FirmLot, Item, Lot, LotSizing, Machine
from tests.core.files.workshop import faults_of, load_with_warnings, read_csv, write_folder
from tests.support import CASES

DAYS = ["Mon", "Tue", "Wed"]
SETTINGS = [["problem", "lot-sizing"], ["periods", *DAYS]]
SHOP = {
    "settings": SETTINGS,
    "items": [["name", "demand"], ["Loaf", 5], ["Roll", 6]],
    "machines": [["name", "capacity"], ["Oven", 99]],
}
CREW = [["name", "capacity"], ["Crew", 8]]
PLANTS = sorted((CASES / "plant").iterdir())


def again(problem, folder, name):
    problem.save(f"{folder}/{name}")
    return prodplan.load(folder / name)


@pytest.mark.parametrize("path", PLANTS, ids=lambda path: path.stem)
def test_every_plant_reads_back_from_every_format(path, tmp_path):
    problem = prodplan.load(path)
    for name in ("a.json", "a.toml", "a.xlsx", "a/"):
        assert again(problem, tmp_path, name) == problem


@pytest.mark.parametrize("name", ["a.json", "a.toml", "a.xlsx", "a/"])
def test_numbers_series_and_no_values_in_one_field_read_back(tmp_path, name):
    items = [
        Item("A", 1, unit_cost=[1, 2, 3], max_stock=0, safety_stock=[0, 0, 4], uses={}),
        Item("B", unit_cost=0, setup_cost=[4, 0, 4], max_stock=[1, 0, 2], safety_stock=0),
        Item("C", unit_cost=2.5, receipts=[0, 3, 0]),
    ]
    machines = [Machine("Shop", [5, 0, 5]), Machine("Supplier", supplier=True)]
    firm_lots = [FirmLot("A", "Shop", 3, 1)]
    for periods in (3, DAYS, ["3", "2", "1"], ["2027-03-01", "2027-03-08", "2027-03-15"]):
        problem = LotSizing(periods, items, machines, storage=[9, 0, 9], firm_lots=firm_lots)
        assert again(problem, tmp_path, name) == problem


def test_a_problem_with_none_of_them_is_saved_as_the_first_release_saved_it(tmp_path):
    problem = LotSizing(2, [Item("A", [1, 2], setup_cost=5), Item("B", 0)], [Machine("M", 9)])
    for name in ("a.json", "a.toml", "a.xlsx", "a/"):
        problem.save(f"{tmp_path}/{name}")
    items = "name unit_time setup_time setup_cost holding_cost initial_inventory backlog_cost"
    headers = {
        "settings": ["key", "value"],
        "items": items.split(),
        "items.demand": ["name", "1", "2"],
        "machines": ["name", "capacity", "initial_setup", "max_overtime", "overtime_cost"],
    }
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    in_book = {sheet.title: [[str(cell.value) for cell in row] for row in sheet] for sheet in book}
    for sheets in (in_book, {path.stem: read_csv(path) for path in (tmp_path / "a").iterdir()}):
        assert {name: rows[0] for name, rows in sheets.items()} == headers
        keys = [row[0] for row in sheets["settings"][1:]]
        assert keys == ["problem", "name", "periods", "carry_over", "format_version"]
    document = {"format_version": 1, "problem": "lot-sizing", "periods": 2}
    document["items"] = [
        {"name": "A", "demand": [1, 2], "setup_cost": 5},
        {"name": "B", "demand": 0},
    ]
    document |= {"machines": [{"name": "M", "capacity": 9}], "carry_over": "adjacent"}
    assert json.loads((tmp_path / "a.json").read_text()) == document
    assert tomllib.loads((tmp_path / "a.toml").read_text()) == document


def test_a_field_that_is_no_longer_used_leaves_the_folder(tmp_path):
    prodplan.load(CASES / "plant/mixed-a.json").save(tmp_path)
    plain = LotSizing(1, [Item("A", 1)])
    assert again(plain, tmp_path, "") == plain


def test_a_cost_is_one_cell_or_a_row_of_periods(write):
    items = [
        ["name", "demand", "unit_cost", *(f"Setup cost {day}" for day in DAYS)],
        ["Loaf", 5, 2, 7, 8, 9],
        ["Roll", 6, None, 4, 4, 4],
    ]
    costs = [["name", *DAYS], ["Roll", 1, 2, 3]]
    loaf, roll = prodplan.load(write(SHOP | {"items": items, "Unit cost": costs})).items
    assert (loaf.unit_cost, loaf.setup_cost) == (2, (7, 8, 9))
    assert (roll.unit_cost, roll.setup_cost) == ((1, 2, 3), 4)


def test_a_blank_is_the_default(write):
    sheets = {
        "settings": [*SETTINGS, ["storage"]],
        "items": [["name", "demand", "max_stock", "min_lot"], ["Loaf", 5, 9, 3], ["Roll", 6]],
        "safety_stock": [["name", *DAYS], ["Loaf", None, None, 4], ["Roll", None, None, None]],
        "receipts": [["item", "period", "qty"], ["Roll", "Tue", 7]],
    }
    loaf = Item("Loaf", 5, max_stock=9, min_lot=3, safety_stock=[0, 0, 4])
    assert prodplan.load(write(sheets)) == LotSizing(
        DAYS, [loaf, Item("Roll", 6, receipts=[0, 7, 0])]
    )


@pytest.mark.parametrize(
    ("sheets", "place"),
    [
        ({"max_stock": [["name", *DAYS], ["Roll", 4, None, 4]]}, "row 2 (Roll), max_stock"),
        ({"max_stock": [["name", *DAYS], ["Roll", 4, "-", 4]]}, "row 2 (Roll), max_stock"),
        ({"settings": [*SETTINGS, ["storage", 4, None, 4]]}, "row 3, storage"),
        ({"machines": [["name", *DAYS], ["Oven", 4, None, 4]]}, "row 2 (Oven), capacity"),
        ({"unit_cost": [["name", *DAYS], ["Roll", 4, None, 4]]}, "row 2 (Roll), unit_cost"),
    ],
)
def test_a_limit_or_a_cost_with_a_gap_is_never_read_as_0(write, sheets, place):
    [fault] = faults_of(write(SHOP | sheets))
    assert f"{place}, period 2 (Tue)" in fault


@pytest.mark.parametrize(
    "sheets",
    [
        {"machines": [["name", "capacity"], ["Oven"]]},
        {
            "machines": [["name"], ["Mixer"], ["Oven"]],
            "capacity": [["name", "value"], ["Mixer", 1]],
        },
    ],
)
def test_a_capacity_that_is_left_out_is_told(write, sheets):
    problem, [told] = load_with_warnings(write(SHOP | sheets))
    assert problem.machines[-1].capacity is None
    assert "capacity is empty for Oven" in told


def test_only_a_component_needs_no_demand(write):
    sheets = {
        "items": [["name"], ["Loaf"], ["Roll"], ["Dough"]],
        "demand": [["name", *DAYS], ["Loaf", 1, 2, 3]],
        "components": [["item", "component"], ["Loaf", "Dough"], ["Roll", "Dough"]],
    }
    problem, [told] = load_with_warnings(write(SHOP | sheets))
    assert [item.demand for item in problem.items[1:]] == [(0, 0, 0)] * 2
    assert "demand is empty for Roll, so" in told


@pytest.mark.parametrize(
    "sheets",
    [
        {"uses": [["item", "crew"], ["Loaf", 2], ["Roll"]]},
        {"items": [["name", "demand", "uses.Crew"], ["Loaf", 5, 2], ["Roll", 6]]},
    ],
)
def test_the_ways_to_give_uses(write, sheets):
    problem = prodplan.load(write(SHOP | {"resources": CREW} | sheets))
    assert [item.uses for item in problem.items] == [{"Crew": 2}, None]


@pytest.mark.parametrize(
    ("table", "others"),
    [("machines", {}), ("machines", {"resources": CREW}), ("resources", {"machines": None})],
)
def test_a_sheet_called_capacity_is_the_machines_if_there_are_any(write, table, others):
    sheets = (
        SHOP | others | {table: [["name"], ["X"]], "capacity": [["name", *DAYS], ["X", 1, 2, 3]]}
    )
    problem = prodplan.load(write({name: rows for name, rows in sheets.items() if rows}))
    assert getattr(problem, table)[0].capacity == (1, 2, 3)


MARCH = [datetime.date(2027, 3, day) for day in (1, 8, 15)]


@pytest.mark.parametrize(
    ("periods", "heading", "cell"),
    [
        (DAYS, "period", "tue"),
        (DAYS, "Day", 2),
        ([3], "period", 2),
        ([14, 15, 16], "Week", 15),
        (MARCH, "Date", MARCH[1]),
        (MARCH, "period", "8 Mar 2027"),
    ],
)
def test_a_firm_lots_period_is_a_label_a_number_or_a_date(write, periods, heading, cell):
    lots = [["item", "machine", heading, "Qty"], ["Roll", "Oven", cell, 7]]
    path = write(SHOP | {"settings": [SETTINGS[0], ["periods", *periods]], "firm lots": lots})
    assert prodplan.load(path).firm_lots == (FirmLot("Roll", "Oven", 2, 7),)


def test_a_date_in_toml_is_its_period(tmp_path):
    (path := tmp_path / "a.toml").write_text("""
        problem = "lot-sizing"
        periods = [2027-03-01, 2027-03-08]
        items = [{ name = "A", demand = 1 }]
        firm_lots = [{ item = "A", machine = "Machine", period = 2027-03-08, quantity = 1 }]
    """)
    assert prodplan.load(path).firm_lots[0].period == 2


@pytest.mark.parametrize(
    ("name", "rows", "words"),
    [
        ("rates", "item,machine\n\nRoll,Ovne", 'row 3 (Roll), machine: "Ovne" is not among'),
        ("components", "item,component\nLoaf,Roll\nRoll,Loaf", "row 3 (Roll), component: the comp"),
        ("resources", "name,capacity\nCrew,", "row 2 (Crew), capacity: this field is required"),
        ("uses", "name,Crew\nRoll,1", 'row 2 (Roll), uses: "Crew" is not among the resources'),
        ("firm_lots", "item,machine,period,quantity\nRoll,Oven,Sun,1", 'period: "Sun" is not a'),
        ("firm_lots", "item,machine,period,quantity\nRoll,Oven,1,999", "row 2 (Roll), quantity: "),
    ],
)
def test_a_fault_has_its_sheet_row_and_column(tmp_path, name, rows, words):
    [fault] = faults_of(write_folder(tmp_path, SHOP | {name: rows}))
    assert fault.startswith(f"{name}.csv, row")
    assert words in fault


def test_a_plan_with_two_rows_of_one_item_keeps_their_order_on_sheets(tmp_path):
    problem = prodplan.load(CASES / "plant/changeovers.json")
    first, second = (item.name for item in problem.items[:2])
    machine = problem.machines[0].name
    rows = [
        (first, machine, 1, 5, False),
        (second, machine, 1, 6, True),
        (first, machine, 1, 7, True),
    ]
    plan = problem.plan_type([Lot(*row) for row in rows])
    result = prodplan.Result(problem=problem.kind, method="m", solver="highs", status="feasible")
    attrs.evolve(result, plan=plan, instance=problem).save(f"{tmp_path}/a/")
    assert list(prodplan.load_result(tmp_path / "a").plan.lots) == list(plan.lots)
