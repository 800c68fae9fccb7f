"""The problem of routing: its data, joined to its rules and charts."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise

import attrs

from prodplan import Fault
from prodplan.toolkit import listed
from prodplan_routing.charts.overview import charts
from prodplan_routing.data import RoutingData
from prodplan_routing.evaluate import evaluate
from prodplan_routing.plan import LoadPlan
from prodplan_routing.reasons import obstacles


@attrs.frozen
class Routing(RoutingData):
    """How much of each product to release, and over which machines, for the highest profit."""

    kind = "routing"
    plan_type = LoadPlan
    headline_tables = ("releases", "routes", "utilisation", "bottlenecks")

    evaluate = evaluate
    obstacles = obstacles
    charts = charts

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

    def data_warnings(self) -> Iterable[str]:
        used = {operation.machine for operation in self.operations}
        if names := listed(each.name for each in self.machines if each.name not in used):
            yield f"capacity has no effect for {names}: no step runs there. See the operations."
        never_late = (x for x in self.products if x.max_backlog and not any(x.max_backlog))
        if names := listed(each.name for each in never_late if each.backlog_cost):
            yield f"backlog_cost has no effect for {names}: nothing may be late. Raise max_backlog."


def _gaps(product: str, first_rows: Mapping[int, int]) -> Iterator[Fault]:
    for before, step in pairwise([0, *sorted(first_rows)]):
        if step > before + 1:
            message = (
                f"{product} has a step {step} but no step {before + 1}. Number its steps from 1, "
                "with no gap."
            )
            yield Fault(message, "operations", first_rows[step], "step")
