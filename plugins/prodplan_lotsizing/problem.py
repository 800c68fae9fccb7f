"""The problem of lot sizing: its data, joined to its rules and charts."""

from collections.abc import Iterable

import attrs

from prodplan import Fault
from prodplan.toolkit import listed
from prodplan_lotsizing.charts.overview import charts
from prodplan_lotsizing.data import LotSizingData
from prodplan_lotsizing.evaluate import evaluate
from prodplan_lotsizing.plan import LotPlan
from prodplan_lotsizing.reasons import obstacles


@attrs.frozen
class LotSizing(LotSizingData):
    """How much of each item to make, when, and on which machine, at least cost."""

    kind = "lot-sizing"
    plan_type = LotPlan
    headline_tables = ("schedule",)

    evaluate = evaluate
    obstacles = obstacles
    charts = charts

    def validate(self) -> Iterable[Fault]:
        items = {item.name: item for item in self.items}
        for row, machine in enumerate(self.machines):
            item = items.get(machine.initial_setup or "")
            if item and self.carry_over == "none":
                message = (
                    'carry_over is "none", so no setup is kept. Remove it, or allow carry-over.'
                )
                yield Fault(message, "machines", row, "initial_setup")
            elif item and not item.runs_on(machine.name):
                message = f"{item.name} may not run here. Add {machine.name} to its machines."
                yield Fault(message, "machines", row, "initial_setup")

    def data_warnings(self) -> Iterable[str]:
        machines, items = self.machines, self.items
        if names := listed(m.name for m in machines if m.overtime_cost and not any(m.max_overtime)):
            yield f"overtime_cost has no effect for {names}: no overtime is allowed. Set max_overtime."
        if self.period_count == 1 and (names := listed(i.name for i in items if i.backlog_cost)):
            yield f"backlog_cost has no effect for {names}: nothing may be late in the last period."
        if names := listed(m.name for m in machines if not any(i.runs_on(m.name) for i in items)):
            yield f"capacity has no effect for {names}: no item may run there. See their machines."
