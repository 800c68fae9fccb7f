"""Decides which task a free worker takes next."""

from __future__ import annotations

import itertools
import math
from collections import Counter, deque
from collections.abc import Callable, Collection
from typing import Any, NamedTuple

from prodplan import Context
from prodplan_lotsizing.model.plant.model import plant_size
from prodplan_lotsizing.model.runs import runs_size
from prodplan_lotsizing.model.shop import Shop
from prodplan_lotsizing.plan import LotPlan
from prodplan_lotsizing.search.annealers import COMPILED, FAMILIES, LOTS, SETUPS, annealers_for
from prodplan_lotsizing.search.bounds import Proof
from prodplan_lotsizing.search.candidate import Candidate, Multipliers
from prodplan_lotsizing.search.compiling import Compilation
from prodplan_lotsizing.search.searcher import Searcher

# Sizes of the whole model, in variables.
_LARGEST, _SMALL_A_SECOND, _SOLVABLE_IN_A_SECOND = 400_000, 300, 2500
# Annealing heats, taken in turn. At 0 the turn goes to the windows.
_TURNS = (1.0, 1.0, 0.0, 0.4, 1.6, 0.7, 0.0)
_WINDOWS = "windows"
# Tasks start short, for the sake of early plans, and grow to a share of the time. Lots need
# longer to settle than setups do.
_FIRST_TASK = 0.6
_GROWTH, _LONGEST_TASK = 1.3, 1 / 6
_GROWTH_FOR_LOTS, _LONGEST_FOR_LOTS = 1.8, 1 / 2.5
# The workers learn from each other between tasks.
_LONGEST_FOR_FAMILIES = 1 / 12
_PROOF_SHARE, _LEAST_FOR_PROOFS = 0.25, 2.0
# Candidates whose costs differ by more than this factor have little to offer each other.
_MARGIN = 1.02
# Shares are taken of the time limit, or of this many seconds where that is longer.
_LONGEST_BUDGET = 600.0


class Task(NamedTuple):
    """A call of one of `Searcher`'s methods."""

    function: Callable[..., Candidate]
    candidate: Candidate
    seconds: float
    more: tuple[Any, ...] = ()

    @property
    def annealer(self) -> str | None:
        return self.more[0] if self.function is Searcher.anneal else None


