"""The data of stochastic lot sizing."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated, Any

import attrs

import prodplan
from prodplan import Fault, Field, Periods, Series
from prodplan.toolkit import number
from prodplan_stochastic.charts import charts
from prodplan_stochastic.evaluate import evaluate
from prodplan_stochastic.plan import LotPlan
from prodplan_stochastic.reasons import obstacles, remedies


@attrs.frozen
class Item:
    name: Annotated[str, Field("The item's name")]
    mean: Annotated[Series, Field("Expected demand in each period", min=0, blank=0)]
    std: Annotated[Series, Field("Standard deviation of each period's demand", min=0, blank=0)]
    # `validate` holds the upper end, where it can tell a percentage from a share.
    fill_rate: Annotated[float, Field("Share of demand to meet from stock, up to 1", min=0)]
    unit_time: Annotated[float, Field("Machine time for one unit", min=0)] = 1.0
    setup_time: Annotated[float, Field("Machine time for one setup", min=0)] = 0.0
    setup_cost: Annotated[float, Field("Cost of one setup", min=0)] = 0.0
    holding_cost: Annotated[float, Field("Cost of a unit in stock for a period", min=0)] = 0.0
    initial_inventory: Annotated[float, Field("Opening stock", min=0)] = 0.0


@attrs.frozen
class StochasticLotSizing(prodplan.Problem):
    """Lots fixed in advance that meet each item's fill rate at least expected cost."""

    kind = "stochastic-lot-sizing"
    plan_type = LotPlan
    headline_tables = ("service", "schedule")

    periods: Annotated[Periods, Field("A count, or a list of labels")]
    items: Annotated[Sequence[Item], Field("What is made", min=1)]
    capacity: Annotated[
        Series | None, Field("Time available in each period; absent, no limit", min=0)
    ] = None

    @property
    def objective_name(self) -> str:
        return "expected cost"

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

    def evaluate(self, plan: LotPlan) -> prodplan.Evaluation:
        return evaluate(self, plan)

    def facts(self) -> Mapping[str, Any]:
        """The share of all capacity that the mean demand takes, without setups."""
        capacity = sum(self.capacity or ())
        work = sum(item.unit_time * sum(item.mean) for item in self.items)
        return {"utilisation": work / capacity if capacity else None}

    def obstacles(self) -> Iterable[str]:
        return obstacles(self)

    def remedies(self, context: prodplan.Context) -> Iterable[prodplan.Change]:
        return remedies(self, context)

    def charts(self, result: prodplan.Result) -> Iterable[prodplan.Chart]:
        return charts(self, result)
