"""A lower bound from one machine that has the capacity of all, and a carry-over for each.

The thesis pools its novel model. This pools `runs`, which solves faster and takes backlog too.
An item in a pool may be carried in, set up on another machine and carried on, so the rule
against carrying twice is dropped: with it, the pool can cost more than the real machines.
"""

from __future__ import annotations

import prodplan
from prodplan.toolkit import mip, too_large
from prodplan_lotsizing.model.constraints import label_cells
from prodplan_lotsizing.model.runs import RunsModel, runs_size
from prodplan_lotsizing.model.shop import Shop
from prodplan_lotsizing.model.thesis import THESIS
from prodplan_lotsizing.problem import LotSizing


def build(problem: LotSizing, model: mip.Model) -> None:
    runs = RunsModel(Shop(problem, pooled=True), model)
    label_cells(runs.shop, model, runs.made, runs.setup, runs.carried)


def declines(problem: LotSizing) -> str | None:
    return too_large(runs_size(Shop(problem, pooled=True)), "Use fix-and-optimize.")


@prodplan.hookimpl
def prodplan_methods() -> list[prodplan.Method]:
    return [
        prodplan.Formulation(
            "pooled-bound",
            LotSizing,
            build,
            summary="A lower bound from all machines pooled into one. Gives no plan.",
            source=f"{THESIS}, section 4.5",
            declines=declines,
            nature="relaxation",
        )
    ]
