"""Haase's model with setup times: a variable says that an item runs, and a carry refunds it."""

from __future__ import annotations

from collections.abc import Callable

import prodplan
from prodplan.toolkit import mip
from prodplan_lotsizing.model import thesis
from prodplan_lotsizing.model.shop import Shop
from prodplan_lotsizing.plan import LotPlan
from prodplan_lotsizing.problem import LotSizing


def build(problem: LotSizing, model: mip.Model) -> Callable[[], LotPlan]:
    shop = Shop(problem)
    made = thesis.quantities(shop, model)
    on, setup, carried = thesis.production_states(shop, model)
    thesis.make_only_when_on(shop, model, made, on)
    return thesis.complete(shop, model, made, setup, carried)


@prodplan.hookimpl
def prodplan_methods() -> list[prodplan.Method]:
    return [
        prodplan.Formulation(
            "modified",
            LotSizing,
            build,
            summary="Haase's model with setup times: a carry-over refunds a setup.",
            source=f"{thesis.THESIS}, equations 13 to 17 and 49 to 57",
            declines=thesis.declines_extensions,
        )
    ]
