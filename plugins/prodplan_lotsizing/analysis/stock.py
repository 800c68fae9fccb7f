"""An item's stock under a plan. Its demand is served as early as the rules allow."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from prodplan.toolkit import denoise, exceeds
from prodplan_lotsizing.analysis.requirements import free_supply, hard_safety
from prodplan_lotsizing.data import Item


class Position(NamedTuple):
    """At the end of a period."""

    stock: float
    late: float
    lost: float
    missing: float
    """What the item's parents and its hard safety stock lack."""


def positions(
    item: Item, arrived: Sequence[float], used: Sequence[float] | None, size: float
) -> Iterator[Position]:
    """`used` is its use as a component, which like a hard safety stock is never late."""
    supply = [a + b for a, b in zip(free_supply(item), accumulate(arrived), strict=True)]
    taken = list(accumulate(used)) if used else [0.0] * len(supply)
    reserved = [a + b for a, b in zip(taken, hard_safety(item), strict=True)]
    free = [have - kept for have, kept in zip(supply, reserved, strict=True)]
    servable = list(accumulate(reversed(free), min))[::-1]
    is_lost, due = item.lost_sale_cost is not None, 0.0
    for t, demand in enumerate(item.demand):
        due += demand
        most = max(servable[t], 0.0)
        unmet = denoise(due - most, size) if exceeds(due, most, size) else 0.0
        # Beside large sums, a rounding error of the solver's would count as a shortage.
        unmet *= unmet > 1e-9 * supply[t]
        held = supply[t] - taken[t] - (due - unmet)
        missing = denoise(-free[t], size) if exceeds(reserved[t], supply[t], size) else 0.0
        late, lost = (0.0, unmet) if is_lost else (unmet, 0.0)
        yield Position(denoise(held, size) if held > 0 else 0.0, late, lost, missing)
        due -= lost
