"""The pictures of a routing plan."""

from __future__ import annotations

import functools
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from prodplan import Chart, Result
from prodplan.toolkit import np
from prodplan_routing.route_map import route_map, shortened

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from prodplan_routing.problem import Routing

Grid = Mapping[str, Sequence[float]]
"""For each name, one value a period."""

_MOST_MACHINES, _MOST_PRODUCTS, _MOST_PERIODS = 30, 6, 156
_MOST_COLUMNS_WRITTEN, _MOST_CELLS_WRITTEN = 20, 320
_PANELS_ACROSS = 3


def charts(problem: Routing, result: Result) -> Iterator[Chart]:
    labels = problem.period_labels[:_MOST_PERIODS]
    cut = f" The first {len(labels)} periods are shown." * (len(labels) < problem.period_count)

    def grid(table: str, key: str, value: Callable[[Any], float]) -> Grid:
        values = defaultdict(list)
        for row in result.tables.get(table, ()):
            if row["period"] <= len(labels):
                values[row[key]].append(value(row))
        return values

    loads, note = _largest(grid("load", "machine", _share_used), _MOST_MACHINES, "busiest machines")
    caption = "Work as a share of capacity. Grey is no capacity."
    yield _heat_map("Load", loads, labels, caption + note + cut, "C0", "{x:.0%}", top=1.0)

    worth = grid("capacity_value", "machine", lambda row: row["value"])
    if worth := {name: row for name, row in worth.items() if any(row)}:
        worth, note = _largest(worth, _MOST_MACHINES, "most valuable machines")
        top = max(map(max, worth.values()))
        pattern = f"{{x:,.{min(max(2 - math.floor(math.log10(top)), 0), 6)}f}}"
        caption = "What one more unit of a machine's time would add to the profit."
        yield _heat_map(
            "Worth of extra capacity", worth, labels, caption + note + cut, "C1", pattern, top
        )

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


def _heat_map(
    title: str,
    grid: Grid,
    labels: Sequence[str],
    caption: str,
    colour: str,
    pattern: str,
    top: float,
) -> Chart:
    def draw(figure: Figure) -> None:
        from matplotlib.colors import LinearSegmentedColormap

        values, axes = np.array(list(grid.values())), figure.subplots()
        shades = LinearSegmentedColormap.from_list(title, ["#f9fafb", colour])
        edges = [np.arange(count + 1) - 0.5 for count in reversed(values.shape)]
        mesh = axes.pcolormesh(*edges, values, cmap=shades.with_extremes(bad="#c4c9cf"))
        mesh.set(clim=(0, top), edgecolor="white", linewidth=float(len(labels) <= 60))
        mesh.set_rasterized(values.size > _MOST_CELLS_WRITTEN)
        if len(labels) > _MOST_COLUMNS_WRITTEN or values.size > _MOST_CELLS_WRITTEN:
            figure.colorbar(mesh, format=pattern, aspect=3 + len(grid), pad=0.01)
        else:
            for row, column in np.argwhere(values > 0):
                value = values[row, column]
                text = axes.text(column, row, pattern.format(x=value), ha="center", va="center")
                text.set(size=9 if len(labels) <= 14 else 7, in_layout=False)
                if value > 0.75 * top:
                    text.set_color("white")
        axes.set_yticks(range(len(grid)), [shortened(name, 28) for name in grid])
        axes.set_ylim(len(grid) - 0.5, -0.5)
        axes.spines[:].set_visible(False)
        axes.tick_params(length=0)
        _label_periods(axes, labels, letters=110)

    return Chart(
        title, draw, caption=caption, height=0.6 + (0.28 if len(grid) < 20 else 0.2) * len(grid)
    )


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
        _label_periods(axes, labels, letters=100 // across)
    names = ["demand", "supply", "stock", "backlog"]
    figure.legend(handles, names, loc="outside lower center", ncols=len(names))


def _label_periods(axes: Axes, labels: Sequence[str], letters: int) -> None:
    """As many labels as fit into a width of so many letters."""
    short = [shortened(label, 12) for label in labels]
    stride = math.ceil(len(short) * (max(map(len, short)) + 2) / letters)
    axes.set_xticks(range(0, len(short), stride), short[::stride])
