"""Orders as ERP systems export them, and periods that have dates."""

import datetime
import random

import attrs
import openpyxl
import pytest

import prodplan
from prodplan_lotsizing import FirmLot, Item, LotSizing, Machine, Order
from tests.core.files.workshop import faults_of, load_with_warnings, read_csv, write_workbook


def march(day):
    return datetime.date(2027, 3, day)


HEADER = ["name", "item", "due", "quantity"]
LINES = [
    ["7001", "Rye", march(3), 40],
    ["7001", "Oat", march(23), 10],
    ["7002", "Rye", march(9), 5],
]
ORDERS = tuple(Order(item, due, quantity, name) for name, item, due, quantity in LINES)
SHOP = LotSizing(4, [Item("Rye"), Item("Oat")], start=march(1), period_length="week", orders=ORDERS)


def sheets(start="2027-03-01", length="week", **others):
    settings = {"problem": "lot-sizing", "periods": 4, "start": start, "period_length": length}
    return {
        "settings": [[key, value] for key, value in settings.items() if value],
        "items": [["name"], ["Rye"], ["Oat"]],
        "orders": [HEADER, *LINES],
    } | others


def due_on(*days):
    return [HEADER[1:], *(["Rye", day, 1] for day in days)]


@pytest.mark.parametrize(
    "header",
    [
        ["ORDER", "Item", "Due", "Quantity"],
        ["Order no.", "Part number", "Due date", "Qty"],
        ["Sales order", "Material", "Delivery date", "Open quantity"],
        ["SO #", "SKU", "Requested delivery date", "Order qty (pcs)"],
        ["Auftrag", "Artikelnummer", "Liefertermin", "Menge"],
    ],
)
def test_the_usual_headings_in_any_order(write, header):
    order = random.Random(header[0]).sample(range(4), 4)
    rows = [[row[at] for at in order] for row in (header, *([int(a), *b] for a, *b in LINES))]
    assert prodplan.load(write(sheets(orders=[["Open orders"], [], *rows]))) == SHOP


def test_foreign_columns_get_one_warning(write):
    more = ["Order item", "Order date", "Price", "Quantity unit", "Material description"]
    rows = [HEADER + more, *([*row, 10, march(1), 2.5, "kg", "Bread"] for row in LINES)]
    problem, [warning] = load_with_warnings(write(sheets(orders=rows)))
    assert problem == SHOP
    assert all(f'"{each}"' in warning for each in more)


@pytest.mark.parametrize(
    ("header", "guessed"),
    [
        (["Order", "Item", "Date", "Qty", "#"], '"Date" is read as due'),
        (["Order", "Item", "Due", "Amount", "#"], '"Amount" is read as quantity'),
        (["Order", "Material", "Due", "Qty", "Item"], '"Material" is read as item'),
        (["Order", "Bezeichnung", "Due", "Qty", "Pos"], '"Bezeichnung" is taken for it'),
    ],
)
def test_a_guess_is_told(write, header, guessed):
    rows = [header, *([*row, 10] for row in LINES)]
    problem, warnings = load_with_warnings(write(sheets(orders=rows)))
    assert problem == SHOP
    assert any(guessed in each for each in warnings)


@pytest.mark.parametrize(
    ("heading", "cell", "field"),
    [("Open qty", 3, "quantity"), ("Delivery date", march(4), "due"), ("Order no.", 9, "name")],
)
def test_two_columns_for_one_field_are_refused(write, heading, cell, field):
    rows = [[*HEADER, heading], *([*row, cell] for row in LINES)]
    [fault] = faults_of(write(sheets(orders=rows)))
    assert f'row 1, column E: "{field}" and "{heading}" may each be the column {field}' in fault


def test_identical_lines_are_kept_and_no_lines_are_fine(write):
    assert prodplan.load(write(sheets(orders=[HEADER, *LINES, *LINES]))).orders == 2 * ORDERS
    assert prodplan.load(write(sheets(orders=[["Order", "SKU", "Due date", "Qty"]]))).orders == ()


@pytest.mark.parametrize(
    "rows",
    [
        [*LINES, ["Total", None, None, 55]],
        [*LINES, [None, None, None, 55]],
        [*LINES, [None, None, "Grand total", 55], ["End of report"]],
        [LINES[0], [None, "Rye Total", None, 40], *LINES[1:], [None, "Rest total", None, 15]],
        [["Customer: Depot"], LINES[0], HEADER, *LINES[1:]],
    ],
)
def test_totals_and_captions_are_no_orders(write, rows):
    problem, warnings = load_with_warnings(write(sheets(orders=[HEADER, *rows])))
    assert problem == SHOP
    assert warnings
    assert all("so it is ignored" in each for each in warnings)


@pytest.mark.parametrize(
    "row",
    [
        ["7003", "Rye", None, 55],
        ["7003", None, None, 55],
        [None, None, None, 7],
        ["Total", "Rye", None, 7],
        [None, "Rye"],
    ],
)
def test_an_order_that_lacks_a_cell_is_not_taken_for_a_total(write, row):
    faults = faults_of(write(sheets(orders=[HEADER, *LINES, row])))
    assert all("row 5" in each and "required" in each for each in faults)


SPELLINGS = [
    lambda day: datetime.datetime.combine(day, datetime.time(14, 30)),
    lambda day: (day - datetime.date(1899, 12, 30)).days,
    lambda day: (day - datetime.date(1899, 12, 30)).days + 0.75,
    lambda day: int(f"{day:%Y%m%d}"),
    lambda day: f"{day.month}/{day.day}/{day.year} 12:00:00 AM",
    lambda day: f"{day.day}-Mar-27",
    lambda day: f"{day.day}. März 2027",
    *(
        f"{{:{code}}}".format
        for code in ("%Y-%m-%dT08:00:00Z", "%d.%m.%Y", "%d/%m/%y", "%Y/%m/%d", "%a, %B %d, %Y")
    ),
]


