"""The charts of a report: the timeline, the loads, the purchases and the stock."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from prodplan import Chart, Result
from prodplan.toolkit import heat_map, number
from prodplan_lotsizing.charts.stock import stock_charts
from prodplan_lotsizing.charts.timeline import timeline
from prodplan_lotsizing.data import LotSizingData
from prodplan_lotsizing.plan import LotPlan


def charts(problem: LotSizingData, result: Result[LotPlan]) -> Iterator[Chart]:
    assert result.plan is not None
    labels, loads = problem.period_labels, defaultdict(list)
    for row in result.tables["load"]:
        if row.get("capacity") is not None:
            used = row["run_time"] + row["setup_time"]
            loads[row["machine"]].append(_share(used, row["capacity"]))
    # The time of a supplier without a capacity means nothing.
    if timed := [each.name for each in problem.machines if each.capacity or not each.supplier]:
        timed.sort(key=lambda name: -sum(x for x in loads.get(name, ()) if not math.isnan(x)))
        yield timeline(problem, result.plan, timed)
    if loads:
        caption = (
            "Setups and runs as a share of capacity. Red is overtime, and grey is no capacity."
        )
        yield heat_map("Load", loads, labels, caption=caption, called="machines")
    if shared := _shared_loads(result.tables):
        caption = "What is used, as a share of what there is. Grey is no capacity."
        yield heat_map("Shared limits", shared, labels, caption=caption, called="limits")
    if bought := _purchases(problem, result.plan):
        caption = "Units bought from suppliers, in the period of the order."
        yield heat_map(
            "Purchases", bought, labels, caption=caption, called="items", top=None, written=number
        )
    yield from stock_charts(problem, result.tables["stock"])


def _share(used: float, capacity: float) -> float:
    """NaN is a period off."""
    return used / capacity if capacity else math.inf if used else math.nan


def _shared_loads(tables: Mapping[str, Sequence[Any]]) -> dict[str, list[float]]:
    loads = defaultdict(list)
    for row in tables.get("resources", ()):
        loads[row["resource"]].append(_share(row["used"], row["capacity"]))
    if storage := [_share(row["used"], row["capacity"]) for row in tables.get("storage", ())]:
        loads["Storage of stock" if "Storage" in loads else "Storage"] = storage
    return loads


def _purchases(problem: LotSizingData, plan: LotPlan) -> dict[str, list[float]]:
    suppliers = {machine.name for machine in problem.machines if machine.supplier}
    bought: dict[str, list[float]] = defaultdict(lambda: [0.0] * problem.period_count)
    for lot in plan.lots:
        if lot.machine in suppliers and lot.quantity:
            bought[lot.item][lot.period - 1] += lot.quantity
    return {item.name: bought[item.name] for item in problem.items if item.name in bought}
