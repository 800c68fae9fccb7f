"""The items' data as arrays, by item and period. A value of an item alone is a column."""

from __future__ import annotations

import functools
from collections.abc import Iterable
from typing import Any

from prodplan.toolkit import np
from prodplan_lotsizing.model.shop import Shop


class ItemArrays:
    def __init__(self, shop: Shop) -> None:
        items, self._periods = shop.items, len(shop.periods)
        self.due = self.series(item.demand for item in items).cumsum(1)
        """The demand up to each period."""
        self.supply = self.series(item.receipts or 0.0 for item in items).cumsum(1)
        """The opening stock, and the receipts up to each period."""
        self.supply += _column(item.initial_inventory for item in items)
        self.holding_cost = self.series(item.holding_cost for item in items)
        self.may_wait = _column(item.backlog_cost is not None for item in items) > 0
        self.may_lose = _column(item.lost_sale_cost is not None for item in items) > 0
        self.backlog_cost = _column(item.backlog_cost or 0.0 for item in items)
        self.lost_sale_cost = _column(item.lost_sale_cost or 0.0 for item in items)
        self.safety_cost = _column(item.safety_cost or 0.0 for item in items)
        self.safety_stock = self.series(item.safety_stock or 0.0 for item in items)
        self.reserve = self.safety_stock * _column(item.safety_cost is None for item in items)
        """The safety stock that is a rule."""
        worthwhile = self.safety_cost > self.holding_cost.mean(1, keepdims=True)
        self.target = np.where(worthwhile, self.safety_stock, self.reserve)
        """The safety stock that a good plan keeps."""
        self.max_stock = self.series(item.max_stock or np.inf for item in items)
        self.space = _column(item.space for item in items)
        self.size = _column(shop.sizes)

    def series(self, values: Iterable[Any]) -> Any:
        """Rows from one number each, or one a period."""
        rows = list(values)
        array = np.empty((len(rows), self._periods))
        for at, row in enumerate(rows):
            array[at] = row
        return array


def _column(values: Iterable[float]) -> Any:
    return np.array(list(values), dtype=float)[:, None]


@functools.lru_cache(maxsize=1)
def item_arrays(shop: Shop) -> ItemArrays:
    return ItemArrays(shop)
