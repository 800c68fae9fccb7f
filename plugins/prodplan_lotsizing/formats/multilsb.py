"""The MULTILSB files of Akartunali and Miller (2009): family setups, components and backlog.

An instance's demand.txt has a row a period and a column an end item. One folder up,
multilsb_data.txt has three settings and five blocks, which all instances of the set share.
"""

import graphlib
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean
from typing import Any

from prodplan_lotsizing.formats.rows import Rows, companion

_OPENING = re.compile(r"\s*([\d.]+(;[-+\d.eE]+)+[ \t\r]*\n|RU: )")
_SHARED = "multilsb_data.txt"


def recognises(path: Path, head: str) -> bool:
    return path.suffix.lower() == ".txt" and _OPENING.match(head) is not None


def read(path: Path, text: str) -> dict[str, Any]:
    demand = Rows(path, text)
    if not demand.ahead():
        raise demand.error("this is what a set's instances share. Give an instance's demand.txt.")
    folder = path.resolve().parent
    rows = companion(path, folder.parent / _SHARED, "the items and machines")
    utilisation, rule, backlog_factor = (_setting(rows, name) for name in ("RU", "RUT", "BC"))
    items = _items(rows)
    setups = _add_families(rows, items)
    parents = {
        _known(rows, item, items): _known(rows, parent, items)
        for item, parent in _block(rows, "I succ_I", 2, "the bill of materials")
    }
    order = _parents_first(rows, items, parents)
    _add_holding_costs(rows, items, parents, order)
    end_items = [items[i] for i in sorted(items) if i not in parents]
    periods = _add_demand(demand, end_items)
    for item in end_items:
        item["backlog_cost"] = backlog_factor * item["holding_cost"]

    mean_need: dict[int, float] = {}
    runs: dict[str, float] = defaultdict(float)
    for i in order:
        mean_need[i] = mean_need[parents[i]] if i in parents else fmean(items[i]["demand"])
        runs[items[i]["machines"][0]] += items[i]["unit_time"] * mean_need[i]
    capacities = {
        name: (run / utilisation if rule == 1 else run) + setups[name] / utilisation
        for name, run in sorted(runs.items(), key=lambda each: int(each[0][1:]))
    }
    families = dict.fromkeys(item["family"] for item in items.values() if "family" in item)
    return {
        "problem": "lot-sizing",
        "name": f"{folder.parent.name}-{folder.name}",
        "periods": periods,
        "carry_over": "none",
        "open_backlog": True,
        "items": list(items.values()),
        "machines": [{"name": name, "capacity": time} for name, time in capacities.items()],
        "components": [{"item": f"P{p}", "component": f"P{i}"} for i, p in parents.items()],
        "changeovers": [{"previous": family, "next": family} for family in families],
    }


def _setting(rows: Rows, name: str) -> float:
    values = rows.numbers(rows.heading(f"{name}:", name), name)
    if len(values) != 1 or values[0] <= 0:
        raise rows.error(f"{name} needs one number above 0.")
    return values[0]


def _block(rows: Rows, heading: str, width: int, what: str) -> Iterator[list[float]]:
    rows.heading(heading, what)
    while rows.ahead():
        yield rows.take(width, f"a row of {what}")


def _known(rows: Rows, number: float, items: dict[int, dict[str, Any]]) -> int:
    if (item := rows.whole(number, "the item")) not in items:
        raise rows.error(f"item {item} has no unit time. Add it to the first block.")
    return item


def _items(rows: Rows) -> dict[int, dict[str, Any]]:
    items: dict[int, dict[str, Any]] = {}
    for number, machine, unit_time in _block(rows, "I k", 3, "the unit times"):
        if (i := rows.whole(number, "the item")) in items:
            raise rows.error(f"item {i} has a second unit time. Give it one machine.")
        machines = [f"M{rows.whole(machine, 'the machine')}"]
        items[i] = {"name": f"P{i}", "unit_time": unit_time, "machines": machines}
    return items


def _add_families(rows: Rows, items: dict[int, dict[str, Any]]) -> dict[str, float]:
    """Gives each machine's time for setting all its families up."""
    for item, family, _ in _block(rows, "I f", 3, "the families"):
        items[_known(rows, item, items)]["family"] = f"F{rows.whole(family, 'the family')}"
    setups: dict[str, float] = defaultdict(float)
    for family, machine, time in _block(rows, "f k", 3, "the setup times"):
        name, where = (
            f"F{rows.whole(family, 'the family')}",
            f"M{rows.whole(machine, 'the machine')}",
        )
        setups[where] += time
        for member in items.values():
            if member.get("family") == name and where in member["machines"]:
                member["setup_time"] = time
    return setups


def _parents_first(
    rows: Rows, items: dict[int, dict[str, Any]], parents: dict[int, int]
) -> list[int]:
    graph = {i: [parents[i]] if i in parents else [] for i in items}
    try:
        return list(graphlib.TopologicalSorter(graph).static_order())
    except graphlib.CycleError as cycle:
        message = f"by this line, item {cycle.args[1][0]} goes into itself. Remove one of its rows."
        raise rows.error(message) from None


def _add_holding_costs(
    rows: Rows, items: dict[int, dict[str, Any]], parents: dict[int, int], order: list[int]
) -> None:
    """The file has echelon costs, to which those of an item's components add."""
    for item, cost in _block(rows, "I h^I", 2, "the holding costs"):
        items[_known(rows, item, items)]["holding_cost"] = cost
    if lacking := [i for i, item in items.items() if "holding_cost" not in item]:
        raise rows.error(f"item {lacking[0]} has no holding cost. Check that the file is whole.")
    for i in reversed(order):
        if i in parents:
            items[parents[i]]["holding_cost"] += items[i]["holding_cost"]


def _add_demand(rows: Rows, end_items: list[dict[str, Any]]) -> int:
    """Gives the number of periods."""
    dues: list[list[float]] = []
    while rows.left():
        dues.append(rows.take(len(end_items), f"the demand of period {len(dues) + 1}"))
    for column, item in enumerate(end_items):
        item["demand"] = [row[column] for row in dues]
    return len(dues)
