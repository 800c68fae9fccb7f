"""The rules of lot sizing and the true cost of a plan."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from prodplan import Evaluation
from prodplan.toolkit import denoise, exceeds, listed, number
from prodplan_lotsizing.analysis.faults import is_multiple
from prodplan_lotsizing.analysis.materials import parents_of, quantity_sizes
from prodplan_lotsizing.analysis.operations import Operations
from prodplan_lotsizing.analysis.stock import Position, positions
from prodplan_lotsizing.data import Item, LotSizingData, Machine, in_period
from prodplan_lotsizing.plan import Lot, LotPlan

_CARRIES = (
    "The plan carries a setup into the next period, as the default allows. To turn that off, set "
    'carry_over = "none".'
)


def evaluate(problem: LotSizingData, plan: LotPlan) -> Evaluation:
    evaluator = _Evaluator(problem)
    shifts: dict[tuple[str, int], list[Lot]] = defaultdict(list)
    for lot in plan.lots:
        shifts[lot.machine, lot.period].append(lot)
    for machine in problem.machines:
        carried_in = {machine.initial_setup} if machine.initial_setup else set()
        last = machine.initial_setup
        for period in range(1, problem.period_count + 1):
            lots = shifts.get((machine.name, period), [])
            last = evaluator.shift(machine, period, lots, carried_in, last)
            carried_in = {lot.item for lot in lots if lot.carried}
    evaluator.firm_lots(plan.lots)
    evaluator.resources(plan.lots)
    evaluator.stock(plan.lots)
    size = min(sum(evaluator.costs.values()), 1.0)
    parts = {name: denoise(cost, size) for name, cost in evaluator.costs.items()}
    return Evaluation(
        denoise(sum(parts.values()), size),
        parts=parts,
        violations=evaluator.violations,
        warnings=evaluator.warnings,
        assumptions={"carry_over": _CARRIES} if any(lot.carried for lot in plan.lots) else {},
        tables=evaluator.tables,
        stats={
            "setups": sum(lot.setup for lot in plan.lots),
            "carry_overs": sum(lot.carried for lot in plan.lots),
            **problem.facts(),
        },
    )


def in_running_order(problem: LotSizingData, plan: LotPlan) -> LotPlan:
    """Each machine's lots of a period change places, unless their order is itself a decision."""
    if problem.changeovers:
        return plan
    places = defaultdict(list)
    for at, lot in enumerate(plan.lots):
        places[lot.machine, lot.period].append(at)
    lots = list(plan.lots)
    for own in places.values():
        for at, lot in zip(own, running_order(problem, [lots[at] for at in own]), strict=True):
            lots[at] = lot
    return LotPlan(tuple(lots))


def running_order(problem: LotSizingData, lots: Sequence[Lot]) -> list[Lot]:
    """One machine's lots of one period: the one carried in first, the one carried on last."""
    return list(lots) if problem.changeovers else sorted(lots, key=lambda x: (x.setup, x.carried))


