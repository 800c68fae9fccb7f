"""Instances that spread the example of van Pelt and Fransoo (2016) over many items."""

import random
from typing import Annotated

import attrs

from prodplan import Field, InputError, every_period
from prodplan_stochastic.data import Item
from prodplan_stochastic.problem import StochasticLotSizing

_MEAN_DEMAND = 100.0
_MOST_CELLS = 5_000_000


@attrs.frozen
class Design:
    items: Annotated[int, Field("Number of items", min=1)] = 10
    periods: Annotated[int, Field("Number of periods", min=1)] = 12
    variation: Annotated[float, Field("A demand's std as a share of its mean", min=0, max=5)] = 0.2
    density: Annotated[float, Field("Chance of demand in a period", above=0, max=1)] = 1.0
    fill_rate: Annotated[float, Field("The typical target", min=0.5, below=1)] = 0.95
    utilisation: Annotated[
        float | None, Field("Share of capacity for the mean demand; none, no limit", min=0.01)
    ] = 0.7
    setup_time: Annotated[float, Field("Time for one setup", min=0)] = 12.0
    setup_cost: Annotated[float, Field("Cost of one setup", min=0)] = 500.0
    holding_cost: Annotated[float, Field("Cost of a unit in stock for a period", min=0)] = 1.0
    cover: Annotated[float, Field("Opening stock, in periods of mean demand", min=0)] = 1.0
    spread: Annotated[
        float, Field("Share by which demands and items differ from the typical", min=0, below=1)
    ] = 0.6


def generate(design: Design, seed: int) -> StochasticLotSizing:
    if design.items * design.periods > _MOST_CELLS:
        raise InputError(f"Items times periods may reach {_MOST_CELLS:,}. Ask for fewer.")
    draw = random.Random(seed)

    def around(value: float) -> float:
        return value * (1 + draw.uniform(-design.spread, design.spread))

    def item(name: str) -> Item:
        mean = [
            round(around(_MEAN_DEMAND)) if draw.random() <= design.density else 0
            for _ in range(design.periods)
        ]
        variation = around(design.variation)
        return Item(
            name,
            mean,
            [round(variation * demand, 1) for demand in mean],
            fill_rate=round(1 - float(f"{around(1 - design.fill_rate):.2g}"), 15),
            setup_time=round(around(design.setup_time), 2),
            setup_cost=round(around(design.setup_cost), 2),
            holding_cost=design.holding_cost,
            initial_inventory=round(around(design.cover * design.density * _MEAN_DEMAND)),
        )

    items = [item(f"P{number}") for number in range(1, design.items + 1)]
    if design.utilisation is None:
        return StochasticLotSizing(design.periods, items)
    work = sum(sum(item.mean) for item in items) / design.periods
    return StochasticLotSizing(
        design.periods, items, every_period(round(work / design.utilisation, 2))
    )
