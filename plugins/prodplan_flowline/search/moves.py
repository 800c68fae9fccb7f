"""Better allocations, found by adding, removing and moving spaces."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import permutations, product

from prodplan_flowline.analysis.buffer_limits import BufferLimits, changed
from prodplan_flowline.analysis.line import Line, Sizes
from prodplan_flowline.search.ranking_and_selection import Selection

_STEPS_A_SELECTION = 4_000_000_000
# Up to this many buffers, it is as quick to try every move as to find the promising ones.
_FEW_BUFFERS = 6
_BEST_ENDS, _BEST_NEIGHBOURS = 4, 12


class LocalSearch:
    """Changes allocations within their limits, as one selection ranks them."""

    def __init__(self, line: Line, limits: BufferLimits, selection: Selection) -> None:
        self._line, self._limits, self.selection = line, limits, selection
        self._free = limits.free

    def resized(self, sizes: Sizes, total: int) -> Sizes:
        """Adds spaces where they gain most, or removes them where they are missed least."""
        while missing := total - sum(sizes):
            sign = 1 if missing > 0 else -1
            # A few at a time, since each space changes what the others are worth.
            placed = sum(sizes) - sum(self._limits.least) + len(self._free)
            quota = math.ceil(min(abs(missing) / 2, placed / 4))
            step = math.ceil(quota / max(1, len(self._free) // 3))
            changes = {}
            for k in self._ranked(sizes, sign * step):
                changes[k] = self._allowed(sizes, k, sign * min(step, quota))
                quota -= abs(changes[k])
            sizes = changed(sizes, changes)
        return sizes

    def improvements(self, sizes: Sizes, reach: float) -> Iterator[Sizes]:
        """Each better allocation. The first moves shift this share of an average buffer."""
        step = max(1, int(reach * (sum(sizes) - sum(self._limits.least)) / max(1, len(self._free))))
        seen = {sizes}
        while step and self.selection.steps < _STEPS_A_SELECTION:
            candidates = [each for each in self._candidates(sizes, step) if each not in seen]
            best = self.selection.select(sizes, candidates) if candidates else sizes
            if best == sizes:
                step //= 2
            else:
                seen.add(sizes := best)
                yield sizes

    def _candidates(self, sizes: Sizes, step: int) -> Iterator[Sizes]:
        if len(self._free) <= _FEW_BUFFERS:
            yield from (self._moved(sizes, [pair], step) for pair in permutations(self._free, 2))
            return
        givers, takers = self._ranked(sizes, -step), self._ranked(sizes, step)
        # Moves in different places hardly affect each other, so many can be made at once.
        pairs: list[tuple[int, int]] = []
        for giver, taker in zip(givers, takers, strict=False):
            used = {k for pair in pairs for k in pair}
            if givers[giver] + takers[taker] > 0 and len({giver, taker} - used) == 2:
                pairs.append((giver, taker))
        counts = {math.ceil(len(pairs) / 1.5**power) for power in range(6)}
        yield from (self._moved(sizes, pairs[:count], step) for count in sorted(counts))
        # Neighbours stand in for each other, so a move between them does better than it promises.
        neighbours = [(k, k + way) for k in givers for way in (-1, 1) if k + way in takers]
        neighbours.sort(key=lambda pair: -givers[pair[0]] - takers[pair[1]])
        ends = product(list(givers)[:_BEST_ENDS], list(takers)[:_BEST_ENDS])
        for giver, taker in (*ends, *neighbours[:_BEST_NEIGHBOURS]):
            if giver != taker:
                yield self._moved(sizes, [(giver, taker)], step)

    def _ranked(self, sizes: Sizes, change: int) -> dict[int, float]:
        """For each buffer that can change so, the share of the rate gained a space; best first."""
        changes = {k: n for k in self._free if (n := self._allowed(sizes, k, change))}
        trials = [changed(sizes, {k: n}) for k, n in changes.items()]
        base, *rates = self.selection.rates([sizes, *trials])
        gains = {
            k: round(rate / base - 1, 9) / abs(changes[k])
            for k, rate in zip(changes, rates, strict=True)
        }

        def merit(k: int) -> tuple[float, float]:
            # With two equal bottlenecks no one space gains anything, so ties go to the busiest.
            pressure = sum(stage.own_time for stage in self._line.stages[k : k + 2])
            return gains[k], change * pressure / (sizes[k] + (change > 0))

        return {k: gains[k] for k in sorted(gains, key=merit, reverse=True)}

    def _allowed(self, sizes: Sizes, k: int, change: int) -> int:
        return min(max(sizes[k] + change, self._limits.least[k]), self._limits.most[k]) - sizes[k]

    def _moved(self, sizes: Sizes, pairs: list[tuple[int, int]], step: int) -> Sizes:
        changes: dict[int, int] = {}
        for giver, taker in pairs:
            spaces = min(-self._allowed(sizes, giver, -step), self._allowed(sizes, taker, step))
            changes |= {giver: -spaces, taker: spaces}
        return changed(sizes, changes)
