"""The lots that one would like an item to have, brought into line with the item's own rules."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from prodplan.toolkit import np
from prodplan_lotsizing.model.shop import Shop
from prodplan_lotsizing.search.arrays import item_arrays


class Wishes(NamedTuple):
    """By item and period of arrival."""

    made: Any = None
    """The quantities. Without them, each requirement is a lot of its own."""
    inherits: Collection[tuple[int, int]] = ()
    """The lots that should run on a setup carried in."""
    pools: Sequence[Sequence[int]] = ()
    pool: Sequence[Sequence[int]] = ()
    """The place in `pools` of the machines that should make a lot."""
    stay: bool = False
    """Whether lots move earlier only into free time. That suits many small lots."""


def lot_sizes(shop: Shop, i: int, wished: Any, given: Any) -> list[float]:
    """An item's lots by arrival. `given` is what its firm lots bring less what its parents take."""
    items, item = item_arrays(shop), shop.items[i]
    have = items.supply[i] + given.cumsum() - items.due[i]
    needed = np.maximum.accumulate((items.target[i] - have).clip(0))
    if wished is None:
        made = needed
    elif shop.parents[i]:
        # What its parents really take is known only now, so only the lots' periods are kept.
        starts = np.append(wished[1:] > 0, True)
        made = np.minimum.accumulate(np.where(starts, needed, np.inf)[::-1])[::-1]
        made = np.where(np.maximum.accumulate(wished) > 0, made, needed)
    else:
        made = wished.cumsum()
        made = (
            made
            if may_fall_short(shop, i)
            else np.maximum(made, np.maximum.accumulate(items.reserve[i] - have))
        )
    lots = np.diff(made, prepend=0.0)
    lots[lots < 1e-9 * shop.sizes[i]] = 0.0
    least = min((shop.operations[i][m].min_lot for m in shop.eligible[i]), default=0.0)
    if not (least or item.lot_multiple or item.max_stock):
        sizes: list[float] = lots.tolist()
        return sizes
    most = np.minimum.accumulate((items.max_stock[i] - have)[::-1])[::-1]
    return _by_the_rules(
        lots.tolist(), np.minimum(needed, made).tolist(), most.tolist(), least, item.lot_multiple
    )


def may_fall_short(shop: Shop, i: int) -> bool:
    """Whether less of an item only costs more, and breaks no rule on the way."""
    item = shop.items[i]
    has_reserve = item.safety_stock is not None and item.safety_cost is None
    is_priced = item.backlog_cost is not None or item.lost_sale_cost is not None
    return is_priced and not has_reserve and not shop.parents[i]


def _by_the_rules(
    lots: list[float], needed: list[float], most: list[float], least: float, step: float | None
) -> list[float]:
    """What one lot gains, the next ones lose. What the store cannot hold is put off."""
    sized, wished, made = [], 0.0, 0.0
    for lot, need, limit in zip(lots, needed, most, strict=True):
        wished += lot
        quantity, short = min(wished, limit) - made, need - made
        noise = 1e-9 * wished
        if short > noise or (lot and quantity > max(noise, least / 2)):
            quantity = rounded(max(quantity, short, least), step, up=True)
            if step and made + quantity > limit and quantity - step >= max(short, least):
                quantity -= step
        else:
            quantity = 0.0
        sized.append(quantity)
        made += quantity
    return sized


def rounded(quantity: float, step: float | None, *, up: bool) -> float:
    if not step or quantity == math.inf:
        return quantity
    return step * (math.ceil(quantity / step - 1e-9) if up else math.floor(quantity / step + 1e-9))
