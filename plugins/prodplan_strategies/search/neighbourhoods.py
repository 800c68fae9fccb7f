"""Which part of the best values to free next. Shapes that pay are drawn more often."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence

import attrs

from prodplan import Formulated
from prodplan.toolkit import np
from prodplan_strategies.search.model import Split, Vector, graph_of, open_integers

_FIRST_SIZE, _LEAST_SIZE = 50, 8
# As multiples of the time that a neighbourhood should take.
_FAST, _SLOW = 0.25, 2.0
_GROWTH, _SHRINKAGE = 1.3, 0.8
# How much of a shape's record is left after each further try.
_MEMORY = 0.7
_TRIAL_SECONDS = 0.05
_LEAST_WEIGHT = 0.15
_MOST_AXES = 3
# In a larger model, the continuous variables alone make a neighbourhood slow.
_LARGE_MODEL = 3_000


@attrs.define
class Shape:
    """Integers that are close along each of these axes, or with none, close in the matrix."""

    splits: Sequence[Split]
    is_narrow: bool
    """Whether the continuous variables of the groups that it leaves out are fixed too."""
    size: float = _FIRST_SIZE
    tries: int = 0
    successes: int = 0
    gain: float = 0.0
    seconds: float = 0.0

    @property
    def name(self) -> str:
        axes = " and ".join(split.name for split in self.splits) or "matrix"
        return axes + ", narrow" * self.is_narrow

    def note(self, gain: float, seconds: float, *, wanted: float) -> None:
        self.tries += 1
        self.successes += gain > 0
        self.gain, self.seconds = _MEMORY * self.gain + gain, _MEMORY * self.seconds + seconds
        if seconds > _SLOW * wanted:
            self.size = max(self.size * _SHRINKAGE, _LEAST_SIZE)
        elif seconds < _FAST * wanted:
            self.size *= _GROWTH if gain else _GROWTH**2
        elif not gain and seconds < wanted:
            self.size *= _GROWTH


class Neighbourhoods:
    def __init__(self, built: Formulated, splits: Sequence[Split], seed: int, by_matrix: bool):
        self._built, self._integers = built, np.flatnonzero(open_integers(built))
        self._random = np.random.default_rng(seed)
        self._graph = None
        chosen = [
            some
            for count in range(0 if by_matrix else 1, _MOST_AXES + 1)
            for some in itertools.combinations(splits[: _MOST_AXES + 1], count)
        ]
        self.shapes = [Shape(some, is_narrow=False) for some in chosen]
        if (~built.matrix.integer).sum() > _LARGE_MODEL:
            narrow = (some for some in chosen if not all(split.is_ordered for split in some))
            self.shapes += [Shape(some, is_narrow=True) for some in narrow]

    def next_shape(self) -> Shape:
        rates = np.array([shape.gain / max(shape.seconds, 1e-3) for shape in self.shapes])
        weights = rates / (rates.max() or 1.0) + _LEAST_WEIGHT / math.sqrt(len(rates))
        # A shape says nothing of its worth until it has grown to some size.
        weights[[shape.seconds < _TRIAL_SECONDS for shape in self.shapes]] = 1.0
        return self.shapes[self._random.choice(len(weights), p=weights / weights.sum())]

    def is_whole(self, shape: Shape) -> bool:
        return shape.size >= len(self._integers)

    def keep_partial(self) -> None:
        """Call this when the whole model has its turn, so that no shape is the whole as well."""
        for shape in filter(self.is_whole, self.shapes):
            shape.size = _SHRINKAGE * len(self._integers)

    def fixed(self, shape: Shape, values: Vector) -> Vector:
        """The values that a neighbourhood of this shape keeps, with NaN for the others."""
        distances = self._along(shape.splits) if shape.splits else self._in_the_matrix()
        order = np.lexsort((self._random.random(len(distances)), distances))
        free = self._integers[order[: round(shape.size)]]
        kept = self._built.matrix.integer.copy()
        for split in shape.splits if shape.is_narrow else ():
            if not split.is_ordered:
                kept |= (split.groups >= 0) & ~np.isin(split.groups, split.groups[free])
        kept[free] = False
        return np.where(kept, values, np.nan)

    def _along(self, splits: Sequence[Split]) -> Vector:
        """The nearest integers fill a box, whose sides are in a random proportion."""
        random, sides = self._random, []
        for split, weight in zip(splits, random.uniform(1, 3, len(splits)), strict=True):
            places = random.permutation(split.size)
            if split.is_ordered:
                centre = random.uniform(-0.5, split.size - 0.5)
                places = np.argsort(np.argsort(abs(np.arange(split.size) - centre)))
            groups = split.groups[self._integers]
            anywhere = random.integers(split.size, size=len(groups))
            share = (np.where(groups >= 0, places[groups], anywhere) + 0.5) / split.size
            sides.append(weight * np.log(share))
        distances: Vector = np.max(sides, axis=0)
        return distances

    def _in_the_matrix(self) -> Vector:
        from scipy.sparse.csgraph import dijkstra

        if self._graph is None:
            self._graph = graph_of(self._built)
        graph = self._graph.copy()
        graph.data = np.log1p(graph.data) * self._random.exponential(size=len(graph.data))
        distances: Vector = dijkstra(graph, indices=self._random.choice(self._integers))
        return distances[self._integers]
