"""A lot-sizing problem by index: item i, machine m and period t, all from 0."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

import attrs

from prodplan_lotsizing.analysis.materials import parents_first, parents_of, quantity_sizes
from prodplan_lotsizing.analysis.operations import Operation, Operations
from prodplan_lotsizing.analysis.requirements import fixed_cost, net_demand
from prodplan_lotsizing.data import Item, Machine, in_period
from prodplan_lotsizing.model.changeovers import Changeovers, Setup
from prodplan_lotsizing.problem import LotSizing

Cell = tuple[int, int, int]
"""An item, a machine and a period."""
Shift = tuple[int, int]
"""A machine and a period."""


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
    carries: bool
    """Whether it can keep a setup into the next period."""

    @classmethod
    def of(cls, name: str, machines: Sequence[Machine], problem: LotSizing) -> WorkCentre:
        periods, ready = range(problem.period_count), {each.initial_setup for each in machines}
        return cls(
            name,
            machines,
            [sum(m.capacity[t] if m.capacity else math.inf for m in machines) for t in periods],
            [sum(machine.limit(t) for machine in machines) for t in periods],
            frozenset(i for i, item in enumerate(problem.items) if item.name in ready),
            problem.carry_over != "none" and not machines[0].supplier,
        )

    @property
    def machine(self) -> Machine:
        """The machine, of a centre that is not a pool."""
        return self.machines[0]


class Shop:
    def __init__(self, problem: LotSizing, *, pooled: bool = False) -> None:
        """Only a problem without a plant's features can be `pooled`."""
        self.problem, self.items, self.carry_over = problem, problem.items, problem.carry_over
        self.periods = range(problem.period_count)
        self.features = frozenset(feature.name for feature in problem.features_used())
        self.item_at = {item.name: i for i, item in enumerate(self.items)}
        machines = problem.machines
        groups = {"pool": machines} if pooled else {each.name: [each] for each in machines}
        self.centres = [WorkCentre.of(name, group, problem) for name, group in groups.items()]
        self.centre_at = {centre.name: m for m, centre in enumerate(self.centres)}
        self._lookup = lookup = Operations(problem)
        self.operations: Sequence[Sequence[Operation]] = [
            [lookup.of(item.name, name) for name in groups] for item in self.items
        ]
        self.eligible = [self._centres_for(item) for item in self.items]
        """The centres on which each item may run."""
        self.firm = {
            (self.item_at[lot.item], self.centre_at[lot.machine], lot.period - 1): lot.quantity
            for lot in problem.firm_lots
        }

    def _centres_for(self, item: Item) -> list[int]:
        allowed = set(self._lookup.machines_of(item))
        centres = enumerate(self.centres)
        return [m for m, centre in centres if any(x.name in allowed for x in centre.machines)]

    @cached_property
    def net(self) -> Sequence[Sequence[float]]:
        """Net demand by item and period."""
        return [net_demand(item) for item in self.items]

    @cached_property
    def fixed_cost(self) -> float:
        """What no plan can avoid. Without a plant's features, it is holding the opening stock."""
        return fixed_cost(self.problem)

    @cached_property
    def sizes(self) -> Sequence[float]:
        """How large each item's quantities are, for telling them from a solver's noise."""
        sizes = quantity_sizes(self.problem)
        return [sizes[item.name] for item in self.items]

    @cached_property
    def lot_time(self) -> float:
        """How long a large lot takes, as a measure for times."""
        times = [
            own[m].unit_time * size + own[m].setup_time
            for own, eligible, size in zip(self.operations, self.eligible, self.sizes, strict=True)
            for m in eligible[:1]
        ]
        return sum(times) / max(len(times), 1) or 1.0

    @cached_property
    def parents(self) -> Sequence[dict[int, float]]:
        """For each item, those that it goes into, and how much of it they take."""
        named = parents_of(self.problem)
        takers = (named.get(item.name, {}) for item in self.items)
        return [{self.item_at[name]: factor for name, factor in own.items()} for own in takers]

    @cached_property
    def components(self) -> Sequence[dict[int, float]]:
        components: list[dict[int, float]] = [{} for _ in self.items]
        for i, parents in enumerate(self.parents):
            for parent, factor in parents.items():
                components[parent][i] = factor
        return components

    @cached_property
    def parents_first(self) -> Sequence[int]:
        return [self.item_at[item.name] for item in parents_first(self.problem)]

    @cached_property
    def levels(self) -> Sequence[int]:
        """Each item's longest way up to an end item."""
        levels = [0] * len(self.items)
        for i in self.parents_first:
            levels[i] = max((levels[parent] + 1 for parent in self.parents[i]), default=0)
        return levels

    @cached_property
    def items_on(self) -> Sequence[Sequence[int]]:
        """The items that may run on each centre."""
        centres = range(len(self.centres))
        return [[i for i, own in enumerate(self.eligible) if m in own] for m in centres]

    @cached_property
    def changeovers(self) -> Changeovers:
        return Changeovers(self.problem, self._lookup)

    @cached_property
    def minor_setups(self) -> Sequence[dict[int, Setup] | None]:
        """For each centre, the setups within a family, or None where it needs sequencing."""
        if not self.problem.changeovers:
            return [{} for _ in self.centres]
        return [self.changeovers.within_families(m, own) for m, own in enumerate(self.items_on)]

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

    def shift_label(self, m: int, t: int) -> str:
        return f"[{self.centres[m].name},{t + 1}]"

    def starts_set_up(self, cell: Cell) -> bool:
        i, m, t = cell
        return t == 0 and i in self.centres[m].initial

    def setup(self, cell: Cell, previous: int | None = None) -> Setup:
        """The setup of a cell's item after another, or its own."""
        i, m, t = cell
        if previous is not None and (changeover := self.changeovers.between(m, previous, i)):
            return changeover
        own = self.operations[i][m]
        return Setup(own.setup_time, in_period(own.setup_cost, t))

    def unit_cost(self, cell: Cell) -> float:
        i, m, t = cell
        return in_period(self.operations[i][m].unit_cost, t)

    def holding_cost(self, i: int, t: int) -> float:
        return in_period(self.items[i].holding_cost, t)

    def arrival(self, cell: Cell) -> int:
        """The period in which a cell's lot reaches stock, which may be past the last."""
        i, m, t = cell
        return t + self.operations[i][m].lead_time

    def decided(self, cell: Cell) -> float | None:
        """The quantity of a cell that is firm or frozen."""
        return self.firm.get(cell, 0.0 if cell[2] < self.problem.frozen_periods else None)
