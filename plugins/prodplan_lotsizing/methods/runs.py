"""Our formulation: production runs as facilities. The model is in `model/runs.py`."""

from __future__ import annotations

from collections.abc import Callable

import prodplan
from prodplan.toolkit import mip, too_large
from prodplan_lotsizing.model.constraints import label_cells
from prodplan_lotsizing.model.runs import RunsModel, runs_size
from prodplan_lotsizing.model.schedule import plan_of, schedule_of
from prodplan_lotsizing.model.shop import Shop
from prodplan_lotsizing.plan import LotPlan
from prodplan_lotsizing.problem import LotSizing


def build(
    problem: LotSizing, model: mip.Model, context: prodplan.Context[LotPlan]
) -> Callable[[], LotPlan]:
    shop = Shop(problem)
    runs = RunsModel(shop, model)
    label_cells(shop, model, runs.made, runs.setup, runs.carried)
    if context.start:
        model.start = list(runs.start_at(schedule_of(shop, context.start)).items())
    return lambda: plan_of(shop, runs.schedule())


def declines(problem: LotSizing) -> str | None:
    return too_large(runs_size(Shop(problem)), "Use fix-and-optimize.")


@prodplan.hookimpl
def prodplan_methods() -> list[prodplan.Method]:
    return [
        prodplan.Formulation(
            "runs",
            LotSizing,
            build,
            summary="Production runs as facilities: the thesis's problem at its tightest.",
            source="prodplan",
            declines=declines,
        )
    ]
