"""Our search, and the default. Its parts are in `search/`, led by `coordinator.py`."""

from __future__ import annotations

from typing import Annotated

import attrs

import prodplan
from prodplan import Field
from prodplan.toolkit import too_large
from prodplan_lotsizing.plan import LotPlan
from prodplan_lotsizing.problem import LotSizing
from prodplan_lotsizing.search.coordinator import Coordinator


@attrs.frozen
class Options:
    anneal: Annotated[bool, Field("Anneal too; false leaves only the windows")] = True


def run(problem: LotSizing, context: prodplan.Context[LotPlan], options: Options) -> None:
    Coordinator(problem, context, anneal=options.anneal).run()


def declines(problem: LotSizing) -> str | None:
    cells = len(problem.items) * len(problem.machines) * problem.period_count
    return too_large(cells, "Use longer periods, or plan groups of machines apart.")


@prodplan.hookimpl
def prodplan_methods() -> list[prodplan.Method]:
    return [
        prodplan.Method(
            "fix-and-optimize",
            LotSizing,
            run,
            summary="Our search: a plan at once, then better ones and a proven gap.",
            source="prodplan",
            options=Options,
            declines=declines,
            supports=[feature.name for feature in LotSizing.optional_features],
        )
    ]
