"""Each period or plant plans alone, and a master mixes their plans to suit the season."""

from __future__ import annotations

from typing import Annotated, cast, get_args

import attrs

import prodplan
from prodplan import Fault, Field, InputError
from prodplan.toolkit import quoted, suggestion
from prodplan_decomposition import FormulationOptions, decompose, decompose_formulation
from prodplan_multiplant.model import DISSERTATION
from prodplan_multiplant.model.prices import add_prices
from prodplan_multiplant.model.season import Season, Split, declines_for_size
from prodplan_multiplant.plan import SeasonPlan
from prodplan_multiplant.problem import MultiPlant


@attrs.frozen(kw_only=True)
class Options(FormulationOptions):
    by: Annotated[str, Field("What a block is: period, plant, or both for a plant in a period")] = (
        "period"
    )


def run(problem: MultiPlant, context: prodplan.Context[SeasonPlan], options: Options) -> None:
    if options.formulation or options.write_dec:
        by = "plant+period" if options.by == "both" else options.by
        decompose_formulation(problem, context, attrs.evolve(options, by=by))
        return
    season = Season(problem, by=cast(Split, options.by))
    start = [] if context.start is None else [season.point(context.start)]
    solution = decompose(context, season.program, season.plan, options, start=start)
    if solution and solution.prices:
        add_prices(context, season, solution.prices)


def declines(problem: MultiPlant, options: Options) -> str | None:
    if options.formulation:
        # It has its own axes, and declines for itself.
        return None
    if options.by not in get_args(Split):
        advice = suggestion(options.by, get_args(Split))
        message = f"a season does not split by {quoted(options.by)}. {advice}"
        raise InputError(Fault(message, field="by", source="Options of dantzig-wolfe"))
    way_out = "Use direct or consolidate, or dantzig-wolfe:direct."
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
