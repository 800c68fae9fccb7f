"""The annealers behind one interface. Only making a compiled one imports numba."""

from __future__ import annotations

import random
from collections.abc import Iterator
from typing import Protocol

from prodplan_lotsizing.model.schedule import Schedule
from prodplan_lotsizing.model.shop import Shop
from prodplan_lotsizing.search.candidate import Candidate, Multipliers
from prodplan_lotsizing.search.family_annealing import has_only_family_setups

SETUPS, LOTS, FAMILIES = "setup_annealing", "lot_annealing", "family_annealing"
COMPILED = SETUPS, LOTS
# Beyond this many cells, a flow takes too long to mend after each move.
_MOST_CELLS_FOR_FLOWS = 40_000
# These features only change the net demand, or add a constant.
_KEEP_THE_FLOW = {"unit_cost", "receipts", "safety_stock"}
# A flow knows nothing of these. Where they are mild, its plans need little mending.
_BEND_THE_FLOW = {"min_lot", "lot_multiple", "max_stock", "storage"}


class Annealer(Protocol):
    def cool(
        self, candidate: Candidate, multipliers: Multipliers, heat: float, seconds: float
    ) -> Iterator[Schedule]:
        """Anneals from a candidate. Yields the best schedule now and then, and at the end.

        A `heat` of 1 forgets the candidate, where the time suffices to settle down again.
        """


def annealers_for(shop: Shop) -> list[str]:
    """The names of those that suit, the stronger first."""
    if has_only_family_setups(shop):
        return [FAMILIES]
    cells = len(shop.items) * len(shop.centres) * len(shop.periods)
    if cells > _MOST_CELLS_FOR_FLOWS or not shop.features <= _KEEP_THE_FLOW | _BEND_THE_FLOW:
        return [LOTS]
    is_exact = shop.features <= _KEEP_THE_FLOW and all(
        item.safety_cost is None and item.backlog_cost is None for item in shop.items
    )
    return [SETUPS] if is_exact or not shop.features else [SETUPS, LOTS]


def compiled_annealer(package: str, shop: Shop, draw: random.Random) -> Annealer:
    if package == SETUPS:
        from prodplan_lotsizing.search.setup_annealing.annealer import SetupAnnealer

        return SetupAnnealer(shop, draw)
    from prodplan_lotsizing.search.lot_annealing.annealer import LotAnnealer

    return LotAnnealer(shop, draw)
