"""A lot-sizing problem by index: item i, machine m and period t, all from 0."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import attrs

from prodplan.toolkit import denoise
from prodplan_lotsizing.analysis.requirements import net_demand
from prodplan_lotsizing.data import Item, Machine
from prodplan_lotsizing.plan import Lot, LotPlan
from prodplan_lotsizing.problem import LotSizing

Cell = tuple[int, int, int]
"""An item, a machine and a period."""


def _opening_stock_cost(item: Item) -> float:
    stock, held = item.initial_inventory, 0.0
    for due in item.demand:
        stock = max(stock - due, 0.0)
        held += stock
    return item.holding_cost * held


@attrs.frozen
class WorkCentre:
    """A machine, or several pooled into one."""

    name: str
    machines: Sequence[Machine]
    capacity: Sequence[float]
    limit: Sequence[float]
    """Capacity with all overtime."""
    initial: frozenset[int]
    """The items that it is set up for at the start."""

    @classmethod
    def of(cls, name: str, machines: Sequence[Machine], items: Sequence[Item]) -> WorkCentre:
        capacity = [sum(each) for each in zip(*(m.capacity for m in machines), strict=True)]
        overtime = [sum(each) for each in zip(*(m.max_overtime for m in machines), strict=True)]
        ready = {machine.initial_setup for machine in machines}
        return cls(
            name,
            machines,
            capacity,
            [regular + extra for regular, extra in zip(capacity, overtime, strict=True)],
            frozenset(i for i, item in enumerate(items) if item.name in ready),
        )


class Schedule(NamedTuple):
    """A plan by index."""

    quantity: Mapping[Cell, float]
    setups: frozenset[Cell]
    carried: frozenset[Cell]


@attrs.frozen
class Shop:
    items: Sequence[Item]
    centres: Sequence[WorkCentre]
    periods: range
    carry_over: str
    net: Sequence[Sequence[float]]
    """Net demand by item and period."""
    eligible: Sequence[Sequence[int]]
    """The centres on which each item may run."""
    opening_cost: float
    """The cost of holding the opening stock, which no plan can change."""

    @classmethod
    def of(cls, problem: LotSizing, *, pooled: bool = False) -> Shop:
        items, machines = problem.items, problem.machines
        groups = {"pool": machines} if pooled else {each.name: [each] for each in machines}
        centres = [WorkCentre.of(name, group, items) for name, group in groups.items()]
        eligible = [
            [
                m
                for m, centre in enumerate(centres)
                if any(item.runs_on(x.name) for x in centre.machines)
            ]
            for item in items
        ]
        return cls(
            items,
            centres,
            range(problem.period_count),
            problem.carry_over,
            [net_demand(item) for item in items],
            eligible,
            sum(_opening_stock_cost(item) for item in items),
        )

    @property
    def stock_is_free(self) -> bool:
        """Whether holding and backlog cost nothing."""
        return not any(item.holding_cost or item.backlog_cost for item in self.items)

    def cells(self) -> Iterator[Cell]:
        """Every place and time at which an item may be made."""
        return (
            (i, m, t)
            for i, eligible in enumerate(self.eligible)
            for m in eligible
            for t in self.periods
        )

    def label(self, cell: Cell) -> str:
        """A cell as it reads in an exported model."""
        i, m, t = cell
        return f"[{self.items[i].name},{self.centres[m].name},{t + 1}]"

    def starts_set_up(self, cell: Cell) -> bool:
        i, m, t = cell
        return t == 0 and i in self.centres[m].initial

    def tidy(self, schedule: Schedule) -> Schedule:
        """The schedule without solver noise, and without setups and carries that serve nothing."""
        quantity = {cell: denoise(q) for cell, q in schedule.quantity.items() if q > 1e-9}
        setups: set[Cell] = set()
        carried: set[Cell] = set()
        for cell in sorted(schedule.setups | schedule.carried, key=lambda cell: -cell[2]):
            i, m, t = cell
            after = (i, m, t + 1)
            needed = (after in quantity or after in carried) and after not in setups
            if cell in schedule.carried and needed:
                carried.add(cell)
            if cell in schedule.setups and (cell in quantity or cell in carried):
                setups.add(cell)
        return Schedule(quantity, frozenset(setups), frozenset(carried))

    def plan(self, schedule: Schedule) -> LotPlan:
        quantity, setups, carried = self.tidy(schedule)
        cells = sorted({*quantity, *setups, *carried}, key=lambda cell: cell[::-1])
        return LotPlan(
            tuple(
                Lot(
                    self.items[i].name,
                    self.centres[m].name,
                    t + 1,
                    quantity.get((i, m, t), 0.0),
                    (i, m, t) in setups,
                    (i, m, t) in carried,
                )
                for i, m, t in cells
            )
        )

    def schedule(self, plan: LotPlan) -> Schedule:
        item_at = {item.name: i for i, item in enumerate(self.items)}
        centre_at = {centre.name: m for m, centre in enumerate(self.centres)}
        lots = {(item_at[x.item], centre_at[x.machine], x.period - 1): x for x in plan.lots}
        return self.tidy(
            Schedule(
                {cell: lot.quantity for cell, lot in lots.items()},
                frozenset(cell for cell, lot in lots.items() if lot.setup),
                frozenset(cell for cell, lot in lots.items() if lot.carried),
            )
        )
