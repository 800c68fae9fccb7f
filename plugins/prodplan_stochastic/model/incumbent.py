"""The best draft of a solve so far."""

from __future__ import annotations

import math

from prodplan import Context
from prodplan_stochastic.model.first import first_draft
from prodplan_stochastic.model.plant import Draft, Plant


class Incumbent:
    """Starts from the first draft or the user's plan, and reports each better draft that fits."""

    def __init__(self, plant: Plant, context: Context) -> None:
        self.plant, self.context = plant, context
        self.draft = first_draft(plant)
        self._report()
        if context.start:
            self.offer(plant.draft(plant.levels(context.start)))

    @property
    def cost(self) -> float:
        """The cost to beat; infinite until a draft fits."""
        return self.draft.cost if self.draft.fits else math.inf

    def offer(self, draft: Draft | None) -> None:
        if draft and draft.beats(self.draft):
            self.draft = draft
            self._report()

    def _report(self) -> None:
        if self.draft.fits:
            self.context.report(self.plant.plan(self.draft.levels))
