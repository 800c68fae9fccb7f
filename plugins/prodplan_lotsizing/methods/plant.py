"""The formulation that takes every field. Its families of constraints are in `model/plant/`."""

from __future__ import annotations

from collections.abc import Callable

import prodplan
from prodplan.toolkit import mip, too_large
from prodplan_lotsizing.model.constraints import label_cells
from prodplan_lotsizing.model.plant.model import PlantModel, plant_size
from prodplan_lotsizing.model.schedule import NOTHING, plan_of, schedule_of
from prodplan_lotsizing.model.shop import Shop
from prodplan_lotsizing.plan import LotPlan
from prodplan_lotsizing.problem import LotSizing


def build(
    problem: LotSizing, model: mip.Model, context: prodplan.Context[LotPlan]
) -> Callable[[], LotPlan]:
    shop = Shop(problem)
    plant = PlantModel(shop, model, schedule_of(shop, context.start) if context.start else NOTHING)
    label_cells(shop, model, plant.variables.made, plant.variables.setup, plant.variables.carried)
    if context.start:
        model.start = list(plant.variables.start.items())
    return lambda: plan_of(shop, plant.schedule())


def declines(problem: LotSizing) -> str | None:
    return too_large(plant_size(Shop(problem)), "Use fix-and-optimize.")


@prodplan.hookimpl
def prodplan_methods() -> list[prodplan.Method]:
    return [
        prodplan.Formulation(
            "plant",
            LotSizing,
            build,
            summary="The exact model of a whole plant. Takes every field.",
            source="prodplan, after Pochet and Wolsey (2006)",
            declines=declines,
            supports=[feature.name for feature in LotSizing.optional_features],
        )
    ]
