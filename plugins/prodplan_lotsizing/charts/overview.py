"""The charts of a report: the timeline, the load and the stock."""

from __future__ import annotations

import functools
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from prodplan import Chart, Result
from prodplan.toolkit import heat_map, label_periods, np, shortened
from prodplan_lotsizing.charts.timeline import item_colours, timeline
from prodplan_lotsizing.data import LotSizingData
from prodplan_lotsizing.plan import LotPlan

if TYPE_CHECKING:
    from matplotlib.figure import Figure


_MOST_PERIODS = 156
_MOST_ITEMS_NAMED, _LEAST_SHARE_NAMED = 7, 0.25
_GREY = "#d5dae0"


def charts(problem: LotSizingData, result: Result[LotPlan]) -> Iterator[Chart]:
    labels = problem.period_labels[:_MOST_PERIODS]
    cut = f" The first {len(labels)} periods are shown." * (len(labels) < problem.period_count)
    loads = _loads(result.tables["load"])
    busiest = sorted(loads, key=lambda name: -sum(x for x in loads[name] if not math.isnan(x)))
    assert result.plan is not None
    yield timeline(problem, result.plan, busiest)
    caption = "Setups and runs as a share of capacity. Red is overtime, and grey is no capacity."
    yield heat_map("Load", loads, problem.period_labels, caption=caption, called="machines")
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


def _stock_chart(
    problem: LotSizingData, rows: Sequence[Any], labels: Sequence[str], cut: str
) -> Chart:
    totals: Counter[str] = Counter()
    for row in rows:
        totals[row["item"]] += row["stock"] + row["late"]
    colours = _named_items(problem, totals)
    layers = [(shortened(name), colour) for name, colour in colours.items()]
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
    label_periods(axes, labels)
    names = [name for name, _ in layers]
    figure.legend(stacks[::-1], names[::-1], loc="outside right upper", handlelength=1)
