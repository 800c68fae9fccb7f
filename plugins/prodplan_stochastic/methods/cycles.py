"""Our formulation: a path of cycles for each item. The model is in `model/paths.py`."""

from __future__ import annotations

import prodplan
from prodplan.toolkit import mip, too_large
from prodplan_stochastic.analysis.plant import Plant
from prodplan_stochastic.model.relaxation import FIRST_OFFSETS, Relaxation, every_range
from prodplan_stochastic.plan import LotPlan
from prodplan_stochastic.problem import StochasticLotSizing
from prodplan_stochastic.search.incumbent import Incumbent
from prodplan_stochastic.search.refinement import close_gap

# The first chords are too coarse to be worth a full search.
_EARLY_GAPS = (0.01,)


def relaxation_of(plant: Plant) -> Relaxation:
    return Relaxation(plant, map(every_range, plant.products))


def build(problem: StochasticLotSizing, model: mip.Model) -> None:
    """The first of the models that `run` solves."""
    relaxation_of(Plant(problem)).fill(model)


def run(problem: StochasticLotSizing, context: prodplan.Context[LotPlan]) -> None:
    plant = Plant(problem)
    best = Incumbent(plant, context)
    context.report_bound(0)
    close_gap(best, relaxation_of(plant), _EARLY_GAPS)


def declines(problem: StochasticLotSizing) -> str | None:
    cycles = len(problem.items) * problem.period_count * (problem.period_count + 1) / 2
    return too_large(cycles * (2 * len(FIRST_OFFSETS) + 4), "Use fix-and-optimize.")


@prodplan.hookimpl
def prodplan_methods() -> list[prodplan.Method]:
    return [
        prodplan.Formulation(
            "cycles",
            StochasticLotSizing,
            build,
            run=run,
            summary="A path of cycles for each item, refined until it is proven best.",
            source="prodplan",
            declines=declines,
        )
    ]
