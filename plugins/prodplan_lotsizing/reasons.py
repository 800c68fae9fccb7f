"""Why no plan exists, and what would give one."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import accumulate
from typing import TYPE_CHECKING

from prodplan import Change, Context
from prodplan.toolkit import adjustment, exceeds, listed, number
from prodplan_lotsizing.model.runs import RunsModel, runs_size
from prodplan_lotsizing.model.shop import Shop, net_demand
from prodplan_lotsizing.search.packing import lot_for_lot

if TYPE_CHECKING:
    from prodplan_lotsizing.problem import Item, LotSizing, Machine

_GROUPS_CHECKED = 200
_LARGEST_ELASTIC_MODEL = 50_000


def obstacles(problem: LotSizing) -> Iterator[str]:
    """Compares each group of machines with the work that no other machine can take."""
    names = frozenset(machine.name for machine in problem.machines)
    homes = {
        item.name: names if item.machines is None else frozenset(item.machines)
        for item in problem.items
    }
    for item in _homeless(problem):
        yield f"No plan exists: {item.name} has demand, and its list of machines is empty."
    work = {item.name: _least_work(problem, item) for item in problem.items}
    groups = [group for group in dict.fromkeys([names, *homes.values()]) if group]
    for group in groups[:_GROUPS_CHECKED]:
        tied = [work[name] for name, home in homes.items() if home and home <= group]
        machines = [machine for machine in problem.machines if machine.name in group]
        yield from _first_overload(
            problem, machines, [sum(each) for each in zip(*tied, strict=True)]
        )


def _homeless(problem: LotSizing) -> list[Item]:
    return [item for item in problem.items if item.machines == () and any(net_demand(item))]


def _least_work(problem: LotSizing, item: Item) -> list[float]:
    """The time that an item must have had by the end of each period: its units and one setup."""
    ready = any(machine.initial_setup == item.name for machine in problem.machines)
    setup = 0.0 if ready else item.setup_time
    work = [item.unit_time * due + setup if due else 0.0 for due in accumulate(net_demand(item))]
    return work if item.backlog_cost is None else [0.0] * (len(work) - 1) + work[-1:]


def _first_overload(
    problem: LotSizing, machines: list[Machine], needed: list[float]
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


def remedies(problem: LotSizing, context: Context) -> Iterator[Change]:
    """The least extra capacity with which a plan exists."""
    freed = [
        Change(
            f"Let {item.name} run on any machine.",
            "machines",
            None,
            table="items",
            record=item.name,
        )
        for item in _homeless(problem)
    ]
    yield from freed
    for (m, t), extra in sorted(
        _missing_time(Shop.of(problem.with_changes(freed)), context).items()
    ):
        machine = problem.machines[m]
        before = machine.capacity[t]
        yield adjustment(
            problem,
            "capacity",
            before,
            before + extra,
            table="machines",
            record=machine.name,
            period=t + 1,
        )


def _missing_time(shop: Shop, context: Context) -> dict[tuple[int, int], float]:
    if runs_size(shop) <= _LARGEST_ELASTIC_MODEL:
        model = context.model()
        runs = RunsModel(shop, model, soft_capacity=True)
        missing = context.stretch(model, runs.capacity_rows, time_limit=context.time_left / 2)
        if missing is not None:
            return missing
    return lot_for_lot(shop).overload
