"""The sizes that the buffers may take."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator

import attrs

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

    @property
    def free(self) -> list[int]:
        """The buffers whose size is to be chosen."""
        return [k for k, least in enumerate(self.least) if least < self.most[k]]

    def plan(self, sizes: Sizes) -> BufferPlan:
        return BufferPlan(tuple(map(Buffer, self.names, sizes)))

    def sizes(self, plan: BufferPlan) -> Sizes:
        given = dict(plan.buffers)
        return tuple(given[name] for name in self.names)

    def level(self, size: int) -> Sizes:
        """Each buffer as near to this size as it may be."""
        return tuple(min(max(size, a), b) for a, b in zip(self.least, self.most, strict=True))

    def even(self, total: int) -> Sizes:
        """The most even allocation. Odd spaces go to the middle, where they tend to do most."""
        size = bisect_right(range(total + 1), total, key=lambda each: sum(self.level(each))) - 1
        sizes = list(self.level(size))
        below_most = [k for k in self.free if sizes[k] < self.most[k]]
        below_most.sort(key=lambda k: abs(2 * k + 1 - len(sizes)))
        for k in below_most[: total - sum(sizes)]:
            sizes[k] += 1
        return tuple(sizes)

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
