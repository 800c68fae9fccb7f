"""The single-item problems that are left once machine time and carry-overs have prices.

Holding a unit is charged, to the end of the horizon, to the lot that brings it, and refunded to
the lot that takes it as a component. Each item then has only to meet its requirement. Changeovers
count at their cheapest, and the limits on lots, stock and resources are dropped, so that the sum of
the items' optima is a bound.
"""

from __future__ import annotations

from collections import defaultdict
from typing import Any

from prodplan.toolkit import np
from prodplan_lotsizing.analysis.operations import Operations
from prodplan_lotsizing.analysis.requirements import least_arrivals
from prodplan_lotsizing.model.shop import Shop
from prodplan_lotsizing.search.arrays import item_arrays


class Relaxation:
    """Equal machines form a pool, and an item's options are its pools.

    Arrays by item and option have the period of arrival as their last axis.
    """

    def __init__(self, shop: Shop) -> None:
        self.shop, self.items = shop, item_arrays(shop)
        self.pools = _pools(shop)
        self.holding = _sound_holding_costs(shop)
        self._held_from = _from_each_period_on(self.holding)
        self._changeovers = [
            shop.changeovers.into(pool[0], shop.items_on[pool[0]])
            if shop.problem.changeovers
            else {}
            for pool in self.pools
        ]
        self.capacity = np.array([centre.capacity for centre in shop.centres])
        self.constant = float((self.holding * (self.items.supply - self.items.due)).sum())
        self._describe_options()
        self._describe_requirements(self._book_firm_lots())

    def _lot_costs(self, i: int, pool: int) -> tuple[float, Any, Any]:
        """The least setup time, and by the period of making, the least setup and unit costs."""
        shop, m, count = self.shop, self.pools[pool][0], len(self.shop.periods)
        own, changes = shop.operations[i][m], self._changeovers[pool].get(i, ())
        time = min([own.setup_time, *(each.time for each in changes if each)])
        cost = np.minimum(own.setup_cost, min((x.cost for x in changes if x), default=np.inf))
        unit = (
            own.unit_cost + self._held_from[i, np.minimum(np.arange(count) + own.lead_time, count)]
        )
        for c, factor in () if shop.centres[m].machine.supplier else shop.components[i].items():
            unit -= factor * self._held_from[c, :-1]
        return time, np.broadcast_to(cost, count), unit.clip(0)

    def _describe_options(self) -> None:
        shop, periods = self.shop, np.arange(len(self.shop.periods))
        options = [
            [p for p, pool in enumerate(self.pools) if pool[0] in own] for own in shop.eligible
        ]
        shape = len(options), max(1, *map(len, options)), len(periods)
        self.pool, self.lead = np.zeros((2, *shape[:2], 1), int)
        self.unit_time, self.setup_time = np.zeros((2, *shape[:2], 1))
        self.setup_cost, self.unit_cost = np.full(shape, np.inf), np.zeros(shape)
        self.is_ready = np.zeros(shape, bool)
        """Where a setup is there without having been paid for."""
        for i, own in enumerate(options):
            for k, pool in enumerate(own):
                operation = shop.operations[i][self.pools[pool][0]]
                lead, (time, setup, unit) = operation.lead_time, self._lot_costs(i, pool)
                self.pool[i, k], self.lead[i, k] = pool, lead
                self.unit_time[i, k], self.setup_time[i, k] = operation.unit_time, time
                if (count := len(periods) - lead) > 0:
                    self.setup_cost[i, k, lead:] = setup[:count]
                    self.unit_cost[i, k, lead:] = unit[:count]
                    self.is_ready[i, k, lead] = any(
                        i in shop.centres[m].initial for m in self.pools[pool]
                    )
        made_in = periods - self.lead
        self.shift = self.pool * len(periods) + made_in.clip(0)
        """The pool and the period of making, as one index."""
        self.may_make = (made_in >= shop.problem.frozen_periods) & (self.setup_cost < np.inf)
        carries = np.array([shop.centres[pool[0]].carries for pool in self.pools])
        self.may_inherit = carries[self.pool] & (made_in > 0)
        self.starts_ready = self.is_ready.any(2, keepdims=True) & (made_in == 1)
        self.is_later = made_in > 1

    def _book_firm_lots(self) -> Any:
        """Pays for them, and takes their time. One in each shift may have its setup carried in."""
        shop, count = self.shop, len(self.shop.periods)
        pool_of = {m: p for p, pool in enumerate(self.pools) for m in pool}
        arrived, setups = np.zeros((len(shop.items), count + 1)), defaultdict(list)
        for (i, m, t), quantity in shop.firm.items():
            if quantity:
                time, cost, unit = self._lot_costs(i, pool_of[m])
                setups[m, t].append((time, cost[t]))
                self.constant += quantity * unit[t]
                self.capacity[m, t] -= quantity * shop.operations[i][m].unit_time
                arrived[i, min(arrival := shop.arrival((i, m, t)), count)] += quantity
                if shop.centres[m].carries:
                    until = arrival + 2 if shop.carry_over == "adjacent" else count
                    self.is_ready[i, self.pool[i, :, 0] == pool_of[m], arrival + 1 : until] = True
        for (m, t), own in setups.items():
            time, cost = np.sum(own, 0) - np.max(own, 0) * shop.centres[m].carries
            self.capacity[m, t] -= time
            self.constant += cost
        return arrived[:, :-1].cumsum(1)

    def _describe_requirements(self, firm: Any) -> None:
        shop, items = self.shop, self.items
        is_end_item = np.array([not parents for parents in shop.parents])[:, None]
        # A dear safety stock counts as demand that may wait at its cost. A cheap one is dropped.
        is_dear = (items.safety_cost > 2 * self.holding.max(1, keepdims=True)) & is_end_item
        self.may_wait = (items.may_wait & is_end_item) | is_dear
        may_lose = items.may_lose & is_end_item
        needed = items.due - items.supply + np.where(is_dear, items.safety_stock, items.reserve)
        is_strict = ~(self.may_wait | may_lose)[:, 0]
        if shop.features:
            least = least_arrivals(shop.problem, Operations(shop.problem))
            needed[is_strict] = np.array([least[item.name] for item in shop.items])[is_strict]
        needed = needed - firm
        needed[needed < 1e-9 * items.size] = 0.0
        still_to_come = np.minimum.accumulate(needed[:, ::-1], 1)[:, ::-1]
        needed = np.where(self.may_wait, still_to_come, np.maximum.accumulate(needed, 1))
        self.required = np.diff(needed, prepend=0.0)
        self.late_cost = np.where(is_dear, items.safety_cost, self.holding + items.backlog_cost)
        may_stay_open = is_dear | (self.may_wait & shop.problem.open_backlog)
        self.unmet_cost = np.select(
            [may_stay_open, may_lose],
            [
                _from_each_period_on(self.late_cost)[:, :-1],
                items.lost_sale_cost + self._held_from[:, :-1],
            ],
            np.inf,
        )
        """The cost of a unit that is never made."""


