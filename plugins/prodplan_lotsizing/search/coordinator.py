"""Hands out the search's tasks to the workers, and keeps the best candidate."""

from __future__ import annotations

import itertools
import math
from collections import deque
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any, NamedTuple

from prodplan import Context, Helper
from prodplan_lotsizing.model.plant.model import plant_size
from prodplan_lotsizing.model.runs import runs_size
from prodplan_lotsizing.model.schedule import plan_of, schedule_of
from prodplan_lotsizing.model.shop import Shop
from prodplan_lotsizing.plan import LotPlan
from prodplan_lotsizing.problem import LotSizing
from prodplan_lotsizing.search.annealers import annealer_for
from prodplan_lotsizing.search.bounds import Proof
from prodplan_lotsizing.search.candidate import Candidate, Multipliers, candidate_of, lot_scale
from prodplan_lotsizing.search.compiling import Compilation
from prodplan_lotsizing.search.master import Master
from prodplan_lotsizing.search.packing import lot_for_lot
from prodplan_lotsizing.search.searcher import Searcher

# Sizes of the `runs` model, in variables.
_SMALL, _LARGEST = 800, 400_000
_SMALL_A_SECOND, _SOLVABLE_IN_A_SECOND = 300, 2500
# Annealing heats, taken in turn. At 0 the turn goes to the windows.
_TURNS = (1.0, 1.0, 0.0, 0.4, 1.6, 0.7, 0.0)
# Tasks start short, for the sake of early plans, and grow to a share of the time.
_FIRST_TASK, _TASK_GROWTH, _LONGEST_TASK = 0.6, 1.3, 1 / 6
_PRICING_SHARE, _PROOF_SHARE = 0.3, 0.25
# Candidates whose costs differ by more than this factor have little to offer each other.
_MARGIN = 1.02
# Shares are taken of the time limit, or of this many seconds where that is longer.
_LONGEST_BUDGET = 600.0
_RESERVE_SECONDS = 0.1


class Task(NamedTuple):
    """A call of one of `Searcher`'s methods."""

    function: Callable[..., Candidate]
    candidate: Candidate
    seconds: float
    more: tuple[Any, ...] = ()


