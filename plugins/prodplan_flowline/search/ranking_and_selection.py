"""Ranking and selection: allocations compared on common random numbers."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor

import attrs

from prodplan.toolkit import np
from prodplan_flowline.analysis.line import Line, Sizes
from prodplan_flowline.analysis.run import Run
from prodplan_flowline.analysis.sampling import Floats, Purpose, Sample
from prodplan_flowline.analysis.simulation import start_run

BATCHES = 32

_BATCHES_BEFORE_DROPPING = 8
_STANDARD_ERRORS_TO_DROP = 3.0
_GAIN_WORTH_A_MOVE = 1e-5
_TIMES_IN_CACHE = 120_000
_SLOTS_IN_MEMORY = 16_000_000
_STEPS_WORTH_A_THREAD = 500_000
_STEPS_A_DRAW = 5


class OutOfTimeError(Exception):
    pass


@attrs.frozen
class Simulator:
    """What all selections of one search share."""

    line: Line
    threads: ThreadPoolExecutor
    workers: int
    should_stop: Callable[[], bool]


class Selection:
    """One sample, drawn again for each group of candidates so that it never has to be stored.

    The sample is a warm-up and `BATCHES` batches of `parts` parts.
    """

    def __init__(self, simulator: Simulator, seed: int, parts: int) -> None:
        self._simulator, self._seed, self._parts = simulator, seed, parts
        self._rates: dict[Sizes, float] = {}
        self.steps = 0
        """The work so far. A step is one part at one station."""

    def rates(self, allocations: Sequence[Sizes]) -> list[float]:
        """Each allocation's rate over the whole sample."""
        new = [sizes for sizes in dict.fromkeys(allocations) if sizes not in self._rates]
        width = _group_size(self._simulator.line, new)
        for at in range(0, len(new), width):
            group = new[at : at + width]
            times = sum(self._batches([start_run(self._simulator.line, sizes) for sizes in group]))
            self._rates.update(zip(group, np.divide(BATCHES * self._parts, times), strict=True))
        return [self._rates[sizes] for sizes in allocations]

    def select(self, incumbent: Sizes, candidates: Iterable[Sizes]) -> Sizes:
        """The fastest allocation. Only those that stay close to the best run the whole sample."""
        group = list(dict.fromkeys([incumbent, *candidates]))
        del group[_group_size(self._simulator.line, group) :]
        runs = [start_run(self._simulator.line, sizes) for sizes in group]
        times = np.empty((0, len(group)))
        for batch in self._batches(runs):
            times = np.vstack([times, batch])
            if len(times) >= _BATCHES_BEFORE_DROPPING:
                stay = _survivors(times)
                group, runs[:] = [group[at] for at in stay], [runs[at] for at in stay]
                times = times[:, stay]
            if len(group) == 1:
                break
        totals = times.sum(axis=0)
        worth_it = totals.min() < totals[0] * (1 - _GAIN_WORTH_A_MOVE)
        return group[totals.argmin()] if worth_it else incumbent

    def _batches(self, runs: list[Run]) -> Iterator[Floats]:
        """The time that each run takes over each batch. Runs may leave the list in between."""
        sample = Sample(self._simulator.line, Purpose.SEARCH, self._seed)
        pieces = math.ceil(self._parts * len(self._simulator.line.stages) / _TIMES_IN_CACHE)
        lengths = [len(range(piece, self._parts, pieces)) for piece in range(pieces)]
        for batch in range(1 + BATCHES):
            times = np.sum([self._feed(runs, sample.draw(parts)) for parts in lengths], axis=0)
            if batch:
                yield times

    def _feed(self, runs: list[Run], times: Floats) -> list[float]:
        if self._simulator.should_stop():
            raise OutOfTimeError
        steps = times.size * len(runs)
        self.steps += steps + _STEPS_A_DRAW * times.size
        share = math.ceil(
            len(runs) / min(self._simulator.workers, 1 + steps // _STEPS_WORTH_A_THREAD)
        )

        def feed_from(first: int) -> list[float]:
            return [run.feed(times) for run in runs[first : first + share]]

        others = self._simulator.threads.map(feed_from, range(share, len(runs), share))
        return [time for part in (feed_from(0), *others) for time in part]


def _group_size(line: Line, allocations: Sequence[Sizes]) -> int:
    largest = max(allocations, key=sum, default=(0,) * (len(line.stages) - 1))
    return max(2, _SLOTS_IN_MEMORY // start_run(line, largest).slots)


def _survivors(times: Floats) -> list[int]:
    """The incumbent, which is first, and those that may yet beat both it and the best."""

    def best_case(lag: Floats) -> Floats:
        error = lag.std(axis=0, ddof=1) / math.sqrt(len(lag))
        return np.asarray(lag.mean(axis=0) - _STANDARD_ERRORS_TO_DROP * error)

    best, incumbent = times[:, [times.sum(axis=0).argmin()]], times[:, :1]
    stay = (best_case(times - best) <= 0) & (
        best_case(times - incumbent) < -_GAIN_WORTH_A_MOVE * incumbent.mean()
    )
    stay[0] = True
    return [int(at) for at in np.flatnonzero(stay)]
