"""The pictures of a season's plan."""

from __future__ import annotations

import functools
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from prodplan import Chart, Result
from prodplan.toolkit import heat_map, label_periods, np, number, shortened
from prodplan_multiplant.data import MultiPlantData
from prodplan_multiplant.plan import SeasonPlan

if TYPE_CHECKING:
    from matplotlib.figure import Figure


_MOST_BARS = 30
_FAINT = 0.3
# Grey, C7, is for what is left in the field.
_COLOURS = ("C0", "C1", "C2", "C3", "C4", "C5", "C6", "C8", "C9")

Amounts = Mapping[str, Sequence[float]]


def charts(problem: MultiPlantData, result: Result[SeasonPlan]) -> Iterator[Chart]:
    yield from _lot_charts(problem, result)
    yield from _pack_chart(problem, result)
    yield from _load_chart(problem, result)


def _lot_charts(problem: MultiPlantData, result: Result[SeasonPlan]) -> Iterator[Chart]:
    offered = {lot.name: sum(lot.available) for lot in problem.lots if any(lot.available)}
    if not offered:
        return
    kept = set(sorted(offered, key=lambda name: -offered[name])[:_MOST_BARS])
    lots = [name for name in offered if name in kept]
    note = f" The {len(lots)} largest of {len(offered):,} lots." * (len(lots) < len(offered))
    places = {name: at for at, name in enumerate(lots)}
    # With one plant, the choice that is left is the intake.
    several = len(problem.plants) > 1
    goes_to = {each.name: each.plant if several else each.name for each in problem.intakes}
    by_lot = {name: [0.0] * len(lots) for name in goes_to.values()}
    by_period = {name: [0.0] * problem.period_count for name in goes_to.values()}
    assert result.plan is not None
    for lot, intake, period, quantity in result.plan.intakes:
        by_period[goes_to[intake]][period - 1] += quantity
        if lot in places:
            by_lot[goes_to[intake]][places[lot]] += quantity
    ranked = sorted(by_period, key=lambda name: -sum(by_period[name]))
    named = set(ranked if len(ranked) <= len(_COLOURS) else ranked[: len(_COLOURS) - 1])
    crop = [sum(units) for units in zip(*(lot.available for lot in problem.lots), strict=True)]
    yield Chart(
        "Lots to plants" if several else "Lots to intakes",
        functools.partial(_by_lot, lots, [offered[name] for name in lots], _pooled(by_lot, named)),
        caption=f"Where each lot goes over the season.{note}",
        height=1.3 + 0.2 * len(lots),
    )
    yield Chart(
        "The crop by period",
        functools.partial(_by_period, problem.period_labels, crop, _pooled(by_period, named)),
        caption="All that is on offer, and where it goes.",
        height=3,
    )


def _pack_chart(problem: MultiPlantData, result: Result[SeasonPlan]) -> Iterator[Chart]:
    made: dict[str, list[float]] = defaultdict(lambda: [0.0] * problem.period_count)
    for row in result.tables["schedule"]:
        made[row["product"]][row["period"] - 1] += row["made"]
    if rows := {each.name: made[each.name] for each in problem.products if each.name in made}:
        yield heat_map(
            "The pack",
            rows,
            problem.period_labels,
            caption="Units made. The darkest cell is a product's largest period.",
            called="products",
            top=None,
            written=_brief,
        )


def _load_chart(problem: MultiPlantData, result: Result[SeasonPlan]) -> Iterator[Chart]:
    load: dict[str, list[float]] = defaultdict(list)
    for row in result.tables["load"]:
        # Rounded, so that a solver's noise does not show as an overload.
        share = round(row["used"] / row["capacity"], 5) if row["capacity"] else math.nan
        load[row["resource"]].append(share)
    if load:
        caption = "The share of each resource's capacity that is used."
        yield heat_map("Load", load, problem.period_labels, caption=caption, called="resources")


def _pooled(amounts: Amounts, named: set[str]) -> list[tuple[str, Sequence[float]]]:
    layers = [(shortened(name), row) for name, row in amounts.items() if name in named]
    if others := [row for name, row in amounts.items() if name not in named]:
        layers.append((f"{len(others)} others", [sum(each) for each in zip(*others, strict=True)]))
    return layers


def _by_lot(
    lots: list[str], offered: list[float], layers: list[tuple[str, Sequence[float]]], figure: Figure
) -> None:
    axes, places, so_far = figure.subplots(), range(len(lots)), np.zeros(len(lots))
    axes.barh(places, offered, color="C7", alpha=_FAINT)
    for (_, row), colour in zip(layers, _COLOURS, strict=False):
        axes.barh(places, row, left=so_far, color=colour)
        so_far = so_far + row
    axes.set_yticks(places, map(shortened, lots))
    axes.set(xlim=(0, 1.02 * max(offered)), ylim=(len(lots) - 0.4, -0.6), xlabel="units")
    axes.grid(visible=False, axis="y")
    _legend(figure, layers)


def _by_period(
    labels: Sequence[str],
    crop: list[float],
    layers: list[tuple[str, Sequence[float]]],
    figure: Figure,
) -> None:
    axes, edges, so_far = figure.subplots(), np.arange(len(labels) + 1) - 0.5, np.zeros(len(crop))
    axes.stairs(crop, edges, fill=True, color="C7", alpha=_FAINT)
    for (_, row), colour in zip(layers, _COLOURS, strict=False):
        axes.stairs(so_far + row, edges, baseline=so_far, fill=True, color=colour)
        so_far = so_far + row
    if len(labels) <= _MOST_BARS:
        axes.vlines(edges, 0, max(crop), color="white", linewidth=3)
    axes.set(xlim=(edges[0], edges[-1]), ylim=(0, 1.02 * max(crop)), ylabel="units")
    axes.grid(visible=False, axis="x")
    label_periods(axes, labels)
    _legend(figure, layers)


def _legend(figure: Figure, layers: list[tuple[str, Sequence[float]]]) -> None:
    from matplotlib.patches import Patch

    handles = [Patch(color=colour) for colour in _COLOURS[: len(layers)]]
    handles.append(Patch(color="C7", alpha=_FAINT))
    labels = [*(name for name, _ in layers), "Not taken"]
    figure.legend(handles, labels, loc="outside upper center", ncols=4)


def _brief(units: float) -> str:
    return number(round(units) if units >= 100 else float(f"{units:.3g}"))
