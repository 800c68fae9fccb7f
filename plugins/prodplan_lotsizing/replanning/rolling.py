"""The problem as it stands once a plan's first periods have been carried out."""

from __future__ import annotations

import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, TypeVar

import attrs

from prodplan import ProdplanWarning
from prodplan.toolkit import calendar_of, counted, denoise, listed
from prodplan_lotsizing.analysis.operations import Operations
from prodplan_lotsizing.analysis.orders import claims_on, due_periods
from prodplan_lotsizing.analysis.serving import deliveries
from prodplan_lotsizing.data import FirmLot, Item, LotSizingData, Machine, Order
from prodplan_lotsizing.plan import LotPlan
from prodplan_lotsizing.replanning.locks import quantities

Data = TypeVar("Data", bound=LotSizingData)

_ZERO_AHEAD = ("demand", "receipts")


def rolled(problem: Data, plan: LotPlan, periods: int, freeze: int) -> Data:
    roll = _Roll(problem, plan, periods)
    later = attrs.evolve(
        problem,
        **roll.series_of(problem),
        **roll.horizon(),
        items=[roll.item(item) for item in problem.items],
        machines=[roll.machine(machine) for machine in problem.machines],
        resources=[attrs.evolve(each, **roll.series_of(each)) for each in problem.resources],
        orders=list(roll.orders()),
        firm_lots=list(roll.firm_lots(freeze)),
        frozen_periods=max(problem.frozen_periods - periods, freeze),
    )
    for message in roll.filled_in(later):
        warnings.warn(message, ProdplanWarning, stacklevel=3)
    return later


class _Roll:
    def __init__(self, problem: LotSizingData, plan: LotPlan, done: int) -> None:
        self.problem, self.plan, self.done = problem, plan, done
        self.calendar = calendar_of(problem)
        self.added = done if self.calendar else 0
        self.count = problem.period_count - done + self.added
        self.repeated: dict[str, None] = {}
        """The series whose last value stands in for the periods that come into view."""
        self.stock: dict[str, list[Any]] = defaultdict(list)
        for row in problem.evaluate(plan).tables["stock"]:
            self.stock[row["item"]].append(row)
        self.late_demand: dict[str, float] = defaultdict(float)
        self.open_orders: dict[int, float] = defaultdict(float)
        """By row, what is due and not served, in the order of serving it."""
        self._find_what_is_open()
        self.on_their_way: dict[str, list[float]] = defaultdict(lambda: [0.0] * self.count)
        self.out_of_sight = 0
        operations = Operations(problem)
        for lot in (lot for lot in plan.lots if lot.quantity and lot.period <= done):
            t = lot.period - 1 - done + operations.of(lot.item, lot.machine).lead_time
            if 0 <= t < self.count:
                self.on_their_way[lot.item][t] += lot.quantity
            self.out_of_sight += t >= self.count

    def _find_what_is_open(self) -> None:
        behind = {name for name, rows in self.stock.items() if rows[self.done - 1]["late"]}
        for name, claims in claims_on(self.problem, behind).items():
            due = [claim for claim in claims if claim.period <= self.done]
            late = [row["late"] for row in self.stock[name][: self.done]]
            for claim, quantity, period in deliveries(due, late):
                if period is None and claim.row is None:
                    self.late_demand[name] += quantity
                elif period is None and claim.row is not None:
                    self.open_orders[claim.row] += quantity

    def horizon(self) -> dict[str, Any]:
        periods = self.problem.periods
        if not self.calendar:
            return {"periods": self.count if isinstance(periods, int) else periods[self.done :]}
        if not isinstance(periods, int):
            new = self.calendar.labels(len(periods) + self.added)[len(periods) :]
            periods = [*periods[self.done :], *new]
        return {"periods": periods, "start": self.calendar.first_day(self.done + 1)}

    def series_of(self, record: Any) -> dict[str, Any]:
        """Every series of a record, moved on. No other field is a run of numbers."""
        moved = {}
        for name, values in attrs.asdict(record, recurse=False).items():
            if isinstance(values, tuple) and values and isinstance(values[0], float):
                ahead = 0.0 if name in _ZERO_AHEAD else values[-1]
                moved[name] = [*values[self.done :], *[ahead] * self.added]
                self.repeated |= {name: None} if ahead and self.added else {}
        return moved

    def item(self, item: Item) -> Item:
        fields = self.series_of(item)
        fields["initial_inventory"] = self.stock[item.name][self.done - 1]["stock"]
        fields["demand"][0] = denoise(fields["demand"][0] + self.late_demand[item.name], 0)
        if coming := self.on_their_way.get(item.name):
            known = fields.get("receipts", [0.0] * self.count)
            fields["receipts"] = [a + b for a, b in zip(known, coming, strict=True)]
        return attrs.evolve(item, **fields)

    def machine(self, machine: Machine) -> Machine:
        return attrs.evolve(machine, **self.series_of(machine), initial_setup=self._setup(machine))

    def _setup(self, machine: Machine) -> str | None:
        """An unlimited setup stays even where the plan has no more use for it."""
        past = [x for x in self.plan.lots if x.machine == machine.name and x.period <= self.done]
        carried = next((x.item for x in past if x.carried and x.period == self.done), None)
        if carried or self.problem.carry_over != "unlimited" or machine.supplier:
            return carried
        setups = sorted((lot for lot in past if lot.setup), key=lambda lot: lot.period)
        return setups[-1].item if setups else machine.initial_setup

    def orders(self) -> Iterator[Order]:
        """The open ones come first, so that they keep their turn."""
        orders, period_of = self.problem.orders, due_periods(self.problem)
        for row, quantity in self.open_orders.items():
            yield self._order(orders[row], min(quantity, orders[row].quantity))
        yield from (self._order(x, x.quantity) for x in orders if period_of(x.due) > self.done)

    def _order(self, order: Order, quantity: float) -> Order:
        due = max(order.due - self.done, 1) if isinstance(order.due, int) else order.due
        return Order(order.item, due, quantity, order.name)

    def firm_lots(self, freeze: int) -> Iterator[FirmLot]:
        frozen = (x for x in self.plan.lots if x.quantity and x.period <= self.done + freeze)
        firm = {(x.item, x.machine, x.period): x.quantity for x in self.problem.firm_lots}
        for (item, machine, period), quantity in (quantities(frozen) | firm).items():
            if period > self.done:
                yield FirmLot(item, machine, period - self.done, quantity)

    def filled_in(self, later: LotSizingData) -> Iterator[str]:
        if self.added:
            new = range(self.count - self.added + 1, self.count + 1)
            period_of = due_periods(later)
            in_view = sum(period_of(order.due) in new for order in later.orders)
            repeats = f"the last value of {listed(self.repeated)} is repeated, " * bool(
                self.repeated
            )
            yield (
                f"For {_span(later, new)}, {repeats}demand and receipts are 0, and "
                f"{counted(in_view, 'order')} came into view. Fill in what you know."
            )
        if self.out_of_sight:
            yield (
                f"The receipts leave out {counted(self.out_of_sight, 'lot')} that will arrive "
                "after the last period."
            )


def _span(problem: LotSizingData, periods: Sequence[int]) -> str:
    return " to ".join(dict.fromkeys(map(problem.period_name, (periods[0], periods[-1]))))
