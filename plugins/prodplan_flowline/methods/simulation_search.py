"""A local search over simulated lines, on samples that grow as the candidates get closer."""

from __future__ import annotations

import contextlib
import functools
import time
from concurrent.futures import ThreadPoolExecutor

import prodplan
from prodplan.toolkit import TOLERANCE
from prodplan_flowline.analysis.batch_means import CHUNK
from prodplan_flowline.analysis.buffer_limits import BufferLimits
from prodplan_flowline.analysis.line import Line, Performance, Sizes
from prodplan_flowline.analysis.markov_chain import is_small
from prodplan_flowline.analysis.sampling import Purpose, Sample
from prodplan_flowline.analysis.simulation import chunks_to_forget, simulate, start_run
from prodplan_flowline.evaluate import cut_short_when
from prodplan_flowline.plan import LARGEST_BUFFER, BufferPlan
from prodplan_flowline.problem import FlowLine
from prodplan_flowline.search.critical_path import level_gains
from prodplan_flowline.search.moves import LocalSearch
from prodplan_flowline.search.ranking_and_selection import (
    BATCHES,
    OutOfTimeError,
    Selection,
    Simulator,
)

# For each round: a batch's length against the evaluator's, and the reach of the first moves.
_ROUNDS = ((1 / 4, 1 / 2), (1, 1 / 4), (4, 1 / 8), (16, 1 / 16))
_EARLY_ROUNDS = 2
_MOST_STEPS_A_PASS = 1_000_000_000
_SHORTEST_BATCH = 200
# Growing an allocation from nothing takes twenty passes, which a longer line cannot afford.
_MOST_BUFFERS_TO_GROW = 100
_MOST_BUFFERS_OF_A_SHORT_LINE = 20
# So few steps fit in the second that a method has after the deadline.
_STEPS_NEVER_CUT = 10_000_000


