"""The picture of a matrix that a method has split into blocks."""

from __future__ import annotations

import functools
from collections.abc import Iterator
from typing import TYPE_CHECKING

from prodplan.domain.evaluation import Chart, Table
from prodplan.domain.result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SIZES = {"rows", "variables"}


def block_charts(result: Result) -> Iterator[Chart]:
    """One chart, of a table `decomposition`. Its row with no block is the master."""
    table = result.tables.get("decomposition")
    if table and all(set(row) >= _SIZES for row in table):
        caption = "The model's matrix, sorted by block. It has no coefficient in the white area."
        yield Chart("Decomposition", functools.partial(_draw, table), caption=caption)


def _draw(table: Table, figure: Figure) -> None:
    from matplotlib.collections import PolyCollection
    from matplotlib.patches import Patch
    from matplotlib.ticker import MaxNLocator

    def box(left: float, top: float, width: float, height: float) -> list[tuple[float, float]]:
        right, bottom = left + width, top + height
        return [(left, top), (right, top), (right, bottom), (left, bottom)]

    width = sum(row["variables"] for row in table)
    links = sum(row["rows"] for row in table if row.get("block") is None)
    left, top, boxes = 0, links, []
    for row in table:
        if row.get("block") is not None:
            boxes.append(box(left, top, row["variables"], row["rows"]))
            left, top = left + row["variables"], top + row["rows"]
    axes = figure.subplots()
    axes.add_collection(PolyCollection([box(0, 0, width, links)], color="C1", linewidth=0))
    axes.add_collection(PolyCollection(boxes, color="C0", linewidth=0.5))
    axes.set(xlim=(0, width), ylim=(top, 0), xlabel="variable", ylabel="row")
    axes.grid(visible=False)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(integer=True))
    handles = [Patch(color="C1"), Patch(color="C0")]
    figure.legend(handles, ["Linking rows", "Blocks"], loc="outside upper right", ncols=2)
