"""The pictures of load, the worth of capacity, and supply against demand."""

from __future__ import annotations

import functools
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from prodplan import Chart, Result
from prodplan.toolkit import heat_map, label_periods, np, shortened
from prodplan_routing.charts.route_map import route_map
from prodplan_routing.data import RoutingData
from prodplan_routing.plan import LoadPlan

if TYPE_CHECKING:
    from matplotlib.figure import Figure


Grid = Mapping[str, Sequence[float]]
"""For each name, one value a period."""

_MOST_PRODUCTS, _MOST_PERIODS = 6, 156
_PANELS_ACROSS = 3


def charts(problem: RoutingData, result: Result[LoadPlan]) -> Iterator[Chart]:
    labels = problem.period_labels[:_MOST_PERIODS]
    cut = f" The first {len(labels)} periods are shown." * (len(labels) < problem.period_count)

    def grid(table: str, key: str, value: Callable[[Mapping[str, Any]], float]) -> Grid:
        values = defaultdict(list)
        for row in result.tables.get(table, ()):
            if row["period"] <= len(labels):
                values[row[key]].append(value(row))
        return values

    caption = "Work as a share of capacity. Grey is no capacity."
    yield heat_map(
        "Load",
        grid("load", "machine", _share_used),
        labels,
        caption=caption + cut,
        called="machines",
    )

    worth = grid("capacity_value", "machine", lambda row: row["value"])
    if worth := {name: row for name, row in worth.items() if any(row)}:
        top = max(map(max, worth.values()))
        decimals = min(max(2 - math.floor(math.log10(top)), 0), 6)
        yield heat_map(
            "Worth of extra capacity",
            worth,
            labels,
            caption=f"What one more unit of a machine's time would add to the profit.{cut}",
            called="machines",
            top=top,
            written=lambda value: f"{value:,.{decimals}f}",
        )

    assert result.plan is not None
    if result.tables["routes"]:
        yield route_map(problem, result.plan)

    demand, note = _largest(
        grid("stock", "product", lambda row: row["demand"]),
        _MOST_PRODUCTS,
        "products most in demand",
    )
    net = grid("stock", "product", lambda row: row["stock"] - row["backlog"])
    caption = "Running totals. Supply is the opening stock and all that is finished."
    yield Chart(
        "Supply and demand",
        functools.partial(_draw_supply, demand, net, labels),
        caption=caption + note + cut,
        height=0.5 + 2.1 * math.ceil(len(demand) / _PANELS_ACROSS),
    )


def _share_used(row: Mapping[str, float]) -> float:
    return row["used"] / row["capacity"] if row["capacity"] else math.nan


def _largest(grid: Grid, most: int, what: str) -> tuple[Grid, str]:
    """The rows with the largest sums, in their own order, and a note if any are left out."""
    kept = set(sorted(grid, key=lambda name: -np.nansum(grid[name]))[:most])
    note = f" These are the {most} {what}, of {len(grid):,}." * (len(grid) > most)
    return {name: row for name, row in grid.items() if name in kept}, note


def _draw_supply(demand: Grid, net: Grid, labels: Sequence[str], figure: Figure) -> None:
    across = min(len(demand), _PANELS_ACROSS)
    edges = np.arange(len(labels) + 1) - 0.5
    for at, (name, due) in enumerate(demand.items(), 1):
        axes = figure.add_subplot(math.ceil(len(demand) / across), across, at)
        needed = np.cumsum(due)
        supply = needed + net[name]
        shade: dict[str, Any] = {"baseline": needed, "fill": True, "alpha": 0.35}
        handles = [
            axes.stairs(needed, edges, baseline=None, color="C7", linewidth=1.2),
            axes.stairs(supply, edges, baseline=None, color="C0", linewidth=1.5),
            axes.stairs(np.maximum(supply, needed), edges, color="C0", **shade),
            axes.stairs(np.minimum(supply, needed), edges, color="C3", **shade),
        ]
        axes.set_title(shortened(name, 32))
        axes.set_ylim(bottom=0)
        axes.grid(axis="y")
        label_periods(axes, labels, width=1 / across)
    names = ["demand", "supply", "stock", "backlog"]
    figure.legend(handles, names, loc="outside lower center", ncols=len(names))
