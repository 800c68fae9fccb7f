"""Each period or plant plans alone, and a master mixes their plans to suit the season."""

from __future__ import annotations

from typing import Annotated

import attrs

import prodplan
from prodplan import Field
from prodplan_decomposition import DecompositionOptions, decompose
from prodplan_multiplant.model import DISSERTATION
from prodplan_multiplant.model.prices import add_prices
from prodplan_multiplant.model.season import Season, Split, declines_for_size
from prodplan_multiplant.plan import SeasonPlan
from prodplan_multiplant.problem import MultiPlant


@attrs.frozen(kw_only=True)
class Options(DecompositionOptions):
    by: Annotated[Split, Field("What a block is: a period, a plant, or a plant in a period")] = (
        "period"
    )


def run(problem: MultiPlant, context: prodplan.Context[SeasonPlan], options: Options) -> None:
    season = Season(problem, by=options.by)
    start = [] if context.start is None else [season.point(context.start)]
    solution = decompose(context, season.program, season.plan, options, start=start)
    if solution and solution.prices:
        add_prices(context, season, solution.prices)


def declines(problem: MultiPlant) -> str | None:
    way_out = "Use direct or consolidate."
    for process in problem.processes:
        if process.min_run:
            return f"It takes no yes-or-no decisions, and {process.name} has a min_run. {way_out}"
    for plant in problem.plants:
        if plant.has_costs:
            return f"It takes no yes-or-no decisions, and {plant.name} has plant costs. {way_out}"
    return declines_for_size(problem)


@prodplan.hookimpl
def prodplan_methods() -> list[prodplan.Method]:
    return [
        prodplan.Method(
            "dantzig-wolfe",
            MultiPlant,
            run,
            kind="decomposition",
            summary="Periods or plants plan alone, and a master mixes their plans.",
            source=f"{DISSERTATION}, chapters 4, 6 and 8",
            options=Options,
            declines=declines,
        )
    ]
