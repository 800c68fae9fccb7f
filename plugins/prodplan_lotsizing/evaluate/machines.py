"""Each machine through the periods: its setups, its time and what they cost."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from prodplan.toolkit import denoise, exceeds, number
from prodplan_lotsizing.data import Machine, in_period
from prodplan_lotsizing.evaluate.findings import Findings
from prodplan_lotsizing.evaluate.order import running_order
from prodplan_lotsizing.evaluate.shifts import shift_breaches
from prodplan_lotsizing.plan import Lot


def check_machines(findings: Findings, lots: Sequence[Lot]) -> None:
    problem, shifts = findings.problem, defaultdict(list)
    for lot in lots:
        shifts[lot.machine, lot.period].append(lot)
    for machine in problem.machines:
        carried_in = {machine.initial_setup} if machine.initial_setup else set()
        own = [shifts[machine.name, t + 1] for t in range(problem.period_count)]
        for t, setups in enumerate(findings.operations.setups_of(machine, own)):
            place = f"{machine.name}, {problem.period_name(t + 1)}"
            breaches = shift_breaches(findings, machine, own[t], carried_in)
            findings.violations += [f"{place}: {breach}" for breach in breaches]
            findings.costs["setups"] += sum(cost for _, cost in setups)
            _check_time(findings, machine, t, own[t], sum(time for time, _ in setups), place)
            carried_in = {lot.item for lot in own[t] if lot.carried}


def _check_time(
    findings: Findings, machine: Machine, t: int, lots: list[Lot], setup_time: float, place: str
) -> None:
    run_time = 0.0
    for lot in lots:
        operation = findings.operations.of(lot.item, machine.name)
        run_time += operation.unit_time * lot.quantity
        if operation.unit_cost:
            findings.costs["units"] += in_period(operation.unit_cost, t) * lot.quantity
    used, capacity = run_time + setup_time, machine.capacity[t] if machine.capacity else None
    size = min(machine.limit(t) or max(machine.capacity or (1.0,)) or 1.0, 1.0)
    if exceeds(used, machine.limit(t), size):
        with_overtime = " with overtime" if machine.max_overtime[t] else ""
        findings.violations.append(
            f"{place}: the work takes {number(used)}, and the capacity{with_overtime} is "
            f"{number(machine.limit(t))}."
        )
    beyond = 0.0 if capacity is None else denoise(used - capacity, size)
    overtime = min(max(beyond, 0.0), machine.max_overtime[t])
    findings.costs["overtime"] += machine.overtime_cost * overtime
    if not capacity and exceeds(overtime, 0, size):
        findings.warnings.append(
            f"{place}: the plan uses {number(overtime)} of overtime, though the capacity is 0. "
            "If the machine is closed then, set its max_overtime to 0 for that period."
        )
    where = {"machine": machine.name, "period": t + 1}
    findings.tables["load"].append(
        where
        | {"run_time": denoise(run_time, size), "setup_time": denoise(setup_time, size)}
        | {"overtime": overtime, "capacity": capacity}
    )
    if lots:
        load = f"{denoise(used, size) / capacity:.0%}" if capacity else ""
        sequence = ", ".join(map(_in_words, running_order(findings.problem, lots)))
        findings.tables["schedule"].append(where | {"load": load, "sequence": sequence})


def _in_words(lot: Lot) -> str:
    # An arrow marks a setup that crosses the start or the end of the period.
    return f"{'' if lot.setup else '→'}{lot.item} ({number(lot.quantity)}){'→' * lot.carried}"
