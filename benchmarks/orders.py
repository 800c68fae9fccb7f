"""Seconds to load and save a long list of orders, and to check a large plan.

    python benchmarks/orders.py [LINES]

The lines, 100,000 by default, are for 1,000 items over 52 weeks. A figure is the median of three.
"""

import csv
import datetime
import random
import statistics
import sys
import tempfile
import time
import warnings
from pathlib import Path

import xlsxwriter

import prodplan

START, WEEKS, ITEMS = datetime.date(2027, 3, 1), 52, 1000
HEADER = ["Sales order", "Line", "Customer", "Material", "Delivery date", "Open quantity", "Price"]


def export(lines, prefix="P"):
    """The sheets of a problem whose orders are as an ERP system lists them."""
    rng = random.Random(0)
    orders = [
        [
            4_500_000_000 + line // 3,
            10 * (1 + line % 3),
            f"Customer {rng.randrange(500)}",
            f"{prefix}-{rng.randrange(ITEMS):04}",
            START + datetime.timedelta(rng.randrange(7 * WEEKS)),
            rng.randint(1, 500),
            round(rng.uniform(1, 90), 2),
        ]
        for line in range(lines)
    ]
    settings = {"problem": "lot-sizing", "periods": WEEKS, "start": START, "period_length": "week"}
    return {
        "settings": list(settings.items()),
        "items": [["name", "setup_cost"], *([f"P-{at:04}", 100] for at in range(ITEMS))],
        "orders": [HEADER, *orders],
    }


def write_workbook(path, sheets):
    with xlsxwriter.Workbook(path, {"default_date_format": "dd/mm/yyyy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for at, row in enumerate(rows):
                sheet.write_row(at, 0, row)
    return path


def write_folder(path, sheets):
    path.mkdir()
    for name, rows in sheets.items():
        with (path / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file, delimiter=";").writerows(
                [f"{x:%d.%m.%Y}" if isinstance(x, datetime.date) else x for x in row]
                for row in rows
            )
    return path


def measure(what, action, *arguments):
    seconds = []
    for _ in range(3):
        started = time.perf_counter()
        outcome = action(*arguments)
        seconds.append(time.perf_counter() - started)
    print(f"{what:44} {statistics.median(seconds):5.2f} s", flush=True)
    return outcome


def refusal(path):
    try:
        prodplan.load(path)
    except prodplan.InputError as error:
        return str(error)
    sys.exit("Orders for unknown items were accepted.")


def lot_for_lot(problem):
    lots = [
        {"item": item.name, "machine": "Machine", "period": period, "quantity": due}
        | {"setup": True, "carried": False}
        for item in problem.for_methods().items
        for period, due in enumerate(item.demand, 1)
        if due
    ]
    return {"lots": lots}


def main(lines, folder):
    sheets = export(lines)
    workbook = write_workbook(folder / "export.xlsx", sheets)
    problem = measure("load the export as a workbook", prodplan.load, workbook)
    files = write_folder(folder / "export", sheets)
    assert measure("load the export as CSV files", prodplan.load, files) == problem
    assert [order.quantity for order in problem.orders] == [row[5] for row in sheets["orders"][1:]]
    for name in ("shop.xlsx", "shop/", "shop.json", "shop.toml"):
        measure(f"save {name}", problem.save, f"{folder}/{name}")
        assert measure(f"load {name}", prodplan.load, folder / name) == problem
    unknown = write_workbook(folder / "unknown.xlsx", export(lines // 2, prefix="Q"))
    message = measure(f"refuse {lines // 2:,} lines for unknown items", refusal, unknown)
    print(f"  in a message of {len(message.splitlines())} lines")
    plan = lot_for_lot(problem)
    checked = measure(f"check a plan of {len(plan['lots']):,} lots", prodplan.check, problem, plan)
    assert checked.feasible


if __name__ == "__main__":
    warnings.simplefilter("ignore", prodplan.ProdplanWarning)
    with tempfile.TemporaryDirectory() as scratch:
        main(int(sys.argv[1]) if sys.argv[1:] else 100_000, Path(scratch))
