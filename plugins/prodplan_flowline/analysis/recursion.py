"""The quick simulator: a recursion on the times at which parts leave stations.

Parts are alike, so it follows each station's departures in their order, whichever part they carry.
The next to finish at a station of c machines is known once c parts have started there. So such a
station keeps c - 1 parts in hand, and each step starts one part and lets the earliest go.
"""

from __future__ import annotations

from prodplan.toolkit import np
from prodplan_flowline.analysis.line import Line, Sizes
from prodplan_flowline.analysis.run import Run, compiled
from prodplan_flowline.analysis.sampling import Floats, Indices


class Recursion(Run):
    def __init__(self, line: Line, sizes: Sizes) -> None:
        super().__init__(line)
        self._blocks_before = line.blocks_before
        # Each buffer has a ring of the last size + 1 departures from the station that empties it.
        # A spare slot at either end saves treating the first and the last station apart.
        self._edges = np.cumsum([0, 1, *(size + 1 for size in sizes), 1], dtype=np.uint32)
        self._cursors = self._edges[:-1].copy()
        self._rings = np.zeros(self._edges[-1])
        self._left = np.zeros(len(line.stages))
        self._in_hand = np.zeros(line.extra_machines)
        counts = [0, *(stage.machines - 1 for stage in line.stages)]
        # With None, numba compiles a kernel without this part, which is the quicker for it.
        self._hands = np.cumsum(counts, dtype=np.uint32) if line.extra_machines else None
        # A ring of the times at which the pallets that are not in hand come back.
        self._returns = np.zeros(line.pallets - line.extra_machines if line.pallets else 0)
        self._parts, self._no_log = 0, np.empty((0, 0))
        self.slots = sum(sizes) + 5 * line.machines + len(self._returns)

    @staticmethod
    def takes(line: Line) -> bool:
        """Whether the parts in hand can always be started ahead."""
        if not line.extra_machines:
            return True
        # A line of constant times would never forget that it started with those parts.
        if line.blocks_before or line.constant:
            return False
        return line.pallets is None or line.pallets > line.extra_machines

    def feed(self, times: Floats, tally: bool = False) -> float:
        return self._feed(times, tally, self._no_log)

    def departures(self, times: Floats) -> Floats:
        """Feeds the times, and returns each step's departures: a row a step, a column a station."""
        log = np.empty(times.shape[::-1])
        self._feed(times, False, log)
        return log

    def _feed(self, times: Floats, tally: bool, log: Floats) -> float:
        before = self._left[-1]
        time_in_line = compiled(_advance)(
            times,
            self._blocks_before,
            self._edges,
            self._cursors,
            self._rings,
            self._left,
            self._hands,
            self._in_hand,
            self._returns,
            self._parts % max(1, len(self._returns)),
            tally,
            self.starved,
            self.blocked,
            log,
        )
        self._parts += times.shape[1]
        elapsed = float(self._left[-1] - before)
        if tally:
            self.time_in_line += time_in_line + len(self._in_hand) * elapsed
        return elapsed


def _advance(
    times: Floats,
    blocks_before: bool,
    edges: Indices,
    cursors: Indices,
    rings: Floats,
    left: Floats,
    hands: Indices | None,
    in_hand: Floats,
    returns: Floats,
    pallet: int,
    tally: bool,
    starved: Floats,
    blocked: Floats,
    log: Floats,
) -> float:
    """Returns the sum of the last station's departures, less that of the first one's starts."""
    # Conditional expressions compile sooner than `max`, and to a single instruction.
    time_in_line = 0.0
    for part in range(times.shape[1]):
        arrival, upstream = returns[pallet] if len(returns) else 0.0, cursors[0]
        start = arrival if arrival > left[0] else left[0]
        if blocks_before and rings[cursors[1]] > start:
            start = rings[cursors[1]]
        for k in range(times.shape[0]):
            slot = cursors[k + 1]
            cursors[k + 1] = slot + 1 if slot + 1 < edges[k + 2] else edges[k + 1]
            space, free, time = rings[slot], left[k], times[k, part]
            ready = arrival if arrival > free else free
            done = ready + time
            if hands is not None:
                for machine in range(hands[k], hands[k + 1]):
                    other = in_hand[machine]
                    in_hand[machine] = done if done > other else other
                    done = other if done > other else done
            # The part leaves on time, or when there is a space, or a whole service after that.
            held = space + time if blocks_before else space
            arrival = done if done > held else held
            if tally:
                starved[k] += ready - free
                blocked[k] += arrival - done
            left[k] = rings[upstream] = arrival
            upstream = slot
        time_in_line += arrival - start
        if len(log):
            for k in range(len(left)):
                log[part, k] = left[k]
        if len(returns):
            returns[pallet] = arrival
            pallet = pallet + 1 if pallet + 1 < len(returns) else 0
    return time_in_line
