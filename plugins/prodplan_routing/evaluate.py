"""The rules of routing and the true profit of a plan."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from prodplan import Evaluation
from prodplan.toolkit import denoise, exceeds, listed, number
from prodplan_routing.analysis.routes import Leg, route_table, split_into_routes
from prodplan_routing.analysis.sizes import quantity_sizes, size_of
from prodplan_routing.data import Machine, Product, RoutingData
from prodplan_routing.plan import Load, LoadPlan

_TABLES = ("releases", "routes", "utilisation", "load", "stock")
_ROUNDING = 1e-10


def evaluate(problem: RoutingData, plan: LoadPlan) -> Evaluation:
    evaluator = _Evaluator(problem)
    evaluator.charge(plan.loads)
    for product in problem.products:
        evaluator.follow(product)
    for machine in problem.machines:
        evaluator.machine(machine)
    money = min(max(map(abs, evaluator.money.values())), 1.0)
    parts = {name: denoise(amount, money) for name, amount in evaluator.money.items()}
    return Evaluation(
        denoise(sum(evaluator.money.values()), money),
        parts=parts,
        violations=evaluator.violations,
        tables=evaluator.tables,
        stats={"routes_used": len(evaluator.tables["routes"])},
    )


class _Evaluator:
    def __init__(self, problem: RoutingData) -> None:
        self.problem = problem
        self.sizes = quantity_sizes(problem)
        self.operations = {(op.product, op.step, op.machine): op for op in problem.operations}
        self.alternatives: dict[str, dict[int, list[str]]] = defaultdict(dict)
        self.unit_loads: dict[str, float] = defaultdict(float)
        """For each machine, the most time that a quantity of its product's size takes."""
        for op in problem.operations:
            load = op.time * self.sizes[op.product]
            self.unit_loads[op.machine] = max(self.unit_loads[op.machine], load)
            self.alternatives[op.product].setdefault(op.step, []).append(op.machine)
        self.legs: dict[tuple[str, int], list[Leg]] = defaultdict(list)
        self.used = {machine.name: [0.0] * problem.period_count for machine in problem.machines}
        self.money = dict.fromkeys(("revenue", "operations", "holding", "backlog"), 0.0)
        self.violations: list[str] = []
        self.tables: dict[str, list[dict[str, Any]]] = {name: [] for name in _TABLES}

    def charge(self, loads: Sequence[Load]) -> None:
        """Charges each load to its machine, and files it under its step."""
        for load in loads:
            operation = self.operations.get((load.product, load.step, load.machine))
            if operation is None:
                self._breach(load, self._misplaced(load))
                continue
            self.used[load.machine][load.period - 1] += operation.time * load.quantity
            self.money["operations"] -= operation.cost * load.quantity
            leaves = load.period + operation.lead
            real = exceeds(load.quantity, 0, self.sizes[load.product])
            if real and leaves > self.problem.period_count:
                self._breach(
                    load,
                    f"{load.machine} has a lead of {operation.lead:,}, so this load would come "
                    "off it after the last period.",
                )
            self.legs[load.product, load.step].append(
                Leg(load.machine, load.period, leaves, load.quantity)
            )

    def _misplaced(self, load: Load) -> str:
        steps = self.alternatives[load.product]
        if load.step not in steps:
            return f"there is no such step. The last is {len(steps)}."
        return f"{load.machine} cannot do this step. Use {listed(steps[load.step], 'or')}."

    def _breach(self, load: Load, what: str) -> None:
        when = self.problem.period_name(load.period)
        self.violations.append(f"{load.product}, step {load.step}, {when}: {what}")

    def follow(self, product: Product) -> None:
        """One product, from its releases through its steps into stock."""
        name = product.name
        steps = [self.legs[name, step] for step in sorted(self.alternatives[name])]
        for step in range(1, len(steps)):
            self.violations += self._handover_breaches(name, step, *steps[step - 1 : step + 1])
        released = _by_period((leg.enters, leg.quantity) for leg in steps[0])
        finished = _by_period((leg.leaves, leg.quantity) for leg in steps[-1])
        self.tables["releases"] += [
            {"product": name, "period": period, "quantity": denoise(quantity, self.sizes[name])}
            for period, quantity in sorted(released.items())
            if quantity
        ]
        self.tables["routes"] += route_table(name, split_into_routes(steps))
        self._stock(product, released, finished)

    def _handover_breaches(
        self, product: str, step: int, before: list[Leg], after: list[Leg]
    ) -> Iterator[str]:
        arriving = _by_period((leg.leaves, leg.quantity) for leg in before)
        loaded = _by_period((leg.enters, leg.quantity) for leg in after)
        for period in sorted({*arriving, *loaded}):
            come, go = arriving.get(period, 0.0), loaded.get(period, 0.0)
            differ = exceeds(max(come, go), min(come, go), self.sizes[product])
            if differ and period <= self.problem.period_count:
                yield (
                    f"{product}, step {step + 1}, {self.problem.period_name(period)}: "
                    f"{number(come)} units arrive from step {step}, but {number(go)} are loaded."
                )

    def _stock(
        self, product: Product, released: dict[int, float], finished: dict[int, float]
    ) -> None:
        made = due = 0.0
        size = self.sizes[product.name]
        for period, demand in enumerate(product.demand, 1):
            output = finished.get(period, 0.0)
            made, due = made + output, due + demand
            net = product.initial_inventory + made - due
            # Rounding grows with the running totals.
            net = 0.0 if abs(net) <= _ROUNDING * due else net
            held, late = max(0.0, net), max(0.0, -net)
            self.money["revenue"] += product.price[period - 1] * output
            self.money["holding"] -= product.holding_cost * held
            self.money["backlog"] -= product.backlog_cost * late
            allowed = late if product.max_backlog is None else product.max_backlog[period - 1]
            if exceeds(due, due - late + allowed, size):
                self.violations.append(
                    f"{product.name} is {number(late)} behind its demand at the end of "
                    f"{self.problem.period_name(period)}, and max_backlog is {number(allowed)}."
                )
            self.tables["stock"].append(
                {"product": product.name, "period": period, "demand": demand}
                | {"released": denoise(released.get(period, 0.0), size)}
                | {"finished": denoise(output, size)}
                | {"stock": denoise(held, size), "backlog": denoise(late, size)}
            )
        wanted = max(due - product.initial_inventory, 0.0)
        if not self.problem.sell_surplus and exceeds(made, wanted, size):
            self.violations.append(
                f"{product.name}: {number(made)} units are finished, but demand less opening "
                f"stock is {number(wanted)}, and sell_surplus is false."
            )

    def machine(self, machine: Machine) -> None:
        full = 0
        loads = self.used[machine.name]
        size = max(min(self.unit_loads[machine.name], 1.0), size_of(max(loads)) * any(loads))
        for period, (used, capacity) in enumerate(zip(loads, machine.capacity, strict=True), 1):
            if exceeds(used, capacity, size):
                self.violations.append(
                    f"{machine.name}, {self.problem.period_name(period)}: the work takes "
                    f"{number(used)}, and the capacity is {number(capacity)}."
                )
            full += used > 0 and not exceeds(capacity, used, 0)
            self.tables["load"].append(
                {"machine": machine.name, "period": period}
                | {"used": denoise(used, size), "capacity": capacity}
            )
        used, capacity = sum(loads), sum(machine.capacity)
        self.tables["utilisation"].append(
            {"machine": machine.name, "used": denoise(used, size), "capacity": denoise(capacity, 0)}
            | {"percent": round(100 * used / capacity, 1) if capacity else 0.0}
            | {"periods_full": full}
        )


def _by_period(quantities: Iterator[tuple[int, float]]) -> dict[int, float]:
    totals: dict[int, float] = defaultdict(float)
    for period, quantity in quantities:
        totals[period] += quantity
    return totals
