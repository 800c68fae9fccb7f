"""Exact rates from the Markov chain, and a proof that no other allocation is better."""

from __future__ import annotations

import heapq
from bisect import bisect_left
from collections.abc import Callable, Iterator

import prodplan
from prodplan.toolkit import TOLERANCE, counted, listed
from prodplan_flowline.analysis.buffer_limits import BufferLimits
from prodplan_flowline.analysis.line import Line, Sizes
from prodplan_flowline.analysis.markov_chain import (
    MOST_STATES,
    is_small,
    largest_counts,
    most_states,
    solve_chain,
)
from prodplan_flowline.plan import BufferPlan
from prodplan_flowline.problem import FlowLine

_MOST_ALLOCATIONS = 500_000
# Only a loop has a small chain on more buffers, and there a section is hardly quicker to solve.
_WIDEST_SECTION = 8


class _StoppedError(Exception):
    pass


class Enumeration:
    """Tries every allocation, and spares most of them the whole chain.

    A section of a line is at least as fast as the line. So an allocation is bounded by its pairs
    of stations, then by its triples, and so on, and only the most promising one is refined.
    """

    def __init__(
        self, line: Line, limits: BufferLimits, context: prodplan.Context[BufferPlan]
    ) -> None:
        self._line, self._limits, self._context = line, limits, context
        self._rates: dict[tuple[int, Sizes], float] = {}

    def rate(self, sizes: Sizes, first: int = 0) -> float:
        """The rate of the section that has these buffers behind its stations."""
        if (first, sizes) not in self._rates:
            section = self._line.section(first, len(sizes) + 1)
            self._rates[first, sizes] = solve_chain(section, sizes).rate
        return self._rates[first, sizes]

    def report(self, sizes: Sizes) -> None:
        self._context.report(self._limits.plan(sizes), self.rate(sizes))

    def improvements(
        self, total: int, floor: float, on_bound: Callable[[float], None] = lambda _: None
    ) -> Iterator[Sizes]:
        """Allocations with a rate above `floor`, each faster than the one before."""
        if refusal := _too_many_allocations(self._limits, total):
            raise prodplan.DeclinedError(refusal)
        queue = [(-self._line.rate_limit, 0, each) for each in self._limits.allocations(total)]
        heapq.heapify(queue)
        while queue and -queue[0][0] > floor:
            negated, width, sizes = heapq.heappop(queue)
            on_bound(-negated)
            if self._context.should_stop():
                raise _StoppedError
            if width < min(len(sizes) - 1, _WIDEST_SECTION) and (0, sizes) not in self._rates:
                width += 1
                sections = range(len(sizes) - width + 1)
                bound = min(self.rate(sizes[k : k + width], k) for k in sections)
                heapq.heappush(queue, (-bound, width, sizes))
            elif self.rate(sizes) > floor:
                floor = self.rate(sizes)
                yield sizes


def run(problem: FlowLine, context: prodplan.Context[BufferPlan]) -> None:
    line, limits = Line.of(problem), BufferLimits.worth_trying(problem)
    enumeration = Enumeration(line, limits, context)
    try:
        if problem.target_rate is None:
            _highest_rate(enumeration, limits.even(limits.total), context)
        else:
            _fewest_spaces(enumeration, line, limits, problem.target_rate, context)
    except _StoppedError:
        return
    context.report_bound(context.objective)


def _highest_rate(
    enumeration: Enumeration, even: Sizes, context: prodplan.Context[BufferPlan]
) -> None:
    def report_bound(bound: float) -> None:
        # The bound creeps down thousands of times, and each report is a line of the history.
        if context.bound is None or bound < context.bound * (1 - 1e-3):
            context.report_bound(bound)

    enumeration.report(even)
    for sizes in enumeration.improvements(sum(even), enumeration.rate(even), report_bound):
        enumeration.report(sizes)


def _fewest_spaces(
    enumeration: Enumeration,
    line: Line,
    limits: BufferLimits,
    target: float,
    context: prodplan.Context[BufferPlan],
) -> None:
    floor, least = target * (1 - TOLERANCE), sum(limits.least)

    def suffices(total: int) -> bool:
        even = limits.even(total)
        reaches = enumeration.rate(even) > floor
        found = even if reaches else next(enumeration.improvements(total, floor), None)
        if found is not None:
            enumeration.report(found)
        return found is not None

    totals = range(least, min(sum(limits.most), least + MOST_STATES) + 1)
    within_limit = bisect_left(totals, True, key=lambda n: bool(_too_many_states(line, limits, n)))
    totals = totals[:within_limit]
    # Small totals are quick to try, so the first that suffices is approached from below.
    low = high = 0
    while not suffices(totals[high]):
        if high == len(totals) - 1:
            refusal = _too_many_states(line, limits, totals[high] + 1)
            raise prodplan.DeclinedError(f"markov cannot reach this target. {refusal}")
        context.report_bound(totals[high])
        low, high = high + 1, min(2 * high + 1, len(totals) - 1)
    fewest = totals[bisect_left(totals, True, low, high, key=suffices)]
    for sizes in enumeration.improvements(fewest, floor):
        enumeration.report(sizes)


def declines(problem: FlowLine) -> str | None:
    line, limits = Line.of(problem), BufferLimits.worth_trying(problem)
    beyond_limit = (problem.target_rate or 0) > line.rate_limit * (1 + 2 * TOLERANCE)
    if beyond_limit or limits.total > sum(limits.most):
        # To hear that the task is out of reach helps more than a refusal.
        return None
    if others := [stage.name for stage in line.stages if not stage.exponential]:
        return (
            "It needs exponential times and no breakdowns, which does not hold for "
            f"{listed(others)}. Use simulation-search."
        )
    total = limits.total
    return _too_many_states(line, limits, total) or _too_many_allocations(limits, total)


def _too_many_states(line: Line, limits: BufferLimits, total: int) -> str | None:
    # Of all allocations, the one that makes the counts most even has the most states.
    if is_small(line, limits.even(total, beside=largest_counts(line, (0,) * len(limits.names)))):
        return None
    counts = {"machine": line.machines, "space": total, "pallet": line.pallets}
    causes = (counted(count, noun) for noun, count in counts.items() if count)
    return (
        f"With {listed(causes)}, the line's Markov chain would have over "
        f"{most_states(line):,} states, which is the limit. Use simulation-search."
    )


def _too_many_allocations(limits: BufferLimits, total: int) -> str | None:
    """With few pallets a chain stays small, however many buffers there are."""
    if limits.count_allocations(total) <= _MOST_ALLOCATIONS:
        return None
    return (
        f"There are over {_MOST_ALLOCATIONS:,} ways to place {total:,} spaces, which is the limit. "
        "Use simulation-search."
    )


@prodplan.hookimpl
def prodplan_methods() -> list[prodplan.Method]:
    return [
        prodplan.Method(
            "markov",
            FlowLine,
            run,
            kind="algorithm",
            summary="Exact, for exponential lines with a small Markov chain.",
            source="prodplan",
            declines=declines,
            supports=("machines", "pallets"),
        )
    ]
