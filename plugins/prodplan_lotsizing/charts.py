"""The pictures of a lot-sizing plan."""

from __future__ import annotations

import functools
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from prodplan import Chart, Result
from prodplan.toolkit import np
from prodplan_lotsizing.timeline import item_colours, shortened, timeline

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from prodplan_lotsizing.problem import LotSizing

_MOST_MACHINES = 30
_MOST_PERIODS = 156
_MOST_ITEMS_NAMED, _LEAST_SHARE_NAMED = 7, 0.25
_MOST_COLUMNS_WRITTEN, _MOST_CELLS_WRITTEN = 26, 320
_LETTERS_ACROSS = 110
_GREY = "#d5dae0"


def charts(problem: LotSizing, result: Result) -> Iterator[Chart]:
    labels = problem.period_labels[:_MOST_PERIODS]
    cut = f" The first {len(labels)} periods are shown." * (len(labels) < problem.period_count)
    loads = _loads(result.tables["load"])
    busiest = sorted(loads, key=lambda name: -sum(x for x in loads[name] if not math.isnan(x)))
    yield timeline(problem, result.plan, busiest)
    yield _load_chart(loads, set(busiest[:_MOST_MACHINES]), labels, cut)
    stock = [row for row in result.tables["stock"] if row["period"] <= len(labels)]
    if held := [row for row in stock if row["stock"] or row["late"]]:
        yield _stock_chart(problem, held, labels, cut)


def _loads(rows: Sequence[Any]) -> dict[str, list[float]]:
    """Each machine's share of its capacity in each period. NaN is a period off."""
    loads = defaultdict(list)
    for row in rows:
        used = row["run_time"] + row["setup_time"]
        without_capacity = math.inf if used else math.nan
        loads[row["machine"]].append(
            used / row["capacity"] if row["capacity"] else without_capacity
        )
    return loads


def _load_chart(
    loads: dict[str, list[float]], machines: set[str], labels: Sequence[str], cut: str
) -> Chart:
    shown = {name: row[: len(labels)] for name, row in loads.items() if name in machines}
    caption = "Setups and runs as a share of capacity. Red is overtime, and grey is no capacity."
    if len(shown) < len(loads):
        caption += f" These are the {len(shown)} busiest of {len(loads):,} machines."
    draw = functools.partial(_draw_load, shown, labels)
    return Chart("Load", draw, caption=caption + cut, height=0.5 + 0.3 * max(len(shown), 1.5))


def _draw_load(loads: dict[str, list[float]], labels: Sequence[str], figure: Figure) -> None:
    from matplotlib.colors import LinearSegmentedColormap

    shares = np.array(list(loads.values()))
    blues = LinearSegmentedColormap.from_list("load", ["#f7fafd", "#b4d0ea", "C0"])
    axes = figure.subplots()
    mesh = axes.pcolormesh(
        np.arange(len(labels) + 1) - 0.5,
        np.arange(len(loads) + 1) - 0.5,
        np.minimum(shares, 2),
        cmap=blues.with_extremes(over="C3", bad=_GREY),
        vmin=0,
        vmax=1 + 1e-6,
        edgecolors="white",
        linewidth=1.0 if len(labels) <= 60 else 0.0,
        rasterized=shares.size > 2 * _MOST_CELLS_WRITTEN,
    )
    if len(labels) <= _MOST_COLUMNS_WRITTEN and shares.size <= _MOST_CELLS_WRITTEN:
        size = 9 if len(labels) <= 16 else 7
        for (row, column), share in np.ndenumerate(shares):
            if math.isfinite(share):
                style: dict[str, Any] = {"color": "white"} if share > 0.8 else {}
                style |= {"ha": "center", "va": "center", "size": size, "in_layout": False}
                axes.text(column, row, f"{share:.0%}", **style)
    else:
        figure.colorbar(mesh, ticks=[0, 1], format="{x:.0%}", aspect=3 + len(loads), pad=0.01)
    axes.set_yticks(range(len(loads)), [shortened(name, 28) for name in loads])
    axes.invert_yaxis()
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    _label_periods(axes, labels)


def _stock_chart(problem: LotSizing, rows: Sequence[Any], labels: Sequence[str], cut: str) -> Chart:
    totals: Counter[str] = Counter()
    for row in rows:
        totals[row["item"]] += row["stock"] + row["late"]
    colours = _named_items(problem, totals)
    layers = [(shortened(name, 28), colour) for name, colour in colours.items()]
    caption = "Units in stock at the end of each period."
    if any(row["late"] for row in rows):
        caption += " Units that are late are below the line."
    if not colours:
        layers.append(("All items", "C0"))
    elif others := len(totals) - len(colours):
        layers.append((f"{others:,} other item{'s' * (others > 1)}", _GREY))
        caption += f" The {len(colours)} items with the most are named."
    layer_of = {name: at for at, name in enumerate(colours)}
    units = np.zeros((2, len(layers), len(labels)))
    for row in rows:
        units[:, layer_of.get(row["item"], -1), row["period"] - 1] += row["stock"], -row["late"]
    draw = functools.partial(_draw_stock, layers, units, labels)
    return Chart("Stock and backlog", draw, caption=caption + cut, height=2.9)


def _named_items(problem: LotSizing, totals: Counter[str]) -> dict[str, str]:
    """The items that get a colour: all of a few, the largest of many, or none that stands out."""
    if colours := item_colours(problem):
        return {name: colour for name, colour in colours.items() if name in totals}
    largest = totals.most_common(_MOST_ITEMS_NAMED)
    if sum(units for _, units in largest) < _LEAST_SHARE_NAMED * totals.total():
        return {}
    return {name: f"C{at}" for at, (name, _) in enumerate(largest)}


def _draw_stock(
    layers: list[tuple[str, str]], units: Any, labels: Sequence[str], figure: Figure
) -> None:
    from matplotlib.collections import PolyCollection

    axes = figure.subplots()
    tops = units.cumsum(axis=1)
    stacks = []
    for at, (_, colour) in enumerate(layers):
        boxes = [
            [(x - 0.35, top), (x + 0.35, top), (x + 0.35, top - size), (x - 0.35, top - size)]
            for side in (0, 1)
            for x, (top, size) in enumerate(zip(tops[side, at], units[side, at], strict=True))
            if size
        ]
        stacks.append(PolyCollection(boxes, facecolors=colour, edgecolors="white", linewidths=0.4))
        axes.add_collection(stacks[-1])
    axes.axhline(0, color="C7", linewidth=0.8)
    axes.set(xlim=(-0.5, len(labels) - 0.5), ylim=(1.08 * tops.min(), 1.08 * tops.max()))
    axes.set_ylabel("units")
    axes.grid(axis="y")
    _label_periods(axes, labels)
    names = [name for name, _ in layers]
    figure.legend(stacks[::-1], names[::-1], loc="outside right upper", handlelength=1)


def _label_periods(axes: Axes, labels: Sequence[str]) -> None:
    """As many labels as fit side by side."""
    short = [shortened(label, 18) for label in labels]
    step = math.ceil(len(short) * (max(map(len, short)) + 2) / _LETTERS_ACROSS)
    axes.set_xticks(range(0, len(short), step), short[::step])
