"""The orders behind a need."""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Mapping

from prodplan.toolkit import listed, number
from prodplan_lotsizing.analysis.materials import parents_first, parents_of
from prodplan_lotsizing.analysis.operations import Operations
from prodplan_lotsizing.analysis.orders import claims_on, order_name
from prodplan_lotsizing.analysis.requirements import free_supply, hard_safety
from prodplan_lotsizing.data import Item, LotSizingData

NAMED = 5


def largest_orders(
    problem: LotSizingData, takes: Mapping[str, float], t: int, *, when_made: bool = False
) -> str:
    """A sentence on the orders that take most by period `t`, from 0, or nothing.

    `takes` is what a unit of each item takes, on arrival or `when_made`. Orders that may wait,
    and those that stock covers, take nothing.
    """
    if not problem.orders:
        return ""
    taken, operations, parents = defaultdict(float, takes), Operations(problem), parents_of(problem)
    last, reach = problem.period_count - 1, dict[str, int]()
    for item in reversed(parents_first(problem)):
        leads = (operations.of(item.name, each).lead_time for each in operations.machines_of(item))
        lead = min(leads, default=0) * (when_made or item.name not in takes)
        reach[item.name] = min(reach.get(item.name, t) + lead, last)
        for parent, factor in parents.get(item.name, {}).items() if taken[item.name] else ():
            taken[parent] += factor * taken[item.name]
            reach[parent] = max(reach.get(parent, t), reach[item.name])
    items = {
        x.name: x for x in problem.items if taken[x.name] and _binds(problem, x, reach[x.name])
    }
    shares = []
    for name, claims in claims_on(problem, items).items():
        covered = free_supply(items[name])[reach[name]] - hard_safety(items[name])[reach[name]]
        for claim in (claim for claim in claims if claim.period - 1 <= reach[name]):
            units, covered = min(claim.quantity - covered, claim.quantity), covered - claim.quantity
            shares += (
                [(units * taken[name], -claim.row)] if units > 0 and claim.row is not None else []
            )
    named = [
        f"{order_name(problem.orders[-row], -row)} ({number(problem.orders[-row].quantity)} "
        f"{problem.orders[-row].item})"
        for _, row in heapq.nlargest(NAMED, shares)
    ]
    if len(shares) > 1:
        return f" The orders behind it, largest first, are {first_of(named, len(shares))}."
    return f" The order behind it is {named[0]}." if named else ""


def first_of(names: list[str], count: int) -> str:
    return listed(names + [f"{count - len(names):,} more"] * (count > len(names)))


def _binds(problem: LotSizingData, item: Item, t: int) -> bool:
    """Whether all that is due by a period must be served by then."""
    must_close = t == problem.period_count - 1 and not problem.open_backlog
    return item.lost_sale_cost is None and (item.backlog_cost is None or must_close)
