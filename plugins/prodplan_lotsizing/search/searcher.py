"""One process's share of the search. A task takes a candidate and gives the best that it found."""

from __future__ import annotations

import random
import time
from typing import TYPE_CHECKING

from prodplan import Context
from prodplan_lotsizing.model.shop import Shop
from prodplan_lotsizing.plan import LotPlan
from prodplan_lotsizing.problem import LotSizing
from prodplan_lotsizing.search.bounds import Proof, prove
from prodplan_lotsizing.search.candidate import Candidate, Multipliers, candidate_of
from prodplan_lotsizing.search.neighbourhoods import Neighbourhoods, between
from prodplan_lotsizing.search.window import NO_HEURISTICS, Window, WindowModel

if TYPE_CHECKING:
    from prodplan_lotsizing.search.annealer import Annealer

_QUICK = NO_HEURISTICS | {"mip_detect_symmetry": False, "mip_pscost_minreliable": 0}
_SECONDS_A_WINDOW = 0.2


class Searcher:
    def __init__(
        self, context: Context[LotPlan], problem: LotSizing, number: int, penalty: float
    ) -> None:
        self.context, self.problem, self.penalty = context, problem, penalty
        self.shop = Shop.of(problem)
        self.draw = random.Random(f"{context.seed}/{number}")
        self.neighbourhoods = Neighbourhoods(self.shop, self.draw)
        self._annealer: Annealer | None = None

    def prove(self, start: Candidate, seconds: float, kind: Proof) -> Candidate:
        return prove(self.context, self.problem, kind, start, seconds)

    def reoptimize(self, candidate: Candidate, seconds: float) -> Candidate:
        """Frees one window after another."""
        until = time.monotonic() + seconds
        while (left := until - time.monotonic()) > 0.02:
            started = time.monotonic()
            window = self.neighbourhoods.next(candidate)
            candidate = self.solve_window(candidate, window, min(left, 3 * _SECONDS_A_WINDOW))
            if (spent := time.monotonic() - started) < left:
                self.neighbourhoods.resize(grow=spent < _SECONDS_A_WINDOW)
        return candidate

    def merge(self, candidate: Candidate, seconds: float, other: Candidate) -> Candidate:
        """Frees what two candidates disagree on."""
        window = between(self.shop, candidate.schedule, other.schedule)
        return self.solve_window(candidate, window, seconds) if window.free else candidate

    def anneal(
        self, candidate: Candidate, seconds: float, multipliers: Multipliers, heat: float
    ) -> Candidate:
        """One annealing run. The first one in an installation takes seconds to compile."""
        if self._annealer is None:
            from prodplan_lotsizing.search.annealer import Annealer

            self._annealer = Annealer(self.shop, self.draw)
        found = candidate
        for schedule in self._annealer.cool(candidate, multipliers, heat, seconds):
            found = candidate_of(self.shop, schedule)
            if not found.overload and found.beats(candidate, self.penalty):
                self.context.report(self.shop.plan(found.schedule))
        return found

    def solve_window(self, candidate: Candidate, window: Window, seconds: float) -> Candidate:
        """The best candidate within a window, or this one."""
        model = self.context.model()
        penalty = self.penalty if candidate.overload else None
        filled = WindowModel(self.shop, model, candidate.schedule, window, penalty)
        outcome = self.context.optimize(
            model, time_limit=seconds, gap=1e-6, start=filled.start, highs_options=_QUICK
        )
        if not outcome.solved:
            return candidate
        found = candidate_of(self.shop, filled.schedule())
        return candidate if candidate.beats(found, self.penalty) else found
