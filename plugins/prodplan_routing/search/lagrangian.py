"""The Lagrangian bound: the best profit if machine time could be bought without limit."""

from __future__ import annotations

import math

from prodplan.toolkit import exceeds, np
from prodplan_routing.analysis.plant import Plant, least_output
from prodplan_routing.data import Product
from prodplan_routing.model.network import Array, Network


class LagrangianBound:
    """Holds for any duals of 0 or more, and meets the optimum at the right ones."""

    def __init__(self, network: Network) -> None:
        plant = network.plant
        self._network = network
        self._orders = [
            _Orders(product, _most_output(plant, p) if plant.sell_surplus else 0.0)
            for p, product in enumerate(plant.products)
        ]
        self.urgent = np.diff([least_output(each) for each in plant.products], prepend=0.0)
        """For each product and period, the units that can be put off no longer."""

    def at(self, duals: Array, cheapest: Array) -> float:
        """The bound, given the cost of the cheapest path to each finish at these duals."""
        margins = (self._network.price - cheapest).reshape(len(self._orders), -1)
        profit = sum(each.best(margin) for each, margin in zip(self._orders, margins, strict=True))
        return float(profit + (duals * self._network.capacity).sum())

    def proves_infeasible(self, duals: Array) -> bool:
        """Whether the output that cannot wait would cost more at these duals than all capacity."""
        due = self.urgent > 0
        if not due.any():
            return False
        cheapest = self._network.cheapest(duals, with_costs=False)[0].reshape(len(self._orders), -1)
        in_time = np.minimum.accumulate(cheapest, axis=1)
        needed = (in_time[due] * self.urgent[due]).sum()
        return exceeds(needed, (duals * self._network.capacity).sum(), 0)


def _most_output(plant: Plant, p: int) -> float:
    """What the product's slowest step could do with all the time of its machines."""
    return min(
        sum(sum(plant.machines[c.m].capacity) / c.time if c.time else math.inf for c in step)
        for step in plant.steps[p]
    )


class _Orders:
    """A product's demand, cut into lots that share a due period and a last allowed period.

    With no capacity to share, each lot simply takes its best period. The period after the
    horizon stands for never.
    """

    def __init__(self, product: Product, most_surplus: float) -> None:
        self._product, self._most_surplus = product, most_surplus
        owed = np.cumsum(product.demand) - product.initial_inventory
        needed = np.minimum(least_output(product), np.maximum(owed, 0))
        tops = np.unique(np.concatenate([owed, needed]))
        tops = tops[tops > 0]
        self._sizes = np.diff(tops, prepend=0.0)
        self._due = np.searchsorted(owed, tops)
        self._last = np.searchsorted(needed, tops)
        self._opening_cost = product.holding_cost * np.maximum(-owed, 0).sum()

    def best(self, margin: Array) -> float:
        holding, backlog = self._product.holding_cost, self._product.backlog_cost
        t = np.arange(len(margin) + 1)
        margin = np.append(margin, 0.0)
        early = np.maximum.accumulate(margin + holding * t) - holding * t
        late = np.append(margin - backlog * t, 0.0)
        windows = np.column_stack([self._due, self._last + 1]).ravel()
        delayed = np.maximum.reduceat(late, windows)[::2] + backlog * self._due
        profit = self._sizes @ np.maximum(early[self._due], delayed) - self._opening_cost
        surplus = early[-2] - holding
        return float(profit + self._most_surplus * surplus if surplus > 0 else profit)
