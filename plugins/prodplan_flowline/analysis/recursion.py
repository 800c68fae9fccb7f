"""The times at which parts leave stations. Only those that can still matter are kept."""

from __future__ import annotations

import functools
from collections.abc import Callable

from prodplan.toolkit import np
from prodplan_flowline.analysis.line import Line, Sizes
from prodplan_flowline.analysis.sampling import Floats, Indices


class Run:
    """A line with given buffers, which starts empty and is fed one batch of times after another."""

    def __init__(self, line: Line, sizes: Sizes) -> None:
        self._blocks_before = line.blocks_before
        # Each buffer has a ring of the last size + 1 departures from the station that empties it.
        # A spare slot at either end saves treating the first and the last station apart.
        self._edges = np.cumsum([0, 1, *(size + 1 for size in sizes), 1], dtype=np.uint32)
        self._cursors = self._edges[:-1].copy()
        self._rings = np.zeros(self._edges[-1])
        self._left = np.zeros(len(line.stages))
        self.starved = np.zeros(len(line.stages))
        """For how long each station has had no part, in the batches that were tallied."""
        self.blocked = np.zeros(len(line.stages))

    def feed(self, times: Floats, tally: bool = False) -> float:
        """Runs more parts through the line, and returns how much later the last one leaves."""
        before = self._left[-1]
        compiled()(
            times,
            self._blocks_before,
            self._edges,
            self._cursors,
            self._rings,
            self._left,
            tally,
            self.starved,
            self.blocked,
        )
        return float(self._left[-1] - before)


@functools.cache
def compiled() -> Callable[..., None]:
    import numba

    try:
        kernel: Callable[..., None] = numba.njit(cache=True, nogil=True)(_advance)
    except RuntimeError:
        # There is no folder that numba may write to.
        kernel = numba.njit(nogil=True)(_advance)
    return kernel


def _advance(
    times: Floats,
    blocks_before: bool,
    edges: Indices,
    cursors: Indices,
    rings: Floats,
    left: Floats,
    tally: bool,
    starved: Floats,
    blocked: Floats,
) -> None:
    # Conditional expressions compile sooner than `max`, and to a single instruction.
    for part in range(times.shape[1]):
        arrival, upstream = 0.0, cursors[0]
        for k in range(times.shape[0]):
            slot = cursors[k + 1]
            cursors[k + 1] = slot + 1 if slot + 1 < edges[k + 2] else edges[k + 1]
            space, free, time = rings[slot], left[k], times[k, part]
            ready = arrival if arrival > free else free
            # The part leaves on time, or when there is a space, or a whole service after that.
            done, held = ready + time, space + time if blocks_before else space
            arrival = done if done > held else held
            if tally:
                starved[k] += ready - free
                blocked[k] += arrival - done
            left[k] = rings[upstream] = arrival
            upstream = slot
