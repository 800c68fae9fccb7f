"""The pictures of a flow line."""

from __future__ import annotations

import functools
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from prodplan import Chart, Result
from prodplan.toolkit import shortened
from prodplan_flowline.analysis.buffer_limits import BufferLimits
from prodplan_flowline.analysis.line import Line, Sizes
from prodplan_flowline.analysis.pallet_curve import pallet_curve
from prodplan_flowline.data import FlowLineData
from prodplan_flowline.plan import BufferPlan

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.container import BarContainer
    from matplotlib.figure import Figure


Row = Mapping[str, Any]

_STATE_COLOURS = {"working": "C0", "down": "C3", "blocked": "C1", "starved": "0.8"}
_MOST_ROWS = 40
_LEAST_SHARE_LABELLED = 0.045


def charts(problem: FlowLineData, result: Result[BufferPlan]) -> Iterator[Chart]:
    line, stations = Line.of(problem), result.tables["stations"]
    slowest = line.stages.index(line.slowest)
    # Neighbours explain each other's waiting, so a long line shows one unbroken stretch.
    first = max(0, min(slowest - _MOST_ROWS // 2, len(stations) - _MOST_ROWS))
    shown = stations[first : first + _MOST_ROWS]
    cut = f" Shown are the {len(shown)} of {len(stations):,} stations around the bottleneck."
    cut *= len(shown) < len(stations)
    pallet = ", or the first for a pallet" * bool(line.pallets)
    yield Chart(
        "Station states",
        functools.partial(_draw_states, shown, line.slowest.name),
        caption=(
            f"The bottleneck is {line.slowest.name}, which waits least. A blocked station waits "
            f"for a space behind it, and a starved one for a part{pallet}.{cut}"
        ),
        height=_height(shown),
    )
    if buffers := [row for row in shown if row["buffer"] is not None]:
        fixed = {station.name for station in problem.stations if station.buffer is not None}
        yield Chart(
            "Buffer sizes",
            functools.partial(_draw_buffers, buffers, line.slowest.name, fixed),
            caption=f"The spaces behind each station.{cut}",
            height=_height(buffers),
        )
    if line.pallets and result.plan:
        yield _pallet_chart(line, BufferLimits.of(problem).sizes(result.plan), result.stats)


def _pallet_chart(line: Line, sizes: Sizes, stats: Row) -> Chart:
    assert line.pallets
    capacity = line.machines + sum(sizes)
    own = min(line.pallets, capacity)
    curve = {
        count: {"rate": found.rate, "flow_time": found.flow_time}
        for count, found in pallet_curve(line, sizes).items()
    }
    return Chart(
        "Rate and flow time by pallets",
        functools.partial(_draw_pallets, {**curve, own: stats}, own, line),
        caption=(
            "With the buffers of this plan. As the rate levels off, more pallets only add to the "
            f"flow time. Beyond {capacity:,}, they find no place in the line."
        ),
        height=3.2,
    )


def _height(rows: Sequence[Row]) -> float:
    return 1.1 + len(rows) * (0.32 if len(rows) <= 12 else 0.22)


def _draw_states(rows: Sequence[Row], bottleneck: str, figure: Figure) -> None:
    axes = _station_axes(figure, rows, bottleneck)
    ends, handles = [0.0] * len(rows), {}
    for state, colour in _STATE_COLOURS.items():
        shares = [row[state] for row in rows]
        if any(shares):
            bars = handles[state] = axes.barh(range(len(rows)), shares, left=ends, color=colour)
            labels = [f"{share:.0%}" * (share >= _LEAST_SHARE_LABELLED) for share in shares]
            ink = "white" if state in ("working", "down") else "black"
            axes.bar_label(bars, labels, label_type="center", color=ink, fontsize="small")
            ends = [end + share for end, share in zip(ends, shares, strict=True)]
    axes.set(xlim=(0, 1), xlabel="share of time")
    axes.xaxis.set_major_formatter("{x:.0%}")
    _legend(figure, handles)


def _draw_buffers(rows: Sequence[Row], bottleneck: str, fixed: set[str], figure: Figure) -> None:
    axes = _station_axes(figure, rows, bottleneck)
    handles = {}
    for label, colour, is_fixed in (("chosen", "C0", False), ("fixed", "0.6", True)):
        places = [at for at, row in enumerate(rows) if (row["station"] in fixed) == is_fixed]
        if places:
            sizes = [rows[at]["buffer"] for at in places]
            bars = handles[label] = axes.barh(places, sizes, color=colour)
            axes.bar_label(bars, [f"{size:,}" for size in sizes], padding=3, fontsize="small")
    axes.set(xlim=(0, 1.08 * max(1, *(row["buffer"] for row in rows))), xlabel="spaces")
    axes.locator_params(axis="x", integer=True)
    _legend(figure, handles)


def _draw_pallets(curve: Mapping[int, Row], own: int, line: Line, figure: Figure) -> None:
    counts = sorted(curve)
    panels = (
        ("rate", "Rate", line.slowest.own_rate, "the bottleneck's own rate"),
        ("flow_time", "Flow time", line.service_time, "with no waiting"),
    )
    for axes, (name, title, limit, words) in zip(figure.subplots(1, 2), panels, strict=True):
        values = [curve[count][name] for count in counts]
        axes.plot(counts, values, marker=".")
        axes.plot(own, curve[own][name], "o", color="C1", markersize=8, label="this line")
        axes.axhline(limit, color="0.6", linestyle="--", linewidth=1, label=words)
        axes.set(
            title=title, xlabel="pallets", xlim=(0, None), ylim=(0, 1.08 * max(limit, *values))
        )
        axes.locator_params(axis="x", integer=True)
        axes.legend(loc="lower right")


def _station_axes(figure: Figure, rows: Sequence[Row], bottleneck: str) -> Axes:
    """A row a station, with the first at the top and the bottleneck in bold."""
    axes = figure.add_subplot()
    axes.set_yticks(range(len(rows)), [shortened(row["station"]) for row in rows])
    for row, label in zip(rows, axes.get_yticklabels(), strict=True):
        if row["station"] == bottleneck:
            label.set(fontweight="bold", color="black")
    axes.set_ylim(len(rows) - 0.4, -0.6)
    axes.grid(visible=False, axis="y")
    return axes


def _legend(figure: Figure, handles: Mapping[str, BarContainer]) -> None:
    figure.legend(
        handles=list(handles.values()),
        labels=list(handles),
        loc="outside upper right",
        ncols=len(handles),
    )
