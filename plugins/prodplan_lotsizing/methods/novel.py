"""Each demand is a job, and the model places shares of it in its own period or an earlier one."""

from __future__ import annotations

from collections.abc import Callable

import prodplan
from prodplan.toolkit import mip
from prodplan_lotsizing.model import thesis
from prodplan_lotsizing.model.constraints import Terms, total
from prodplan_lotsizing.model.shop import Cell, Shop
from prodplan_lotsizing.plan import LotPlan
from prodplan_lotsizing.problem import LotSizing

Shares = dict[Cell, dict[int, "mip.Var"]]
"""For each cell, its share of the job due in each period."""


def build(problem: LotSizing, model: mip.Model) -> Callable[[], LotPlan]:
    shop = Shop(problem)
    shares = {
        (i, m, t): {
            due: model.add_var(f"share{shop.label((i, m, t))}for{due + 1}", ub=1)
            for due in shop.periods[t:]
            if shop.net[i][due]
        }
        for i, m, t in shop.cells()
    }
    made = {
        cell: total((shop.net[cell[0]][due], share) for due, share in jobs.items())
        for cell, jobs in shares.items()
    }
    on, setup, carried = thesis.production_states(shop, model)
    place_only_when_on(shop, model, shares, on)
    place_every_job(shop, model, shares)
    return thesis.complete(shop, model, made, setup, carried)


def place_only_when_on(shop: Shop, model: mip.Model, shares: Shares, on: Terms) -> None:
    """20 and 61."""
    for cell, jobs in shares.items():
        placed = mip.xsum(jobs.values())
        model.add_constr(placed <= len(shop.periods) * on[cell], "needs_setup" + shop.label(cell))


def place_every_job(shop: Shop, model: mip.Model, shares: Shares) -> None:
    """23 and 64, on the demand that the opening stock leaves."""
    for i, item in enumerate(shop.items):
        for due in shop.periods:
            if shop.net[i][due]:
                parts = (shares[i, m, t][due] for m in shop.eligible[i] for t in range(due + 1))
                model.add_constr(mip.xsum(parts) == 1, f"job[{item.name},{due + 1}]")


@prodplan.hookimpl
def prodplan_methods() -> list[prodplan.Method]:
    return [
        prodplan.Formulation(
            "novel",
            LotSizing,
            build,
            summary="The thesis's best model: shares of each job go to earlier periods.",
            source=f"{thesis.THESIS}, equations 18 to 26, 35 to 38 and 58 to 68",
            declines=thesis.declines_with_shares,
        )
    ]
