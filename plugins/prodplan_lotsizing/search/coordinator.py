"""Hands out the search's tasks to the workers, and keeps the best candidate."""

from __future__ import annotations

import math
import sys
from concurrent.futures import FIRST_COMPLETED, Future, wait

from prodplan import Context, Helper
from prodplan_lotsizing.model.schedule import plan_of, schedule_of
from prodplan_lotsizing.model.shop import Shop
from prodplan_lotsizing.plan import LotPlan
from prodplan_lotsizing.problem import LotSizing
from prodplan_lotsizing.search.agenda import Agenda, Task
from prodplan_lotsizing.search.bounds import Proof, prove
from prodplan_lotsizing.search.candidate import Candidate, Multipliers, candidate_of, lot_scale
from prodplan_lotsizing.search.compiling import compile_in_background
from prodplan_lotsizing.search.master import Master
from prodplan_lotsizing.search.packing import first_candidate
from prodplan_lotsizing.search.quick_loading import quick_loading
from prodplan_lotsizing.search.searcher import Searcher

# A model of this many variables is tried on its own first.
_SMALL = 800
# The prices know little of changeovers, and so get less of the time where there are any.
_PRICING_SHARE, _PRICING_SHARE_WITH_CHANGEOVERS = 0.3, 0.03
# A task ends in time for its plan to be checked, which takes longer the more lots it has.
_RESERVE_SECONDS, _LOTS_CHECKED_A_SECOND = 0.1, 8000
# How long it takes to load an annealer, and to start a helper that has.
_LOADING_SECONDS, _HELPER_SECONDS = 0.5, 1.1


class Coordinator:
    def __init__(self, problem: LotSizing, context: Context[LotPlan], *, anneal: bool) -> None:
        self.problem, self.context, self.shop = problem, context, Shop(problem)
        self.agenda = Agenda(self.shop, context, anneal=anneal)
        self.best = first_candidate(self.shop)
        self.lot_cost, self.lot_time = lot_scale(self.shop, self.best)
        self.penalty = 100 * self.lot_cost / self.lot_time * self.shop.lot_time
        if not self.best.breach:
            context.report(plan_of(self.shop, self.best.schedule))
        context.report_bound(self.shop.fixed_cost if self.shop.features else None)
        if context.start:
            self._offer(candidate_of(self.shop, schedule_of(self.shop, context.start)))
        self.running: dict[Future[Candidate], tuple[Helper[Searcher], Task]] = {}

    def run(self) -> None:
        context, agenda = self.context, self.agenda
        if agenda.size <= _SMALL:
            self._offer(
                prove(context, self.shop, Proof.FULL, self.best, min(agenda.budget / 3, 5.0))
            )
        if context.should_stop():
            return
        compile_in_background(agenda.compilations)
        if self._is_too_short_for_helpers():
            self._anneal_here()
        else:
            self._share_out()

    def _share_out(self) -> None:
        context, agenda = self.context, self.agenda
        free = [
            context.helper(Searcher, self.problem, number, self.penalty)
            for number in range(context.workers)
        ]
        if agenda.annealers and len(free) > 1:
            self._begin(free.pop(), agenda.warm_up(self.best))
        self._price()
        while not context.should_stop(0 if self.running else 2 * self._reserve):
            # The compiler counts as one of the workers.
            has_worker = len(free) > (agenda.is_compiling and context.workers > 1)
            if may_begin := has_worker and context.time_left > 2 * self._reserve:
                tasks = [task for _, task in self.running.values()]
                self._begin(free.pop(), agenda.next(self.best, tasks))
            for future in wait(self.running, 0.002 if may_begin else 0.05, FIRST_COMPLETED).done:
                helper, task = self.running.pop(future)
                former = self.best
                self._offer(found := future.result())
                agenda.note(task, found, former, self.best)
                free.append(helper)

    def _is_too_short_for_helpers(self) -> bool:
        """A process that has not yet run a solver is new, and so would its helpers be."""
        agenda, is_new = self.agenda, "mip" not in sys.modules
        is_compiled = bool(agenda.compilations) and not agenda.is_compiling
        return (
            is_new and is_compiled and _LOADING_SECONDS < self.context.time_left < _HELPER_SECONDS
        )

    def _anneal_here(self) -> None:
        """This process loads the annealer itself, and leaves the bound to a helper."""
        context, searcher = self.context, Searcher(self.context, self.problem, 0, self.penalty)
        if context.workers > 1:
            helper = context.helper(Searcher, self.problem, 1, self.penalty)
            helper.submit(Searcher.price, self.lot_cost, self.lot_time)
        annealer, multipliers = self.agenda.annealers[0], Multipliers(self.agenda.prices, -math.inf)
        # The first run only loads it, and the second then knows how much time there is.
        with quick_loading():
            found = searcher.anneal(self.best, 0.0, annealer, multipliers, heat=0.1)
        self._offer(found)
        if (seconds := context.time_left - self._reserve / 5) > 0:
            self._offer(searcher.anneal(self.best, seconds, annealer, multipliers, heat=1.0))

    @property
    def _reserve(self) -> float:
        return _RESERVE_SECONDS + len(self.best.schedule.quantity) / _LOTS_CHECKED_A_SECOND

    def _price(self) -> None:
        master = Master(self.context, self.shop, self.lot_cost, self.lot_time)
        share = _PRICING_SHARE_WITH_CHANGEOVERS if self.problem.changeovers else _PRICING_SHARE
        broken = []
        for candidate in master.rounds(self.agenda.budget * share):
            self._offer(candidate)
            broken += [candidate] * bool(candidate.breach)
        promising = [
            each for each in broken if each.cost < self.best.cost and each is not self.best
        ]
        self.agenda.to_repair += sorted(promising, key=lambda each: each.breach)[:1]
        self.agenda.prices = master.machine_prices()

    def _offer(self, candidate: Candidate) -> None:
        """Keeps a candidate if it is the best so far, and the evaluator agrees that it fits."""
        if candidate.beats(self.best, self.penalty) and (
            candidate.breach or self.context.report(plan_of(self.shop, candidate.schedule)).feasible
        ):
            self.best = candidate

    def _begin(self, helper: Helper[Searcher], task: Task) -> None:
        seconds = max(min(task.seconds, self.context.time_left - self._reserve), 0.01)
        future = helper.submit(task.function, task.candidate, seconds, *task.more)
        self.running[future] = helper, task
