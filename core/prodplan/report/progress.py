"""The chart of objective and bound over time."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from prodplan.domain.evaluation import Chart
from prodplan.domain.result import Progress, Result
from prodplan.domain.wording import listed

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_STEPS = 500
_MOST_MARKERS = 60


def progress_charts(result: Result, objective_name: str) -> Iterator[Chart]:
    """One chart, where the solve reported anything."""
    if not result.history:
        return
    end = max(result.seconds, result.history[-1].seconds, 1e-3)
    plans, bounds = (_steps(result.history, field) for field in ("objective", "bound"))
    if result.bound is None:
        # A bound that a later plan disproved is no part of the story.
        bounds = []
    if not (plans or bounds):
        return
    view = _view(plans, bounds)

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        _draw_steps(axes, plans, end, "Best plan", "C0", "-")
        _draw_steps(axes, bounds, end, "Bound", "C1", "--")
        axes.set(xlim=(0, end * 1.02), xlabel="seconds", ylabel=objective_name)
        if view:
            axes.set_ylim(view)
        axes.grid(axis="y")
        figure.legend(loc="outside upper right", ncols=2)

    lines = {"the best checked plan so far": plans, "the bound that no plan can beat": bounds}
    caption = f"{listed(words for words, steps in lines.items() if steps).capitalize()}."
    if view:
        caption += " Early values far from the last ones are off the scale."
    yield Chart("Objective and bound over time", draw, caption=caption, height=2.6)


def _steps(history: Sequence[Progress], field: str) -> list[tuple[float, float]]:
    steps: list[tuple[float, float]] = []
    for progress in history:
        value = getattr(progress, field)
        if value is not None and (not steps or value != steps[-1][1]):
            steps.append((progress.seconds, value))
    return steps[: -1 : len(steps) // _MOST_STEPS + 1] + steps[-1:]


def _view(*lines: list[tuple[float, float]]) -> tuple[float, float] | None:
    """The limits that leave out a wild start, which would flatten all that follows it."""
    values = [value for line in lines for _, value in line]
    last = [line[-1][1] for line in lines if line]
    reach = max(4 * (max(last) - min(last)), 0.25 * max(map(abs, last)))
    near = [value for value in values if min(last) - reach <= value <= max(last) + reach]
    if len(near) == len(values) or min(near) == max(near):
        return None
    margin = 0.15 * (max(near) - min(near))
    return min(near) - margin, max(near) + margin


def _draw_steps(
    axes: Axes, steps: list[tuple[float, float]], end: float, label: str, colour: str, style: str
) -> None:
    if steps:
        seconds, values = zip(*steps, (end, steps[-1][1]), strict=True)
        axes.step(
            seconds,
            values,
            where="post",
            label=label,
            color=colour,
            linestyle=style,
            marker="o" if len(steps) <= _MOST_MARKERS else "",
            markersize=4,
            markevery=slice(len(steps)),
        )
