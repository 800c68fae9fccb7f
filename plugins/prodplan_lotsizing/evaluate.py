"""The rules of lot sizing and the true cost of a plan."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from prodplan import Evaluation
from prodplan.toolkit import denoise, exceeds, listed, number
from prodplan_lotsizing.data import LotSizingData, Machine
from prodplan_lotsizing.plan import Lot, LotPlan


def evaluate(problem: LotSizingData, plan: LotPlan) -> Evaluation:
    evaluator = _Evaluator(problem)
    shifts: dict[tuple[str, int], list[Lot]] = defaultdict(list)
    for lot in plan.lots:
        shifts[lot.machine, lot.period].append(lot)
    for machine in problem.machines:
        carried_in = {machine.initial_setup} if machine.initial_setup else set()
        for period in range(1, problem.period_count + 1):
            lots = shifts.get((machine.name, period), [])
            evaluator.shift(machine, period, lots, carried_in)
            carried_in = {lot.item for lot in lots if lot.carried}
    evaluator.stock(plan.lots)
    parts = {name: denoise(cost) for name, cost in evaluator.costs.items()}
    return Evaluation(
        denoise(sum(parts.values())),
        parts=parts,
        violations=evaluator.violations,
        warnings=evaluator.warnings,
        tables=evaluator.tables,
        stats={
            "setups": sum(lot.setup for lot in plan.lots),
            "carry_overs": sum(lot.carried for lot in plan.lots),
            **problem.facts(),
        },
    )


class _Evaluator:
    def __init__(self, problem: LotSizingData) -> None:
        self.problem = problem
        self.items = {item.name: item for item in problem.items}
        self.costs = dict.fromkeys(("setups", "holding", "backlog", "overtime"), 0.0)
        self.violations: list[str] = []
        self.warnings: list[str] = []
        self.tables: dict[str, list[dict[str, Any]]] = {"schedule": [], "load": [], "stock": []}

    def shift(self, machine: Machine, period: int, lots: list[Lot], carried_in: set[str]) -> None:
        """One machine in one period."""
        place = f"{machine.name}, {self.problem.period_name(period)}"
        breaches = [
            *self._setup_breaches(machine, lots, carried_in),
            *self._carry_breaches(lots, carried_in),
        ]
        run_time = sum(self.items[lot.item].unit_time * lot.quantity for lot in lots)
        setup_time = sum(self.items[lot.item].setup_time for lot in lots if lot.setup)
        used, capacity = run_time + setup_time, machine.capacity[period - 1]
        allowed = machine.max_overtime[period - 1]
        if exceeds(used, capacity + allowed):
            with_overtime = " with overtime" if allowed else ""
            breaches.append(
                f"the work takes {number(used)}, and the capacity{with_overtime} is "
                f"{number(capacity + allowed)}."
            )
        overtime = min(max(denoise(used - capacity), 0.0), allowed)
        self.violations += [f"{place}: {breach}" for breach in breaches]
        if exceeds(overtime, 0) and not capacity:
            self.warnings.append(
                f"{place}: the plan uses {number(overtime)} of overtime, though the capacity is 0. "
                "If the machine is closed then, set its max_overtime to 0 for that period."
            )
        self.costs["setups"] += sum(self.items[lot.item].setup_cost for lot in lots if lot.setup)
        self.costs["overtime"] += machine.overtime_cost * overtime
        where = {"machine": machine.name, "period": period}
        self.tables["load"].append(
            where
            | {"run_time": denoise(run_time), "setup_time": denoise(setup_time)}
            | {"overtime": overtime, "capacity": capacity}
        )
        if lots:
            load = f"{used / capacity:.0%}" if capacity else ""
            sequence = ", ".join(_in_words(lot) for lot in running_order(lots))
            self.tables["schedule"].append(where | {"load": load, "sequence": sequence})

    def _setup_breaches(
        self, machine: Machine, lots: list[Lot], carried_in: set[str]
    ) -> Iterator[str]:
        for lot in lots:
            makes = exceeds(lot.quantity, 0)
            if (makes or lot.setup) and not self.items[lot.item].runs_on(machine.name):
                yield f"{lot.item} may not run on this machine."
            if makes and not lot.setup and lot.item not in carried_in:
                yield f"{lot.item} is made with no setup, and none was carried in."

    def _carry_breaches(self, lots: list[Lot], carried_in: set[str]) -> Iterator[str]:
        rule = self.problem.carry_over
        carried = [lot for lot in lots if lot.carried]
        if len(carried) > 1:
            yield f"{listed(lot.item for lot in carried)} are all carried on, but only one can be."
        for lot in carried:
            if rule == "none":
                yield f'{lot.item} is carried on, but carry_over is "none".'
            elif lot.item not in carried_in:
                if not lot.setup:
                    yield f"{lot.item} is carried on without having been set up."
            elif rule == "adjacent":
                yield f'{lot.item} is carried both in and on, but carry_over is "adjacent".'
            elif not lot.setup and any(other.setup for other in lots):
                yield f"{lot.item} is carried through, but another setup replaces it."

    def stock(self, lots: Sequence[Lot]) -> None:
        last = self.problem.period_count
        made = {name: [0.0] * last for name in self.items}
        for lot in lots:
            made[lot.item][lot.period - 1] += lot.quantity
        for name, item in self.items.items():
            supply, due, was_short = item.initial_inventory, 0.0, False
            for period, (quantity, demand) in enumerate(
                zip(made[name], item.demand, strict=True), 1
            ):
                supply, due = supply + quantity, due + demand
                late = denoise(due - supply) if exceeds(due, supply) else 0.0
                held = denoise(supply - due) if supply > due else 0.0
                short = bool(late) and (item.backlog_cost is None or period == last)
                if short and not was_short:
                    self.violations.append(
                        f"{name} is {number(late)} short of its demand at the end of "
                        f"{self.problem.period_name(period)}."
                    )
                was_short = short
                self.costs["holding"] += item.holding_cost * held
                self.costs["backlog"] += (item.backlog_cost or 0.0) * late
                self.tables["stock"].append(
                    {"item": name, "period": period, "demand": demand}
                    | {"made": quantity, "stock": held, "late": late}
                )


def running_order(lots: Sequence[Lot]) -> list[Lot]:
    """One machine's lots of one period: the one carried in first, the one carried on last."""
    return sorted(lots, key=lambda lot: (lot.setup, lot.carried))


def _in_words(lot: Lot) -> str:
    # An arrow marks a setup that crosses the start or the end of the period.
    return f"{'' if lot.setup else '→'}{lot.item} ({number(lot.quantity)}){'→' * lot.carried}"
