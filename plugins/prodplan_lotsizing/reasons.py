"""Why no plan exists."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import accumulate

from prodplan.toolkit import exceeds, listed, number
from prodplan_lotsizing.analysis.requirements import net_demand
from prodplan_lotsizing.data import Item, LotSizingData, Machine

_GROUPS_CHECKED = 200


def obstacles(problem: LotSizingData) -> Iterator[str]:
    """Compares each group of machines with the work that no other machine can take."""
    names = frozenset(machine.name for machine in problem.machines)
    eligible = {
        item.name: names if item.machines is None else frozenset(item.machines)
        for item in problem.items
    }
    for item in without_machine(problem):
        yield f"No plan exists: {item.name} has demand, and its list of machines is empty."
    work = {item.name: _least_work(problem, item) for item in problem.items}
    groups = [group for group in dict.fromkeys([names, *eligible.values()]) if group]
    for group in groups[:_GROUPS_CHECKED]:
        tied = [work[name] for name, allowed in eligible.items() if allowed and allowed <= group]
        machines = [machine for machine in problem.machines if machine.name in group]
        yield from _first_overload(
            problem, machines, [sum(each) for each in zip(*tied, strict=True)]
        )


def without_machine(problem: LotSizingData) -> list[Item]:
    return [item for item in problem.items if item.machines == () and any(net_demand(item))]


def _least_work(problem: LotSizingData, item: Item) -> list[float]:
    """The time that an item must have had by the end of each period: its units and one setup."""
    ready = any(machine.initial_setup == item.name for machine in problem.machines)
    setup = 0.0 if ready else item.setup_time
    work = [item.unit_time * due + setup if due else 0.0 for due in accumulate(net_demand(item))]
    return work if item.backlog_cost is None else [0.0] * (len(work) - 1) + work[-1:]


def _first_overload(
    problem: LotSizingData, machines: list[Machine], needed: list[float]
) -> Iterator[str]:
    available = 0.0
    for t, need in enumerate(needed):
        available += sum(machine.capacity[t] + machine.max_overtime[t] for machine in machines)
        if exceeds(need, available):
            needs, has = ("needs", "has") if len(machines) == 1 else ("together need", "have")
            yield (
                f"No plan exists: by the end of {problem.period_name(t + 1)}, "
                f"{listed(machine.name for machine in machines)} {needs} at least {number(need)} "
                f"units of time and {has} {number(available)}, which is "
                f"{number(need - available)} short."
            )
            return
