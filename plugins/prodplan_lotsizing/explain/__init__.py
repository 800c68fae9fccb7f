"""The tables that tell a planner what a plan does, and why."""

from __future__ import annotations

from typing import Any

from prodplan import Evaluation
from prodplan_lotsizing.data import LotSizingData
from prodplan_lotsizing.explain.late import late
from prodplan_lotsizing.explain.timetable import timetable, with_times
from prodplan_lotsizing.plan import LotPlan


def explain(problem: LotSizingData, plan: LotPlan, evaluation: Evaluation) -> dict[str, list[Any]]:
    lots = list(timetable(problem, plan))
    return {
        "schedule": with_times(evaluation.tables.get("schedule", ()), lots),
        "late": list(late(problem, plan, evaluation)),
        "timetable": lots,
    }
