"""The least change to a problem with which a plan exists."""

from __future__ import annotations

from collections.abc import Iterator

from prodplan import Change, Context
from prodplan.toolkit import adjustment
from prodplan_routing.analysis.plant import Plant, least_output
from prodplan_routing.model.flows import FlowModel, flow_size
from prodplan_routing.model.network import Network
from prodplan_routing.problem import Routing
from prodplan_routing.reasons import out_of_reach

_LARGEST_ELASTIC_MODEL = 100_000


def remedies(problem: Routing, context: Context) -> Iterator[Change]:
    """Opening stock for what no route can reach, and then the least extra capacity."""
    stocked = list(_more_stock(problem))
    yield from stocked
    plant = Plant.of(problem.with_changes(stocked))
    missing = _missing_time(plant, context)
    if missing is None:
        yield from _no_limits(plant)
    for (m, t), extra in sorted((missing or {}).items()):
        machine = plant.machines[m]
        before = machine.capacity[t]
        yield adjustment(
            problem,
            "capacity",
            before,
            before + extra,
            table="machines",
            record=machine.name,
            period=t + 1,
        )


def _more_stock(problem: Routing) -> Iterator[Change]:
    plant = Plant.of(problem)
    for p, product in enumerate(plant.products):
        if missing := out_of_reach(plant, p):
            yield adjustment(
                problem,
                "initial_inventory",
                product.initial_inventory,
                product.initial_inventory + missing,
                table="products",
                record=product.name,
                called="opening stock",
            )


def _missing_time(plant: Plant, context: Context) -> dict[tuple[int, int], float] | None:
    if flow_size(plant) > _LARGEST_ELASTIC_MODEL:
        return None
    model = context.model()
    rows = FlowModel(Network(plant), model).capacity_rows
    return context.stretch(model, rows, time_limit=0.8 * context.time_left)


def _no_limits(plant: Plant) -> Iterator[Change]:
    """The way out that needs no solve."""
    for product in plant.products:
        if least_output(product)[-1]:
            yield Change(
                f"Remove the max_backlog of {product.name}, and let its backlog_cost decide.",
                "max_backlog",
                None,
                table="products",
                record=product.name,
            )
