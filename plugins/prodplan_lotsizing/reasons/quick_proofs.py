"""Proofs that no plan exists which need no solver."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import accumulate

from prodplan.toolkit import exceeds, listed, number
from prodplan_lotsizing.analysis.materials import parents_of, quantity_sizes
from prodplan_lotsizing.analysis.operations import Operations
from prodplan_lotsizing.analysis.requirements import free_supply, hard_safety, least_arrivals
from prodplan_lotsizing.data import Item, LotSizingData
from prodplan_lotsizing.reasons.orders import largest_orders
from prodplan_lotsizing.reasons.overloads import Loads, Needs, first_over, overloads


def obstacles(given: LotSizingData) -> Iterator[str]:
    problem, loads = given.for_methods(), Loads(given)
    for item in without_machine(problem):
        yield f"No plan exists: {item.name} has demand, and its list of machines is empty."
    if problem.features_used():
        yield from _too_soon(given, loads.operations, loads.needed)
        yield from _too_much_stock(problem)
        yield from overloads(given, loads.of_resources())
    yield from overloads(given, loads.of_machines())


def without_machine(problem: LotSizingData) -> list[Item]:
    idle = [item for item in problem.items if item.machines == ()]
    needed = least_arrivals(problem, Operations(problem)) if idle else {}
    return [item for item in idle if needed[item.name][-1]]


def _too_soon(problem: LotSizingData, operations: Operations, needed: Needs) -> Iterator[str]:
    """Until a new lot can arrive, only the firm ones count."""
    sizes, frozen = quantity_sizes(problem.for_methods()), problem.frozen_periods
    firm = {item.name: [0.0] * problem.period_count for item in problem.items}
    for lot in problem.firm_lots:
        arrival = lot.period - 1 + operations.of(lot.item, lot.machine).lead_time
        if arrival < problem.period_count:
            firm[lot.item][arrival] += lot.quantity
    for item in problem.items:
        leads = [operations.of(item.name, each).lead_time for each in operations.machines_of(item)]
        lead = min(leads, default=0)
        early = zip(needed[item.name][: frozen + lead], accumulate(firm[item.name]), strict=False)
        for period, (need, have) in enumerate(early, 1):
            if exceeds(need, have, sizes[item.name]):
                causes = [f"its lead_time is {lead:,}"] * bool(lead)
                causes += [f"frozen_periods is {frozen:,}"] * bool(frozen)
                yield (
                    f"No plan exists: {item.name} is {number(need - have)} short by the end of "
                    f"{problem.period_name(period)}, and no new lot can arrive by then, since "
                    f"{listed(causes)}.{largest_orders(problem, {item.name: 1.0}, period - 1)}"
                )
                break


def _too_much_stock(problem: LotSizingData) -> Iterator[str]:
    parents, room = parents_of(problem), [0.0] * problem.period_count
    for item in problem.items:
        least = hard_safety(item)
        if item.name not in parents:
            left = zip(least, free_supply(item), accumulate(item.demand), strict=True)
            least = [max(safety, have - due) for safety, have, due in left]
        room = [taken + item.space * units for taken, units in zip(room, least, strict=True)]
        most = item.max_stock
        if most and (t := first_over(least, most, max(item.demand))) is not None:
            yield (
                f"No plan exists: {item.name} has at least {number(least[t])} in stock at the end "
                f"of {problem.period_name(t + 1)}, and its max_stock is {number(most[t])}."
            )
    if problem.storage and (t := first_over(room, problem.storage, max(room))) is not None:
        yield (
            f"No plan exists: the stock takes at least {number(room[t])} of room at the end of "
            f"{problem.period_name(t + 1)}, and the storage is {number(problem.storage[t])}."
        )
