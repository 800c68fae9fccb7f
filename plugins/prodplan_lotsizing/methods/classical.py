"""The textbook model, with a setup variable and a big number."""

from __future__ import annotations

from collections.abc import Callable

import prodplan
from prodplan.toolkit import mip
from prodplan_lotsizing.model import thesis
from prodplan_lotsizing.model.constraints import Terms, binaries, carried_in, carry_variables
from prodplan_lotsizing.model.shop import Shop
from prodplan_lotsizing.plan import LotPlan
from prodplan_lotsizing.problem import LotSizing


def build(problem: LotSizing, model: mip.Model) -> Callable[[], LotPlan]:
    shop = Shop(problem)
    made = thesis.quantities(shop, model)
    setup = binaries(shop, model, "setup", shop.cells())
    carried = carry_variables(shop, model)
    on = {cell: setup[cell] + carried_in(shop, carried, cell) for cell in setup}
    thesis.make_only_when_on(shop, model, made, on)
    carry_a_fresh_setup_once(shop, model, setup, carried)
    return thesis.complete(shop, model, made, setup, carried)


def carry_a_fresh_setup_once(shop: Shop, model: mip.Model, setup: Terms, carried: Terms) -> None:
    """10 and 11."""
    for cell, kept in carried.items():
        label = shop.label(cell)
        model.add_constr(kept <= setup[cell], f"carry_needs_setup{label}")
        model.add_constr(kept + carried_in(shop, carried, cell) <= 1, f"carry_once{label}")


@prodplan.hookimpl
def prodplan_methods() -> list[prodplan.Method]:
    return [
        prodplan.Formulation(
            "classical",
            LotSizing,
            build,
            summary="The textbook model: setups, stock and a big number.",
            source=f"{thesis.THESIS}, equations 3 to 12 and 39 to 48",
            declines=thesis.declines_extensions,
        )
    ]
