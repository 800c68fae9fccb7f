"""The first plans and the first bound, found without a solver."""

from __future__ import annotations

import time
from collections.abc import Iterator

from prodplan import Context
from prodplan_lotsizing.model.shop import Shop
from prodplan_lotsizing.search.draft import Draft, draft_of
from prodplan_lotsizing.search.packing import pack
from prodplan_lotsizing.search.pricing import Pricing
from prodplan_lotsizing.search.proving import rounded_up

_STEPS_A_PACKING = 4


def lot_for_lot(shop: Shop) -> Draft:
    """Each demand in its own period, or earlier where that is full."""
    return draft_of(shop, pack(shop, shop.net))


def priced_drafts(
    context: Context, pricing: Pricing, ceiling: float, seconds: float
) -> Iterator[Draft]:
    """Packs the items' own best plans as the prices settle, and reports the bound."""
    shop, until = pricing.shop, time.monotonic() + seconds

    def target() -> float:
        return ceiling if context.objective is None else context.objective

    for step, (bound, plans) in enumerate(pricing.ascend(target)):
        context.report_bound(rounded_up(shop, bound))
        if step % _STEPS_A_PACKING == 0:
            carries = {(i, t) for i, t in zip(*plans.carried.nonzero(), strict=True)}
            yield draft_of(shop, pack(shop, plans.made.tolist(), carries))
        if time.monotonic() > until or context.should_stop():
            return
