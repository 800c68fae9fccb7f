"""The times of the lots, as a table and as columns of the schedule."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from prodplan.toolkit import number
from prodplan_lotsizing.data import LotSizingData
from prodplan_lotsizing.evaluate import timed_shifts
from prodplan_lotsizing.plan import LotPlan

Row = dict[str, Any]


def timetable(problem: LotSizingData, plan: LotPlan) -> Iterator[Row]:
    for _, _, timed in timed_shifts(problem, plan, problem.machines, problem.period_count):
        for lot, start, setup_time, setup_cost, end in timed:
            if lot.setup or lot.quantity:
                yield {
                    "machine": lot.machine,
                    "period": lot.period,
                    "item": lot.item,
                    "quantity": lot.quantity,
                    "start": start,
                    "setup_time": setup_time,
                    "end": end,
                    "setup_cost": setup_cost,
                }


def with_times(schedule: Sequence[Mapping[str, Any]], lots: Sequence[Row]) -> list[Row]:
    """The schedule, with the span of each row's work and of each of its lots."""
    shifts = defaultdict(list)
    for lot in lots:
        shifts[lot["machine"], lot["period"]].append(lot)
    return [{**row, **_spans(shifts[row["machine"], row["period"]])} for row in schedule]


def _spans(lots: Sequence[Row]) -> Row:
    times = [
        f"{number(x['start'])} to {number(x['end'])}: {x['item']} ({number(x['quantity'])})"
        for x in lots
    ]
    return {"start": 0.0, "end": lots[-1]["end"] if lots else 0.0, "times": times}
