"""The data of stochastic lot sizing."""

from collections.abc import Sequence
from typing import Annotated

import attrs

import prodplan
from prodplan import Field, Periods, Series
from prodplan_stochastic.plan import LotPlan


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
class StochasticLotSizingData(prodplan.Problem[LotPlan]):
    periods: Annotated[Periods, Field("A count, or a list of labels")]
    items: Annotated[Sequence[Item], Field("What is made", min=1)]
    capacity: Annotated[
        Series | None, Field("Time available in each period; absent, no limit", min=0)
    ] = None

    @property
    def objective_name(self) -> str:
        return "expected cost"
