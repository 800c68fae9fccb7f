"""Allocations compared on common random numbers."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor

import attrs

from prodplan.toolkit import np
from prodplan_flowline.analysis.line import Line, Sizes
from prodplan_flowline.analysis.recursion import Run
from prodplan_flowline.analysis.sampling import Floats, Purpose, Sample

HEATS = 32

_HEATS_BEFORE_DROPPING = 8
_STANDARD_ERRORS_TO_DROP = 3.0
_GAIN_WORTH_A_MOVE = 1e-5
_TIMES_IN_CACHE = 120_000
_SLOTS_IN_MEMORY = 16_000_000
_STEPS_WORTH_A_THREAD = 500_000
_STEPS_A_DRAW = 5


class OutOfTimeError(Exception):
    pass


@attrs.frozen
class Track:
    """What all contests of one search share."""

    line: Line
    threads: ThreadPoolExecutor
    workers: int
    should_stop: Callable[[], bool]


class Contest:
    """One sample, drawn again for each field of runners so that it never has to be stored.

    The sample is a warm-up and `HEATS` heats of `parts` parts.
    """

    def __init__(self, track: Track, seed: int, parts: int) -> None:
        self._track, self._seed, self._parts = track, seed, parts
        self._rates: dict[Sizes, float] = {}
        self.steps = 0
        """The work so far. A step is one part at one station."""

    def rates(self, allocations: Sequence[Sizes]) -> list[float]:
        """Each allocation's rate over the whole sample."""
        new = [sizes for sizes in dict.fromkeys(allocations) if sizes not in self._rates]
        width = _field_size(new)
        for at in range(0, len(new), width):
            field = new[at : at + width]
            times = sum(self._heats([Run(self._track.line, sizes) for sizes in field]))
            self._rates.update(zip(field, np.divide(HEATS * self._parts, times), strict=True))
        return [self._rates[sizes] for sizes in allocations]

    def winner(self, holder: Sizes, rivals: Iterable[Sizes]) -> Sizes:
        """The fastest allocation. Only those that stay close to the leader run the whole sample."""
        field = list(dict.fromkeys([holder, *rivals]))
        del field[_field_size(field) :]
        runs = [Run(self._track.line, sizes) for sizes in field]
        times = np.empty((0, len(field)))
        for heat in self._heats(runs):
            times = np.vstack([times, heat])
            if len(times) >= _HEATS_BEFORE_DROPPING:
                stay = _in_the_running(times)
                field, runs[:] = [field[at] for at in stay], [runs[at] for at in stay]
                times = times[:, stay]
            if len(field) == 1:
                break
        totals = times.sum(axis=0)
        worth_it = totals.min() < totals[0] * (1 - _GAIN_WORTH_A_MOVE)
        return field[totals.argmin()] if worth_it else holder

    def _heats(self, runs: list[Run]) -> Iterator[Floats]:
        """The time that each run takes over each heat. Runs may leave the list in between."""
        sample = Sample(self._track.line, Purpose.SEARCH, self._seed)
        pieces = math.ceil(self._parts * len(self._track.line.stages) / _TIMES_IN_CACHE)
        lengths = [len(range(piece, self._parts, pieces)) for piece in range(pieces)]
        for heat in range(1 + HEATS):
            times = np.sum([self._feed(runs, sample.draw(parts)) for parts in lengths], axis=0)
            if heat:
                yield times

    def _feed(self, runs: list[Run], times: Floats) -> list[float]:
        if self._track.should_stop():
            raise OutOfTimeError
        steps = times.size * len(runs)
        self.steps += steps + _STEPS_A_DRAW * times.size
        share = math.ceil(len(runs) / min(self._track.workers, 1 + steps // _STEPS_WORTH_A_THREAD))

        def feed_from(first: int) -> list[float]:
            return [run.feed(times) for run in runs[first : first + share]]

        others = self._track.threads.map(feed_from, range(share, len(runs), share))
        return [time for part in (feed_from(0), *others) for time in part]


def _field_size(allocations: Sequence[Sizes]) -> int:
    slots = max((sum(sizes) + 5 * len(sizes) for sizes in allocations), default=0)
    return max(2, _SLOTS_IN_MEMORY // (1 + slots))


def _in_the_running(times: Floats) -> list[int]:
    """The holder, who is first, and those that may yet beat both the holder and the leader."""

    def best_case(lag: Floats) -> Floats:
        error = lag.std(axis=0, ddof=1) / math.sqrt(len(lag))
        return np.asarray(lag.mean(axis=0) - _STANDARD_ERRORS_TO_DROP * error)

    leader, holder = times[:, [times.sum(axis=0).argmin()]], times[:, :1]
    stay = (best_case(times - leader) <= 0) & (
        best_case(times - holder) < -_GAIN_WORTH_A_MOVE * holder.mean()
    )
    stay[0] = True
    return [int(at) for at in np.flatnonzero(stay)]