class Coordinator:
    def __init__(self, problem: LotSizing, context: Context[LotPlan], *, anneal: bool) -> None:
        self.problem, self.context, self.may_anneal = problem, context, anneal
        self.shop = shop = Shop(problem)
        self.time_at_start = context.time_left
        self.budget = min(context.time_left, _LONGEST_BUDGET)
        self.best = lot_for_lot(shop)
        self.lot_scale = lot_scale(shop, self.best)
        self.penalty = 100 * self.lot_scale[0] / self.lot_scale[1] * shop.lot_time
        if not self.best.breach:
            context.report(plan_of(shop, self.best.schedule))
        if context.start:
            self._offer(candidate_of(shop, schedule_of(shop, context.start)))
        self.size = plant_size(shop) if shop.features else runs_size(shop)
        may_pool = len(shop.centres) > 1 and not shop.features
        self.proofs = deque([Proof.POOLED] * may_pool + [Proof.FULL])
        # Where setups are the only cost, the solver's heuristics often find the last one to save.
        if not shop.stock_is_free:
            self.proofs.append(Proof.LEAN)
        self.prices = [[0.0] * len(shop.periods) for _ in shop.centres]
        self.turns = itertools.cycle(_TURNS)
        self.task_seconds = _FIRST_TASK
        self.compilation = Compilation(annealer_for(shop))
        self.annealings = 0
        self.to_repair: list[Candidate] = []
        self.to_merge: deque[Candidate] = deque(maxlen=2)
        self.running: dict[Future[Candidate], tuple[Helper[Searcher], Task]] = {}

    def run(self) -> None:
        context = self.context
        if self.size <= _SMALL:
            searcher = Searcher(context, self.problem, 0, self.penalty)
            self._offer(searcher.prove(self.best, min(self.budget / 3, 5.0), Proof.FULL))
        if context.should_stop():
            return
        if self.may_anneal:
            self.compilation.begin()
        free = [
            context.helper(Searcher, self.problem, number, self.penalty)
            for number in range(context.workers)
        ]
        if self._can_anneal() and len(free) > 1:
            self._begin(free.pop(), self._warm_up())
        self._price()
        while not context.should_stop(0 if self.running else 2 * _RESERVE_SECONDS):
            # The compiler counts as one of the workers.
            held_back = context.workers > 1 and self.may_anneal and not self._can_anneal()
            if len(free) > held_back and context.time_left > 2 * _RESERVE_SECONDS:
                self._begin(free.pop(), self._next_task())
            for future in wait(
                self.running, 0.002 if len(free) > held_back else 0.05, FIRST_COMPLETED
            ).done:
                helper, task = self.running.pop(future)
                self._collect(task, future.result())
                free.append(helper)

    def _price(self) -> None:
        master = Master(self.context, self.shop, *self.lot_scale)
        for candidate in master.rounds(self.budget * _PRICING_SHARE):
            self._offer(candidate)
            self.to_repair = (
                [candidate] if candidate.breach and candidate.cost < self.best.cost else []
            )
        self.prices = master.machine_prices()

    def _offer(self, candidate: Candidate) -> bool:
        """Keeps a candidate if it is the best so far."""
        if not candidate.beats(self.best, self.penalty):
            return False
        if (
            not candidate.breach
            and not self.context.report(plan_of(self.shop, candidate.schedule)).feasible
        ):
            return False
        self.best = candidate
        return True

    def _begin(self, helper: Helper[Searcher], task: Task) -> None:
        seconds = max(min(task.seconds, self.context.time_left - _RESERVE_SECONDS), 0.01)
        self.running[helper.submit(task.function, task.candidate, seconds, *task.more)] = (
            helper,
            task,
        )

    def _can_anneal(self) -> bool:
        return self.may_anneal and not self.compilation.is_under_way()

    def _is_running(self, function: Callable[..., Candidate]) -> bool:
        return any(task.function is function for _, task in self.running.values())

    def _annealing(self, candidate: Candidate, seconds: float, heat: float) -> Task:
        bound = self.context.bound
        multipliers = Multipliers(self.prices, -math.inf if bound is None else bound)
        return Task(Searcher.anneal, candidate, seconds, (multipliers, heat))

    def _warm_up(self) -> Task:
        """Has one worker load the annealer, while the others use the solver."""
        return self._annealing(self.best, 0.01, 0.1)

    def _next_task(self) -> Task:
        warm = self.annealings > 0
        if self.to_repair and (warm or not self._can_anneal()):
            overloaded = self.to_repair.pop()
            return (
                self._annealing(overloaded, self.task_seconds, 0.5)
                if warm
                else Task(Searcher.reoptimize, overloaded, self.task_seconds)
            )
        if proof := self._next_proof():
            return proof
        if self.to_merge:
            return Task(Searcher.merge, self.best, self.task_seconds / 3, (self.to_merge.pop(),))
        if self._can_anneal() and not warm and not self._is_running(Searcher.anneal):
            return self._warm_up()
        if warm and (heat := next(self.turns)):
            task = self._annealing(self.best, self.task_seconds, heat)
            self.task_seconds = min(
                self.task_seconds * _TASK_GROWTH, max(self.budget * _LONGEST_TASK, _FIRST_TASK)
            )
            return task
        return Task(Searcher.reoptimize, self.best, self.task_seconds / 2)

    def _next_proof(self) -> Task | None:
        """The pooled model and then the full one, once there is a good plan to prune with."""
        left = self.context.time_left
        elapsed = self.time_at_start - left
        early = elapsed < min(self.budget / 5, 3.0)
        has_good_plan = self.annealings >= 2 or (not self.may_anneal and not early)
        if self.may_anneal and not self._can_anneal() and elapsed < self.budget / 2:
            # Until the annealer is there, the windows need the time.
            return None
        if self._is_running(Searcher.prove) or (early and not has_good_plan):
            return None
        may_be_lean = has_good_plan and not self.best.breach
        while self.proofs and (may_be_lean or self.proofs[0] is not Proof.LEAN):
            kind = self.proofs.popleft()
            pooled = kind is Proof.POOLED
            size = runs_size(Shop(self.problem, pooled=True)) if pooled else self.size
            superseded = kind is Proof.FULL and may_be_lean and Proof.LEAN in self.proofs
            if size <= min(_SOLVABLE_IN_A_SECOND * left, _LARGEST) and not superseded:
                # One worker anneals a small problem well enough, so another can stay on the proof.
                stays = (
                    kind is Proof.LEAN
                    and self.context.workers > 1
                    and size <= _SMALL_A_SECOND * left
                )
                return Task(
                    Searcher.prove,
                    self.best,
                    left if stays else self.budget * _PROOF_SHARE,
                    (kind,),
                )
        if self.best.breach and elapsed > self.budget / 2 and self.size <= _LARGEST:
            # Only the full model can show that there is no plan.
            return Task(Searcher.prove, self.best, left, (Proof.FULL,))
        return None

    def _collect(self, task: Task, candidate: Candidate) -> None:
        former = self.best
        won = self._offer(candidate)
        self.annealings += task.function is Searcher.anneal
        if candidate == task.candidate or task.function is Searcher.merge:
            return
        if candidate.breach:
            if task.function is Searcher.prove and candidate.cost < self.best.cost:
                self.to_repair.append(candidate)
            return
        loser = former if won else candidate
        # A candidate that the winner grew from by exact steps has nothing more to give.
        independent = task.function is Searcher.anneal or loser is not task.candidate
        if (
            independent
            and not loser.breach
            and self.best.cost < loser.cost < self.best.cost * _MARGIN
        ):
            self.to_merge.append(loser)
