"""An item's stock under a plan. Its demand is served as early as the rules allow."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate
from operator import add, gt, sub
from typing import NamedTuple

from prodplan.toolkit import denoise, exceeds
from prodplan_lotsizing.analysis.requirements import free_supply, hard_safety
from prodplan_lotsizing.data import Item


class History(NamedTuple):
    """At the end of each period."""

    stock: list[float]
    late: list[float]
    lost: list[float]
    missing: list[float]
    """What the item's parents and its hard safety stock lack."""


def history_of(
    item: Item, arrived: Sequence[float], used: Sequence[float] | None, size: float
) -> History:
    """`used` is its use as a component, which like a hard safety stock is never late."""
    supply = list(map(add, free_supply(item), accumulate(arrived)))
    # Arrivals only add, so without reserves all that is there can be served.
    unused = servable = supply
    missing = late = lost = [0.0] * len(supply)
    if used or item.safety_stock:
        taken = list(accumulate(used or missing))
        reserved = list(map(add, taken, hard_safety(item)))
        unused, free = list(map(sub, supply, taken)), list(map(sub, supply, reserved))
        servable = [max(least, 0.0) for least in accumulate(reversed(free), min)][::-1]
        missing = [_shortage(*pair, size) for pair in zip(reserved, supply, strict=True)]
    if item.lost_sale_cost is None:
        served = list(accumulate(item.demand))
        if any(map(gt, served, servable)):
            late = [
                _shortage(due, most, size, have) if due > most else 0.0
                for due, most, have in zip(served, servable, supply, strict=True)
            ]
            served = list(map(sub, served, late))
    else:
        lost, served, due = [], [], 0.0
        for demand, most, have in zip(item.demand, servable, supply, strict=True):
            lost.append(_shortage(due + demand, most, size, have))
            served.append(due := due + demand - lost[-1])
    stock = [
        0.0 if held <= 0 else denoise(held, size) if held % 1 else held
        for held in map(sub, unused, served)
    ]
    return History(stock, late, lost, missing)


def _shortage(wanted: float, there: float, size: float, supply: float = 0.0) -> float:
    # Beside a large supply, a rounding error of the solver's would count as a shortage.
    is_real = exceeds(wanted, there, size) and wanted - there > 1e-9 * supply
    return denoise(wanted - there, size) if is_real else 0.0
