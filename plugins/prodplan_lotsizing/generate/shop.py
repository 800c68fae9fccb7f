"""The shop of sections 2.4.1.1 and 2.4.2.1 of the thesis."""

import random

from prodplan import every_period
from prodplan_lotsizing.data import Item, Machine
from prodplan_lotsizing.generate.design import Design

_SMALL_JOB, _LARGE_JOB = (100, 200), (1000, 1200)
_SHARE_OF_LARGE_JOBS = {"uniform": 0.0, "mixed": 0.15}


def draw_shop(design: Design, seed: int) -> tuple[list[Item], list[Machine]]:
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
    return items, machines
