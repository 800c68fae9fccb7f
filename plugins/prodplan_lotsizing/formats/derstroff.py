"""The multi-level files of Tempelmeier and Derstroff (1996).

An instance such as G0044115.TMP holds the sizes, the costs and the capacities. Beside it,
G0______.DAT holds the times and the bill of materials, and G_044___.DT5 the demand.
"""

import re
from pathlib import Path
from typing import Any

from prodplan_lotsizing.formats.rows import Rows, companion

_OPENING = re.compile(r"\s*Problem instance:.*\n\s*Periods\s")
# Columns are ten wide with four decimals, so a number from 10,000 touches the one before it.
_TOUCHING = re.compile(r"(\.\d{4})(?=\d{5}\.)")
_SIZES = ("periods", "items", "machines")


def recognises(path: Path, head: str) -> bool:
    return _OPENING.match(head) is not None


def read(path: Path, text: str) -> dict[str, Any]:
    rows, name = Rows(path, _TOUCHING.sub(r"\1 ", text)), path.stem
    rows.words("the instance's name")
    sizes = rows.numbers(rows.heading("Periods", "the sizes")[::2], "the sizes")
    if len(sizes) != len(_SIZES):
        raise rows.error("this line needs the numbers of periods, products and resources.")
    periods, count, machine_count = (
        rows.whole(size, f"the number of {what}") for size, what in zip(sizes, _SIZES, strict=True)
    )
    rows.heading("Setup costs", "the setup costs")
    setup_costs = [
        rows.take(machine_count, f"the setup cost of item {i + 1}") for i in range(count)
    ]
    rows.heading("Holding costs", "the holding costs")
    holding_costs = rows.stream(count, "the holding costs")
    rows.heading("Capacities", "the capacities")
    machines = [
        {"name": f"M{m}", "capacity": rows.stream(periods, f"the capacity of machine {m}")}
        for m in range(1, machine_count + 1)
    ]
    rows.finish("there are more capacities than the second line announces.")

    rows = companion(path, path.with_name(f"{name[:2]}______.DAT"), "the bill of materials")
    items = _items(rows, setup_costs, holding_costs)
    components = _components(rows, count)
    used = {row["component"] for row in components}
    rows = companion(path, path.with_name(f"{name[0]}_{name[2:5]}___.DT{name[-1]}"), "the demand")
    _add_demand(rows, [item for item in items if item["name"] not in used], periods)
    return {
        "problem": "lot-sizing",
        "name": name,
        "periods": periods,
        "carry_over": "none",
        "items": items,
        "machines": machines,
        "components": components,
    }


def _items(
    rows: Rows, setup_costs: list[list[float]], holding_costs: list[float]
) -> list[dict[str, Any]]:
    if rows.take(1, "the number of items") != [len(setup_costs)]:
        raise rows.error(f"the instance has {len(setup_costs):,} items. Use the file of its set.")
    items = []
    for i, (by_machine, holding_cost) in enumerate(zip(setup_costs, holding_costs, strict=True), 1):
        values = rows.take(8, f"the data of item {i}", or_more=True)
        machine = rows.whole(values[5], f"the machine of item {i}", len(by_machine))
        items.append(
            {
                "name": f"P{i}",
                "unit_time": values[7],
                "setup_time": values[1],
                "setup_cost": by_machine[machine - 1],
                "holding_cost": holding_cost,
                "machines": [f"M{machine}"],
            }
        )
    return items


def _components(rows: Rows, count: int) -> list[dict[str, Any]]:
    components = []
    while rows.ahead() > 1:
        item, component, quantity, *_ = rows.take(3, "a component", or_more=True)
        components.append(
            {
                "item": f"P{rows.whole(item, 'the item', count)}",
                "component": f"P{rows.whole(component, 'the component', count)}",
                "quantity": quantity,
            }
        )
    if rows.take(1, "the 0 that closes the bill of materials") != [0]:
        raise rows.error("a component needs 3 numbers, and the line has 1.")
    return components


def _add_demand(rows: Rows, end_items: list[dict[str, Any]], periods: int) -> None:
    rows.take(len(end_items), "the mean demand of the end items")
    dues = [rows.take(len(end_items) + 1, f"the demand of period {t + 1}") for t in range(periods)]
    for column, item in enumerate(end_items, 1):
        item["demand"] = [row[column] for row in dues]
