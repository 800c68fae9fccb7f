"""Instances after chapter 3 and appendix A of the thesis."""

import random
from collections.abc import Iterator
from typing import Annotated, Literal

import attrs

from prodplan import Field, InputError, every_period
from prodplan_routing.data import Machine, Operation, Product
from prodplan_routing.problem import Routing

_MOST_OPERATIONS, _MOST_CELLS = 500_000, 5_000_000


@attrs.frozen
class Design:
    stages: Annotated[int, Field("Number of stages", min=1)] = 4
    machines: Annotated[int, Field("Alternative machines at each stage", min=1)] = 4
    products: Annotated[int, Field("Number of products", min=1)] = 1
    periods: Annotated[int, Field("Number of periods", min=1)] = 30
    passes: Annotated[int, Field("Times that a product goes through all stages", min=1)] = 1
    time_variability: Annotated[
        float, Field("Share by which a time may differ from its mean", min=0, below=1)
    ] = 0.25
    lead_variability: Annotated[bool, Field("Whether leads are 1 to 3 periods, or all 1")] = True
    utilisation: Annotated[
        float, Field("Share of the capacity that mean demand takes", min=0.01, max=100)
    ] = 0.9
    alternatives: Annotated[
        Literal["differ", "same-cost-and-lead", "uniform"],
        Field("What a step's machines share; uniform adds proportional times"),
    ] = "differ"
    demand: Annotated[float, Field("Mean demand for a product in a period", min=0.01, max=1e6)] = (
        100.0
    )
    demand_variability: Annotated[
        float, Field("Share by which a demand may differ from its mean", min=0, max=1)
    ] = 0.5
    price: Annotated[float, Field("What a unit earns", min=0)] = 30.0
    cost_share: Annotated[
        float, Field("Cost of a route of mean times, as a share of the price", min=0)
    ] = 0.3
    holding_cost: Annotated[float, Field("Cost of a unit in stock for a period", min=0)] = 0.5
    backlog_cost: Annotated[float, Field("Cost of a unit late for a period", min=0)] = 1.5


def generate(design: Design, seed: int) -> Routing:
    _refuse_absurd(design)
    draw = random.Random(seed)
    stages = [
        [f"S{stage}M{number}" for number in range(1, design.machines + 1)]
        for stage in range(1, design.stages + 1)
    ]
    slowness = {
        name: _around_one(design.time_variability, draw) for each in stages for name in each
    }
    products, operations = [], []
    for number in range(1, design.products + 1):
        steps = list(_steps(design, f"P{number}", stages * design.passes, slowness, draw))
        demand = [
            round(design.demand * _around_one(design.demand_variability, draw), 2)
            for _ in range(design.periods)
        ]
        # The opening stock covers the mean demand until the slowest route can deliver.
        longest_lead = sum(max(operation.lead for operation in step) for step in steps)
        products.append(
            Product(
                f"P{number}",
                demand,
                every_period(design.price),
                holding_cost=design.holding_cost,
                backlog_cost=design.backlog_cost,
                initial_inventory=design.demand * longest_lead,
            )
        )
        operations += [operation for step in steps for operation in step]
    machines = [Machine(name, every_period(1)) for name in slowness]
    return Routing(design.periods, machines, products, operations)


def _refuse_absurd(design: Design) -> None:
    machines = design.stages * design.machines
    if machines * design.passes * design.products > _MOST_OPERATIONS:
        raise InputError(
            f"Stages times machines times passes times products may reach {_MOST_OPERATIONS:,}. "
            "Ask for fewer."
        )
    if (design.products + machines) * design.periods > _MOST_CELLS:
        raise InputError(
            f"Products and machines times periods may reach {_MOST_CELLS:,}. Ask for fewer."
        )


def _around_one(variability: float, draw: random.Random) -> float:
    return float(f"{draw.uniform(1 - variability, 1 + variability):.3g}")


def _steps(
    design: Design,
    product: str,
    route: list[list[str]],
    slowness: dict[str, float],
    draw: random.Random,
) -> Iterator[list[Operation]]:
    visits = design.demand * design.products * design.passes
    mean_time = design.machines * design.utilisation / visits
    mean_cost = design.cost_share * design.price / len(route)

    def factor_and_lead() -> tuple[float, int]:
        lead = draw.randint(1, 3) if design.lead_variability else 1
        return _around_one(design.time_variability, draw), lead

    for step, machines in enumerate(route, 1):
        shared_factor, shared_lead = factor_and_lead()
        operations = []
        for machine in machines:
            factor, lead = factor_and_lead()
            cost = mean_cost * factor
            if design.alternatives != "differ":
                cost, lead = mean_cost * shared_factor, shared_lead
            if design.alternatives == "uniform":
                factor = shared_factor * slowness[machine]
            time = float(f"{mean_time * factor:.14g}")
            operations.append(Operation(product, step, machine, time, round(cost, 4), lead))
        yield operations
