"""The best candidate of a solve so far."""

from __future__ import annotations

import math
import time

from prodplan import Context
from prodplan_stochastic.analysis.plant import Candidate, Plant
from prodplan_stochastic.plan import LotPlan
from prodplan_stochastic.search.construction import first_candidate

# Checking a large plan is slow, so small gains wait for this many times as long as that takes.
_PAUSE_FACTOR = 10
_LARGE_GAIN = 0.002


class Incumbent:
    """Starts from the first candidate or the user's plan, and reports the better ones that fit."""

    def __init__(self, plant: Plant, context: Context[LotPlan]) -> None:
        self.plant, self.context = plant, context
        self.candidate = first_candidate(plant)
        self._reported: Candidate | None = None
        self._next_report = 0.0
        self.report()
        if context.start:
            self.update(plant.candidate(plant.levels(context.start)))

    @property
    def cost(self) -> float:
        """The cost to beat; infinite until a candidate fits."""
        return self.candidate.cost if self.candidate.fits else math.inf

    def update(self, candidate: Candidate | None) -> None:
        if candidate and candidate.beats(self.candidate):
            self.candidate = candidate
        large_gain = self._reported is None or self.candidate.beats(self._reported, _LARGE_GAIN)
        if large_gain or time.monotonic() >= self._next_report:
            self.report()

    def report(self) -> None:
        """Reports the candidate now, unless that is done."""
        if self.candidate.fits and self.candidate is not self._reported:
            started = time.monotonic()
            self.context.report(self.plant.plan(self.candidate.levels))
            self._reported = self.candidate
            self._next_report = started + _PAUSE_FACTOR * (time.monotonic() - started)
