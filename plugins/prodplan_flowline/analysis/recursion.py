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

# A step looks at every machine of its station, so beyond this a heap of events is quicker.
_MOST_MACHINES = 50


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
        self._in_hand_later = line.extra_machines - (line.stages[0].machines - 1)
        # For each None, numba compiles a kernel without that part, which is much the quicker.
        counts = [0, *(stage.machines - 1 for stage in line.stages)]
        self._hands = np.cumsum(counts, dtype=np.uint32) if line.extra_machines else None
        # A ring of the times at which the pallets that are not in hand come back.
        self._returns = np.zeros(line.pallets - line.extra_machines) if line.pallets else None
        self._pallet = 0
        self.slots = sum(sizes) + 5 * line.machines + (line.pallets or 0)

    @staticmethod
    def takes(line: Line) -> bool:
        """Whether the parts in hand can always be started ahead, and that is worth it."""
        if not line.extra_machines:
            return True
        if max(stage.machines for stage in line.stages) > _MOST_MACHINES:
            return False
        # A line of constant times would never forget that it started with those parts.
        if line.blocks_before or line.constant:
            return False
        return line.pallets is None or line.pallets > line.extra_machines

    def feed(self, times: Floats, tally: bool = False) -> float:
        before, blocked = self._left[-1], self.blocked[0]
        time_in_line = self._run_kernel(times, tally, None)
        elapsed = float(self._left[-1] - before)
        if tally:
            # The kernel's sum lacks the first station's blocked parts, and later stations' hands.
            held_at_first = 0.0 if self._blocks_before else self.blocked[0] - blocked
            self.time_in_line += time_in_line + held_at_first + self._in_hand_later * elapsed
        return elapsed

    def departures(self, times: Floats) -> Floats:
        """Feeds the times, and returns each step's departures: a row a step, a column a station."""
        log = np.empty(times.shape[::-1])
        self._run_kernel(times, False, log)
        return log

    def _run_kernel(self, times: Floats, tally: bool, log: Floats | None) -> float:
        time_in_line: float = compiled(_advance)(
            times,
            self._blocks_before,
            self._edges,
            self._cursors,
            self._rings,
            self._left,
            self._hands,
            self._in_hand,
            self._returns,
            self._pallet,
            tally,
            self.starved,
            self.blocked,
            log,
        )
        if self._returns is not None:
            self._pallet = (self._pallet + times.shape[1]) % len(self._returns)
        return time_in_line


def _advance(
    times: Floats,
    blocks_before: bool,
    edges: Indices,
    cursors: Indices,
    rings: Floats,
    left: Floats,
    hands: Indices | None,
    in_hand: Floats,
    returns: Floats | None,
    pallet: int,
    tally: bool,
    starved: Floats,
    blocked: Floats,
    log: Floats | None,
) -> float:
    """Returns the first station's times, plus the last one's departures less the first one's."""
    # Conditional expressions compile sooner than `max`, and to a single instruction.
    time_in_line = 0.0
    for part in range(times.shape[1]):
        arrival, upstream = 0.0 if returns is None else returns[pallet], cursors[0]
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
            if log is not None:
                log[part, k] = arrival
        if tally:
            time_in_line += times[0, part] + arrival - left[0]
        if returns is not None:
            returns[pallet] = arrival
            pallet = pallet + 1 if pallet + 1 < len(returns) else 0
    return time_in_line
