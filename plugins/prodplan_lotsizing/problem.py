"""The problem of lot sizing: its data, joined to its rules and charts."""

from collections.abc import Mapping
from typing import Any

import attrs

from prodplan_lotsizing.analysis.faults import faults
from prodplan_lotsizing.analysis.features import FEATURES
from prodplan_lotsizing.analysis.materials import level_count
from prodplan_lotsizing.analysis.requirements import fixed_cost
from prodplan_lotsizing.analysis.unused_fields import unused_fields
from prodplan_lotsizing.charts.overview import charts
from prodplan_lotsizing.data import LotSizingData
from prodplan_lotsizing.evaluate import evaluate, in_running_order
from prodplan_lotsizing.plan import LotPlan
from prodplan_lotsizing.reasons import obstacles


@attrs.frozen
class LotSizing(LotSizingData):
    """How much of each item to make, when, and on which machine, at least cost."""

    kind = "lot-sizing"
    plan_type = LotPlan
    headline_tables = ("schedule",)
    optional_features = FEATURES

    validate = faults
    data_warnings = unused_fields
    evaluate = evaluate
    arrange_plan = in_running_order
    obstacles = obstacles
    charts = charts

    def facts(self) -> Mapping[str, Any]:
        """Beside the thesis's measures, those counts of a plant that its tables do not show."""
        counts = {
            "levels": level_count(self) if self.components else 0,
            "families": len({item.family for item in self.items} - {None}),
            "suppliers": sum(machine.supplier for machine in self.machines),
        }
        return {**super().facts(), **{name: count for name, count in counts.items() if count}}

    def unavoidable_objective(self) -> float:
        # Without a plant's fields, next to all of the cost is the plan's to decide.
        return fixed_cost(self) if self.features_used() else 0.0
