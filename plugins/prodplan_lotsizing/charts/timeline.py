"""The machine timeline: one bar for each machine and period."""

from __future__ import annotations

import functools
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from prodplan import Chart
from prodplan.toolkit import exceeds, number, shortened
from prodplan_lotsizing.data import LotSizingData
from prodplan_lotsizing.evaluate import TimedLot, timed_shifts

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from prodplan_lotsizing.plan import LotPlan

_MOST_BARS, _MOST_MACHINES = 60, 12
_MOST_NAMES = 400
_COLOURS = 10
# How many letters of a lot's name would fill the width of the chart.
_LETTERS_ACROSS = 125
_HALF = 0.38
# Between two machines, in bars.
_GAP = 1.1
_SETUP, _FREE, _ALLOWED = "#3e4c59", "#eceff2", "#fbe3e0"

_Box = tuple[float, float, float]
"""A bar's place from the top, and the start and end of a stretch of it."""


class _Shift(NamedTuple):
    """One machine in one period, drawn at height `y`."""

    y: float
    machine: str
    period: str
    capacity: float | None
    max_overtime: float
    carried_in: bool
    runs: list[TimedLot]

    @property
    def used(self) -> float:
        return self.runs[-1].end if self.runs else 0.0


def item_colours(problem: LotSizingData) -> dict[str, str]:
    """A colour for each item, or for none where there are too many to tell apart."""
    items = problem.items if len(problem.items) <= _COLOURS else ()
    return {item.name: f"C{at}" for at, item in enumerate(items)}


