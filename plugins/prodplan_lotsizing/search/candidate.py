"""A schedule whose setups are in order, but which may break the planner's limits."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from prodplan.toolkit import TOLERANCE, exceeds, np
from prodplan_lotsizing.model.schedule import Schedule, predecessors, tidy
from prodplan_lotsizing.model.shop import Shift, Shop
from prodplan_lotsizing.search.arrays import item_arrays


class Candidate(NamedTuple):
    schedule: Schedule
    cost: float
    overload: dict[Shift, float]
    """The time beyond capacity and overtime, for the shifts that have any."""
    breach: float
    """By how much it breaks all limits together, in large lots."""

    def beats(self, other: Candidate, penalty: float) -> bool:
        """Whether this is the better of the two. One that keeps the limits beats any other."""
        if bool(self.breach) != bool(other.breach):
            return not self.breach
        gain = other.cost - self.cost + penalty * (other.breach - self.breach)
        return gain > 1e-9 * abs(other.cost)


class Multipliers(NamedTuple):
    """What the Lagrangian bound has shown."""

    prices: Sequence[Sequence[float]]
    """The worth of a unit of time, by machine and period."""
    bound: float


def candidate_of(shop: Shop, schedule: Schedule) -> Candidate:
    """Prices a schedule. The search steers by this; the evaluator has the last word."""
    schedule = tidy(shop, schedule)
    load: dict[Shift, float] = defaultdict(float)
    cost = 0.0
    for (i, m, t), quantity in schedule.quantity.items():
        operation = shop.operations[i][m]
        load[m, t] += operation.unit_time * quantity
        cost += quantity * shop.unit_cost((i, m, t)) if operation.unit_cost else 0.0
    for cell, previous in predecessors(shop, schedule).items():
        setup = shop.setup(cell, previous)
        load[cell[1:]] += setup.time
        cost += setup.cost
    overload = {}
    for (m, t), used in load.items():
        centre = shop.centres[m]
        overtime = min(used, centre.limit[t]) - centre.capacity[t]
        cost += centre.machine.overtime_cost * max(overtime, 0.0)
        if exceeds(used, centre.limit[t], min(shop.lot_time, 1.0)):
            overload[m, t] = used - centre.limit[t]
    arrived, inside = _flows(shop, schedule)
    stock_cost, breach = _price_stock(shop, arrived, inside)
    breach += sum(overload.values()) / shop.lot_time
    breach += _lot_breaches(shop, schedule) + _resource_breaches(shop, inside)
    return Candidate(schedule, cost + stock_cost, overload, breach)


def _flows(shop: Shop, schedule: Schedule) -> tuple[Any, Any]:
    """What reaches stock, and what is made in the plant, by item and period."""
    arrived, inside = np.zeros((2, len(shop.items), len(shop.periods) + 1))
    if schedule.quantity:
        i, m, t = np.array(list(schedule.quantity)).T
        quantity, arrival = np.array(list(schedule.quantity.values())), t
        if not shop.features.isdisjoint(("lead_time", "rates")):
            arrival = np.minimum(list(map(shop.arrival, schedule.quantity)), len(shop.periods))
        is_bought = np.array([centre.machine.supplier for centre in shop.centres])
        np.add.at(arrived, (i, arrival), quantity)
        np.add.at(inside, (i, t), quantity * ~is_bought[m])
    return arrived[:, :-1], inside[:, :-1]


def _price_stock(shop: Shop, arrived: Any, inside: Any) -> tuple[float, float]:
    """The cost of stock and shortages, and the breaches of their limits."""
    items = item_arrays(shop)
    for i, parents in enumerate(shop.parents):
        for parent, factor in parents.items():
            arrived[i] -= factor * inside[parent]
    have = items.supply + arrived.cumsum(1)
    servable = np.minimum.accumulate((have - items.reserve)[:, ::-1], 1)[:, ::-1].clip(0)
    unmet = (items.due - servable).clip(0) * (items.may_wait | items.may_lose)
    unmet = np.where(items.may_lose, np.maximum.accumulate(unmet, 1), unmet)
    stock = have - items.due + unmet
    beyond = (items.reserve - stock).clip(0) + (stock - items.max_stock).clip(0)
    if not shop.problem.open_backlog:
        beyond[:, -1:] += unmet[:, -1:] * items.may_wait
    stock = stock.clip(0)
    cost = items.holding_cost * stock + items.backlog_cost * unmet
    cost += items.safety_cost * (items.safety_stock - stock).clip(0)
    breach = _beyond_noise(beyond / items.size)
    if shop.problem.storage is not None and (size := (items.space * items.size).max()):
        breach += _beyond_noise(((items.space * stock).sum(0) - shop.problem.storage) / size)
    return float(cost.sum() + (items.lost_sale_cost * unmet[:, -1:]).sum()), breach


def _beyond_noise(shares: Any) -> float:
    return float(shares[shares > TOLERANCE / 10].sum())


def _lot_breaches(shop: Shop, schedule: Schedule) -> float:
    """Of minimum lots, and of the most lots in a period."""
    breach = 0.0
    for i, m, t in schedule.setups if shop.features else ():
        least, made = shop.operations[i][m].min_lot, schedule.quantity.get((i, m, t), 0.0)
        breach += 1 - made / least if least and exceeds(least, made, 0) else 0.0
    if "max_lots" in shop.features:
        lots = Counter(cell[1:] for cell in schedule.setups | schedule.quantity.keys())
        limits = [centre.machine.max_lots for centre in shop.centres]
        breach += sum(
            max(n - most, 0) for (m, _), n in lots.items() if (most := limits[m]) is not None
        )
    return breach


def _resource_breaches(shop: Shop, inside: Any) -> float:
    breach = 0.0
    for resource in shop.problem.resources:
        amounts = np.array([(item.uses or {}).get(resource.name, 0.0) for item in shop.items])
        if size := (amounts * shop.sizes).max():
            breach += _beyond_noise((amounts @ inside - resource.capacity) / size)
    return breach


def lot_scale(shop: Shop, candidate: Candidate) -> tuple[float, float]:
    """The cost and the time of a typical lot, which set the search's temperature and penalty."""
    quantity, setups, _, _ = candidate.schedule
    work = sum(shop.operations[i][m].unit_time * made for (i, m, _), made in quantity.items())
    work += sum(shop.operations[i][m].setup_time for i, m, _ in setups)
    lots, cost = max(len(setups), 1), candidate.cost - shop.fixed_cost
    return cost / lots if cost > 1e-9 * candidate.cost else 1.0, work / lots or shop.lot_time
