"""Holds a plan against each group of rules, and adds up its cost."""

from __future__ import annotations

from prodplan import Evaluation
from prodplan.toolkit import denoise
from prodplan_lotsizing.data import LotSizingData
from prodplan_lotsizing.evaluate.findings import Findings
from prodplan_lotsizing.evaluate.lots import check_firm_lots, check_resources
from prodplan_lotsizing.evaluate.machines import check_machines
from prodplan_lotsizing.evaluate.stock import check_stock
from prodplan_lotsizing.plan import LotPlan

_CARRIES = (
    "The plan carries a setup into the next period, as the default allows. To turn that off, set "
    'carry_over = "none".'
)


def evaluate(problem: LotSizingData, plan: LotPlan) -> Evaluation:
    findings = Findings(problem)
    for check in (check_machines, check_firm_lots, check_resources, check_stock):
        check(findings, plan.lots)
    size = min(sum(findings.costs.values()), 1.0)
    parts = {name: denoise(cost, size) for name, cost in findings.costs.items()}
    carry_overs = sum(lot.carried for lot in plan.lots)
    return Evaluation(
        denoise(sum(parts.values()), size),
        parts=parts,
        violations=findings.violations,
        warnings=findings.warnings,
        assumptions={"carry_over": _CARRIES} if carry_overs else {},
        tables=findings.tables,
        stats={
            "setups": sum(lot.setup for lot in plan.lots),
            "carry_overs": carry_overs,
            **problem.facts(),
        },
    )