def timeline(problem: LotSizingData, plan: LotPlan, busiest: Sequence[str]) -> Chart:
    machines = set(busiest[:_MOST_MACHINES])
    periods = min(problem.period_count, _MOST_BARS // len(machines))
    shifts = list(_shifts(problem, plan, machines, periods))
    caption = "Each bar is one machine in one period, with its lots in running order."
    if len(machines) < len(busiest):
        caption += f" These are the {len(machines)} busiest of {len(busiest):,} machines."
    if periods < problem.period_count:
        caption += f" The first {periods} of {problem.period_count:,} periods are shown."
    colours = item_colours(problem)
    height = (1.45 if colours else 1.0) + (shifts[-1].y + 1) * (0.27 if len(shifts) <= 24 else 0.19)
    draw = functools.partial(_draw, shifts, colours)
    return Chart("Machine timeline", draw, caption=caption, height=height)


def _shifts(
    problem: LotSizingData, plan: LotPlan, names: set[str], periods: int
) -> Iterator[_Shift]:
    labels, carried_in = problem.period_labels, False
    machines = [each for each in problem.machines if each.name in names]
    for row, (machine, t, runs) in enumerate(timed_shifts(problem, plan, machines, periods)):
        name = machine.name + " (supplier)" * machine.supplier
        limits = machine.capacity[t] if machine.capacity else None, machine.max_overtime[t]
        carried_in = carried_in if t else machine.initial_setup is not None
        yield _Shift(row + 1 + row // periods * _GAP, name, labels[t], *limits, carried_in, runs)
        carried_in = any(run.lot.carried for run in runs)


def _limited(shifts: list[_Shift]) -> list[tuple[_Shift, float]]:
    """The shifts that have a capacity, each with it."""
    return [(shift, shift.capacity) for shift in shifts if shift.capacity is not None]


def _draw(shifts: list[_Shift], colours: dict[str, str], figure: Figure) -> None:
    axes = figure.subplots()
    limited = _limited(shifts)
    widest = max((end + s.max_overtime for s, end in limited), default=0.0)
    work = max(shift.used for shift in shifts)
    # A capacity far above the work would squeeze the lots out of sight.
    span = max(work, min(widest, 2 * work)) or widest or 1.0
    axes.set(xlim=(-0.016 * span, 1.016 * span), ylim=(shifts[-1].y + 0.7, -0.5))
    free = _fill(axes, [(s.y, 0, end) for s, end in limited], facecolor=_FREE)
    extra = [(s.y, end, end + s.max_overtime) for s, end in limited]
    allowed = _fill(axes, extra, facecolor=_ALLOWED)
    items = _draw_runs(axes, shifts, colours)
    keys = {"Run": items.pop(None, None), **_draw_marks(axes, shifts, span)}
    keys |= {"Free": free, "Overtime allowed": allowed}
    _name_runs(axes, shifts, span)
    _label_axes(axes, shifts)
    if shown := {name: key for name, key in keys.items() if key}:
        figure.legend(shown.values(), shown, loc="outside upper right", ncols=7, handlelength=1.2)
    if named := [name for name in colours if items.get(name)]:
        handles, labels = [items[name] for name in named], [shortened(n, 22) for n in named]
        figure.legend(handles, labels, loc="outside lower center", ncols=5, handlelength=1.2)


def _draw_runs(axes: Axes, shifts: list[_Shift], colours: dict[str, str]) -> dict[str | None, Any]:
    from matplotlib.colors import to_rgb

    boxes: dict[str | None, list[_Box]] = defaultdict(list)
    for shift in shifts:
        for run in shift.runs:
            boxes[run.lot.item if colours else None].append((shift.y, run.run_start, run.end))
    patches = {}
    for name, some in boxes.items():
        # Pale enough for a name to be read on it.
        tint = [0.45 + 0.55 * part for part in to_rgb("C0" if name is None else colours[name])]
        patches[name] = _fill(axes, some, facecolor=tint, edgecolor="white", linewidth=0.4)
    return patches


def _draw_marks(axes: Axes, shifts: list[_Shift], span: float) -> dict[str, Any]:
    """Setups, carry-overs, capacity and overtime, by their names in the legend."""
    setups = [(s.y, run.start, run.run_start) for s in shifts for run in s.runs]
    overtime = [(s.y, end, s.used) for s, end in _limited(shifts) if exceeds(s.used, end)]
    carried = [(-0.008 * span, s.y) for s in shifts if s.carried_in]
    carried += [(r.end + 0.008 * span, s.y) for s in shifts for r in s.runs if r.lot.carried]
    limits = [(end, s.y) for s, end in _limited(shifts) if end <= span]
    return {
        "Setup": _fill(axes, setups, facecolor=_SETUP),
        "Setup carried over": _mark(axes, carried, marker=">", markersize=5, color=_SETUP),
        "Capacity": _mark(axes, limits, marker="|", markersize=14, color="black"),
        "Overtime": _fill(axes, overtime, fill=False, edgecolor="C3", hatch="///", linewidth=1),
    }


def _fill(axes: Axes, boxes: Sequence[_Box], **style: Any) -> Any:
    """All the boxes as one shape, which is far quicker and smaller than a shape each."""
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    corners = [
        [(start, y - _HALF), (end, y - _HALF), (end, y + _HALF), (start, y + _HALF), (start, y)]
        for y, start, end in boxes
        if end > start
    ]
    if not corners:
        return None
    codes = [Path.MOVETO, *[Path.LINETO] * 3, Path.CLOSEPOLY] * len(corners)
    path = Path([corner for box in corners for corner in box], codes)
    return axes.add_artist(PathPatch(path, **{"linewidth": 0, **style}))


def _mark(axes: Axes, points: Sequence[tuple[float, float]], **style: Any) -> Any:
    return axes.plot(*zip(*points, strict=True), linestyle="", **style)[0] if points else None


def _name_runs(axes: Axes, shifts: list[_Shift], span: float) -> None:
    runs = [(shift.y, run) for shift in shifts for run in shift.runs]
    for y, run in sorted(runs, key=lambda each: each[1].run_start - each[1].end)[:_MOST_NAMES]:
        room = (run.end - run.run_start) / span * _LETTERS_ACROSS
        name = shortened(run.lot.item, 60)
        # A name is cut only while enough is left to know it by.
        cut = shortened(name, max(int(room), 6))
        texts = (f"{name} · {number(run.lot.quantity)}", name, cut)
        if text := next((each for each in texts if _letters(each) <= room), None):
            middle = (run.run_start + run.end) / 2
            axes.text(middle, y, text, ha="center", va="center_baseline", size=8, in_layout=False)


def _letters(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(each) in "WF" else 1 for each in text)


def _label_axes(axes: Axes, shifts: list[_Shift]) -> None:
    tops = {shift.machine: shift.y for shift in reversed(shifts)}
    for machine, y in tops.items():
        axes.text(0, y - 0.62, shortened(machine, 80), weight="bold", in_layout=False)
    axes.set_yticks([s.y for s in shifts], [shortened(s.period, 18) for s in shifts])
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
    axes.set_xlabel("time into the period")
