"""Confidence intervals from the batches of one run, with control variates."""

from __future__ import annotations

import math
from collections.abc import Callable
from statistics import NormalDist
from typing import NamedTuple, TypeAlias

from prodplan.toolkit import np
from prodplan_flowline.analysis.line import Line
from prodplan_flowline.analysis.run import Run
from prodplan_flowline.analysis.sampling import Floats, Sample

CHUNK = 2_000
"""The parts that are drawn at a time."""

Stop: TypeAlias = Callable[[int], bool]
"""Given the steps so far, whether to cut a run short. A step is one part at one station."""

_MOST_STEPS_AT_FIRST = 200_000_000
_WARM_UP_BATCHES, _FEWEST_BATCHES, _BATCHES, _BATCHES_BETWEEN_LOOKS = 4, 8, 128, 16
_MOST_CONTROLS = 32


class Interval(NamedTuple):
    mean: float
    half_width: float


class BatchMeans:
    """Batches of about `chunks` chunks at first. As the run goes on they grow longer, not more."""

    def __init__(
        self, line: Line, run: Run, sample: Sample, chunks: int, stop: Stop | None
    ) -> None:
        self._run, self._sample, self._stop = run, sample, stop
        self._stations, self._unit = len(line.stages), line.slowest.own_time
        longest = _MOST_STEPS_AT_FIRST // _BATCHES // (CHUNK * self._stations)
        self._chunks = max(1, min(chunks, longest))
        # A row a batch, and all for one part: the time since the part before, its time in the
        # line, and how much slower than its mean each station was.
        self._rows, self._count = np.empty((2 * _BATCHES, 2 + self._stations)), 0
        self._expected: Floats = np.array([0, 0, *(stage.service_time for stage in line.stages)])
        self._times = np.empty((self._stations, CHUNK))
        self.cut_short = False
        for _ in range(_WARM_UP_BATCHES * self._chunks):
            run.feed(sample.fill(self._times))

    @property
    def parts(self) -> int:
        return self._count * self._chunks * CHUNK

    @property
    def steps(self) -> int:
        return self.parts * self._stations

    def extend(self) -> tuple[Interval, Interval]:
        """Runs on a while. Gives the time between parts, over the slowest station's, and WIP."""
        for _ in range(max(_BATCHES - self._count, _BATCHES_BETWEEN_LOOKS)):
            if self._count >= _FEWEST_BATCHES and self._stop and self._stop(self.steps):
                self.cut_short = True
                break
            self._rows[self._count] = self._next_row()
            self._count += 1
        if self._count == 2 * _BATCHES:
            self._rows[:_BATCHES] = (self._rows[::2] + self._rows[1::2]) / 2
            self._count, self._chunks = _BATCHES, 2 * self._chunks
        rows = self._rows[: self._count] / self._unit
        paces, flow_times = rows[:, 0], rows[:, 1]
        # WIP is a ratio of two means, so its error is that of the batches' distance from the ratio.
        ratio = flow_times.mean() / paces.mean()
        wips = ratio + (flow_times - ratio * paces) / paces.mean()
        pace, wip = _controlled([paces, wips], rows[:, 2:])
        return pace, wip

    def _next_row(self) -> Floats:
        row, self._run.time_in_line = np.zeros(len(self._expected)), 0.0
        for _ in range(self._chunks):
            times = self._sample.fill(self._times)
            row[0] += self._run.feed(times, tally=True)
            row[2:] += times.sum(axis=1)
        row[1] = self._run.time_in_line
        return row / (self._chunks * CHUNK) - self._expected


def _controlled(series: list[Floats], controls: Floats) -> list[Interval]:
    """The controls' true mean is 0, so a regression on them takes out most of the error."""
    count = len(controls)
    group = math.ceil(controls.shape[1] / min(_MOST_CONTROLS, count // 4))
    controls = np.add.reduceat(controls, np.arange(0, controls.shape[1], group), axis=1)
    controls = controls[:, controls.std(axis=0) > 1e-9]
    design = np.column_stack([np.ones(count), controls / controls.std(axis=0)])
    inverse, freedom = np.linalg.pinv(design), count - design.shape[1]
    # Student's quantile: to four digits after a full run, and to 5% after the shortest.
    z = NormalDist().inv_cdf(0.975)
    quantile = z + (z**3 + z) / (4 * freedom)
    intervals = []
    for values in series:
        fit = inverse @ values
        variance = np.sum((values - design @ fit) ** 2) / freedom * np.sum(inverse[0] ** 2)
        intervals.append(Interval(float(fit[0]), quantile * math.sqrt(variance)))
    return intervals
