"""The rules on quantities that reach across machines: firm lots and shared resources."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from prodplan.toolkit import denoise, exceeds, number
from prodplan_lotsizing.evaluate.findings import Findings
from prodplan_lotsizing.plan import Lot


def check_firm_lots(findings: Findings, lots: Sequence[Lot]) -> None:
    problem = findings.problem
    firm = {(lot.item, lot.machine, lot.period): lot.quantity for lot in problem.firm_lots}
    made = dict.fromkeys(firm, 0.0)
    for lot in lots if firm or problem.frozen_periods else ():
        if lot[:3] in firm or lot.period <= problem.frozen_periods:
            made[lot[:3]] = made.get(lot[:3], 0.0) + lot.quantity
    for (item, machine, period), quantity in made.items():
        wanted = firm.get((item, machine, period))
        if exceeds(max(quantity, wanted or 0), min(quantity, wanted or 0), findings.sizes[item]):
            rule = "the period is frozen" if wanted is None else f"its firm lot is {number(wanted)}"
            findings.violations.append(
                f"{machine}, {problem.period_name(period)}: {item} makes {number(quantity)}, and "
                f"{rule}."
            )


def check_resources(findings: Findings, lots: Sequence[Lot]) -> None:
    problem = findings.problem
    used: dict[tuple[str, int], float] = defaultdict(float)
    for lot in lots if problem.resources else ():
        if lot.machine not in findings.suppliers:
            for name, amount in (findings.items[lot.item].uses or {}).items():
                used[name, lot.period] += amount * lot.quantity
    for resource in problem.resources:
        size = min(max(resource.capacity) or 1.0, 1.0)
        for period, capacity in enumerate(resource.capacity, 1):
            amount = denoise(used[resource.name, period], size)
            findings.tables.setdefault("resources", []).append(
                {"resource": resource.name, "period": period, "used": amount, "capacity": capacity}
            )
            if exceeds(amount, capacity, size):
                findings.violations.append(
                    f"{resource.name}, {problem.period_name(period)}: the lots use "
                    f"{number(amount)}, and the capacity is {number(capacity)}."
                )
