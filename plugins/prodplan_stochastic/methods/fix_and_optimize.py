"""The default: prices give a bound and a first plan, and small cycles models improve on it."""

from __future__ import annotations

import math
from typing import Annotated

import attrs

import prodplan
from prodplan import Field
from prodplan_stochastic.analysis.plant import Plant
from prodplan_stochastic.model.relaxation import Relaxation
from prodplan_stochastic.plan import LotPlan
from prodplan_stochastic.problem import StochasticLotSizing
from prodplan_stochastic.search.incumbent import Incumbent
from prodplan_stochastic.search.neighbourhoods import Search
from prodplan_stochastic.search.quantities import THOROUGH
from prodplan_stochastic.search.refinement import NO_PLAN, close_gap

_SHARE_FOR_PRICES = 0.35
# All open cycles go into one model once they are at most this many times a sub-model's.
_WHOLE_MODEL_FACTOR = 2


@attrs.frozen
class Options:
    size: Annotated[
        int, Field("New cycles in a sub-model; doubled whenever a sweep gains nothing", min=10)
    ] = 120


def run(problem: StochasticLotSizing, context: prodplan.Context[LotPlan], options: Options) -> None:
    plant = Plant(problem)
    best = Incumbent(plant, context)
    context.report_bound(0)
    if context.should_stop():
        return
    search = Search(best)
    search.find_prices(_SHARE_FOR_PRICES * context.time_left)
    if generation := search.generation:
        context.report_bound(generation.bound)
        if not best.candidate.fits and (
            generation.bound == math.inf or generation.proves_infeasible()
        ):
            context.report_infeasible(NO_PLAN)
            return
    search.follow_prices()
    # Time to take the last slack out of the fill rates.
    reserve = min(0.1 * context.time_left, 0.2 + 0.001 * plant.mean.size)
    size = options.size
    while not context.should_stop(reserve):
        if search.sweep(size, reserve) or context.should_stop(reserve):
            continue
        if generation and search.open_cycles() <= _WHOLE_MODEL_FACTOR * size:
            search.optimise_all_quantities(THOROUGH)
            ranges = (generation.ranges(k, best.cost) for k in range(len(plant.products)))
            close_gap(best, Relaxation(plant, ranges))
            return
        search.optimise_all_quantities()
        size *= 2
    search.optimise_all_quantities(THOROUGH[1:])


@prodplan.hookimpl
def prodplan_methods() -> list[prodplan.Method]:
    return [
        prodplan.Method(
            "fix-and-optimize",
            StochasticLotSizing,
            run,
            summary="Small cycles models over items and windows, with a bound. Any size.",
            source="prodplan",
            options=Options,
        )
    ]
