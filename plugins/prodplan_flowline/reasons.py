"""Why no plan exists, and what would give one."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import attrs

from prodplan import Change, Context
from prodplan.toolkit import TOLERANCE, counted, listed
from prodplan_flowline.analysis.buffer_limits import BufferLimits
from prodplan_flowline.analysis.line import Line, Performance, Sizes
from prodplan_flowline.data import FlowLineData
from prodplan_flowline.evaluate import figure, measure

# The spaces needed grow without end as a target nears a rate that takes unlimited buffers.
_SHARE_WITHIN_REACH = 0.95
_STATIONS_NAMED = 10
# A buffer that may be larger than this is as good as unlimited.
_TIGHT = 5_000


class _Section(NamedTuple):
    """Neighbouring stations whose buffers all have a limit, with each buffer at that limit."""

    line: Line
    sizes: Sizes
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
        # These need no simulation, and so come at once.
        quick = [*_slow_stations(line, target), *_few_pallets(line, target)]
        yield from quick or _tight_sections(problem, target)


def _slow_stations(line: Line, target: float) -> Iterator[str]:
    slow = [stage for stage in line.stages if stage.own_rate < target * (1 - TOLERANCE)]
    slow.sort(key=lambda stage: stage.own_rate)
    for stage in slow[:_STATIONS_NAMED]:
        has = [f"its {stage.machines:,} machines"] * (stage.machines > 1)
        has += ["its breakdowns"] * bool(stage.mttr)
        station = f"{stage.name}, with {listed(has)}," if has else stage.name
        yield (
            f"No plan exists: the target rate is {figure(target)}, and {station} "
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


def _few_pallets(line: Line, target: float) -> Iterator[str]:
    """Little's law."""
    if line.pallets and line.pallets < (needed := _fewest_pallets(line, target)):
        yield (
            f"No plan exists: the target rate is {figure(target)}, and a part is in the line for "
            f"{figure(line.service_time, 4)} even if it never waits. That takes at least "
            f"{needed:,} pallets, and the line has {line.pallets:,}."
        )


def _fewest_pallets(line: Line, target: float) -> int:
    return math.ceil(target * (1 - TOLERANCE) * line.service_time)


def _tight_sections(problem: FlowLineData, target: float) -> Iterator[str]:
    for line, sizes, best in _limited_sections(problem):
        if best.reaches(target):
            continue
        means = "the largest buffers that buffer and max_buffer allow"
        if line.pallets:
            pallets = counted(line.pallets, "pallet")
            never_blocked = min(line.places(sizes)) >= line.pallets
            means = f"{pallets} and {'buffers that never fill' if never_blocked else means}"
        yield (
            f"No plan exists: the target rate is {figure(target)}, and the stations from "
            f"{line.stages[0].name} to {line.stages[-1].name} make {figure(best.rate, 4)} with "
            f"{means}, which is {figure(target - best.rate, 3)} short."
        )


def _limited_sections(problem: FlowLineData) -> Iterator[_Section]:
    """Unlimited buffers cut a line into sections, and it can get near the rate of the slowest."""
    line, most = Line.of(problem), BufferLimits.worth_trying(problem).most
    for limited, group in groupby(range(len(most)), lambda k: most[k] <= _TIGHT):
        if limited:
            first, *others = group
            section = line.section(first, len(others) + 2)
            sizes = most[first : first + len(others) + 1]
            yield _Section(section, sizes, measure(section, sizes))


def remedies(problem: FlowLineData, context: Context | None) -> Iterator[Change]:
    """A total that fits, pallets that reach the target, or else a target within reach."""
    if (total := problem.total_buffer) is not None:
        most = sum(BufferLimits.of(problem).most)
        yield Change(f"Lower total_buffer from {total:,} to {most:,}.", "total_buffer", most)
    elif (target := problem.target_rate) is not None:
        yield _more_pallets(problem, target, context) or _lower_target(problem, target)


def _more_pallets(problem: FlowLineData, target: float, context: Context | None) -> Change | None:
    reserve = context.time_left / 2 if context else 0.0

    def suffice(pallets: int | None) -> bool:
        # A trial that there is no time for fails, so the answer is at worst too high.
        in_time = not (context and context.should_stop(reserve))
        return in_time and not any(obstacles(attrs.evolve(problem, pallets=pallets)))

    if problem.pallets is None or not suffice(None):
        return None
    low = high = max(problem.pallets + 1, _fewest_pallets(Line.of(problem), target))
    while high <= _TIGHT and not suffice(high):
        low, high = high + 1, 2 * high
    if high > _TIGHT:
        return None
    more = bisect_left(range(high), True, low, key=suffice)
    return Change(
        f"Raise pallets from {problem.pallets:,} to {more:,}, which puts the target within reach.",
        "pallets",
        more,
    )


def _lower_target(problem: FlowLineData, target: float) -> Change:
    line, most = Line.of(problem), BufferLimits.worth_trying(problem).most
    rates = [line.rate_limit, *(each.best.rate for each in _limited_sections(problem))]
    attained = line.constant or max(most, default=0) <= _TIGHT
    lower = _rounded_down(min(rates) * (1 if attained else _SHARE_WITHIN_REACH))
    return Change(
        f"Lower target_rate from {figure(target)} to {figure(lower)}, which is within reach.",
        "target_rate",
        lower,
    )


def _rounded_down(rate: float) -> float:
    """To three digits."""
    unit = 10.0 ** (math.floor(math.log10(rate)) - 2)
    return float(f"{math.floor(rate / unit + 1e-9) * unit:.3g}")
