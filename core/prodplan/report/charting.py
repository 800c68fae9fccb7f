"""What the plugins' charts have in common. matplotlib is imported only to draw."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from prodplan.domain.evaluation import Chart

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_ROWS, _MOST_PERIODS = 30, 156
_MOST_COLUMNS_WRITTEN, _MOST_CELLS_WRITTEN = 26, 420
_LETTERS_ACROSS = 100
_GREY = "#d5dae0"


def shortened(name: str, letters: int = 28) -> str:
    """A name on one line, short enough for a label. Its end stays, since numbers often do."""
    line = " ".join(name.split())
    tail = (letters - 1) // 3
    return (
        line if len(line) <= letters else f"{line[: letters - 1 - tail]}…{line[len(line) - tail :]}"
    )


def label_periods(axes: Axes, labels: Sequence[str], *, first: int = 0, width: float = 1.0) -> None:
    """As many period labels as fit, from x = `first`, on axes that take this share of the width."""
    short = [shortened(label, 14) for label in labels]
    step = math.ceil(len(short) * (max(map(len, short)) + 2) / (_LETTERS_ACROSS * width))
    axes.set_xticks(range(first, first + len(short), step), short[::step])


def _percent(share: float) -> str:
    return f"{share:.0%}"


def heat_map(
    title: str,
    rows: Mapping[str, Sequence[float]],
    labels: Sequence[str],
    *,
    caption: str = "",
    called: str = "rows",
    top: float | None = 1.0,
    written: Callable[[float], str] = _percent,
) -> Chart:
    """A row for each name and a column for each period, cut to a size that can be read.

    `top` gets the darkest shade, a value above it is red, and NaN is grey. With no `top`, each row
    is shaded by its own largest value. `written` spells a value out, and `called` names the rows.
    """
    largest = sorted(rows, key=lambda name: -sum(x for x in rows[name] if not math.isnan(x)))
    kept = set(largest[:_MOST_ROWS])
    shown = {name: row[:_MOST_PERIODS] for name, row in rows.items() if name in kept}
    if len(shown) < len(rows):
        caption += f" These are the {len(shown)} highest of {len(rows):,} {called}."
    if len(labels) > _MOST_PERIODS:
        caption += f" The first {_MOST_PERIODS} periods are shown."
    return Chart(
        title,
        lambda figure: _draw_heat_map(figure, shown, labels[:_MOST_PERIODS], top, written),
        caption=caption.strip(),
        height=0.6 + (0.3 if len(shown) < 20 else 0.22) * max(len(shown), 1.5),
    )


def _draw_heat_map(
    figure: Figure,
    rows: Mapping[str, Sequence[float]],
    labels: Sequence[str],
    top: float | None,
    written: Callable[[float], str],
) -> None:
    import numpy as np
    from matplotlib.colors import LinearSegmentedColormap

    values = np.array(list(rows.values()), float)
    shares = values / (top or np.fmax.reduce(values, axis=1, initial=1e-300)[:, None])
    blues = LinearSegmentedColormap.from_list("heat", ["#f7fafd", "#b4d0ea", "C0"])
    axes = figure.subplots()
    mesh = axes.pcolormesh(
        np.arange(len(labels) + 1) - 0.5,
        np.arange(len(rows) + 1) - 0.5,
        np.minimum(shares, 2),
        cmap=blues.with_extremes(over="C3", bad=_GREY),
        vmin=0,
        vmax=1 + 1e-6,
        edgecolors="white",
        linewidth=1.0 if len(labels) <= 60 else 0.0,
        rasterized=values.size > _MOST_CELLS_WRITTEN,
    )
    if len(labels) <= _MOST_COLUMNS_WRITTEN and values.size <= _MOST_CELLS_WRITTEN:
        size = 9 if len(labels) <= 14 else 7
        for row, column in np.argwhere(np.isfinite(values) & (values != 0)):
            style: dict[str, Any] = {"color": "white"} if shares[row, column] > 0.8 else {}
            style |= {"ha": "center", "va": "center", "size": size, "in_layout": False}
            axes.text(column, row, written(values[row, column]), **style)
    else:
        scale = figure.colorbar(mesh, aspect=3 + len(rows), pad=0.01)
        scale.set_ticks([0, 1], labels=[written(0), written(top) if top else "most"])
    axes.set_yticks(range(len(rows)), [shortened(name) for name in rows])
    axes.invert_yaxis()
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    label_periods(axes, labels)
