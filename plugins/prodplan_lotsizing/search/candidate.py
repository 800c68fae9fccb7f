"""A schedule that keeps every rule but, perhaps, the capacity."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from prodplan.toolkit import exceeds
from prodplan_lotsizing.model.families import Shift
from prodplan_lotsizing.model.shop import Schedule, Shop


class Candidate(NamedTuple):
    schedule: Schedule
    cost: float
    overload: dict[Shift, float]
    """The time beyond capacity and overtime, for the shifts that have any."""

    def value(self, penalty: float) -> float:
        """The cost, with each unit of overload at this price."""
        return self.cost + penalty * sum(self.overload.values())

    def beats(self, other: Candidate, penalty: float) -> bool:
        """Whether this is the better of the two. A candidate that fits beats any that does not."""
        if bool(self.overload) != bool(other.overload):
            return not self.overload
        return self.value(penalty) < other.value(penalty) - 1e-9 * abs(other.cost)


class Multipliers(NamedTuple):
    """What the Lagrangian bound has shown."""

    prices: Sequence[Sequence[float]]
    """The worth of a unit of time, by machine and period."""
    bound: float


def candidate_of(shop: Shop, schedule: Schedule) -> Candidate:
    """Prices a schedule. The search steers by this; the evaluator has the last word."""
    schedule = shop.tidy(schedule)
    made = [[0.0] * len(shop.periods) for _ in shop.items]
    load: dict[Shift, float] = defaultdict(float)
    cost = shop.opening_cost
    for (i, m, t), quantity in schedule.quantity.items():
        made[i][t] += quantity
        load[m, t] += shop.items[i].unit_time * quantity
    for i, m, t in schedule.setups:
        load[m, t] += shop.items[i].setup_time
        cost += shop.items[i].setup_cost
    for item, supply, net in zip(shop.items, made, shop.net, strict=True):
        stock, late_cost = 0.0, item.backlog_cost or 0.0
        for quantity, due in zip(supply, net, strict=True):
            stock += quantity - due
            cost += item.holding_cost * stock if stock > 0 else -late_cost * stock
    overload = {}
    for (m, t), used in load.items():
        centre = shop.centres[m]
        overtime = min(used, centre.limit[t]) - centre.capacity[t]
        cost += centre.machines[0].overtime_cost * max(overtime, 0.0)
        if exceeds(used, centre.limit[t]):
            overload[m, t] = used - centre.limit[t]
    return Candidate(schedule, cost, overload)


def lot_scale(shop: Shop, candidate: Candidate) -> tuple[float, float]:
    """The cost and the time of a typical lot, which set the search's temperature and penalty."""
    lots = max(len(candidate.schedule.setups), 1)
    work = sum(x.unit_time * sum(net) for x, net in zip(shop.items, shop.net, strict=True))
    work += sum(shop.items[i].setup_time for i, _, _ in candidate.schedule.setups)
    return (candidate.cost - shop.opening_cost) / lots or 1.0, work / lots or 1.0
