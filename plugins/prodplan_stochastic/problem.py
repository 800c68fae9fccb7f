"""The problem of stochastic lot sizing: its data, joined to its rules and charts."""

from collections.abc import Iterable, Mapping
from typing import Any

import attrs

from prodplan import Fault
from prodplan.toolkit import listed, number
from prodplan_stochastic.charts import charts
from prodplan_stochastic.data import StochasticLotSizingData
from prodplan_stochastic.evaluate import evaluate
from prodplan_stochastic.plan import LotPlan
from prodplan_stochastic.reasons import obstacles


@attrs.frozen
class StochasticLotSizing(StochasticLotSizingData):
    """Lots fixed in advance that meet each item's fill rate at least expected cost."""

    kind = "stochastic-lot-sizing"
    plan_type = LotPlan
    headline_tables = ("service", "schedule")

    evaluate = evaluate
    obstacles = obstacles
    charts = charts

    def validate(self) -> Iterable[Fault]:
        for row, item in enumerate(self.items):
            if item.fill_rate > 1:
                percent = item.fill_rate if item.fill_rate <= 100 else 95
                message = (
                    f"{number(item.fill_rate)} is out of range. A fill rate is a share from 0 "
                    f"to 1, so write {percent:g}% as {percent / 100:g}."
                )
                yield Fault(message, "items", row, "fill_rate")
            elif item.fill_rate == 1 and any(item.std):
                message = (
                    "no stock is enough for a fill rate of 1 while demand is uncertain. Use a "
                    "rate below 1, such as 0.999, or a std of 0."
                )
                yield Fault(message, "items", row, "fill_rate")
            if any(item.std) and not any(item.mean):
                message = (
                    "the mean demand is 0 in every period, so a fill rate allows no backorders, "
                    "yet std is above 0. Give a mean, or a std of 0."
                )
                yield Fault(message, "items", row, "mean")

    def data_warnings(self) -> Iterable[str]:
        for field, default in (("unit_time", 1), ("setup_time", 0)):
            names = listed(x.name for x in self.items if getattr(x, field) not in (0, default))
            if names and self.capacity is None:
                yield f"{field} has no effect for {names}: time has no limit. Set capacity."

    def facts(self) -> Mapping[str, Any]:
        """The share of all capacity that the mean demand takes, without setups."""
        capacity = sum(self.capacity or ())
        work = sum(item.unit_time * sum(item.mean) for item in self.items)
        return {"utilisation": work / capacity if capacity else None}
