"""A variable for each route and release period."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from typing import Annotated

import attrs

import prodplan
from prodplan import Field
from prodplan.toolkit import mip, too_large
from prodplan_routing.analysis.plant import Plant
from prodplan_routing.model import THESIS
from prodplan_routing.model.families import add_capacity_value
from prodplan_routing.model.master import PathModel
from prodplan_routing.model.network import Network, Paths
from prodplan_routing.plan import LoadPlan
from prodplan_routing.problem import Routing
from prodplan_routing.search.tracing import all_paths

_WAY_OUT = "Use column-generation or flow"
# Counting stops here, far beyond any model that could be built.
_MOST_COUNTED = 10**15


@attrs.frozen
class Options:
    max_columns: Annotated[
        int, Field("Most pairs of a route and a release period that it will list", min=1)
    ] = 250_000


def build(problem: Routing, model: mip.Model) -> Callable[[prodplan.Context], LoadPlan]:
    network = Network(Plant.of(problem))
    paths = all_paths(network)
    releases = PathModel(network, model, paths, _names(network, paths))

    def read(context: prodplan.Context[LoadPlan]) -> LoadPlan:
        add_capacity_value(network.plant, context, context.duals(model, releases.capacity_rows))
        return releases.plan()

    return read


def _names(network: Network, paths: Paths) -> Iterator[str]:
    plant, count = network.plant, network.count
    machines = [plant.machines[choice.m].name for choice in network.choices]
    for arcs, finish in zip(paths.arcs.tolist(), paths.finish.tolist(), strict=True):
        route = ",".join([machines[arc // count] for arc in arcs if arc >= 0])
        yield f"release[{plant.products[finish // count].name},{arcs[0] % count + 1},{route}]"


def column_count(plant: Plant) -> int:
    """The routes, each with the releases from which it ends in time, without listing them."""
    columns = 0
    for steps in plant.steps:
        routes_by_lead = Counter({0: 1})
        for step in steps:
            longer: Counter[int] = Counter()
            for lead, routes in routes_by_lead.items():
                for choice in step:
                    if lead in choice.window:
                        longer[lead + choice.lead] += routes
            routes_by_lead = longer
            if longer.total() > _MOST_COUNTED:
                return _MOST_COUNTED
        columns += sum((len(plant.periods) - lead) * n for lead, n in routes_by_lead.items())
    return min(columns, _MOST_COUNTED)


def declines(problem: Routing, options: Options) -> str | None:
    plant = Plant.of(problem)
    columns = column_count(plant)
    if columns > options.max_columns:
        return (
            f"It would list {'over ' * (columns == _MOST_COUNTED)}{columns:,} pairs of a route and "
            f"a release period, and max_columns is {options.max_columns:,}. {_WAY_OUT}, which "
            "need no such list."
        )
    return too_large(columns + 2 * len(plant.products) * len(plant.periods), f"{_WAY_OUT}.")


@prodplan.hookimpl
def prodplan_methods() -> list[prodplan.Method]:
    return [
        prodplan.Formulation(
            "path",
            Routing,
            build,
            summary="A variable for each route and release period. For small plants.",
            source=f"{THESIS}, section 2B",
            options=Options,
            declines=declines,
        )
    ]
