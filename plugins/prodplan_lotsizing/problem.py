"""The problem of lot sizing: its data, joined to its rules and charts."""

import functools
from collections.abc import Iterable, Mapping
from typing import Any, Self

import attrs

from prodplan import Evaluation
from prodplan_lotsizing.analysis.faults import faults
from prodplan_lotsizing.analysis.features import FEATURES
from prodplan_lotsizing.analysis.materials import level_count
from prodplan_lotsizing.analysis.orders import orders_left_out, with_orders_as_demand
from prodplan_lotsizing.analysis.requirements import fixed_cost
from prodplan_lotsizing.analysis.unused_fields import unused_fields
from prodplan_lotsizing.charts.gantt import gantt
from prodplan_lotsizing.charts.overview import charts
from prodplan_lotsizing.data import LotSizingData
from prodplan_lotsizing.evaluate import evaluate, in_running_order
from prodplan_lotsizing.explain import explain
from prodplan_lotsizing.plan import LotPlan
from prodplan_lotsizing.reasons import obstacles
from prodplan_lotsizing.replanning.completion import complete_plan
from prodplan_lotsizing.replanning.rolling import rolled


@attrs.frozen
class LotSizing(LotSizingData):
    """How much of each item to make, when, and on which machine, at least cost."""

    kind = "lot-sizing"
    plan_type = LotPlan
    headline_tables = ("schedule",)
    attention_tables = ("late", "moved")
    optional_features = FEATURES

    validate = faults
    arrange_plan = in_running_order
    complete_plan = complete_plan
    explain = explain
    rolled = rolled
    obstacles = obstacles
    charts = charts
    gantt = gantt

    def for_methods(self) -> Self:
        """Methods see orders as demand, so every one of them takes them."""
        return self._without_orders if self.orders else self

    @functools.cached_property
    def _without_orders(self) -> Self:
        return with_orders_as_demand(self)

    def evaluate(self, plan: LotPlan) -> Evaluation:
        return evaluate(self.for_methods(), plan)

    def data_warnings(self) -> Iterable[str]:
        return [*orders_left_out(self), *unused_fields(self.for_methods())]

    def facts(self) -> Mapping[str, Any]:
        """Beside the thesis's measures, those counts of a plant that its tables do not show."""
        counts = {
            "levels": level_count(self) if self.components else 0,
            "families": len({item.family for item in self.items} - {None}),
            "suppliers": sum(machine.supplier for machine in self.machines),
        }
        measures = LotSizingData.facts(self.for_methods())
        return {**measures, **{name: count for name, count in counts.items() if count}}

    def unavoidable_objective(self) -> float:
        # Without a plant's fields, next to all of the cost is the plan's to decide.
        return fixed_cost(self.for_methods()) if self.features_used() else 0.0
