"""One process's share of the search. Each task takes a draft and gives the best that it found."""

from __future__ import annotations

import random
import time
from typing import TYPE_CHECKING

from prodplan import Context
from prodplan_lotsizing.model.shop import Shop
from prodplan_lotsizing.problem import LotSizing
from prodplan_lotsizing.search.draft import Draft, Guide, draft_of
from prodplan_lotsizing.search.neighbourhoods import Neighbourhoods, between
from prodplan_lotsizing.search.proving import Proof, prove
from prodplan_lotsizing.search.window import NO_HEURISTICS, Window, WindowModel

if TYPE_CHECKING:
    from prodplan_lotsizing.search.annealer import Annealer

_QUICK = NO_HEURISTICS | {"mip_detect_symmetry": False, "mip_pscost_minreliable": 0}
_SECONDS_A_WINDOW = 0.2


class Searcher:
    def __init__(self, context: Context, problem: LotSizing, number: int, penalty: float) -> None:
        self.context, self.problem, self.penalty = context, problem, penalty
        self.shop = Shop.of(problem)
        self.draw = random.Random(f"{context.seed}/{number}")
        self.neighbourhoods = Neighbourhoods(self.shop, self.draw)
        self._annealer: Annealer | None = None

    def prove(self, start: Draft, seconds: float, kind: Proof) -> Draft:
        return prove(self.context, self.problem, kind, start, seconds)

    def reoptimize(self, draft: Draft, seconds: float) -> Draft:
        """Frees one window after another."""
        until = time.monotonic() + seconds
        while (left := until - time.monotonic()) > 0.02:
            started = time.monotonic()
            window = self.neighbourhoods.next(draft)
            draft = self.solve_window(draft, window, min(left, 3 * _SECONDS_A_WINDOW))
            if (spent := time.monotonic() - started) < left:
                self.neighbourhoods.resize(grow=spent < _SECONDS_A_WINDOW)
        return draft

    def merge(self, draft: Draft, seconds: float, other: Draft) -> Draft:
        """Frees what two drafts disagree on."""
        window = between(self.shop, draft.schedule, other.schedule)
        return self.solve_window(draft, window, seconds) if window.free else draft

    def anneal(self, draft: Draft, seconds: float, guide: Guide, heat: float) -> Draft:
        """One annealing run. The first one in an installation takes seconds to compile."""
        if self._annealer is None:
            from prodplan_lotsizing.search.annealer import Annealer

            self._annealer = Annealer(self.shop, self.draw)
        found = draft
        for schedule in self._annealer.cool(draft, guide, heat, seconds):
            found = draft_of(self.shop, schedule)
            if not found.overload and found.beats(draft, self.penalty):
                self.context.report(self.shop.plan(found.schedule))
        return found

    def solve_window(self, draft: Draft, window: Window, seconds: float) -> Draft:
        """The best draft within a window, or this one."""
        model = self.context.model()
        penalty = self.penalty if draft.overload else None
        filled = WindowModel(self.shop, model, draft.schedule, window, penalty)
        outcome = self.context.optimize(
            model, time_limit=seconds, gap=1e-6, start=filled.start, highs_options=_QUICK
        )
        if not outcome.solved:
            return draft
        found = draft_of(self.shop, filled.schedule())
        return draft if draft.beats(found, self.penalty) else found
