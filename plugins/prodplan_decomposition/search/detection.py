"""Finds a model's blocks: along its axes, or by taking classes of rows for the links."""

from __future__ import annotations

import itertools
import re
import time
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from prodplan import Formulated, InputError
from prodplan.toolkit import listed, np, quoted, suggestion
from prodplan_decomposition.search.layout import Vector

_LEAST_SCORE = 0.1
_MOST_CLASSES, _MOST_LINKING_CLASSES = 8, 3
# A block of rows with only unit coefficients seldom lifts the bound over the LP's.
_EASY_BLOCKS = 0.1


class Blocks(NamedTuple):
    of_rows: Vector
    """The place of each row's block in `names`, or -1 for a linking row."""
    names: Sequence[str | int]
    found_by: str


def blocks_along(built: Formulated, by: str) -> Blocks:
    """`by` is an axis, or several with + between them."""
    names = [name.strip() for name in by.split("+")]
    for name in names:
        if name not in built.axes:
            advice = suggestion(name, built.axes) if built.axes else "Leave out `by`."
            raise InputError(f"{built.name} does not split by {quoted(name)}. {advice}")
    axes = [built.axes[name] for name in names]
    places = np.array([axis.rows for axis in axes]).T
    inside = (places >= 0).all(axis=1)
    keys, numbers = np.unique(places[inside], axis=0, return_inverse=True)
    of_rows = np.full(len(places), -1)
    of_rows[inside] = numbers.ravel()
    labels = [
        ", ".join(axis.labels[at] for axis, at in zip(axes, key, strict=True)) for key in keys
    ]
    return Blocks(of_rows, labels, by)


def find_blocks(built: Formulated, seconds: float) -> Blocks | None:
    """The best of those that were tried in the time, or None where none is of use."""
    until, judge = time.monotonic() + seconds, _Judge(built)
    best, best_score, tried = None, 0.0, set()
    for blocks in _candidates(built, judge):
        if (key := (blocks.of_rows < 0).tobytes()) not in tried:
            tried.add(key)
            if (score := judge.score(blocks)) > best_score * (1 + 1e-9):
                best, best_score = blocks, score
        if best and time.monotonic() > until:
            break
    return best


def _candidates(built: Formulated, judge: _Judge) -> Iterator[Blocks]:
    yield from (blocks_along(built, name) for name in built.axes)
    yield judge.without(np.zeros(built.matrix.height, bool), "the matrix, with no linking rows")
    stems = np.array([re.sub(r"[\[(].*|\d+", "", name) for name in built.row_names()])
    for chosen in _some_classes(stems, judge.lengths):
        words = listed(stem.strip("_;#.,") or "with numbers" for stem in chosen)
        yield judge.without(np.isin(stems, chosen), f"the names: the rows {words} link")
    matrix = built.matrix
    shapes = judge.is_hard + 2 * np.isinf(matrix.row_lower) + 4 * np.isinf(matrix.row_upper)
    for classes in (shapes, shapes + 8 * judge.lengths):
        for chosen in _some_classes(classes, judge.lengths):
            yield judge.without(np.isin(classes, chosen), "the matrix: rows of a kind link")
    for least in np.unique(judge.lengths)[::-1][: 4 * _MOST_CLASSES]:
        words = f"the matrix: rows of {least} or more terms link"
        yield judge.without(judge.lengths >= least, words)


def _some_classes(classes: Vector, lengths: Vector) -> Iterator[Vector]:
    """Sets of a few of the classes with the most coefficients."""
    kinds, numbers = np.unique(classes, return_inverse=True)
    kinds = kinds[np.argsort(-np.bincount(numbers, lengths), kind="stable")[:_MOST_CLASSES]]
    for count in range(1, min(len(kinds) - 1, _MOST_LINKING_CLASSES) + 1):
        yield from map(np.array, itertools.combinations(kinds, count))


class _Judge:
    def __init__(self, built: Formulated) -> None:
        matrix = self._matrix = built.matrix
        used = (matrix.values != 0) & (matrix.lower < matrix.upper)[matrix.columns]
        self._rows, self._columns = matrix.rows[used], matrix.columns[used]
        self.lengths = np.bincount(self._rows, minlength=matrix.height)
        sizes, integer = abs(matrix.values[used]), matrix.integer[self._columns]
        some = np.zeros(matrix.height)
        some[self._rows] = sizes
        unlike = np.bincount(self._rows, (sizes != some[self._rows]) | ~integer, matrix.height)
        self.is_hard = (unlike > 0) & (np.bincount(self._rows, integer, matrix.height) > 0)
        """Whether a row's integers may leave its LP with fractional corners."""

    def without(self, links: Vector, found_by: str) -> Blocks:
        """The parts into which the other rows fall. A link within one of them joins it."""
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        height, size = self._matrix.height, self._matrix.height + self._matrix.width
        rows, columns = self._rows, self._columns + height
        inside = ~links[rows]
        graph = coo_array((inside[inside], (rows[inside], columns[inside])), shape=(size, size))
        parts = connected_components(graph, directed=False)[1]
        of_rows = np.full(height, -1)
        of_rows[rows] = parts[columns]
        of_rows[rows[of_rows[rows] != parts[columns]]] = -1
        # A row of one term is a bound, and no block.
        of_rows[~np.isin(of_rows, of_rows[~links & (self.lengths > 1)])] = -1
        found, of_rows[of_rows >= 0] = np.unique(of_rows[of_rows >= 0], return_inverse=True)
        return Blocks(of_rows, range(1, len(found) + 1), found_by)

    def score(self, blocks: Blocks) -> float:
        """High where the blocks hold many of the coefficients, are small, and have hard rows."""
        inside = (blocks.of_rows >= 0) & (self.lengths > 1)
        sizes = np.bincount(blocks.of_rows[inside], self.lengths[inside])
        if not len(sizes):
            return 0.0
        held = sizes.sum() / self.lengths[self.lengths > 1].sum()
        score = float(held * (1 - np.sum((sizes / sizes.sum()) ** 2)))
        hard = inside[self.is_hard].mean() if self.is_hard.any() else 1.0
        return score * (_EASY_BLOCKS + float(hard)) if score >= _LEAST_SCORE else 0.0
