"""The data of routing."""

from collections.abc import Sequence
from typing import Annotated

import attrs

import prodplan
from prodplan import Field, Periods, Series
from prodplan_routing.plan import LoadPlan


@attrs.frozen
class Machine:
    name: Annotated[str, Field("The machine's name")]
    capacity: Annotated[Series, Field("Time available in each period", min=0)]


@attrs.frozen
class Product:
    name: Annotated[str, Field("The product's name")]
    demand: Annotated[Series, Field("Units due at the end of each period", min=0, blank=0)]
    price: Annotated[Series, Field("What a unit earns, by the period of its finish", min=0)]
    holding_cost: Annotated[float, Field("Cost of a unit in stock for a period", min=0)] = 0.0
    backlog_cost: Annotated[float, Field("Cost of a unit late for a period", min=0)] = 0.0
    initial_inventory: Annotated[float, Field("Opening stock", min=0)] = 0.0
    max_backlog: Annotated[
        Series | None, Field("Units that may be late at a period's end; absent, any", min=0)
    ] = None


@attrs.frozen
class Operation:
    product: Annotated[str, Field("The product", refers_to="products")]
    step: Annotated[int, Field("Its step, from 1", min=1)]
    machine: Annotated[str, Field("A machine that can do the step", refers_to="machines")]
    time: Annotated[float, Field("Machine time for one unit", min=0)]
    cost: Annotated[float, Field("Cost of one unit", min=0)] = 0.0
    lead: Annotated[int, Field("Whole periods until the next step, or the finish", min=0)] = 0


@attrs.frozen
class RoutingData(prodplan.Problem[LoadPlan]):
    periods: Annotated[Periods, Field("A count, or a list of labels")]
    machines: Annotated[Sequence[Machine], Field("Where the work is done", min=1)]
    products: Annotated[Sequence[Product], Field("What is made", min=1)]
    operations: Annotated[
        Sequence[Operation],
        Field("Each machine that can do each step", unique=("product", "step", "machine")),
    ]
    sell_surplus: Annotated[
        bool, Field("Whether output beyond total demand is allowed, and earns its price")
    ] = False

    @property
    def sense(self) -> prodplan.Sense:
        return "max"
