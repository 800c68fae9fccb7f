"""The stock of all items, and that of single items against their limits."""

from __future__ import annotations

import functools
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from prodplan import Chart
from prodplan.toolkit import counted, exceeds, label_periods, np, shortened
from prodplan_lotsizing.charts.timeline import item_colours
from prodplan_lotsizing.data import Item, LotSizingData

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PERIODS = 156
_MOST_ITEMS_NAMED, _LEAST_SHARE_NAMED = 7, 0.25
_MOST_PANELS, _PANELS_ACROSS = 9, 3
_GREY = "#d5dae0"


def stock_charts(problem: LotSizingData, table: Sequence[Any]) -> Iterator[Chart]:
    labels = problem.period_labels[:_MOST_PERIODS]
    cut = f" The first {len(labels)} periods are shown." * (len(labels) < problem.period_count)
    rows = [row for row in table if row["period"] <= len(labels)]
    if held := [row for row in rows if row["stock"] or row["late"] or row.get("lost")]:
        yield _stock_chart(problem, held, labels, cut)
    if limited := [x for x in problem.items if any(x.safety_stock or ()) or x.max_stock]:
        yield _limits_chart(limited, rows, labels, cut)


def _stock_chart(
    problem: LotSizingData, rows: Sequence[Any], labels: Sequence[str], cut: str
) -> Chart:
    totals: Counter[str] = Counter()
    for row in rows:
        totals[row["item"]] += row["stock"] + row["late"] + row.get("lost", 0)
    colours = _named_items(problem, totals)
    layers = [(shortened(name), colour) for name, colour in colours.items()]
    caption = "Units in stock at the end of each period."
    if any(row["late"] for row in rows):
        caption += " Units that are late are below the line."
    if any(row.get("lost") for row in rows):
        caption += " Sales that are lost are below the line, and hatched."
    if not colours:
        layers.append(("All items", "C0"))
    elif others := len(totals) - len(colours):
        layers.append((counted(others, "other item"), _GREY))
        caption += f" The {len(colours)} items with the most are named."
    layer_of = {name: at for at, name in enumerate(colours)}
    units = np.zeros((3, len(layers), len(labels)))
    for row in rows:
        sizes = row["stock"], -row["late"], -row.get("lost", 0)
        units[:, layer_of.get(row["item"], -1), row["period"] - 1] += sizes
    draw = functools.partial(_draw_stock, layers, units, labels)
    title = "Stock and lost sales" if units[2].any() and not units[1].any() else "Stock and backlog"
    return Chart(title, draw, caption=caption + cut, height=2.9)


def _named_items(problem: LotSizingData, totals: Counter[str]) -> dict[str, str]:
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
    tops[2] += tops[1, -1]

    def stack(at: int, sides: Sequence[int], **style: Any) -> Any:
        boxes = [
            [(x - 0.35, top), (x + 0.35, top), (x + 0.35, top - size), (x - 0.35, top - size)]
            for side in sides
            for x, (top, size) in enumerate(zip(tops[side, at], units[side, at], strict=True))
            if size
        ]
        style |= {"facecolors": layers[at][1], "edgecolors": "white", "linewidths": 0.4}
        return axes.add_collection(PolyCollection(boxes, **style))

    stacks = [stack(at, (0, 1)) for at in range(len(layers))]
    for at in np.flatnonzero(units[2].any(axis=1)).tolist():
        stack(at, (2,), hatch="////")
    axes.axhline(0, color="C7", linewidth=0.8)
    axes.set(xlim=(-0.5, len(labels) - 0.5), ylim=(1.08 * tops.min(), 1.08 * tops.max()))
    axes.set_ylabel("units")
    axes.grid(axis="y")
    label_periods(axes, labels)
    names = [name for name, _ in layers]
    figure.legend(stacks[::-1], names[::-1], loc="outside right upper", handlelength=1)


def _limits_chart(items: list[Item], rows: Sequence[Any], labels: Sequence[str], cut: str) -> Chart:
    stocks = defaultdict(list)
    for row in rows:
        stocks[row["item"]].append(row["stock"])
    tightest = sorted(items, key=lambda item: -_periods_at_a_limit(item, stocks[item.name]))
    shown = {item.name for item in tightest[:_MOST_PANELS]}
    caption = "Each item's stock at the end of each period, with its limits."
    if len(shown) < len(items):
        caption += f" These are the {len(shown)} of {len(items):,} that are most often at one."
    panels = [(item, stocks[item.name]) for item in items if item.name in shown]
    height = 0.5 + 1.6 * math.ceil(len(panels) / _PANELS_ACROSS)
    draw = functools.partial(_draw_limits, panels, labels)
    return Chart("Safety and most stock", draw, caption=caption + cut, height=height)


def _periods_at_a_limit(item: Item, stock: list[float]) -> int:
    least = zip(stock, item.safety_stock or (), strict=False)
    most = zip(stock, item.max_stock or (), strict=False)
    low = sum(bool(limit) and not exceeds(units, limit, 0) for units, limit in least)
    return low + sum(not exceeds(limit, units, 0) for units, limit in most)


def _draw_limits(
    panels: list[tuple[Item, list[float]]], labels: Sequence[str], figure: Figure
) -> None:
    across, keys = min(len(panels), _PANELS_ACROSS), {}
    edges = np.arange(len(labels) + 1) - 0.5
    for at, (item, stock) in enumerate(panels, 1):
        axes = figure.add_subplot(math.ceil(len(panels) / across), across, at)
        keys["Stock"] = axes.stairs(stock, edges, fill=True, color="#b4d0ea")
        safety, most = (item.safety_stock or ())[: len(stock)], (item.max_stock or ())[: len(stock)]
        line: dict[str, Any] = {"edges": edges, "baseline": None, "linewidth": 1.4}
        if any(safety):
            keys["Safety stock"] = axes.stairs(safety, color="C1", **line)
        if most:
            keys["Most stock"] = axes.stairs(most, color="C3", linestyle="--", **line)
        # A limit far above the stock would squeeze it out of sight.
        top = max([*stock, *safety])
        top = max([top, *(limit for limit in most if limit <= 4 * top)]) or max([*most, 0]) or 1.0
        axes.set(xlim=(edges[0], edges[-1]), ylim=(0, 1.1 * top))
        axes.set_title(shortened(item.name), loc="left", size=9)
        axes.grid(axis="y")
        label_periods(axes, labels, width=0.8 / across)
    figure.legend(keys.values(), keys, loc="outside upper right", ncols=3, handlelength=1.6)
