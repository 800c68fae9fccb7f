"""The fields that are given and have no effect, which is seldom what was meant."""

from __future__ import annotations

from collections.abc import Iterator

from prodplan.toolkit import listed
from prodplan_lotsizing.analysis.operations import Operations
from prodplan_lotsizing.data import LotSizingData


def unused_fields(problem: LotSizingData) -> Iterator[str]:
    if not any(any(item.demand) or any(item.safety_stock or ()) for item in problem.items):
        yield "No item has any demand. Give it in the field demand, or as orders."
    for field, names, cause in (*_of_machines(problem), *_of_items(problem)):
        if names:
            yield f"{field} has no effect for {listed(names)}: {cause}"
    if problem.period_length and not problem.start:
        yield "period_length has no effect: the periods have no dates. Set start."
    if problem.open_backlog and all(item.backlog_cost is None for item in problem.items):
        yield "open_backlog has no effect: no item may be late. Give one a backlog_cost."


def _of_machines(problem: LotSizingData) -> Iterator[tuple[str, list[str], str]]:
    machines, operations = problem.machines, Operations(problem)
    names = [each.name for each in machines if each.overtime_cost and not any(each.max_overtime)]
    yield "overtime_cost", names, "no overtime is allowed. Set max_overtime."
    names = [each.name for each in machines if any(each.max_overtime) and each.capacity is None]
    yield "max_overtime", names, "there is no limit to go over. Set capacity."
    names = [
        each.name
        for each in machines
        if each.capacity and not any(operations.may_run(item, each.name) for item in problem.items)
    ]
    yield "capacity", names, "no item may run there. See the items' machines."
    used = {name for item in problem.items for name, amount in (item.uses or {}).items() if amount}
    names = [each.name for each in problem.resources if each.name not in used]
    yield "capacity", names, "no item uses it. Name it in an item's uses."


def _of_items(problem: LotSizingData) -> Iterator[tuple[str, list[str], str]]:
    items = problem.items
    if problem.period_count == 1 and not problem.open_backlog:
        names = [item.name for item in items if item.backlog_cost]
        yield "backlog_cost", names, "nothing may be late in the last period. Set open_backlog."
    names = [item.name for item in items if item.safety_cost and not any(item.safety_stock or ())]
    yield "safety_cost", names, "there is no stock to keep. Set safety_stock."
    if problem.storage is None:
        yield "space", [x.name for x in items if x.space != 1], "room has no limit. Set storage."
    if not problem.changeovers:
        yield "family", [x.name for x in items if x.family], "only changeovers use it. Add them."
    for field in ("time", "cost"):
        # A matrix of times alone makes every change free.
        if problem.changeovers and not any(getattr(row, field) for row in problem.changeovers):
            targets = {row.next for row in problem.changeovers if row.previous != row.next}
            changed = [item for item in items if {item.name, item.family} & targets]
            names = [item.name for item in changed if getattr(item, f"setup_{field}")]
            yield f"setup_{field} in a changeover", names, f"its {field} is 0. Give it one."
    machines = {item.name: item.machines for item in items if item.machines is not None}
    names = [
        f"{rate.item} on {rate.machine}"
        for rate in problem.rates
        if rate.item in machines and rate.machine not in machines[rate.item]
    ]
    yield "rates", names, "the item may not run there. Add the machine to its machines."
