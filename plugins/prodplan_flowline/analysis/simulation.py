"""A line's rate and work in process, from one long run."""

from __future__ import annotations

import math

from prodplan_flowline.analysis.batch_means import CHUNK, BatchMeans, Interval, Stop
from prodplan_flowline.analysis.events import Events
from prodplan_flowline.analysis.line import Line, Performance, Sizes
from prodplan_flowline.analysis.recursion import Recursion
from prodplan_flowline.analysis.run import Run
from prodplan_flowline.analysis.sampling import Purpose, Sample

# Counting steps, not seconds, keeps a result reproducible.
_MOST_STEPS = 1_000_000_000
_MOST_STEPS_FOR_WIP = 10_000_000
_WIP_PRECISION_FACTOR = 10
_PARTS_LOST_UNSEEN = 10


def start_run(line: Line, sizes: Sizes) -> Run:
    return Recursion(line, sizes) if Recursion.takes(line) else Events(line, sizes)


def simulate(
    line: Line, sizes: Sizes, purpose: Purpose, seed: int = 0, stop: Stop | None = None
) -> Performance:
    """Runs the line until its rate is as precise as asked, or the limit on steps is reached."""
    run, sample = start_run(line, sizes), Sample(line, purpose, seed)
    batches = BatchMeans(line, run, sample, chunks_to_forget(line, sum(sizes)), stop)
    while True:
        pace, wip = batches.extend()
        precise = pace.half_width <= line.precision * pace.mean
        if precise or batches.cut_short or batches.steps >= _MOST_STEPS:
            break
    parts, cut_short = batches.parts, batches.cut_short
    rate, half_width = _rate_and_half_width(line, sizes, pace, parts)
    blocked, starved = _idle_shares(line, run, rate)
    # Large buffers fill and empty slowly, so the work in process may need the longer run.
    while purpose is Purpose.CHECK and batches.steps < _MOST_STEPS_FOR_WIP:
        if batches.cut_short or wip.half_width <= _WIP_PRECISION_FACTOR * line.precision * wip.mean:
            break
        _, wip = batches.extend()
    return Performance(
        rate,
        min(float(f"{wip.mean:.9g}"), float(line.most_parts(sum(sizes)))),
        blocked,
        starved,
        half_width,
        round(wip.half_width, 9),
        parts,
        cut_short,
    )


def chunks_to_forget(line: Line, spaces: int) -> int:
    """A stretch of parts long enough to hold the rare events and to outlast the buffers' memory."""
    pace = line.slowest.own_time
    parts = [min(20.0 * min(spaces + line.extra_machines, line.most_parts(spaces)), 50_000.0)]
    for stage in line.stages:
        parts.append(200 * stage.scv * (stage.mean / stage.machines / pace) ** 2)
        if stage.repair_time / stage.machines > pace * line.precision / 100:
            parts.append(2 * stage.mtbf / stage.mean)
    return max(1, math.ceil(max(parts) / CHUNK))


def _rate_and_half_width(
    line: Line, sizes: Sizes, pace: Interval, parts: int
) -> tuple[float, float]:
    if line.constant:
        return _constant_rate(line, sizes), 0.0
    # The digits dropped are rounding noise.
    rate = min(line.slowest.own_rate / max(round(pace.mean, 9), 1.0), line.rate_limit)
    half_width = rate * round(pace.half_width / max(pace.mean, 1.0), 9)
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
