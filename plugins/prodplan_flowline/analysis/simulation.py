"""A line's rate and work in process from one long run, with intervals from batch means."""

from __future__ import annotations

import math
from collections.abc import Callable
from statistics import NormalDist
from typing import TypeAlias

from prodplan.toolkit import np
from prodplan_flowline.analysis.events import Events
from prodplan_flowline.analysis.line import Line, Performance, Sizes
from prodplan_flowline.analysis.recursion import Recursion
from prodplan_flowline.analysis.run import Run
from prodplan_flowline.analysis.sampling import Floats, Purpose, Sample

CHUNK = 2_000
"""The parts that are drawn at a time."""

Stop: TypeAlias = Callable[[int], bool]
"""Given the steps so far, whether to cut a run short. A step is one part at one station."""

# Counting steps, not seconds, keeps a result reproducible.
_MOST_STEPS = 1_000_000_000
_MOST_STEPS_AT_FIRST = 200_000_000
_MOST_STEPS_FOR_WIP = 10_000_000
_WARM_UP_BATCHES, _FEWEST_BATCHES, _BATCHES, _BATCHES_BETWEEN_LOOKS = 4, 8, 128, 16
_MOST_CONTROLS = 32
_PARTS_LOST_UNSEEN = 10
_WIP_PRECISION_FACTOR = 10


def start_run(line: Line, sizes: Sizes) -> Run:
    return Recursion(line, sizes) if Recursion.takes(line) else Events(line, sizes)


def simulate(
    line: Line, sizes: Sizes, purpose: Purpose, seed: int = 0, stop: Stop | None = None
) -> Performance:
    """Runs the line until its rate is as precise as asked, or the limit on steps is reached."""
    batches = _Batches(line, sizes, Sample(line, purpose, seed), stop)
    while batches.extend():
        pace, error = batches.pace()
        if error <= line.precision * pace or batches.steps >= _MOST_STEPS:
            break
    parts, cut_short = batches.parts, batches.cut_short
    rate, half_width = _rate_and_half_width(line, sizes, *batches.pace(), parts)
    blocked, starved = _idle_shares(line, batches.run, rate)
    # Large buffers fill and empty slowly, so the work in process may need the longer run.
    wip, error = batches.wip()
    while (
        purpose is Purpose.CHECK
        and error > _WIP_PRECISION_FACTOR * line.precision * wip
        and batches.steps < _MOST_STEPS_FOR_WIP
        and batches.extend()
    ):
        wip, error = batches.wip()
    wip = min(float(f"{wip:.9g}"), float(line.most_parts(sum(sizes))))
    return Performance(rate, wip, blocked, starved, half_width, round(error, 9), parts, cut_short)


def chunks_to_forget(line: Line, spaces: int) -> int:
    """A stretch of parts long enough to hold the rare events and to outlast the buffers' memory."""
    pace = line.slowest.own_time
    parts = [min(20.0 * min(spaces + line.extra_machines, line.most_parts(spaces)), 50_000.0)]
    for stage in line.stages:
        parts.append(200 * stage.scv * (stage.mean / stage.machines / pace) ** 2)
        if stage.repair_time / stage.machines > pace * line.precision / 100:
            parts.append(2 * stage.mtbf / stage.mean)
    return max(1, math.ceil(max(parts) / CHUNK))


