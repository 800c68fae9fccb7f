"""The picture of a block-angular model."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import attrs

from prodplan import Chart, Result
from prodplan.toolkit import np
from prodplan_decomposition.data import BlockLPData
from prodplan_decomposition.plan import BlockPlan

if TYPE_CHECKING:
    from matplotlib.figure import Figure


_MOST_ROWS, _MOST_COLUMNS = 120, 300


def charts(problem: BlockLPData, result: Result[BlockPlan]) -> Iterator[Chart]:
    if found := result.tables.get("found_blocks"):
        blocks = {row["row"]: row.get("block") for row in found}
        rows = [attrs.evolve(row, block=blocks.get(row.name)) for row in problem.constraints]
        problem = attrs.evolve(problem, constraints=rows)
    if problem.constraints:
        caption = "Where the coefficients are, with rows and variables sorted by block."
        yield Chart("Blocks and links", functools.partial(_structure, problem), caption=caption)


def _structure(problem: BlockLPData, figure: Figure) -> None:
    from matplotlib.colors import ListedColormap
    from matplotlib.patches import Patch
    from matplotlib.ticker import MaxNLocator

    blocks = problem.variable_blocks()
    names = sorted((each.name for each in problem.variables), key=lambda n: blocks.get(n, math.inf))
    rows = sorted(problem.constraints, key=lambda row: -1 if row.block is None else row.block)
    height, width = min(len(rows), _MOST_ROWS), min(len(names), _MOST_COLUMNS)
    across = {name: at * width // len(names) for at, name in enumerate(names)}
    picture = np.zeros((height, width))
    for at, row in enumerate(rows):
        used = [across[name] for name, factor in row.terms.items() if factor]
        picture[at * height // len(rows), used] = 2 if row.block is None else 1
    axes = figure.subplots()
    axes.imshow(
        picture,
        cmap=ListedColormap(["white", "C0", "C1"]),
        vmin=0,
        vmax=2,
        aspect="auto",
        interpolation="none",
        extent=(0.5, len(names) + 0.5, len(rows) + 0.5, 0.5),
    )
    axes.set(xlabel="variable", ylabel="row")
    axes.grid(visible=False)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(integer=True))
    handles = [Patch(color="C1"), Patch(color="C0")]
    figure.legend(handles, ["Linking rows", "Rows of a block"], loc="outside upper right", ncols=2)