class Agenda:
    def __init__(self, shop: Shop, context: Context[LotPlan], *, anneal: bool) -> None:
        self.shop, self.context = shop, context
        self.time_at_start = context.time_left
        self.budget = min(context.time_left, _LONGEST_BUDGET)
        self.size = plant_size(shop) if shop.features else runs_size(shop)
        self._suitable = annealers_for(shop) if anneal else []
        self.compilations = [Compilation(name) for name in self._suitable if name in COMPILED]
        self.prices = [[0.0] * len(shop.periods) for _ in shop.centres]
        self.to_repair: list[Candidate] = []
        self._to_merge: deque[Candidate] = deque(maxlen=2)
        may_pool = len(shop.centres) > 1 and not shop.features
        self._proofs = deque([Proof.POOLED] * may_pool + [Proof.FULL])
        # Where setups are the only cost, the solver's heuristics often find the last one to save.
        if not shop.stock_is_free:
            self._proofs.append(Proof.LEAN)
        self._turns = itertools.cycle(_TURNS)
        self._seconds = _FIRST_TASK
        self._annealings = 0
        self._failures: Counter[str] = Counter()
        """How often in a row each annealer, and the windows, have come back with nothing."""

    @property
    def annealers(self) -> list[str]:
        """Those that are not being compiled."""
        waiting = [each.package for each in self.compilations if each.is_under_way()]
        return [name for name in self._suitable if name not in waiting]

    @property
    def is_compiling(self) -> bool:
        return self.annealers != self._suitable

    def warm_up(self, best: Candidate) -> Task:
        """Has one worker load the annealer, while the others use the solver."""
        return self._annealing(self.annealers[0], best, 0.01, 0.1)

    def next(self, best: Candidate, running: Collection[Task]) -> Task:
        annealers = self.annealers
        is_warm = bool(annealers) and self._annealings > 0
        if self.to_repair and (is_warm or not annealers):
            broken = self.to_repair.pop()
            if not annealers:
                return Task(Searcher.reoptimize, broken, self._seconds)
            is_mending = len(annealers) > 1
            seconds, heat = (self._seconds / 3, 0.05) if is_mending else (self._seconds, 0.5)
            return self._annealing(annealers[-1], broken, seconds, heat)
        if not any(task.function is Searcher.prove for task in running) and (
            proof := self._proof(best)
        ):
            return proof
        if self._to_merge:
            return Task(Searcher.merge, best, self._seconds / 3, (self._to_merge.pop(),))
        if annealers and not is_warm and not any(task.annealer for task in running):
            return self.warm_up(best)
        if is_warm and (heat := self._next_heat(annealers)):
            return self._next_annealing(min(annealers, key=self._failures.__getitem__), best, heat)
        return Task(Searcher.reoptimize, best, min(self._seconds / 2, self.budget * _LONGEST_TASK))

    def _next_heat(self, annealers: list[str]) -> float:
        """Of the annealer and the windows, the one that keeps failing sits out."""
        heat = next(self._turns)
        if annealers != [LOTS]:
            # A window frees items, which saves no family's setup.
            return heat or float(annealers == [FAMILIES])
        lead = self._failures[LOTS] - self._failures[_WINDOWS]
        return 0.0 if lead > 0 else heat or (1.0 if lead < 0 else 0.0)

    def _next_annealing(self, annealer: str, best: Candidate, heat: float) -> Task:
        seconds, left = self._seconds, self.context.time_left
        growth, longest = _GROWTH, _LONGEST_TASK
        if self._suitable == [LOTS]:
            growth, longest = _GROWTH_FOR_LOTS, _LONGEST_FOR_LOTS
        elif annealer == FAMILIES:
            longest = _LONGEST_FOR_FAMILIES
        seconds = left if left < 1.7 * seconds else seconds
        self._seconds = min(self._seconds * growth, max(self.budget * longest, _FIRST_TASK))
        return self._annealing(annealer, best, seconds, heat)

    def _annealing(self, annealer: str, candidate: Candidate, seconds: float, heat: float) -> Task:
        bound = self.context.bound
        multipliers = Multipliers(self.prices, -math.inf if bound is None else bound)
        return Task(Searcher.anneal, candidate, seconds, (annealer, multipliers, heat))

    def _proof(self, best: Candidate) -> Task | None:
        """The pooled model and then the full one, once there is a good plan to prune with."""
        left = self.context.time_left
        elapsed, waits = self.time_at_start - left, self._suitable and not self.annealers
        early = elapsed < (self.budget * 0.7 if waits else min(self.budget / 5, 3.0))
        has_good_plan = self._annealings >= 2 or not (self.annealers or early)
        is_hurried = bool(self.annealers) and self.budget < _LEAST_FOR_PROOFS and not best.breach
        if is_hurried or (early and not has_good_plan):
            return None
        may_be_lean = has_good_plan and not best.breach
        while self._proofs and (may_be_lean or self._proofs[0] is not Proof.LEAN):
            kind = self._proofs.popleft()
            pooled = kind is Proof.POOLED
            size = runs_size(Shop(self.shop.problem, pooled=True)) if pooled else self.size
            superseded = kind is Proof.FULL and may_be_lean and Proof.LEAN in self._proofs
            if size <= min(_SOLVABLE_IN_A_SECOND * left, _LARGEST) and not superseded:
                # One worker anneals a small problem well enough, so another can stay on the proof.
                is_small = self.context.workers > 1 and size <= _SMALL_A_SECOND * left
                stays = kind is Proof.LEAN and is_small and not self.shop.problem.changeovers
                return Task(
                    Searcher.prove, best, left if stays else self.budget * _PROOF_SHARE, (kind,)
                )
        if best.breach and elapsed > self.budget / 2 and self.size <= _LARGEST:
            # Only the full model can show that there is no plan.
            return Task(Searcher.prove, best, left, (Proof.FULL,))
        return None

    def note(self, task: Task, found: Candidate, former: Candidate, best: Candidate) -> None:
        """Learns from a task's end. `former` was the best before it."""
        self._annealings += task.function is Searcher.anneal
        needs_mending = task.annealer == SETUPS and len(self._suitable) > 1
        part = _WINDOWS if task.function is Searcher.reoptimize else task.annealer
        # A flow's plan shows its worth once it has been mended.
        part = SETUPS if task.annealer and task.candidate.breach and not former.breach else part
        if part and task.seconds > 0.01 and not (needs_mending and found.breach):
            has_gained = best is found or (not found.breach and found.cost < task.candidate.cost)
            self._failures[part] = 0 if has_gained else self._failures[part] + 1
        if found == task.candidate or task.function is Searcher.merge:
            return
        if found.breach:
            if (task.function is Searcher.prove or needs_mending) and found.cost < best.cost:
                self.to_repair.append(found)
            return
        loser = former if best is found else found
        # A candidate that the winner grew from by exact steps has nothing more to give.
        independent = task.annealer or loser is not task.candidate
        variable = best.cost - self.shop.fixed_cost
        is_close = 0 < loser.cost - best.cost < variable * (_MARGIN - 1)
        if independent and not loser.breach and is_close and not self.shop.problem.changeovers:
            self._to_merge.append(loser)
