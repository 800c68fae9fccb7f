"""What it takes to make an item on a machine, once `rates` and `changeovers` are looked up."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from operator import attrgetter
from typing import NamedTuple

from prodplan import NumberOrSeries
from prodplan_lotsizing.data import Changeover, Item, LotSizingData, Machine, in_period
from prodplan_lotsizing.plan import Lot


class Operation(NamedTuple):
    unit_time: float
    setup_time: float
    setup_cost: NumberOrSeries
    unit_cost: NumberOrSeries
    min_lot: float
    lead_time: int


class Operations:
    def __init__(self, problem: LotSizingData) -> None:
        self._problem = problem
        self._items = {item.name: item for item in problem.items}
        values_of = attrgetter(*Operation._fields)
        self._own = {item.name: Operation(*values_of(item)) for item in problem.items}
        self._rated: dict[str, dict[str, Operation]] = defaultdict(dict)
        for rate in problem.rates:
            given = {name: getattr(rate, name) for name in Operation._fields}
            self._rated[rate.item][rate.machine] = self._own[rate.item]._replace(
                **{name: value for name, value in given.items() if value is not None}
            )
        self._changeovers = {(c.machine, c.previous, c.next): c for c in problem.changeovers}
        slowest_first = sorted(problem.changeovers, key=lambda row: -row.time)
        self._quickest: dict[tuple[str | None, str | None], float] = {
            (row.machine, row.next): row.time for row in slowest_first
        }

    def of(self, item: str, machine: str) -> Operation:
        rated = self._rated.get(item)
        return rated.get(machine, self._own[item]) if rated else self._own[item]

    def may_run(self, item: Item, machine: str) -> bool:
        if item.machines is None and item.name in self._rated:
            return machine in self._rated[item.name]
        return item.runs_on(machine)

    def machines_of(self, item: Item) -> list[str]:
        return [each.name for each in self._problem.machines if self.may_run(item, each.name)]

    def changeover(self, machine: str, previous: str | None, item: str) -> Changeover | None:
        """The first row that matches: the machine's before the general, items before families."""
        if previous is None or not self._changeovers:
            return None
        for scope in (machine, None):
            for before in filter(None, (previous, self._items[previous].family)):
                for after in filter(None, (item, self._items[item].family)):
                    if row := self._changeovers.get((scope, before, after)):
                        return row
        return None

    def setup(self, machine: str, previous: str | None, item: str, t: int) -> tuple[float, float]:
        """The time and the cost of setting an item up in period `t`, from 0."""
        if self._changeovers and (row := self.changeover(machine, previous, item)):
            return row.time, row.cost
        own = self.of(item, machine)
        return own.setup_time, in_period(own.setup_cost, t)

    def setups_of(
        self, machine: Machine, shifts: Sequence[Sequence[Lot]]
    ) -> Iterator[list[tuple[float, float]]]:
        """For a machine's lots of each period, in running order, each setup's time and cost."""
        last, starts_clean = machine.initial_setup, self._problem.carry_over == "none"
        for t, lots in enumerate(shifts):
            last, setups = None if starts_clean or machine.supplier else last, []
            for lot in lots:
                setups.append(self.setup(machine.name, last, lot.item, t) if lot.setup else (0, 0))
                last = lot.item if lot.setup else last
            yield setups

    def least_setup_time(self, item: str, machine: str) -> float:
        """No setup of the item on the machine is quicker than this."""
        keys = product((machine, None), (item, self._items[item].family))
        times = [self._quickest[key] for key in keys if key in self._quickest]
        return min([self.of(item, machine).setup_time, *times])