def _pools(shop: Shop) -> list[list[int]]:
    pools = defaultdict(list)
    special = {row.machine for row in shop.problem.changeovers}
    for m, centre in enumerate(shop.centres):
        work = tuple((i, shop.operations[i][m]) for i in shop.items_on[m])
        kind = centre.machine.supplier, centre.limit[0] < np.inf, centre.name in special and m + 1
        pools[work, kind].append(m)
    return list(pools.values())


def _from_each_period_on(costs: Any) -> Any:
    """The sums to the end of the horizon, with a last column of 0 for what comes after it."""
    return np.pad(costs[:, ::-1].cumsum(1)[:, ::-1], ((0, 0), (0, 1)))


def _sound_holding_costs(shop: Shop) -> Any:
    """Lowered where components cost more to hold than their product, or making it would earn."""
    items = item_arrays(shop)
    holding, is_sure = items.holding_cost.copy(), ~(items.may_wait | items.may_lose)[:, 0]
    for i in (i for i in shop.parents_first if shop.components[i]):
        if not is_sure[i] or any(shop.centres[m].machine.supplier for m in shop.eligible[i]):
            # Its components have no requirement, so nothing would be paid for what is refunded.
            holding[list(shop.components[i])] = is_sure[list(shop.components[i])] = 0
        lead = max((shop.operations[i][m].lead_time for m in shop.eligible[i]), default=0)
        ahead = np.pad(holding[i], (0, lead))
        own = np.min([ahead[step : step + len(shop.periods)] for step in range(lead + 1)], 0)
        parts = sum(factor * holding[c] for c, factor in shop.components[i].items())
        share = np.divide(own, parts, out=np.ones(len(own)), where=parts > own)
        holding[list(shop.components[i])] *= share
    return holding
