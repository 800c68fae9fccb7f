"""The two annealers behind one interface. Only making one imports numba."""

from __future__ import annotations

import random
from collections.abc import Iterator
from typing import Protocol

from prodplan_lotsizing.model.schedule import Schedule
from prodplan_lotsizing.model.shop import Shop
from prodplan_lotsizing.search.candidate import Candidate, Multipliers

SETUPS, LOTS = "setup_annealing", "lot_annealing"
# Beyond this many cells, a flow takes too long to mend after each move.
_MOST_CELLS_FOR_FLOWS = 20_000


class Annealer(Protocol):
    def cool(
        self, candidate: Candidate, multipliers: Multipliers, heat: float, seconds: float
    ) -> Iterator[Schedule]:
        """Anneals from a candidate. Yields the best schedule now and then, and at the end.

        A `heat` of 1 forgets the candidate, where the time suffices to settle down again.
        """


def annealer_for(shop: Shop) -> str:
    """The package of the one that suits."""
    cells = len(shop.items) * len(shop.centres) * len(shop.periods)
    return SETUPS if not shop.features and cells <= _MOST_CELLS_FOR_FLOWS else LOTS


def new_annealer(package: str, shop: Shop, draw: random.Random) -> Annealer:
    if package == SETUPS:
        from prodplan_lotsizing.search.setup_annealing.annealer import SetupAnnealer

        return SetupAnnealer(shop, draw)
    from prodplan_lotsizing.search.lot_annealing.annealer import LotAnnealer

    return LotAnnealer(shop, draw)
