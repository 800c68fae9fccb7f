"""The data of routing."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Annotated

import attrs

import prodplan
from prodplan import Fault, Field, Periods, Series
from prodplan_routing.charts import charts
from prodplan_routing.evaluate import evaluate
from prodplan_routing.plan import LoadPlan
from prodplan_routing.reasons import obstacles, remedies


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
class Routing(prodplan.Problem):
    """How much of each product to release, and over which machines, for the highest profit."""

    kind = "routing"
    plan_type = LoadPlan
    headline_tables = ("releases", "routes", "utilisation", "bottlenecks")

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

    def validate(self) -> Iterable[Fault]:
        first_rows: dict[str, dict[int, int]] = {}
        for row, operation in enumerate(self.operations):
            first_rows.setdefault(operation.product, {}).setdefault(operation.step, row)
        for row, product in enumerate(self.products):
            if product.name in first_rows:
                yield from _gaps(product.name, first_rows[product.name])
            else:
                message = "it has no operations. Give it a step 1 in operations, or remove it."
                yield Fault(message, "products", row)

    def evaluate(self, plan: LoadPlan) -> prodplan.Evaluation:
        return evaluate(self, plan)

    def obstacles(self) -> Iterable[str]:
        return obstacles(self)

    def remedies(self, context: prodplan.Context) -> Iterable[prodplan.Change]:
        return remedies(self, context)

    def charts(self, result: prodplan.Result) -> Iterable[prodplan.Chart]:
        return charts(self, result)


def _gaps(product: str, first_rows: Mapping[int, int]) -> Iterator[Fault]:
    for before, step in pairwise([0, *sorted(first_rows)]):
        if step > before + 1:
            message = (
                f"{product} has a step {step} but no step {before + 1}. Number its steps from 1, "
                "with no gap."
            )
            yield Fault(message, "operations", first_rows[step], "step")
