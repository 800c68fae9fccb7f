"""The best draft of a solve so far."""

from __future__ import annotations

import math
import time

from prodplan import Context
from prodplan_stochastic.analysis.plant import Draft, Plant
from prodplan_stochastic.search.construction import first_draft

# Checking a large plan is slow, so small gains wait for this many times as long as that takes.
_PAUSE_FACTOR = 10
_LARGE_GAIN = 0.002


class Incumbent:
    """Starts from the first draft or the user's plan, and reports the better drafts that fit."""

    def __init__(self, plant: Plant, context: Context) -> None:
        self.plant, self.context = plant, context
        self.draft = first_draft(plant)
        self._reported: Draft | None = None
        self._next_report = 0.0
        self.report()
        if context.start:
            self.offer(plant.draft(plant.levels(context.start)))

    @property
    def cost(self) -> float:
        """The cost to beat; infinite until a draft fits."""
        return self.draft.cost if self.draft.fits else math.inf

    def offer(self, draft: Draft | None) -> None:
        if draft and draft.beats(self.draft):
            self.draft = draft
        news = self._reported is None or self.draft.beats(self._reported, _LARGE_GAIN)
        if news or time.monotonic() >= self._next_report:
            self.report()

    def report(self) -> None:
        """Reports the draft now, unless that is done."""
        if self.draft.fits and self.draft is not self._reported:
            started = time.monotonic()
            self.context.report(self.plant.plan(self.draft.levels))
            self._reported = self.draft
            self._next_report = started + _PAUSE_FACTOR * (time.monotonic() - started)
