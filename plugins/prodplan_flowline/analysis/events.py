"""The simulator for every line: one event after another, in the order of time.

The line is a loop. Pallets wait before the first station, and an open line has more than it holds.
"""

from __future__ import annotations

import math
from typing import Any

from prodplan.toolkit import np
from prodplan_flowline.analysis.line import Line, Sizes
from prodplan_flowline.analysis.run import Run, compiled
from prodplan_flowline.analysis.sampling import Floats, Indices

# The first station is ahead of the last by the parts in the line, so their times are kept ready.
# Where it gets further ahead than this, it meets some times twice.
_MOST_TIMES_AHEAD = 1_024

_STATION = [
    *((name, "i8") for name in ("machines", "places", "present", "working", "holding", "cursor")),
    ("counted_until", "f8"),
    ("loaded_then", "i8"),
    ("working_then", "i8"),
]


class Events(Run):
    def __init__(self, line: Line, sizes: Sizes) -> None:
        super().__init__(line)
        self._blocks_before = line.blocks_before
        self._pallets = line.pallets or line.machines + sum(sizes) + line.stages[0].machines
        self._stations = np.zeros(len(line.stages), _STATION)
        self._stations["machines"] = [stage.machines for stage in line.stages]
        self._stations["places"] = [2 * self._pallets, *line.places(sizes)]
        self._stations["present"][0] = self._pallets
        # A heap of the times at which machines finish, with their stations. It starts at 1.
        self._ends = np.full(line.machines + 2, math.inf)
        self._owners = np.zeros(line.machines + 2, dtype=np.int64)
        self._clock = np.zeros(1)
        self._depth = min(line.most_parts(sum(sizes)) + 1, _MOST_TIMES_AHEAD)
        self._ahead = np.empty((0, 0))
        self._parts = 0
        self.slots = (self._depth + len(_STATION)) * len(line.stages) + 2 * line.machines

    def feed(self, times: Floats, tally: bool = False) -> float:
        if not self._parts:
            self._ahead = times.T[np.arange(self._depth) % times.shape[1]].copy()
        before = self._clock[0]
        time_in_line = compiled(_advance)(
            times,
            self._blocks_before,
            self._pallets,
            self._stations,
            self._ends,
            self._owners,
            self._clock,
            self._ahead,
            self._parts % self._depth,
            tally,
            self.starved,
            self.blocked,
        )
        self._parts += times.shape[1]
        if tally:
            self.time_in_line += time_in_line
        return float(self._clock[0] - before)


def _advance(
    times: Floats,
    blocks_before: bool,
    pallets: int,
    stations: Any,
    ends: Floats,
    owners: Indices,
    clock: Floats,
    ahead: Floats,
    row: int,
    tally: bool,
    starved: Floats,
    blocked: Floats,
) -> float:
    """Returns the work in process, integrated over time.

    `present` counts the parts on a station's machines and in the buffer before it.
    """
    count, now, time_in_line, part, events = len(stations), clock[0], 0.0, 0, 0
    for k in range(count):
        events += stations[k]["working"]
    first, changed, last_changed = stations[0], 0, count - 1
    while True:
        # Where something has changed, machines start all the parts that they may.
        for at in range(changed, last_changed + 1):
            k = at if at < count else 0
            here, following = stations[k], stations[k + 1 if k + 1 < count else 0]
            loaded = here["present"] if here["present"] < here["machines"] else here["machines"]
            may_work = loaded - here["holding"]
            if blocks_before and following["places"] - following["present"] < may_work:
                may_work = following["places"] - following["present"]
            while here["working"] < may_work:
                end = now + ahead[here["cursor"], k]
                here["cursor"] = here["cursor"] + 1 if here["cursor"] + 1 < len(ahead) else 0
                here["working"] += 1
                node = events = events + 1
                while node > 1 and ends[node >> 1] > end:
                    ends[node], owners[node] = ends[node >> 1], owners[node >> 1]
                    node >>= 1
                ends[node], owners[node] = end, k
            if tally:
                span = now - here["counted_until"]
                starved[k] += span * (here["machines"] - here["loaded_then"])
                blocked[k] += span * (here["loaded_then"] - here["working_then"])
            here["counted_until"] = now
            here["loaded_then"], here["working_then"] = loaded, here["working"]
        if part == times.shape[1]:
            clock[0] = now
            return time_in_line

        # The next machine finishes.
        in_line = pallets - first["present"] + first["working"] + first["holding"]
        time_in_line += in_line * (ends[1] - now)
        now, k = ends[1], owners[1]
        end, owner, node = ends[events], owners[events], 1
        ends[events] = math.inf
        events -= 1
        while 2 * node <= events:
            child = 2 * node + (ends[2 * node + 1] < ends[2 * node])
            if ends[child] >= end:
                break
            ends[node], owners[node] = ends[child], owners[child]
            node = child
        if events:
            ends[node], owners[node] = end, owner
        stations[k]["working"] -= 1
        stations[k]["holding"] += 1
        if k == count - 1:
            # Every station has used the oldest row of times, so the next column takes its place.
            for station in range(count):
                ahead[row, station] = times[station, part]
            row, part = row + 1 if row + 1 < len(ahead) else 0, part + 1

        # Its part moves on if there is a place, and that may unblock the stations before it.
        changed, last_changed = k, k + 1
        while k >= 0 and stations[k]["holding"]:
            here, following = stations[k], stations[k + 1 if k + 1 < count else 0]
            if following["present"] == following["places"]:
                break
            here["holding"] -= 1
            here["present"] -= 1
            following["present"] += 1
            changed, k = k, k - 1
        # Before service, the place that it leaves lets the station before start a part.
        if blocks_before and changed:
            changed -= 1
