"""The cycles model on optimistic chords, which gives a bound and can be refined."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator

from prodplan.toolkit import mip, np
from prodplan_stochastic.analysis.normal import Array
from prodplan_stochastic.analysis.plant import OPENING, Path, Plant, Product, Step
from prodplan_stochastic.model.cycle import (
    Cycle,
    breakpoints,
    convex_from,
    even_level,
    optimistic_cycle,
)
from prodplan_stochastic.model.paths import Mix, PathModel

Range = tuple[Step, float, float]
"""A cycle at its likeliest level, and its lowest and highest levels."""

FIRST_OFFSETS = (0.1, 0.22, 0.4, 0.65, 1.0, 1.6, 2.5)


def every_range(product: Product) -> Iterator[Range]:
    """All cycles of an item that its fill rate and the capacity leave possible."""
    opening, periods = product.item.initial_inventory, len(product.reach)
    for end in np.flatnonzero(product.lowest_level <= opening).tolist():
        yield Step(OPENING, end, opening), opening, opening
    for start in np.flatnonzero(product.largest_lot > 0).tolist():
        for end in range(start + 1, periods + 1):
            if product.lowest_level[end] <= product.reach[start]:
                step = Step(start, end, even_level(product, start, end))
                yield step, product.lowest_level[end], product.reach[start]


class Relaxation:
    """Each item's cycles, on chords that never lie above the truth."""

    def __init__(self, plant: Plant, ranges: Iterable[Iterable[Range]]) -> None:
        self.plant = plant
        self._parts: list[dict[tuple[int, int], list[Cycle]]] = []
        for product, each in zip(plant.products, ranges, strict=True):
            self._parts.append({})
            for step, low, high in each:
                start, end, level = step
                if start != OPENING:
                    low, high = max(low, product.lowest_level[end]), min(high, product.reach[start])
                    step = Step(start, end, min(max(level, low), high))
                levels = breakpoints(product, step, FIRST_OFFSETS, low, high)
                self._parts[-1][start, end] = [optimistic_cycle(product, start, end, levels)]

    def fill(self, model: mip.Model) -> PathModel:
        cycles = {
            k: [cycle for parts in spans.values() for cycle in parts]
            for k, spans in enumerate(self._parts)
        }
        return PathModel(self.plant, model, cycles, self.plant.capacity)

    def refine_around(self, k: int, path: Path, gap: float) -> None:
        """Makes the chords near a plan's levels accurate to a part of this gap."""
        finest = 0.3 * math.sqrt(gap)
        offsets = [finest * 2**n for n in range(12) if finest * 2**n < 0.3] or [0.3]
        for step in path:
            parts = self._parts[k].get((step.start, step.end), [])
            for at, cycle in enumerate(parts):
                low, high = cycle.levels[0], cycle.levels[-1]
                near = breakpoints(self.plant.products[k], step, offsets, low, high)
                parts[at] = self._with_levels(k, cycle, near)

    def refine_mix(self, k: int, mix: Mix) -> None:
        """Shortens the chords that a solution rests on, and parts a cycle that bridges a bend."""
        (cycle, weights), product = mix, self.plant.products[k]
        start, end, levels = cycle.start, cycle.end, cycle.levels
        if len(levels) == 1:
            return
        level = float(levels @ weights)
        used = np.flatnonzero(weights > 1e-7)
        exact = product.loss(end, levels) - product.loss(start, levels)
        underestimate = product.loss(end, level) - product.loss(start, level) - exact @ weights
        neighbours = levels[np.clip([used - 1, used + 1], 0, len(levels) - 1)]
        finer = self._with_levels(k, cycle, np.append((neighbours + levels[used]) / 2, level))
        pieces = [finer]
        if underestimate > 1e-8 * product.allowance:
            bend = convex_from(product, start, end)
            cut = bend if levels[used[0]] < bend < levels[used[-1]] else level
            sides = finer.levels[finer.levels < cut], finer.levels[finer.levels > cut]
            pieces = [optimistic_cycle(product, start, end, np.union1d(s, cut)) for s in sides]
        parts = self._parts[k][start, end]
        at = next(at for at, part in enumerate(parts) if part is cycle)
        parts[at : at + 1] = pieces

    def _with_levels(self, k: int, cycle: Cycle, more: Array) -> Cycle:
        product = self.plant.products[k]
        distance = np.abs(more[:, None] - cycle.levels).min(axis=1)
        apart = 1e-4 * product.std[cycle.end] + 1e-9 * product.unit
        levels = np.union1d(cycle.levels, more[distance > apart])
        return optimistic_cycle(product, cycle.start, cycle.end, levels)
