"""When each lot starts and ends, from the start of its period."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from prodplan.toolkit import denoise, number
from prodplan_lotsizing.analysis.operations import Operations
from prodplan_lotsizing.data import LotSizingData
from prodplan_lotsizing.evaluate import running_order
from prodplan_lotsizing.plan import LotPlan

Row = dict[str, Any]


def timetable(problem: LotSizingData, plan: LotPlan) -> Iterator[Row]:
    """The lots follow each other without a break, each after its setup."""
    operations, shifts = Operations(problem), defaultdict(list)
    for lot in plan.lots:
        shifts[lot.machine, lot.period].append(lot)
    periods = range(1, problem.period_count + 1)
    for machine in problem.machines:
        own = [running_order(problem, shifts[machine.name, period]) for period in periods]
        for lots, setups in zip(own, operations.setups_of(machine, own), strict=True):
            end = 0.0
            for lot, (time, cost) in zip(lots, setups, strict=True):
                run_time = operations.of(lot.item, lot.machine).unit_time * lot.quantity
                start, end = end, denoise(end + time + run_time, 0)
                if lot.setup or lot.quantity:
                    yield {
                        "machine": lot.machine,
                        "period": lot.period,
                        "item": lot.item,
                        "quantity": lot.quantity,
                        "start": start,
                        "setup_time": float(time),
                        "end": end,
                        "setup_cost": float(cost),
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