class _Evaluator:
    def __init__(self, problem: LotSizingData) -> None:
        self.problem, self.operations = problem, Operations(problem)
        self.items = {item.name: item for item in problem.items}
        self.suppliers = {machine.name for machine in problem.machines if machine.supplier}
        # An item may be counted in so large a unit that 1e-6 of one is a real amount.
        self.sizes = {name: min(size, 1.0) for name, size in quantity_sizes(problem).items()}
        optional = {
            "units": any(x.unit_cost for x in problem.items)
            or any(x.unit_cost for x in problem.rates),
            "lost_sales": any(item.lost_sale_cost is not None for item in problem.items),
            "safety_shortfall": any(item.safety_cost is not None for item in problem.items),
        }
        names = ("setups", "holding", "backlog", "overtime", *filter(optional.get, optional))
        self.costs = dict.fromkeys(names, 0.0)
        self.violations: list[str] = []
        self.warnings: list[str] = []
        self.tables: dict[str, list[dict[str, Any]]] = {"schedule": [], "load": [], "stock": []}

    def _makes(self, lot: Lot) -> bool:
        return exceeds(lot.quantity, 0, self.sizes[lot.item])

    def shift(
        self, machine: Machine, period: int, lots: list[Lot], carried_in: set[str], last: str | None
    ) -> str | None:
        """One machine in one period. `last` is what it was last set up for, and is given back."""
        t, run_time, setup_time = period - 1, 0.0, 0.0
        if self.problem.carry_over == "none" or machine.supplier:
            last = None
        for lot in lots:
            operation = self.operations.of(lot.item, machine.name)
            run_time += operation.unit_time * lot.quantity
            if operation.unit_cost:
                self.costs["units"] += in_period(operation.unit_cost, t) * lot.quantity
            if lot.setup:
                time, cost = self.operations.setup(machine.name, last, lot.item, t)
                setup_time, last = setup_time + time, lot.item
                self.costs["setups"] += cost
        used, capacity = run_time + setup_time, machine.capacity[t] if machine.capacity else None
        size = min(machine.limit(t) or max(machine.capacity or (1.0,)) or 1.0, 1.0)
        breaches = [
            *self._lot_breaches(machine, lots, carried_in),
            *self._carry_breaches(machine, lots, carried_in),
            *self._order_breaches(machine, lots),
        ]
        if exceeds(used, machine.limit(t), size):
            with_overtime = " with overtime" if machine.max_overtime[t] else ""
            breaches.append(
                f"the work takes {number(used)}, and the capacity{with_overtime} is "
                f"{number(machine.limit(t))}."
            )
        beyond = 0.0 if capacity is None else denoise(used - capacity, size)
        overtime = min(max(beyond, 0.0), machine.max_overtime[t])
        place = f"{machine.name}, {self.problem.period_name(period)}"
        self.violations += [f"{place}: {breach}" for breach in breaches]
        if not capacity and exceeds(overtime, 0, size):
            self.warnings.append(
                f"{place}: the plan uses {number(overtime)} of overtime, though the capacity is 0. "
                "If the machine is closed then, set its max_overtime to 0 for that period."
            )
        self.costs["overtime"] += machine.overtime_cost * overtime
        where = {"machine": machine.name, "period": period}
        self.tables["load"].append(
            where
            | {"run_time": denoise(run_time, size), "setup_time": denoise(setup_time, size)}
            | {"overtime": overtime, "capacity": capacity}
        )
        if lots:
            load = f"{used / capacity:.0%}" if capacity else ""
            sequence = ", ".join(_in_words(lot) for lot in running_order(self.problem, lots))
            self.tables["schedule"].append(where | {"load": load, "sequence": sequence})
        return last

    def _lot_breaches(
        self, machine: Machine, lots: list[Lot], carried_in: set[str]
    ) -> Iterator[str]:
        for lot in lots:
            item, makes = self.items[lot.item], self._makes(lot)
            if (makes or lot.setup) and not self.operations.may_run(item, machine.name):
                yield f"{lot.item} may not run on this machine."
            if makes and not lot.setup and lot.item not in carried_in:
                yield f"{lot.item} is made with no setup, and none was carried in."
            least = self.operations.of(lot.item, machine.name).min_lot
            if lot.setup and least and exceeds(least, lot.quantity, self.sizes[lot.item]):
                yield f"{lot.item} makes {number(lot.quantity)}, and its min_lot is {number(least)}."
            if item.lot_multiple and not is_multiple(lot.quantity, item.lot_multiple):
                yield (
                    f"{lot.item} makes {number(lot.quantity)}, which is no multiple of its "
                    f"lot_multiple of {number(item.lot_multiple)}."
                )
        if machine.max_lots is not None:
            count = sum(lot.setup or self._makes(lot) for lot in lots)
            if count > machine.max_lots:
                yield f"there are {count:,} lots, and max_lots is {machine.max_lots:,}."

    def _carry_breaches(
        self, machine: Machine, lots: list[Lot], carried_in: set[str]
    ) -> Iterator[str]:
        rule = self.problem.carry_over
        carried = [lot for lot in lots if lot.carried]
        if len(carried) > 1:
            yield f"{listed(lot.item for lot in carried)} are all carried on, but only one can be."
        for lot in carried:
            if rule == "none":
                yield f'{lot.item} is carried on, but carry_over is "none".'
            elif machine.supplier:
                yield f"{lot.item} is carried on, but a supplier keeps no setup."
            elif lot.item not in carried_in:
                if not lot.setup:
                    yield f"{lot.item} is carried on without having been set up."
            elif rule == "adjacent":
                yield f'{lot.item} is carried both in and on, but carry_over is "adjacent".'
            elif not lot.setup and any(other.setup for other in lots):
                yield f"{lot.item} is carried through, but another setup replaces it."

    def _order_breaches(self, machine: Machine, lots: list[Lot]) -> Iterator[str]:
        if not self.problem.changeovers:
            if len({lot.item for lot in lots}) < len(lots):
                for name, count in Counter(lot.item for lot in lots).items():
                    if count > 1:
                        yield f"{name} has a duplicate row. Without changeovers, join the two."
            return
        rows = [lot for lot in lots if lot.setup or lot.carried or self._makes(lot)]
        for lot in rows[1:]:
            if not lot.setup:
                yield f"{lot.item} has no setup, so its row must come first, before {rows[0].item}."
        for lot in rows[:-1]:
            if lot.carried:
                yield f"{lot.item} is carried on, so its row must come last, after {rows[-1].item}."

    def firm_lots(self, lots: Sequence[Lot]) -> None:
        problem = self.problem
        firm = {(lot.item, lot.machine, lot.period): lot.quantity for lot in problem.firm_lots}
        made = dict.fromkeys(firm, 0.0)
        for lot in lots if firm or problem.frozen_periods else ():
            if lot[:3] in firm or lot.period <= problem.frozen_periods:
                made[lot[:3]] = made.get(lot[:3], 0.0) + lot.quantity
        for (item, machine, period), quantity in made.items():
            wanted = firm.get((item, machine, period))
            if exceeds(max(quantity, wanted or 0), min(quantity, wanted or 0), self.sizes[item]):
                rule = (
                    "the period is frozen"
                    if wanted is None
                    else f"its firm lot is {number(wanted)}"
                )
                self.violations.append(
                    f"{machine}, {problem.period_name(period)}: {item} makes {number(quantity)}, "
                    f"and {rule}."
                )

    def resources(self, lots: Sequence[Lot]) -> None:
        used: dict[tuple[str, int], float] = defaultdict(float)
        for lot in lots if self.problem.resources else ():
            if lot.machine not in self.suppliers:
                for name, amount in (self.items[lot.item].uses or {}).items():
                    used[name, lot.period] += amount * lot.quantity
        for resource in self.problem.resources:
            size = min(max(resource.capacity) or 1.0, 1.0)
            for period, capacity in enumerate(resource.capacity, 1):
                amount = denoise(used[resource.name, period], size)
                row = {"resource": resource.name, "period": period}
                self.tables.setdefault("resources", []).append(
                    row | {"used": amount, "capacity": capacity}
                )
                if exceeds(amount, capacity, size):
                    self.violations.append(
                        f"{resource.name}, {self.problem.period_name(period)}: the lots use "
                        f"{number(amount)}, and the capacity is {number(capacity)}."
                    )

    def stock(self, lots: Sequence[Lot]) -> None:
        problem, last = self.problem, self.problem.period_count
        made, arrived, inside = ({name: [0.0] * last for name in self.items} for _ in range(3))
        for lot in lots:
            t = lot.period - 1
            made[lot.item][t] += lot.quantity
            inside[lot.item][t] += lot.quantity * (lot.machine not in self.suppliers)
            if (arrival := t + self.operations.of(lot.item, lot.machine).lead_time) < last:
                arrived[lot.item][arrival] += lot.quantity
        parents, room = parents_of(problem), [0.0] * last
        shows_arrivals = made != arrived or any(item.receipts for item in problem.items)
        for name, item in self.items.items():
            takers = parents.get(name, {})
            used = [
                sum(q * inside[p][t] for p, q in takers.items()) for t in range(last * bool(takers))
            ]
            history = list(positions(item, arrived[name], used, self.sizes[name]))
            self.violations += self._stock_breaches(item, history, bool(takers))
            self._charge_for_stock(item, history)
            for t, (stock, late, lost, _) in enumerate(history):
                room[t] += item.space * stock
                row = {
                    "item": name,
                    "period": t + 1,
                    "demand": item.demand[t],
                    "made": made[name][t],
                }
                if shows_arrivals:
                    row["arrived"] = arrived[name][t] + (item.receipts[t] if item.receipts else 0.0)
                if parents:
                    row["used"] = denoise(used[t], self.sizes[name]) if used else 0.0
                row["stock"], row["late"] = stock, late
                if "lost_sales" in self.costs:
                    row["lost"] = lost
                self.tables["stock"].append(row)
        self._storage(room)

    def _charge_for_stock(self, item: Item, history: list[Position]) -> None:
        stock, late, lost, _ = zip(*history, strict=True)
        holding = item.holding_cost
        self.costs["holding"] += sum(in_period(holding, t) * held for t, held in enumerate(stock))
        self.costs["backlog"] += (item.backlog_cost or 0.0) * sum(late)
        if item.lost_sale_cost is not None:
            self.costs["lost_sales"] += item.lost_sale_cost * sum(lost)
        if item.safety_cost is not None and item.safety_stock:
            under = (max(a - b, 0.0) for a, b in zip(item.safety_stock, stock, strict=True))
            self.costs["safety_shortfall"] += item.safety_cost * sum(under)

    def _stock_breaches(self, item: Item, history: list[Position], is_used: bool) -> Iterator[str]:
        """A breach that lasts is told once, in the period in which it starts."""
        may_be_late, before = item.backlog_cost is not None, ""
        for t, (stock, late, _, missing) in enumerate(history):
            must_close = t == len(history) - 1 and not self.problem.open_backlog
            if missing:
                needs = ["its use as a component"] * is_used
                needs += ["its safety stock"] * (
                    bool(item.safety_stock) and item.safety_cost is None
                )
                kind, breach = "missing", f"is {number(missing)} short of {listed(needs)}"
            elif late and (must_close or not may_be_late):
                beside = " and its safety stock" * bool(stock and not is_used)
                kind, breach = "late", f"is {number(late)} short of its demand{beside}"
            elif item.max_stock and exceeds(stock, item.max_stock[t], self._noise(item)):
                kind = "over"
                breach = f"has {number(stock)} in stock, over its max_stock of {number(item.max_stock[t])},"
            else:
                kind = breach = ""
            if kind and kind != before:
                yield f"{item.name} {breach} at the end of {self.problem.period_name(t + 1)}."
            before = kind

    def _noise(self, item: Item) -> float:
        """Stock is a difference of sums, and so is as inexact as they are large."""
        return max(self.sizes[item.name], max(item.demand))

    def _storage(self, room: list[float]) -> None:
        if self.problem.storage is None:
            return
        size = max(item.space * self._noise(item) for item in self.problem.items)
        self.tables["storage"] = []
        for period, (taken, limit) in enumerate(zip(room, self.problem.storage, strict=True), 1):
            row = {"period": period, "used": denoise(taken, min(size, 1.0)), "capacity": limit}
            self.tables["storage"].append(row)
            if exceeds(taken, limit, size):
                self.violations.append(
                    f"The stock takes {number(taken)} of room at the end of "
                    f"{self.problem.period_name(period)}, and the storage is {number(limit)}."
                )


def _in_words(lot: Lot) -> str:
    # An arrow marks a setup that crosses the start or the end of the period.
    return f"{'' if lot.setup else '→'}{lot.item} ({number(lot.quantity)}){'→' * lot.carried}"
