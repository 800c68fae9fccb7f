"""How much it can be worth making, which gives the model its big numbers.

The demand that is left does not cap a lot. A minimum or a multiple can pass it, and it can pay to
turn components that are there anyway into a product that nobody ordered.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction
from itertools import accumulate

from prodplan_lotsizing.analysis.requirements import free_supply, own_needs
from prodplan_lotsizing.model.shop import Cell, Shop


class LargestLots:
    """Limits that some best plan keeps, whatever the capacities."""

    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.firm = [0.0] * len(shop.items)
        for (i, _, _), quantity in shop.firm.items():
            self.firm[i] += quantity
        self.steps: dict[int, float] = {}
        """The least amount by which a lot can fall, together with the lots of its components."""
        self.leftovers: dict[int, float] = {}
        """What can be made from components that a plan cannot avoid having."""
        for i in reversed(shop.parents_first):
            below = shop.components[i].items()
            steps = [shop.items[i].lot_multiple or 0.0, *(self.steps[c] / q for c, q in below)]
            self.steps[i] = _common_multiple(filter(None, steps))
            self.leftovers[i] = sum(self._unavoidable(c) / q for c, q in below)
        self.wanted: dict[int, list[float]] = {}
        """What can be of use of all that arrives from each period on."""
        for i in shop.parents_first:
            self.wanted[i] = self._wanted(i)

    def _overshoot(self, i: int, t: int) -> float:
        """By how much the lots from a period on may pass their use, through their own rules."""
        shop = self.shop
        a_period = sum(shop.operations[i][m].min_lot + self.steps[i] for m in shop.eligible[i])
        return a_period * (len(shop.periods) - t)

    def _unavoidable(self, i: int) -> float:
        item = self.shop.items[i]
        given = free_supply(item)[-1] + self.firm[i] + max(item.safety_stock or (0.0,))
        return given + self._overshoot(i, 0) + self.leftovers[i]

    def _wanted(self, i: int) -> list[float]:
        shop, item = self.shop, self.shop.items[i]
        needs = own_needs(item, item.safety_stock)
        peaks = list(accumulate(reversed(needs), max))[::-1]
        served = (
            [0.0, *accumulate(item.demand)] if item.backlog_cost is None else [0.0] * len(needs)
        )
        taken = [
            sum(q * self.from_period(parent, t) for parent, q in shop.parents[i].items())
            for t in shop.periods
        ]
        supply = [item.initial_inventory] * len(needs) if shop.parents[i] else free_supply(item)
        in_all = max(need - have for need, have in zip(needs, supply, strict=True)) + taken[0]
        wanted = (min(peaks[t] - served[t] + taken[t], in_all) for t in shop.periods)
        return [max(units, 0.0) + self.leftovers[i] for units in (*wanted, 0.0)]

    def from_period(self, i: int, t: int) -> float:
        """The most of an item that is made from a period on."""
        return self.wanted[i][t] + self.firm[i] + self._overshoot(i, t)

    def in_all(self, i: int) -> float:
        shop = self.shop
        if shop.components[i] or any(shop.operations[i][m].min_lot for m in shop.eligible[i]):
            return self.from_period(i, 0)
        return self._rounded_up(i, self.wanted[i][0]) + self.firm[i]

    def in_cell(self, cell: Cell) -> float:
        shop, (i, m, _) = self.shop, cell
        wanted = self.wanted[i][min(shop.arrival(cell), len(shop.periods))]
        most = max(wanted, shop.operations[i][m].min_lot)
        return self._rounded_up(i, most + self.steps[i] * bool(shop.components[i]))

    def _rounded_up(self, i: int, units: float) -> float:
        step = self.shop.items[i].lot_multiple
        return step * math.ceil(units / step - 1e-9) if step else units


def _common_multiple(steps: Iterable[float]) -> float:
    common, *others = sorted(steps, reverse=True) or [0.0]
    for step in others:
        common *= Fraction(common / step).limit_denominator(10**4).denominator
    return common