class Search:
    def __init__(
        self, problem: FlowLine, context: prodplan.Context[BufferPlan], threads: ThreadPoolExecutor
    ) -> None:
        self.line, self.limits = Line.of(problem), BufferLimits.worth_trying(problem)
        self.context = context
        self._target = problem.target_rate
        self._simulator = Simulator(self.line, threads, context.workers, self._should_stop)
        self._verdicts: dict[Sizes, bool] = {}
        self._estimates: dict[Sizes, Performance] = {}
        self._seconds_to_simulate = 0.0

    def highest_rate(self, total: int) -> None:
        even, rounds = self.limits.even(total), self._rounds(total)
        best = self._levelled(even, rounds[-1][0].selection)
        if best != even:
            # The short samples of the early rounds would only spoil it.
            del rounds[:_EARLY_ROUNDS]
        given = [self.limits.sizes(self.context.start)] if self.context.start else []
        # What the user gave may be the best there is, and then needs an estimate too.
        for sizes in (best, *given):
            self.report(sizes)
        at_the_limit = (self.context.objective or 0) >= self.line.rate_limit * (1 - TOLERANCE)
        if at_the_limit or len(self.limits.free) < 2:
            return
        with contextlib.suppress(OutOfTimeError):
            first = rounds[0][0]
            others = [sizes for sizes in given if sizes == self.limits.nearest(sizes)]
            if best == even and len(self.limits.free) <= _MOST_BUFFERS_TO_GROW:
                others.append(first.resized(self.limits.least, total))
            best = first.selection.select(best, others)
            for local_search, reach in rounds:
                for better in local_search.improvements(best, reach):
                    best = better
                self.report(best)
        self.report(best)

    def _levelled(self, even: Sizes, selection: Selection) -> Sizes:
        """On a long line, the allocation from critical paths, if it beats the even one."""
        if len(self.limits.free) <= _MOST_BUFFERS_OF_A_SHORT_LINE or self.line.constant:
            return even
        # The first plan has yet to be evaluated.
        reserve = self.context.time_left / 2
        stop = functools.partial(self.context.should_stop, reserve)
        found = level_gains(self.line, self.limits, sum(even), self.context.seed, stop)
        with contextlib.suppress(OutOfTimeError):
            return found if stop() else selection.select(found, [even])
        return found

    def fewest_spaces(self, target: float) -> None:
        with contextlib.suppress(OutOfTimeError):
            if (best := self._any_that_reaches(target)) is None:
                self.context.report_no_plan(
                    f"No allocation of up to {LARGEST_BUFFER:,} spaces was found that reaches the "
                    "target. Lower target_rate."
                )
                return
            spare = sum(best) - sum(self.limits.least)
            for at, (local_search, reach) in enumerate(self._rounds(sum(best))):
                best = self._trimmed(best, local_search, reach, cut=1 if at else max(1, spare // 4))

    def _any_that_reaches(self, target: float) -> Sizes | None:
        """The user's start, or else an even allocation, doubled until it suffices."""
        if self.context.start:
            # It loses only spaces that no pallet can reach.
            self.report(sizes := self.limits.nearest(self.limits.sizes(self.context.start)))
            return sizes
        least, extra = sum(self.limits.least), 0
        most = min(sum(self.limits.most), least + LARGEST_BUFFER)
        while True:
            sizes = self.limits.even(min(least + extra, most))
            if sum(sizes) == most:
                # The last hope is for the evaluator to judge, whatever our own sample says.
                return sizes if self.report(sizes, insist=True) else None
            (rough,) = self._rounds(sum(sizes))[0][0].selection.rates([sizes])
            if rough >= 0.98 * target and self.report(sizes):
                return sizes
            extra = max(2 * extra, len(self.limits.free))

    def _trimmed(self, best: Sizes, local_search: LocalSearch, reach: float, cut: int) -> Sizes:
        """Takes spaces away while the target holds: more after a success, fewer after a failure."""
        too_few = sum(self.limits.least) - 1
        while cut := min(cut, (sum(best) - too_few) // 2):
            trial = local_search.resized(best, sum(best) - cut)
            if not self.report(trial):
                *_, trial = trial, *local_search.improvements(trial, reach)
            if self.report(trial):
                best, cut = trial, 2 * cut
            else:
                too_few = sum(trial)
        *_, faster = best, *local_search.improvements(best, reach)
        return faster if self.report(faster) else best

    def _rounds(self, spaces: int) -> list[tuple[LocalSearch, float]]:
        batch = CHUNK * chunks_to_forget(self.line, spaces)
        candidates = 2 * max(1, len(self.limits.free))
        longest = _MOST_STEPS_A_PASS // (candidates * len(self.line.stages) * BATCHES)
        rounds = []
        for at, (length, reach) in enumerate(_ROUNDS):
            # However large the line, the early rounds stay the shorter ones.
            parts = min(int(batch * length), longest >> (len(_ROUNDS) - 1 - at))
            seed = self.context.seed * len(_ROUNDS) + at
            selection = Selection(self._simulator, seed, max(parts, _SHORTEST_BATCH))
            rounds.append((LocalSearch(self.line, self.limits, selection), reach))
        return rounds

    def report(self, sizes: Sizes, insist: bool = False) -> bool:
        """Reports an allocation with our own estimate of its rate. Says whether it was accepted."""
        if sizes not in self._verdicts:
            self._verdicts[sizes] = self._accepted(sizes, insist)
        return self._verdicts[sizes]

    def _accepted(self, sizes: Sizes, insist: bool) -> bool:
        if self.context.plan is not None and self.context.should_stop():
            return False
        # Trying many allocations on the evaluator's sample alone would fit them to its luck.
        screened = self._target is not None and not insist and not is_small(self.line, sizes)
        if screened and not self._estimate(sizes).reaches(self._target or 0.0):
            return False
        plan = self.limits.plan(sizes)
        # A rough figure is better than no plan, but it must not displace a precise one.
        with cut_short_when(None if self.context.plan or insist else self._is_late):
            if not self.context.report(plan).feasible:
                return False
        if self.context.plan == plan and (screened or not self.context.should_stop()):
            estimate = self._estimate(sizes)
            self.context.report(plan, estimate.rate)
            self.context.add_stats(model_half_width=estimate.half_width)
        return True

    def _estimate(self, sizes: Sizes) -> Performance:
        if sizes not in self._estimates:
            # Loading the simulator happens once, and must not count towards the time held back.
            start_run(self.line, sizes).feed(Sample(self.line, Purpose.ESTIMATE, 0).draw(1))
            started = time.monotonic()
            self._estimates[sizes] = simulate(
                self.line, sizes, Purpose.ESTIMATE, self.context.seed, self._is_late
            )
            self._seconds_to_simulate = max(self._seconds_to_simulate, time.monotonic() - started)
        return self._estimates[sizes]

    def _should_stop(self) -> bool:
        # The last plan needs the evaluator's run and our own. A first plan is worth a late finish.
        reserve = 3 * self._seconds_to_simulate
        return self.context.plan is not None and self.context.should_stop(reserve)

    def _is_late(self, steps: int) -> bool:
        return steps >= _STEPS_NEVER_CUT and self.context.should_stop()

    def warn_if_imprecise(self) -> None:
        found = self.context.plan and self._estimates.get(self.limits.sizes(self.context.plan))
        if not found or found.cut_short:
            return
        if found.half_width > self.line.precision * found.rate * (1 + TOLERANCE):
            self.context.warn(
                "The line varies so much that the longest run allowed knows its rate only to "
                f"{found.half_width / found.rate:.2%}."
            )


def run(problem: FlowLine, context: prodplan.Context[BufferPlan]) -> None:
    with ThreadPoolExecutor(context.workers) as threads:
        search = Search(problem, context, threads)
        if problem.target_rate is not None:
            search.fewest_spaces(problem.target_rate)
        else:
            search.highest_rate(search.limits.total)
    search.warn_if_imprecise()


@prodplan.hookimpl
def prodplan_methods() -> list[prodplan.Method]:
    return [
        prodplan.Method(
            "simulation-search",
            FlowLine,
            run,
            summary="Moves spaces between buffers, judged by fast simulation.",
            source="prodplan",
            supports=("machines", "pallets"),
        )
    ]