class _Batches:
    """The batch means of a run. As it goes on they grow longer, and not more."""

    def __init__(self, line: Line, sizes: Sizes, sample: Sample, stop: Stop | None) -> None:
        self.run, self.cut_short = start_run(line, sizes), False
        self._sample, self._stop, self._stations = sample, stop, len(line.stages)
        longest = _MOST_STEPS_AT_FIRST // _BATCHES // (CHUNK * self._stations)
        self._chunks = max(1, min(chunks_to_forget(line, sum(sizes)), longest))
        self._unit = line.slowest.own_time
        self._expected: Floats = np.array([0, 0, *(stage.service_time for stage in line.stages)])
        # A row a batch, and all for one part: its time in the line, the time since the last one,
        # and how much slower than its mean each station was.
        self._rows, self._count = np.empty((2 * _BATCHES, len(self._expected))), 0
        for _ in range(_WARM_UP_BATCHES * self._chunks):
            self.run.feed(sample.draw(CHUNK))

    @property
    def parts(self) -> int:
        return self._count * self._chunks * CHUNK

    @property
    def steps(self) -> int:
        return self.parts * self._stations

    def extend(self) -> bool:
        """Runs on to the next look at the intervals. Says whether it got there."""
        for _ in range(max(_BATCHES - self._count, _BATCHES_BETWEEN_LOOKS)):
            if self._count >= _FEWEST_BATCHES and self._stop and self._stop(self.steps):
                self.cut_short = True
                return False
            self._rows[self._count] = self._next_row()
            self._count += 1
        if self._count == 2 * _BATCHES:
            self._rows[:_BATCHES] = (self._rows[::2] + self._rows[1::2]) / 2
            self._count, self._chunks = _BATCHES, 2 * self._chunks
        return True

    def _next_row(self) -> Floats:
        row, self.run.time_in_line = np.zeros(len(self._expected)), 0.0
        for _ in range(self._chunks):
            times = self._sample.draw(CHUNK)
            row[1] += self.run.feed(times, tally=True)
            row[2:] += times.sum(axis=1)
        row[0] = self.run.time_in_line
        return row / (self._chunks * CHUNK) - self._expected

    def pace(self) -> tuple[float, float]:
        """The time between parts, against that of the slowest station, and its half width."""
        rows = self._rows[: self._count] / self._unit
        return _mean_and_half_width(rows[:, 1], rows[:, 2:])

    def wip(self) -> tuple[float, float]:
        """A ratio of two means, so it is each batch's departure from that ratio that counts."""
        rows = self._rows[: self._count] / self._unit
        ratio, pace = rows[:, 0].sum() / rows[:, 1].sum(), rows[:, 1].mean()
        shift, error = _mean_and_half_width((rows[:, 0] - ratio * rows[:, 1]) / pace, rows[:, 2:])
        return float(ratio + shift), error


def _mean_and_half_width(values: Floats, controls: Floats) -> tuple[float, float]:
    """The controls' true mean is 0, so a regression on them takes out most of the error."""
    group = math.ceil(controls.shape[1] / min(_MOST_CONTROLS, len(values) // 4))
    controls = np.add.reduceat(controls, np.arange(0, controls.shape[1], group), axis=1)
    controls = controls[:, controls.std(axis=0) > 1e-9]
    design = np.column_stack([np.ones(len(values)), controls / controls.std(axis=0)])
    inverse = np.linalg.pinv(design)
    fit = inverse @ values
    freedom = len(values) - design.shape[1]
    variance = np.sum((values - design @ fit) ** 2) / freedom * np.sum(inverse[0] ** 2)
    # Student's quantile: to four digits after a full run, and to 5% after the shortest.
    z = NormalDist().inv_cdf(0.975)
    return float(fit[0]), (z + (z**3 + z) / (4 * freedom)) * math.sqrt(variance)


def _rate_and_half_width(
    line: Line, sizes: Sizes, pace: float, error: float, parts: int
) -> tuple[float, float]:
    if line.constant:
        return _constant_rate(line, sizes), 0.0
    # The digits dropped are rounding noise.
    rate = min(line.slowest.own_rate / round(pace, 9), line.rate_limit)
    half_width = rate * round(error / max(pace, 1.0), 9)
    if sizes:
        # The slowest station may wait so seldom that this run never saw it.
        half_width = max(half_width, rate * _PARTS_LOST_UNSEEN / parts)
        if min(max(sizes), line.most_parts(sum(sizes))) ** 2 > parts:
            # Such a buffer is still filling when the run ends, which lowers all batches alike.
            half_width = max(half_width, min(line.rate_limit - rate, line.precision * rate))
    return rate, half_width


def _constant_rate(line: Line, sizes: Sizes) -> float:
    """Exact, where the run may end in the middle of a cycle of several parts."""
    rates = [line.rate_limit]
    if line.blocks_before:
        # A part takes up its place at a station from its start at the station before.
        for k, places in enumerate(line.places(sizes)):
            rates.append(places / line.section(k, 2).service_time)
    return min(rates)


def _idle_shares(line: Line, run: Run, rate: float) -> tuple[list[float], list[float]]:
    """The rate fixes each station's idle time. The run says how that divides."""
    bottleneck = line.stages.index(line.slowest)
    blocked, starved = [], []
    for k, stage in enumerate(line.stages):
        idle, seen = max(1 - rate * stage.own_time, 0.0), run.blocked[k] + run.starved[k]
        # A buffer too large to fill in the run would still hold the station up in the end.
        share = float(run.blocked[k] / seen if seen else k < max(bottleneck, 1))
        blocked.append(idle * share)
        starved.append(idle * (1 - share))
    return blocked, starved
