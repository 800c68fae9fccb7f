"""The first form of `novel`: each job starts in its own period, and shares of it shift left."""

from __future__ import annotations

from collections.abc import Callable

import prodplan
from prodplan.toolkit import mip
from prodplan_lotsizing.model import thesis
from prodplan_lotsizing.model.constraints import total
from prodplan_lotsizing.model.shop import Shop
from prodplan_lotsizing.plan import LotPlan
from prodplan_lotsizing.problem import LotSizing


def build(problem: LotSizing, model: mip.Model) -> Callable[[], LotPlan]:
    shop = Shop(problem)
    # A shift exists only where a job does, which is 78.
    shifts = {
        (i, t, due): model.add_var(f"shift[{shop.items[i].name},{due + 1},{t + 1}]", ub=1)
        for i, _, t in shop.cells()
        for due in shop.periods[t + 1 :]
        if shop.net[i][due]
    }
    on, setup, carried = thesis.production_states(shop, model)
    made = {}
    for cell in shop.cells():
        i, _, t = cell
        net, label = shop.net[i], shop.label(cell)
        leaving = mip.xsum(shifts[i, earlier, t] for earlier in range(t) if net[t])
        arriving = {due: shifts[i, t, due] for due in shop.periods[t + 1 :] if net[due]}
        made[cell] = total(
            [(net[t], 1), (-net[t], leaving), *((net[due], z) for due, z in arriving.items())]
        )
        # 74 and 77.
        on_or_empty = len(shop.periods) * on[cell] + leaving - mip.xsum(arriving.values())
        model.add_constr(on_or_empty >= (1 if net[t] else 0), f"needs_setup{label}")
        if leaving.expr:
            model.add_constr(leaving <= 1, f"shift_once{label}")
    return thesis.complete(shop, model, made, setup, carried)


def declines(problem: LotSizing) -> str | None:
    if len(problem.machines) > 1:
        return f"It is a model of one machine, and there are {len(problem.machines)}. Use novel."
    return thesis.declines_with_shares(problem)


@prodplan.hookimpl
def prodplan_methods() -> list[prodplan.Method]:
    return [
        prodplan.Formulation(
            "novel-shift",
            LotSizing,
            build,
            summary="The first form of novel, with left shifts. One machine.",
            source=f"{thesis.THESIS}, Appendix B, with equations 35 to 38",
            declines=declines,
        )
    ]
