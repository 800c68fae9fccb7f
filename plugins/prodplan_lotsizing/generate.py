"""Instances after sections 2.4.1.1 and 2.4.2.1 of the thesis."""

import random
from typing import Annotated, Literal

import attrs

from prodplan import Field, InputError, every_period
from prodplan_lotsizing.data import Item, Machine
from prodplan_lotsizing.problem import LotSizing

_SMALL_JOB, _LARGE_JOB = (100, 200), (1000, 1200)
_SHARE_OF_LARGE_JOBS = {"uniform": 0.0, "mixed": 0.15}
_MOST_CELLS = 5_000_000


@attrs.frozen
class Design:
    items: Annotated[int, Field("Number of items", min=1)] = 60
    periods: Annotated[int, Field("Number of periods", min=1)] = 5
    machines: Annotated[int, Field("Equal machines that share the capacity", min=1)] = 1
    density: Annotated[float, Field("Chance of a job in a period", above=0, max=1)] = 0.7
    slackness: Annotated[
        float, Field("Share of capacity left by making each job in its period", min=-1, below=1)
    ] = 0.25
    setup_time: Annotated[float, Field("Time for one setup", min=0)] = 50.0
    job_sizes: Annotated[
        Literal["uniform", "mixed"], Field("100 to 200, or with 15% of jobs at 1,000 to 1,200")
    ] = "uniform"
    setup_cost: Annotated[float, Field("Cost of one setup", min=0)] = 1.0
    holding_cost: Annotated[float, Field("Cost of a unit in stock for a period", min=0)] = 0.0
    spread: Annotated[
        float, Field("Share by which an item's costs and setup time may differ", min=0, max=1)
    ] = 0.0


def generate(design: Design, seed: int) -> LotSizing:
    if (design.items + design.machines) * design.periods > _MOST_CELLS:
        raise InputError(
            f"Items and machines times periods may reach {_MOST_CELLS:,}. Ask for fewer."
        )
    draw = random.Random(seed)
    large = _SHARE_OF_LARGE_JOBS[design.job_sizes]

    def job() -> float:
        if draw.random() > design.density:
            return 0
        return draw.randint(*(_LARGE_JOB if draw.random() < large else _SMALL_JOB))

    def around(value: float) -> float:
        share = draw.uniform(-design.spread, design.spread)
        return round(value * (1 + share), 2) if share else value

    items = [
        Item(
            f"J{number}",
            [job() for _ in range(design.periods)],
            setup_time=around(design.setup_time),
            setup_cost=around(design.setup_cost),
            holding_cost=around(design.holding_cost),
        )
        for number in range(1, design.items + 1)
    ]
    mean_job = (1 - large) * sum(_SMALL_JOB) / 2 + large * sum(_LARGE_JOB) / 2
    total = design.density * design.items * (mean_job + design.setup_time) / (1 - design.slackness)
    capacity = every_period(round(total / design.machines, 2))
    machines = [Machine(f"M{number}", capacity) for number in range(1, design.machines + 1)]
    return LotSizing(design.periods, items, machines)
