"""The sizes that the buffers may take."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence

import attrs

from prodplan_flowline.analysis.counting import count_by_sum
from prodplan_flowline.analysis.line import Sizes
from prodplan_flowline.data import FlowLineData
from prodplan_flowline.plan import LARGEST_BUFFER, Buffer, BufferPlan


@attrs.frozen
class BufferLimits:
    """For each buffer: the station before it, and its least and its most spaces."""

    names: tuple[str, ...]
    least: Sizes
    most: Sizes
    total: int
    """The spaces to place: total_buffer, or else those that are fixed."""

    @classmethod
    def of(cls, problem: FlowLineData) -> BufferLimits:
        stations = problem.stations[:-1]
        given = ((each.buffer, each.max_buffer, LARGEST_BUFFER) for each in stations)
        return cls(
            tuple(station.name for station in stations),
            tuple(station.buffer or 0 for station in stations),
            tuple(min(size for size in each if size is not None) for each in given),
            problem.total_buffer or sum(station.buffer or 0 for station in stations),
        )

    @classmethod
    def worth_trying(cls, problem: FlowLineData) -> BufferLimits:
        """Narrowed to sizes among which is a best allocation.

        A space never lowers the rate. Nor does it raise it, once all pallets fit at its station.
        """
        limits = cls.of(problem)
        if problem.pallets is None:
            return limits
        enough = limits.nearest([problem.pallets - each.machines for each in problem.stations[1:]])
        if limits.total <= sum(enough):
            return attrs.evolve(limits, most=enough)
        sizes = attrs.evolve(limits, least=enough).even(limits.total)
        return attrs.evolve(limits, least=sizes, most=sizes)

    @property
    def free(self) -> list[int]:
        """The buffers whose size is to be chosen."""
        return [k for k, least in enumerate(self.least) if least < self.most[k]]

    def plan(self, sizes: Sizes) -> BufferPlan:
        return BufferPlan(tuple(map(Buffer, self.names, sizes)))

    def sizes(self, plan: BufferPlan) -> Sizes:
        given = dict(plan.buffers)
        return tuple(given[name] for name in self.names)

    def nearest(self, sizes: Iterable[int]) -> Sizes:
        """Each buffer as near to its size as it may be."""
        return tuple(map(min, map(max, sizes, self.least), self.most))

    def even(self, total: int, beside: Sequence[int] = ()) -> Sizes:
        """The most even allocation, counting the places `beside` each buffer as part of it."""
        beside = beside or [0] * len(self.names)

        def level(height: int) -> Sizes:
            return self.nearest(height - places for places in beside)

        heights = range(total + max(beside, default=0) + 1)
        height = bisect_right(heights, total, key=lambda each: sum(level(each))) - 1
        sizes, higher = level(height), level(height + 1)
        # Odd spaces go to the middle, where they tend to do most.
        rising = [k for k in self.free if sizes[k] < higher[k]]
        rising.sort(key=lambda k: abs(2 * k + 1 - len(sizes)))
        return changed(sizes, dict.fromkeys(rising[: total - sum(sizes)], 1))

    def count_allocations(self, total: int) -> float:
        spans = [most - least for least, most in zip(self.least, self.most, strict=True)]
        return float(count_by_sum(spans, total - sum(self.least))[-1])

    def allocations(self, total: int) -> Iterator[Sizes]:
        """Every way to place this many spaces."""
        unfinished: list[Sizes] = [()]
        while unfinished:
            sizes = unfinished.pop()
            k, left = len(sizes), total - sum(sizes)
            if k < len(self.names):
                low = max(self.least[k], left - sum(self.most[k + 1 :]))
                high = min(self.most[k], left - sum(self.least[k + 1 :]))
                unfinished += [(*sizes, size) for size in range(low, high + 1)]
            elif not left:
                yield sizes


def changed(sizes: Sizes, changes: dict[int, int]) -> Sizes:
    """The sizes with spaces added to some buffers, or taken from them."""
    return tuple(size + changes.get(k, 0) for k, size in enumerate(sizes))