@pytest.mark.parametrize("spelt", SPELLINGS)
def test_dates_in_any_spelling(write, spelt):
    rows = [HEADER, *([name, item, spelt(due), count] for name, item, due, count in LINES)]
    problem, warnings = load_with_warnings(write(sheets(spelt(march(1)), orders=rows)))
    assert problem == SHOP
    assert all("start" in each and "as other sheets have it" in each for each in warnings)


@pytest.mark.parametrize(
    ("texts", "told"),
    [
        (["3/4/2027", "3/9/2027"], "month first"),
        (["4/3/2027", "9/3/2027"], "day first"),
        (["27-03-04", "27-03-09"], "year first"),
    ],
)
def test_the_periods_settle_what_the_column_leaves_open(write, texts, told):
    problem, [warning] = load_with_warnings(write(sheets(orders=due_on(*texts))))
    assert [order.due for order in problem.orders] == [march(4), march(9)]
    assert told in warning


@pytest.mark.parametrize(
    ("changed", "told"),
    [
        ({"orders": due_on("3/4/2027", "6/7/2027")}, 'row 2 (Rye), due: "3/4/2027" may be 3 April'),
        ({"orders": due_on("3/4/2027", "13/3/2027", "3/14/2027")}, "written both ways"),
        ({"orders": due_on("31.02.2027")}, '"31.02.2027" is no date'),
        ({"start": "1/3/2027"}, "1 March 2027 or 3 January 2027"),
        ({"start": None}, "Set start and period_length"),
        ({"length": None}, "the periods need a length"),
    ],
)
def test_a_date_that_cannot_be_settled_is_one_fault(write, changed, told):
    [fault] = faults_of(write(sheets(**changed)))
    assert told in fault


def test_dates_that_a_spreadsheet_converted_by_halves(tmp_path):
    rows = due_on(datetime.date(2027, 5, 3), "25/03/2027")
    _, [warning] = load_with_warnings(write_workbook(tmp_path / "a.xlsx", sheets(orders=rows)))
    assert "swapped the day and the month" in warning


@pytest.mark.parametrize("length", ["Weekly", "weeks", "Week", "1 week"])
def test_other_words_for_a_length(write, length):
    assert prodplan.load(write(sheets(length=length))) == SHOP


@pytest.mark.parametrize(
    "periods",
    [
        [1, 2, 3, 4],
        [march(1), march(8), march(15), march(22)],
        ["05.03.2027", "12.03.2027", "19.03.2027", "26.03.2027"],
        [46447, 46454, 46461, 46468],
    ],
)
def test_series_and_firm_lots_take_dates_or_numbers(write, periods):
    demand = [["item", *reversed(periods)], ["Rye", 4, 3, 2, 1], ["Oat", 0, 0, 0, 0]]
    firm = [["item", "machine", "period", "quantity"], ["Rye", "Machine", periods[2], 9]]
    problem = prodplan.load(write(sheets(demand=demand, firm_lots=firm)))
    assert problem.items[0].demand == (1, 2, 3, 4)
    assert problem.firm_lots == (FirmLot("Rye", "Machine", 3, 9),)


@pytest.mark.parametrize("name", ["a.json", "a.toml", "a.xlsx", "a/"])
@pytest.mark.parametrize("periods", [4, ["W9", "W10", "W11", "W12"], ["9", "10", "11", "46449"]])
def test_orders_read_back_equal(tmp_path, name, periods):
    more = [Order("Rye", due, 1.5) for due in (2, 4, 9, 46449, datetime.date(1850, 1, 2))]
    more += [Order("Oat", march(31), 0, name) for name in ("007", "=1", "Total")]
    problem = attrs.evolve(
        SHOP,
        periods=periods,
        machines=[Machine("Oven", [1, 2, 3, 4])],
        firm_lots=[FirmLot("Rye", "Oven", 2, 1)],
        orders=[*ORDERS, *more],
    )
    problem.save(f"{tmp_path}/{name}")
    assert prodplan.load(tmp_path / name) == problem


def test_a_written_problem_shows_dates(tmp_path):
    problem = attrs.evolve(SHOP, machines=[Machine("Oven", [1, 2, 3, 4])])
    problem.save(tmp_path / "a.xlsx")
    problem.save(f"{tmp_path}/a/")
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert book["orders"]["B2"].value == datetime.datetime(2027, 3, 3)
    assert dict(book["settings"].values)["start"] == datetime.datetime(2027, 3, 1)
    assert read_csv(tmp_path / "a/machines.capacity.csv")[0][1:3] == ["2027-03-01", "2027-03-08"]


def test_an_unknown_item_has_its_place_and_many_are_told_in_brief(write):
    wrong = [["7003", "Ryee", march(3), 1]]
    [fault] = faults_of(write(sheets(orders=[HEADER, *LINES, *wrong])))
    assert "orders" in fault
    assert fault.endswith('row 5 (Ryee), item: "Ryee" is not among the items. Did you mean Rye?')
    wrong += [["7004", f"Q{at}", march(3), 1] for at in range(500)]
    faults = faults_of(write(sheets(orders=[HEADER, *LINES, *wrong])))
    assert (len(faults), faults[0]) == (10, fault)
    assert "501 rows have a wrong item" in faults[-1]
