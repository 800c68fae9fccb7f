"""The files of a personal-care plant, by Araujo, Birgin, Kawamura and Ronconi.

A file holds: items, periods, slots and machines; the storage; a line a machine with its items; and
then one stream of numbers. A cell is an item on a machine, and a pair is two cells of one machine.
"""

import math
import re
from itertools import product
from pathlib import Path
from typing import Any

from prodplan_lotsizing.formats.rows import Rows

_OPENING = re.compile(r"\s*(\d{1,12}[ \t]+){3}\d{1,12}[ \t\r]*\n\s*[\d.]+[ \t\r]*\n\s*\d")
_SIZES = ("items", "periods", "slots", "machines")


def recognises(path: Path, head: str) -> bool:
    return _OPENING.match(head) is not None


def read(path: Path, text: str) -> dict[str, Any]:
    rows = Rows(path, text)
    sizes = zip(rows.take(len(_SIZES), "the sizes"), _SIZES, strict=True)
    count, periods, slots, machine_count = (rows.whole(n, f"the number of {x}") for n, x in sizes)
    [storage] = rows.take(1, "the storage")
    made_on = {f"M{m}": _items_of(rows, m, count) for m in range(1, machine_count + 1)}
    rates: list[dict[str, Any]] = [
        {"item": item, "machine": machine} for machine, own in made_on.items() for item in own
    ]
    changeovers: list[dict[str, Any]] = [
        {"previous": previous, "next": following, "machine": machine}
        for machine, own in made_on.items()
        for previous, following in product(own, own)
    ]
    items: list[dict[str, Any]] = [{"name": f"P{i}"} for i in range(1, count + 1)]
    machines: list[dict[str, Any]] = [{"name": x, "max_lots": slots // periods} for x in made_on]

    def fill(records: list[dict[str, Any]], field: str, what: str) -> None:
        for record, value in zip(records, rows.stream(len(records), what), strict=True):
            record[field] = value

    fill(rates, "min_lot", "the minimum lots")
    for machine in machines:
        machine["capacity"] = rows.stream(periods, f"the capacity of {machine['name']}")
    fill(rates, "unit_time", "the unit times")
    fill(items, "initial_inventory", "the opening stock")
    for item, late in zip(items, rows.stream(count, "the opening backlog"), strict=True):
        item["demand"] = rows.stream(periods, f"the demand of {item['name']}")
        item["demand"][0] += late
    fill(changeovers, "time", "the changeover times")
    fill(items, "holding_cost", "the holding costs")
    fill(items, "backlog_cost", "the backlog costs")
    fill(rates, "unit_cost", "the unit costs")
    fill(changeovers, "cost", "the changeover costs")
    rows.finish("there are more numbers than the first lines announce.")
    for rate in rates:
        if math.isfinite(rate["min_lot"]):
            rate["min_lot"] = math.floor(rate["min_lot"])
    # An item without rates would run on every machine.
    made = {rate["item"] for rate in rates}
    return {
        "problem": "lot-sizing",
        "name": path.stem,
        "periods": periods,
        "carry_over": "unlimited",
        "open_backlog": True,
        "storage": storage,
        "items": [item if item["name"] in made else item | {"machines": []} for item in items],
        "machines": machines,
        "rates": rates,
        "changeovers": [row for row in changeovers if row["previous"] != row["next"]],
    }


def _items_of(rows: Rows, machine: int, count: int) -> list[str]:
    numbers = rows.take(1, f"the items of machine {machine}", or_more=True)
    names = [f"P{rows.whole(each, f'an item of machine {machine}', count)}" for each in numbers]
    if len(set(names)) < len(names):
        raise rows.error(f"machine {machine} has an item twice. Give each once.")
    return names
