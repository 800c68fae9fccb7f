"""Why no plan exists, and what would give one."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from prodplan import Change, Context
from prodplan.toolkit import TOLERANCE, listed
from prodplan_flowline.analysis.buffer_limits import BufferLimits
from prodplan_flowline.analysis.line import Line, Performance
from prodplan_flowline.data import FlowLineData
from prodplan_flowline.evaluate import figure, measure

# The spaces needed grow without end as a target nears a rate that takes unlimited buffers.
_SHARE_WITHIN_REACH = 0.95
_STATIONS_NAMED = 10
# A buffer that may be larger than this is as good as unlimited.
_TIGHT = 5_000


class _Section(NamedTuple):
    """Neighbouring stations whose buffers all have a limit, with each buffer at that limit."""

    names: list[str]
    best: Performance


def obstacles(problem: FlowLineData) -> Iterator[str]:
    line, limits = Line.of(problem), BufferLimits.of(problem)
    if (total := problem.total_buffer) is not None and total > sum(limits.most):
        cause = (
            f"the buffers after {listed(limits.names)} can take only {sum(limits.most):,}"
            if limits.names
            else "a line of one station has no buffer"
        )
        yield f"No plan exists: total_buffer is {total:,}, and {cause}."
    if (target := problem.target_rate) is not None:
        # The first needs no calculation, and so comes at once.
        yield from list(_slow_stations(line, target)) or _tight_sections(line, limits, target)


def _slow_stations(line: Line, target: float) -> Iterator[str]:
    slow = [stage for stage in line.stages if stage.own_rate < target * (1 - TOLERANCE)]
    slow.sort(key=lambda stage: stage.own_rate)
    for stage in slow[:_STATIONS_NAMED]:
        breakdowns = ", with its breakdowns," if stage.mttr else ""
        yield (
            f"No plan exists: the target rate is {figure(target)}, and {stage.name}{breakdowns} "
            f"makes {figure(stage.own_rate)} even if it never waits, which is "
            f"{figure(target - stage.own_rate, 3)} short."
        )
    if len(slow) > _STATIONS_NAMED:
        yield f"Also too slow: {listed(stage.name for stage in slow[_STATIONS_NAMED:])}."
    waits = len(line.stages) > 1 and not all(stage.bounded for stage in line.stages)
    if not slow and waits and line.slowest.own_rate <= target * (1 + 1e-12):
        yield (
            f"No plan exists: {line.slowest.name} makes the target rate of {figure(target)} only "
            "if it never waits, and with random times no buffer is large enough for that."
        )


def _tight_sections(line: Line, limits: BufferLimits, target: float) -> Iterator[str]:
    for names, best in _limited_sections(line, limits):
        if not best.reaches(target):
            yield (
                f"No plan exists: the target rate is {figure(target)}, and the stations from "
                f"{names[0]} to {names[-1]} make {figure(best.rate, 4)} with the largest buffers "
                f"that buffer and max_buffer allow, which is {figure(target - best.rate, 3)} short."
            )


def _limited_sections(line: Line, limits: BufferLimits) -> Iterator[_Section]:
    """Unlimited buffers cut a line into sections, and it can get near the rate of the slowest."""
    for limited, group in groupby(range(len(limits.most)), lambda k: limits.most[k] <= _TIGHT):
        if limited:
            buffers = list(group)
            section = line.section(buffers[0], len(buffers) + 1)
            best = measure(section, tuple(limits.most[k] for k in buffers))
            yield _Section([stage.name for stage in section.stages], best)


def remedies(problem: FlowLineData, context: Context) -> Iterator[Change]:
    """A total that fits, or a target that is within reach."""
    line, limits = Line.of(problem), BufferLimits.of(problem)
    if (total := problem.total_buffer) is not None:
        most = sum(limits.most)
        yield Change(f"Lower total_buffer from {total:,} to {most:,}.", "total_buffer", most)
    elif (target := problem.target_rate) is not None:
        rates = [
            line.slowest.own_rate,
            *(each.best.rate for each in _limited_sections(line, limits)),
        ]
        constant = not any(stage.own_scv for stage in line.stages)
        attained = constant or max(limits.most, default=0) <= _TIGHT
        lower = _rounded_down(min(rates) * (1 if attained else _SHARE_WITHIN_REACH))
        yield Change(
            f"Lower target_rate from {figure(target)} to {figure(lower)}, which is within reach.",
            "target_rate",
            lower,
        )


def _rounded_down(rate: float) -> float:
    """To three digits."""
    unit = 10.0 ** (math.floor(math.log10(rate)) - 2)
    return float(f"{math.floor(rate / unit + 1e-9) * unit:.3g}")
