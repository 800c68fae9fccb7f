"""The whole season as one model."""

from __future__ import annotations

from collections.abc import Callable

import prodplan
from prodplan.toolkit import mip
from prodplan_multiplant.model import DISSERTATION
from prodplan_multiplant.model.choices import Choices
from prodplan_multiplant.model.prices import add_prices
from prodplan_multiplant.model.season import Season, choose_lp_method, declines_for_size
from prodplan_multiplant.plan import SeasonPlan
from prodplan_multiplant.problem import MultiPlant


def build(
    problem: MultiPlant, model: mip.Model, context: prodplan.Context[SeasonPlan]
) -> Callable[[], SeasonPlan]:
    season = Season(problem)
    choices = Choices(season, context, for_best_plan=True)
    choices.add_min_runs()
    choices.add_openings()
    variables, rows = season.program.fill(model)
    choose_lp_method(model, context)
    if context.start is not None and model.num_int:
        model.start = [(variables[j], on) for j, on in choices.switches(context.start).items()]

    # Without a `context` argument, this is also called during a search, when there are no duals.
    def read() -> SeasonPlan:
        values = [variable.x for variable in variables]
        if duals := context.duals(model, dict(enumerate(rows))):
            add_prices(context, season, list(duals.values()), choices.closed(values))
        return choices.plan(values)

    return read


DIRECT = prodplan.Formulation(
    "direct",
    MultiPlant,
    build,
    summary="The whole season as one model. Takes every field.",
    source=f"{DISSERTATION}, chapters 5 and 7",
    declines=declines_for_size,
)


@prodplan.hookimpl
def prodplan_methods() -> list[prodplan.Method]:
    return [DIRECT]
