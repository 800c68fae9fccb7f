"""Draws a chart in the house style, as SVG for a page or as a picture file."""

from __future__ import annotations

import contextlib
import importlib
import io
import re
import threading
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from prodplan.domain.evaluation import Chart

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_WIDTH = 9.5
_LEAST_HEIGHT, _MOST_HEIGHT = 0.5, 40.0
_INK, _MUTED, _RULE = "#1f2933", "#52606d", "#c5ccd3"
# In matplotlib's own order of hues, so that "C2" is still green, "C3" red and "C7" grey.
_COLOURS = "#2f6fb0 #ee8f2d #3f9b63 #d1493f #8666b8 #96664f #dd7fb0 #7f8a96 #b5b035 #35aebd"

_STYLE: dict[Any, Any] = {
    # Text stays text: it can be searched, and the browser has the glyphs of every script.
    "svg.fonttype": "none",
    "text.parse_math": False,
    "font.sans-serif": ["Arial", "Liberation Sans", "Helvetica", "DejaVu Sans"],
    "font.size": 9.5,
    "text.color": _INK,
    "axes.prop_cycle": f"cycler(color={_COLOURS.split()})",
    "axes.edgecolor": _RULE,
    "axes.labelcolor": _MUTED,
    "axes.titlesize": 10,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e6e9ed",
    "xtick.color": _RULE,
    "ytick.color": _RULE,
    "xtick.labelcolor": _MUTED,
    "ytick.labelcolor": _MUTED,
    "legend.frameon": False,
    "legend.fontsize": 9,
    "lines.linewidth": 1.8,
    "hatch.linewidth": 0.7,
}
_NO_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))
# Every chart numbers its groups from 1, and a page may use an id only once.
_GROUP_ID = re.compile(r'<g id="[^"]*"')

# matplotlib's settings belong to the whole process.
_drawing = threading.RLock()


def get_ready() -> None:
    """Loads matplotlib in the background, which is half the wait for a report after Ctrl-C."""

    def load() -> None:
        # What fails here fails again when a chart is drawn, and is told there.
        with _drawing, contextlib.suppress(Exception):
            importlib.import_module("matplotlib.figure")
            importlib.import_module("matplotlib.backends.backend_svg")

    threading.Thread(target=load, name="prodplan-report").start()


def inline_svg(chart: Chart, salt: str) -> str:
    """The chart as an <svg> element. Charts on one page need a different `salt` each."""
    text = io.StringIO()
    with _drawn(chart, salt) as figure:
        figure.savefig(text, format="svg", dpi=150, metadata=_NO_METADATA)
    document = text.getvalue()
    return _GROUP_ID.sub("<g", document[document.index("<svg") :])


def save_picture(chart: Chart, path: Path) -> None:
    """Writes the chart in the format that the path's suffix names."""
    with _drawn(chart, "prodplan") as figure:
        figure.savefig(path, dpi=150)


@contextlib.contextmanager
def _drawn(chart: Chart, salt: str) -> Iterator[Figure]:
    with _drawing:
        import matplotlib
        from matplotlib.figure import Figure

    with _drawing, warnings.catch_warnings(), matplotlib.rc_context():
        # They tell of missing glyphs and tight layouts, which a reader can do nothing about.
        warnings.simplefilter("ignore")
        matplotlib.rcdefaults()
        matplotlib.rcParams.update({**_STYLE, "svg.hashsalt": salt})
        height = min(max(_LEAST_HEIGHT, chart.height), _MOST_HEIGHT)
        figure = Figure(figsize=(_WIDTH, height), layout="constrained")
        chart.draw(figure)
        _write_numbers_plainly(figure)
        yield figure


def _write_numbers_plainly(figure: Figure) -> None:
    """Ticks read 1,200,000. The stock formatters would give 1.2 and 1e6, or raw mathtext."""
    from matplotlib import ticker

    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            if type(axis.get_major_formatter()) in (
                ticker.ScalarFormatter,
                ticker.LogFormatterSciNotation,
            ):
                axis.set_major_formatter(_tick)
            if type(axis.get_minor_formatter()) is ticker.LogFormatterSciNotation:
                axis.set_minor_formatter(ticker.LogFormatter())


def _tick(value: float, _: object) -> str:
    return "0" if abs(value) < 1e-14 else f"{value:,.12g}"
