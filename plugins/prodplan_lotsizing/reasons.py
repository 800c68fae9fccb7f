"""Why no plan exists."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import accumulate

from prodplan.toolkit import exceeds, listed, number
from prodplan_lotsizing.analysis.materials import parents_of, quantity_sizes
from prodplan_lotsizing.analysis.operations import Operations
from prodplan_lotsizing.analysis.requirements import free_supply, hard_safety, least_arrivals
from prodplan_lotsizing.data import Item, LotSizingData

_GROUPS_CHECKED, _ITEMS_NAMED = 200, 3

Needs = dict[str, list[float]]
"""For each item, what it must have had by the end of each period."""


def obstacles(problem: LotSizingData) -> Iterator[str]:
    problem = problem.for_methods()
    operations = Operations(problem)
    needed = least_arrivals(problem, operations)
    for item in without_machine(problem):
        yield f"No plan exists: {item.name} has demand, and its list of machines is empty."
    if problem.features_used():
        yield from _too_soon(problem, operations, needed)
        yield from _too_much_stock(problem)
        yield from _resource_overloads(problem, operations, needed)
    yield from _machine_overloads(problem, operations, needed)


def without_machine(problem: LotSizingData) -> list[Item]:
    idle = [item for item in problem.items if item.machines == ()]
    needed = least_arrivals(problem, Operations(problem)) if idle else {}
    return [item for item in idle if needed[item.name][-1]]


def _too_soon(problem: LotSizingData, operations: Operations, needed: Needs) -> Iterator[str]:
    """Until a new lot can arrive, only the firm ones count."""
    sizes, frozen = quantity_sizes(problem), problem.frozen_periods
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
                    f"{listed(causes)}."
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
        if most and (t := _first_over(least, most, max(item.demand))) is not None:
            yield (
                f"No plan exists: {item.name} has at least {number(least[t])} in stock at the end "
                f"of {problem.period_name(t + 1)}, and its max_stock is {number(most[t])}."
            )
    if problem.storage and (t := _first_over(room, problem.storage, max(room))) is not None:
        yield (
            f"No plan exists: the stock takes at least {number(room[t])} of room at the end of "
            f"{problem.period_name(t + 1)}, and the storage is {number(problem.storage[t])}."
        )


def _first_over(values: Sequence[float], limits: Sequence[float], size: float) -> int | None:
    pairs = enumerate(zip(values, limits, strict=True))
    return next((t for t, (value, limit) in pairs if exceeds(value, limit, size)), None)


def _least_made(operations: Operations, item: Item, needed: Needs) -> list[float]:
    """What must have been made by the end of each period, to arrive in time."""
    lead = min(operations.of(item.name, each).lead_time for each in operations.machines_of(item))
    own = needed[item.name]
    return [own[min(t + lead, len(own) - 1)] for t in range(len(own))] if lead else own


def _resource_overloads(
    problem: LotSizingData, operations: Operations, needed: Needs
) -> Iterator[str]:
    suppliers = {machine.name for machine in problem.machines if machine.supplier}
    users = [
        item
        for item in problem.items
        if item.uses and (own := operations.machines_of(item)) and suppliers.isdisjoint(own)
    ]
    for resource in problem.resources:
        uses = {
            item.name: [amount * units for units in _least_made(operations, item, needed)]
            for item in users
            if (amount := (item.uses or {}).get(resource.name))
        }
        yield from _first_overload(problem, [resource.name], "", uses, resource.capacity)


def _machine_overloads(
    problem: LotSizingData, operations: Operations, needed: Needs
) -> Iterator[str]:
    """Compares each group of machines with the work that no other machine can take."""
    names = frozenset(machine.name for machine in problem.machines)
    eligible = {item.name: frozenset(operations.machines_of(item)) for item in problem.items}
    ready = {machine.initial_setup for machine in problem.machines}
    work = {}
    for item in (item for item in problem.items if eligible[item.name]):
        own = eligible[item.name]
        unit_time = min(operations.of(item.name, each).unit_time for each in own)
        setup = min(operations.least_setup_time(item.name, each) for each in own) * (
            item.name not in ready
        )
        made = _least_made(operations, item, needed)
        work[item.name] = [unit_time * units + setup if units else 0.0 for units in made]
    groups = [group for group in dict.fromkeys([names, *eligible.values()]) if group]
    for group in groups[:_GROUPS_CHECKED]:
        tied = {name: times for name, times in work.items() if eligible[name] <= group}
        machines = [machine for machine in problem.machines if machine.name in group]
        limits = [sum(each.limit(t) for each in machines) for t in range(problem.period_count)]
        yield from _first_overload(problem, [x.name for x in machines], " of time", tied, limits)


def _first_overload(
    problem: LotSizingData, names: list[str], of_what: str, needs: Needs, limits: Sequence[float]
) -> Iterator[str]:
    needed, available = (
        [sum(each) for each in zip(*needs.values(), strict=True)],
        list(accumulate(limits)),
    )
    if not needed or (t := _first_over(needed, available, min(needed[-1], 1.0))) is None:
        return
    verbs = ("needs", "has") if len(names) == 1 else ("together need", "have")
    largest = sorted((name for name in needs if needs[name][t]), key=lambda name: -needs[name][t])
    takers = listed(f"{name} ({number(needs[name][t])})" for name in largest[:_ITEMS_NAMED])
    yield (
        f"No plan exists: by the end of {problem.period_name(t + 1)}, {listed(names)} {verbs[0]} "
        f"at least {number(needed[t])} units{of_what} and {verbs[1]} {number(available[t])}, which "
        f"is {number(needed[t] - available[t])} short. Most of it goes to {takers}."
    )
