"""A line's rate from one long run, with a confidence interval from batch means."""

from __future__ import annotations

import math
from statistics import NormalDist

from prodplan.toolkit import np
from prodplan_flowline.analysis.line import Line, Performance, Sizes
from prodplan_flowline.analysis.recursion import Run
from prodplan_flowline.analysis.sampling import Floats, Purpose, Sample

CHUNK = 2_000
"""The parts that are drawn at a time."""

# A step is one part at one station. Counting steps, not seconds, keeps a result reproducible.
_MOST_STEPS = 1_000_000_000
_MOST_STEPS_AT_FIRST = 200_000_000
_WARM_UP_BATCHES, _BATCHES, _BATCHES_BETWEEN_LOOKS = 4, 128, 16
_MOST_CONTROLS = 32
_PARTS_LOST_UNSEEN = 10


def simulate(line: Line, sizes: Sizes, purpose: Purpose, seed: int = 0) -> Performance:
    """Runs the line until its rate is as precise as asked, or the limit on steps is reached."""
    sample, run = Sample(line, purpose, seed), Run(line, sizes)
    steps = CHUNK * len(line.stages)
    chunks = max(
        1, min(chunks_to_forget(line, sum(sizes)), _MOST_STEPS_AT_FIRST // _BATCHES // steps)
    )
    expected = np.array([stage.own_time for stage in line.stages])
    for _ in range(_WARM_UP_BATCHES * chunks):
        run.feed(sample.draw(CHUNK))
    # A row a batch: the time between parts, then how much slower than its mean each station was.
    batches = np.empty((0, 1 + len(line.stages)))
    while True:
        more = np.zeros((_BATCHES_BETWEEN_LOOKS, batches.shape[1]))
        for batch in more:
            for _ in range(chunks):
                times = sample.draw(CHUNK)
                batch[0] += run.feed(times, tally=True)
                batch[1:] += times.sum(axis=1)
        batches = np.vstack([batches, more / (chunks * CHUNK) - np.append(0, expected)])
        if len(batches) == 2 * _BATCHES:
            batches, chunks = (batches[::2] + batches[1::2]) / 2, 2 * chunks
        if len(batches) >= _BATCHES:
            pace, error = _mean_and_half_width(batches / expected.max())
            if error <= line.precision * pace or len(batches) * chunks * steps >= _MOST_STEPS:
                break
    # No line is faster than its slowest station. The digits dropped are rounding noise.
    rate = line.slowest.own_rate / max(round(pace, 9), 1.0)
    blocked, starved = _idle_shares(line, run, rate)
    parts = len(batches) * chunks * CHUNK
    half_width = rate * round(error / max(pace, 1.0), 9)
    return Performance(
        rate, max(half_width, _unseen_error(line, sizes, rate, parts)), blocked, starved, parts
    )


def _unseen_error(line: Line, sizes: Sizes, rate: float, parts: int) -> float:
    """How far off the rate may be for reasons that the spread of the batches cannot show."""
    if not sizes or not any(stage.own_scv for stage in line.stages):
        return 0.0
    # The slowest station may wait so seldom that this run never saw it.
    error = rate * _PARTS_LOST_UNSEEN / parts
    if max(sizes) ** 2 > parts:
        # Such a buffer is still filling when the run ends, which lowers all batches alike.
        return max(error, min(line.slowest.own_rate - rate, line.precision * rate))
    return error


def chunks_to_forget(line: Line, spaces: int) -> int:
    """A stretch of parts long enough to hold the rare events and to outlast the buffers' memory."""
    pace = line.slowest.own_time
    parts = [min(20.0 * spaces, 50_000.0)]
    for stage in line.stages:
        parts.append(200 * stage.scv * (stage.mean / pace) ** 2)
        if stage.repair_time > pace * line.precision / 100:
            parts.append(2 * stage.mtbf / stage.mean)
    return max(1, math.ceil(max(parts) / CHUNK))


def _mean_and_half_width(batches: Floats) -> tuple[float, float]:
    """The mean of the first column, with the others as control variates.

    Their true mean is 0, so a regression on them takes out most of the sampling error.
    """
    paces, controls = batches[:, 0], batches[:, 1:]
    group = math.ceil(controls.shape[1] / _MOST_CONTROLS)
    controls = np.add.reduceat(controls, np.arange(0, controls.shape[1], group), axis=1)
    controls = controls[:, controls.std(axis=0) > 1e-9]
    design = np.column_stack([np.ones(len(paces)), controls / controls.std(axis=0)])
    inverse = np.linalg.pinv(design)
    fit = inverse @ paces
    freedom = len(paces) - design.shape[1]
    variance = np.sum((paces - design @ fit) ** 2) / freedom * np.sum(inverse[0] ** 2)
    # Student's quantile to four digits, at 95 degrees of freedom or more.
    z = NormalDist().inv_cdf(0.975)
    return float(fit[0]), (z + (z**3 + z) / (4 * freedom)) * math.sqrt(variance)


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
