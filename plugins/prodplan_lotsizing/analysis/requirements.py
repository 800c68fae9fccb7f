"""What must be made, once stock and receipts are used up. Periods count from 0."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise

from prodplan.toolkit import denoise
from prodplan_lotsizing.analysis.materials import parents_first, parents_of
from prodplan_lotsizing.analysis.operations import Operations
from prodplan_lotsizing.data import Item, LotSizingData, in_period


def hard_safety(item: Item) -> Sequence[float]:
    """The safety stock, where it is a rule."""
    is_rule = item.safety_stock is not None and item.safety_cost is None
    return item.safety_stock if item.safety_stock and is_rule else (0.0,) * len(item.demand)


def free_supply(item: Item) -> list[float]:
    """The opening stock, and the receipts up to each period."""
    if not item.receipts:
        return [item.initial_inventory] * len(item.demand)
    return list(accumulate(item.receipts, initial=item.initial_inventory))[1:]


def increments(cumulative: Sequence[float]) -> list[float]:
    size = min(cumulative[-1], 1.0)
    return [denoise(b - a, size) if b != a else 0.0 for a, b in pairwise([0.0, *cumulative])]


def requirement(
    item: Item, needs: Iterable[float], *, may_wait: bool = False, may_lose: bool = False
) -> list[float]:
    """The units of its own lots that an item must have had by each period, to meet these needs.

    The needs are summed from the start. The result never falls: where the needs may wait, it is
    the least that is still to come, and otherwise the most so far.
    """
    noise = 1e-9 * max(sum(item.demand), item.initial_inventory)
    short = [need - supply for need, supply in zip(needs, free_supply(item), strict=True)]
    short = [units if units > noise else 0.0 for units in short]
    if may_wait:
        return list(accumulate(reversed(short), min))[::-1]
    if (step := item.lot_multiple) and not may_lose:
        short = [step * math.ceil(units / step - 1e-6) for units in short]
    return list(accumulate(short, max))


def own_needs(item: Item, safety: Sequence[float] | None = None) -> list[float]:
    """The demand up to each period, and the safety stock: by default the one that is a rule."""
    dues = accumulate(item.demand)
    return [due + kept for due, kept in zip(dues, safety or hard_safety(item), strict=True)]


def net_demand(item: Item) -> list[float]:
    """What an item's lots must bring in each period, for none of its demand to be late or lost."""
    may_wait, may_lose = item.backlog_cost is not None, item.lost_sale_cost is not None
    return increments(requirement(item, own_needs(item), may_wait=may_wait, may_lose=may_lose))


def _binding_demand(problem: LotSizingData, item: Item) -> list[float]:
    """The demand up to each period that every plan has served by then."""
    due = list(accumulate(item.demand))
    if item.lost_sale_cost is not None:
        return [0.0] * len(due)
    if item.backlog_cost is not None:
        return [0.0] * (len(due) - 1) + [0.0 if problem.open_backlog else due[-1]]
    return due


def least_arrivals(problem: LotSizingData, operations: Operations) -> dict[str, list[float]]:
    """For each item, the units of its own lots that are in stock by each period, in every plan."""
    parents, last = parents_of(problem), problem.period_count - 1
    suppliers = {machine.name for machine in problem.machines if machine.supplier}
    firm: dict[str, list[float]] = defaultdict(lambda: [0.0] * (last + 1))
    for lot in problem.firm_lots:
        firm[lot.item][lot.period - 1] += lot.quantity * (lot.machine not in suppliers)
    arrivals: dict[str, list[float]] = {}
    made: dict[str, list[float]] = {}
    for item in parents_first(problem):
        dues = zip(_binding_demand(problem, item), hard_safety(item), strict=True)
        needs = [due + safety for due, safety in dues]
        for parent, factor in parents.get(item.name, {}).items():
            needs = [own + factor * used for own, used in zip(needs, made[parent], strict=True)]
        needed = arrivals[item.name] = requirement(item, needs)
        if problem.components:
            machines = operations.machines_of(item)
            lead = min((operations.of(item.name, each).lead_time for each in machines), default=0)
            may_buy = not suppliers.isdisjoint(machines)
            made[item.name] = [
                max(decided, 0.0 if may_buy else needed[min(t + lead, last)])
                for t, decided in enumerate(accumulate(firm[item.name]))
            ]
    return arrivals


def fixed_cost(problem: LotSizingData) -> float:
    """What every plan pays for the units that it must make, and the stock that it must hold."""
    operations, periods = Operations(problem), range(problem.period_count)
    arrivals, parents, cost = least_arrivals(problem, operations), parents_of(problem), 0.0
    for item in problem.items:
        rates = {operations.of(item.name, each).unit_cost for each in operations.machines_of(item)}
        cheapest = min((in_period(rate, t) for rate in rates for t in periods), default=0.0)
        cost += cheapest * arrivals[item.name][-1]
        stock, supply = hard_safety(item), free_supply(item)
        if item.name not in parents:
            left = (have - due for have, due in zip(supply, accumulate(item.demand), strict=True))
            stock = list(map(max, stock, left))
            # Demand that may go unmet costs at least the cheaper of making it and not making it.
            optional = max(sum(item.demand) - supply[-1] - arrivals[item.name][-1], 0.0)
            unmet = item.backlog_cost if item.lost_sale_cost is None else item.lost_sale_cost
            cost += min(cheapest, unmet or 0.0) * optional
        cost += sum(in_period(item.holding_cost, t) * stock[t] for t in periods)
    return cost
