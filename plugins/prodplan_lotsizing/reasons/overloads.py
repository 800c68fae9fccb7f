"""The work that machines and resources cannot avoid, and the items that it is for."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from prodplan import Change
from prodplan.toolkit import exceeds, listed, number
from prodplan_lotsizing.analysis.operations import Operations
from prodplan_lotsizing.analysis.requirements import least_arrivals
from prodplan_lotsizing.data import Item, LotSizingData
from prodplan_lotsizing.reasons.orders import NAMED, largest_orders

_GROUPS_CHECKED = 200

Needs = dict[str, list[float]]
"""For each item, what it must have had by the end of each period."""


class Load(NamedTuple):
    """Of a resource, or of a group of machines."""

    names: list[str]
    of_what: str
    needs: Needs
    per_unit: dict[str, float]
    limits: Sequence[float]


class Loads:
    def __init__(self, problem: LotSizingData) -> None:
        self.problem = problem = problem.for_methods()
        self.operations = Operations(problem)
        self.needed = least_arrivals(problem, self.operations)
        self.eligible = {x.name: frozenset(self.operations.machines_of(x)) for x in problem.items}
        self.unit_times: dict[str, float] = {}
        self.work: Needs = {}
        for item in (item for item in problem.items if self.eligible[item.name]):
            self._add_work(item)

    def _add_work(self, item: Item) -> None:
        own, operations = self.eligible[item.name], self.operations
        unit_time = min(operations.of(item.name, each).unit_time for each in own)
        is_ready = any(machine.initial_setup == item.name for machine in self.problem.machines)
        setup = min(operations.least_setup_time(item.name, each) for each in own) * (not is_ready)
        self.unit_times[item.name] = unit_time
        self.work[item.name] = [unit_time * x + setup if x else 0.0 for x in self._least_made(item)]

    def _least_made(self, item: Item) -> list[float]:
        """What must have been made by the end of each period, to arrive in time."""
        lead = min(self.operations.of(item.name, x).lead_time for x in self.eligible[item.name])
        own = self.needed[item.name]
        return [own[min(t + lead, len(own) - 1)] for t in range(len(own))] if lead else own

    def of_resources(self) -> Iterator[Load]:
        suppliers = {machine.name for machine in self.problem.machines if machine.supplier}
        users = [
            item
            for item in self.problem.items
            if (own := self.eligible[item.name]) and suppliers.isdisjoint(own)
        ]
        for resource in self.problem.resources:
            amounts = {x: amount for x in users if (amount := (x.uses or {}).get(resource.name))}
            needs = {x.name: [amounts[x] * units for units in self._least_made(x)] for x in amounts}
            per_unit = {item.name: amount for item, amount in amounts.items()}
            yield Load([resource.name], "", needs, per_unit, resource.capacity)

    def of_machines(self) -> Iterator[Load]:
        """Each group of machines, with the work that no other machine can take."""
        names = frozenset(machine.name for machine in self.problem.machines)
        groups = [group for group in dict.fromkeys([names, *self.eligible.values()]) if group]
        for group in groups[:_GROUPS_CHECKED]:
            yield self.of_group(group, [x for x in self.work if self.eligible[x] <= group])

    def of_group(self, group: frozenset[str], items: Sequence[str]) -> Load:
        machines = [machine for machine in self.problem.machines if machine.name in group]
        return Load(
            [machine.name for machine in machines],
            " of time",
            {name: self.work[name] for name in items},
            {name: self.unit_times[name] for name in items},
            [sum(each.limit(t) for each in machines) for t in range(self.problem.period_count)],
        )


def first_over(values: Sequence[float], limits: Sequence[float], size: float) -> int | None:
    pairs = enumerate(zip(values, limits, strict=True))
    return next((t for t, (value, limit) in pairs if exceeds(value, limit, size)), None)


def overloads(problem: LotSizingData, loads: Iterable[Load]) -> Iterator[str]:
    for load in loads:
        needed = [sum(each) for each in zip(*load.needs.values(), strict=True)]
        available = list(accumulate(load.limits))
        if not needed or (t := first_over(needed, available, min(needed[-1], 1.0))) is None:
            continue
        verbs = ("needs", "has") if len(load.names) == 1 else ("together need", "have")
        yield (
            f"No plan exists: by the end of {problem.period_name(t + 1)}, {listed(load.names)} "
            f"{verbs[0]} at least {number(needed[t])} units{load.of_what} and {verbs[1]} "
            f"{number(available[t])}, which is {number(needed[t] - available[t])} short. Most of "
            f"it goes to {_takers(problem, load, t)}"
        )


def takers_of(problem: LotSizingData, changes: Iterable[Change]) -> Iterator[str]:
    """For each machine or resource that a remedy enlarges, what needs it by then."""
    eased = {
        (change.table, change.record or ""): (change.period or problem.period_count) - 1
        for change in changes
        if change.field in ("capacity", "max_lots")
    }
    loads = Loads(problem)
    resources = {load.names[0]: load for load in loads.of_resources()}
    for (table, name), t in eased.items():
        users = [item for item in loads.work if name in loads.eligible[item]]
        load = resources[name] if table == "resources" else loads.of_group(frozenset([name]), users)
        # What overloads a period may be needed only in a later one.
        due = [u for u in range(t, problem.period_count) if any(x[u] for x in load.needs.values())]
        if due:
            yield (
                f"{name} is overloaded. By the end of {problem.period_name(due[0] + 1)}, its "
                f"largest needs are those of {_takers(problem, load, due[0])}"
            )


def _takers(problem: LotSizingData, load: Load, t: int) -> str:
    needs = {name: own[t] for name, own in load.needs.items() if own[t]}
    largest = sorted(needs, key=lambda name: -needs[name])[:NAMED]
    orders = largest_orders(problem, {x: load.per_unit[x] for x in needs}, t, when_made=True)
    return f"{listed(f'{name} ({number(needs[name])})' for name in largest)}.{orders}"
