"""One process's share of the search. A task takes a candidate and gives the best that it found."""

from __future__ import annotations

import math
import random
import time
from functools import cached_property

from prodplan import Context
from prodplan_lotsizing.model.plant.largest_lots import LargestLots
from prodplan_lotsizing.model.plant.model import PlantModel
from prodplan_lotsizing.model.plant.variables import Window
from prodplan_lotsizing.model.schedule import plan_of
from prodplan_lotsizing.model.shop import Shop
from prodplan_lotsizing.plan import LotPlan
from prodplan_lotsizing.problem import LotSizing
from prodplan_lotsizing.search.annealers import COMPILED, LOTS, Annealer, compiled_annealer
from prodplan_lotsizing.search.bounds import FROM_A_START, Proof, prove
from prodplan_lotsizing.search.candidate import Candidate, Multipliers, candidate_of
from prodplan_lotsizing.search.family_annealing import FamilyAnnealer
from prodplan_lotsizing.search.master import Master
from prodplan_lotsizing.search.neighbourhoods import Neighbourhoods, between

_QUICK = FROM_A_START | {"mip_detect_symmetry": False, "mip_pscost_minreliable": 0}
_SECONDS_A_WINDOW = 0.2
_SOLVING_SHARE, _CELLS_SOLVED_A_SECOND = 0.05, 5000


class Searcher:
    def __init__(
        self, context: Context[LotPlan], problem: LotSizing, number: int, penalty: float
    ) -> None:
        self.context, self.penalty = context, penalty
        self.shop = Shop(problem)
        self.draw = random.Random(f"{context.seed}/{number}")
        self.neighbourhoods = Neighbourhoods(self.shop, self.draw)
        self._annealers: dict[str, Annealer] = {}

    @cached_property
    def _largest_lots(self) -> LargestLots:
        return LargestLots(self.shop)

    def _annealer(self, name: str) -> Annealer:
        if name in COMPILED and name not in self._annealers:
            self._annealers[name] = compiled_annealer(name, self.shop, self.draw)
        elif name not in self._annealers:
            self._annealers[name] = FamilyAnnealer(self.context, self.shop, self.draw)
        return self._annealers[name]

    def price(self, lot_cost: float, lot_time: float) -> None:
        """Reports the Lagrangian bound and its plans, where the coordinator has no time to."""
        for candidate in Master(self.context, self.shop, lot_cost, lot_time).rounds(math.inf):
            if not candidate.breach:
                self.context.report(plan_of(self.shop, candidate.schedule))

    def prove(self, start: Candidate, seconds: float, kind: Proof) -> Candidate:
        return prove(self.context, self.shop, kind, start, seconds)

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
        self,
        candidate: Candidate,
        seconds: float,
        annealer: str,
        multipliers: Multipliers,
        heat: float,
    ) -> Candidate:
        """One annealing run, whose better plans are reported on the way."""
        until, found, best = time.monotonic() + seconds, candidate, candidate
        size = len(self.shop.items) * len(self.shop.periods)
        # Moves of one lot at a time leave the quantities a little short of their best.
        solves = annealer == LOTS and size <= _CELLS_SOLVED_A_SECOND * seconds * _SOLVING_SHARE
        until -= solves * seconds * _SOLVING_SHARE
        run = self._annealer(annealer).cool(
            candidate, multipliers, heat, max(until - time.monotonic(), 0.01)
        )
        for schedule in run:
            found = candidate_of(self.shop, schedule)
            if time.monotonic() < until and not found.breach and found.beats(best, self.penalty):
                self.context.report(plan_of(self.shop, (best := found).schedule))
        quantities = Window(frozenset(), range(len(self.shop.items)))
        return self.solve_window(found, quantities, seconds * _SOLVING_SHARE) if solves else found

    def solve_window(self, candidate: Candidate, window: Window, seconds: float) -> Candidate:
        """The best candidate within a window, or this one."""
        model, penalty = self.context.model(), self.penalty if candidate.breach else None
        filled = PlantModel(
            self.shop,
            model,
            candidate.schedule,
            window,
            penalty=penalty,
            largest=self._largest_lots,
        )
        outcome = self.context.optimize(
            model, time_limit=seconds, gap=1e-6, start=filled.variables.start, highs_options=_QUICK
        )
        if not outcome.solved:
            return candidate
        found = candidate_of(self.shop, filled.schedule())
        return candidate if candidate.beats(found, self.penalty) else found
