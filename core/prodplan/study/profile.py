"""Performance profiles, after Dolan and Moré (2002)."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from prodplan.domain.evaluation import Chart
from prodplan.domain.wording import printable
from prodplan.study.scores import TIE, Comparison, Row

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Shorter times are the clock's noise, and their ratios mean nothing.
_LEAST_SECONDS = 0.01
_DASHES = ("-", "--", "-.", ":")
_LEGEND_COLUMNS = 4


def profile_chart(comparison: Comparison) -> Chart:
    labels = [each["method"] for each in comparison.summary]
    rows = [row for row in comparison.rows if row["status"] != "unreadable"]
    count = len({row["instance"] for row in rows})

    def draw(figure: Figure) -> None:
        quality, speed = figure.subplots(1, 2, sharey=True)
        lines = _draw_shares(quality, percents_behind(rows), labels, count, 0.0, 0.1)
        quality.set(title="Quality", xlabel="within this % of the best plan", ylabel="problems")
        quality.yaxis.set_major_formatter("{x:.0%}")
        speed.set_xscale("log", base=2)
        _draw_shares(speed, time_ratios(rows), labels, count, 1.0, 2.0)
        speed.set(title="Speed", xlabel="proven optimal within this many times the fastest")
        names = [printable(label)[:30] for label in labels]
        figure.legend(lines, names, loc="outside lower center", ncols=_LEGEND_COLUMNS)

    caption = "The share of problems on which each method comes this close. Higher is better."
    height = 3.6 + 0.2 * (len(labels) // _LEGEND_COLUMNS)
    return Chart("Performance profiles", draw, caption=caption, height=height)


def percents_behind(rows: Sequence[Row]) -> dict[str, list[float]]:
    """For each method, how far each of its plans is from the best."""
    behind = defaultdict(list)
    for row in rows:
        if (share := row["behind_best"]) is not None:
            behind[row["method"]].append(100 * share if share > TIE else 0.0)
    return behind


def time_ratios(rows: Sequence[Row]) -> dict[str, list[float]]:
    """For each method, the time of each of its proofs over that of the fastest."""
    proofs = defaultdict(list)
    for row in rows:
        if row["status"] == "optimal":
            proofs[row["instance"]].append((max(row["seconds"], _LEAST_SECONDS), row["method"]))
    ratios = defaultdict(list)
    for rivals in proofs.values():
        for seconds, method in rivals:
            ratios[method].append(seconds / min(rivals)[0])
    return ratios


def _draw_shares(
    axes: Axes,
    values: dict[str, list[float]],
    labels: Sequence[str],
    count: int,
    start: float,
    least_end: float,
) -> list[Any]:
    end = 1.08 * max([least_end, *(value for each in values.values() for value in each)])
    lines = []
    for at, label in enumerate(labels):
        steps = sorted(values.get(label, ()))
        shares = [reached / max(count, 1) for reached in range(len(steps) + 1)]
        first = steps.count(start)
        lines += axes.step(
            [start, *steps[first:], end],
            [*shares[first:], shares[-1]],
            where="post",
            color=f"C{at}",
            linestyle=_DASHES[at % len(_DASHES)],
        )
    axes.set(xlim=(start, end), ylim=(-0.02, 1.03))
    axes.grid()
    return lines
