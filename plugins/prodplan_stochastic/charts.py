"""The pictures of a stochastic lot-sizing plan."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from prodplan import Chart, Result
from prodplan.toolkit import label_periods, shortened
from prodplan_stochastic.data import StochasticLotSizingData
from prodplan_stochastic.plan import LotPlan

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


Rows = Sequence[Mapping[str, Any]]

_MOST_ITEMS = 12
_MOST_PERIODS = 120


def charts(problem: StochasticLotSizingData, result: Result[LotPlan]) -> Iterator[Chart]:
    periods = min(problem.period_count, _MOST_PERIODS)
    labels = problem.period_labels[:periods]
    cut = f" The first {periods} periods are shown." if periods < problem.period_count else ""
    service = result.tables["service"]
    dearest = sorted(range(len(service)), key=lambda k: -service[k]["cost"])[:_MOST_ITEMS]
    panels = [
        (service[k], result.tables["stock"][k * problem.period_count :][:periods])
        for k in sorted(dearest)
    ]
    some = f" These are the {len(panels)} dearest of {len(service):,} items."
    yield Chart(
        "Stock and its uncertainty",
        functools.partial(_draw_stock, panels, labels),
        caption="Expected stock at the end of each period. Nine times in ten, stock less backlog "
        "lies in the band; below 0, customers wait. The band widens because the lots are fixed "
        f"in advance.{some * (len(panels) < len(service))}{cut}",
        height=3.5 if len(panels) == 1 else 0.5 + 2.1 * math.ceil(len(panels) / 2),
    )
    if any(row["run_time"] or row["setup_time"] for row in result.tables["load"]):
        yield Chart(
            "Load",
            functools.partial(_draw_load, result.tables["load"][:periods], labels),
            caption=f"The time that each period's lots and setups take.{cut}",
            height=3.0,
        )


def _draw_stock(
    panels: Sequence[tuple[Mapping[str, Any], Rows]], labels: Sequence[str], figure: Figure
) -> None:
    columns = min(len(panels), 2)
    for at, (service, rows) in enumerate(panels, 1):
        axes = figure.add_subplot(math.ceil(len(panels) / columns), columns, at)
        marks = _draw_item(axes, rows)
        name = shortened(service["item"])
        axes.set_title(f"{name}: fill rate {service['fill_rate']:.2%}", loc="left", size="medium")
        _period_axis(axes, labels, 1 / columns)
        if (at - 1) % columns == 0:
            axes.set_ylabel("units")
    figure.legend(list(marks.values()), list(marks), loc="outside upper center", ncols=len(marks))


def _draw_item(axes: Axes, rows: Rows) -> dict[str, Any]:
    periods, stock, low, high, backorders = (
        [row[name] for row in rows] for name in ("period", "stock", "low", "high", "backorders")
    )
    # A band needs two points, so a single period is drawn with some width.
    edges, repeat = (periods, 1) if len(rows) > 1 else ([0.8, 1.2], 2)
    band = axes.fill_between(edges, low * repeat, high * repeat, color="C0", alpha=0.2, lw=0)
    axes.use_sticky_edges = False
    axes.axhline(0, color="0.4", linewidth=0.8)
    late = axes.bar(periods, [-each for each in backorders], width=0.4, color="C3")
    (line,) = axes.plot(periods, stock, color="C0", marker="." if len(rows) <= 30 else "")
    made = [row for row in rows if row["made"] > 0]
    (lots,) = axes.plot(
        [row["period"] for row in made], [row["stock"] for row in made], "^", color="C1"
    )
    return {
        "Expected stock": line,
        "90% band": band,
        "Expected backorders": late,
        "A lot is made": lots,
    }


def _draw_load(rows: Rows, labels: Sequence[str], figure: Figure) -> None:
    axes = figure.add_subplot()
    periods, running, setups, capacity = (
        [row[name] for row in rows] for name in ("period", "run_time", "setup_time", "capacity")
    )
    marks: dict[str, Any] = {
        "Running": axes.bar(periods, running, color="C0"),
        "Setups": axes.bar(periods, setups, bottom=running, color="C1"),
    }
    if capacity[0] is not None:
        edges = [t + 0.5 for t in range(len(rows) + 1)]
        marks["Capacity"] = axes.stairs(capacity, edges, baseline=None, color="0.2", lw=1.5)
    axes.use_sticky_edges = False
    axes.set_ylim(bottom=0)
    axes.set_ylabel("time")
    _period_axis(axes, labels, 1)
    figure.legend(list(marks.values()), list(marks), loc="outside upper center", ncols=len(marks))


def _period_axis(axes: Axes, labels: Sequence[str], width: float) -> None:
    label_periods(axes, labels, first=1, width=width)
    axes.set_xlim(0.4, len(labels) + 0.6)
