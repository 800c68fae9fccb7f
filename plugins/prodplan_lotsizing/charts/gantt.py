"""A plan as the report's Gantt chart takes it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from prodplan import Gantt, Result, check
from prodplan_lotsizing.data import LotSizingData
from prodplan_lotsizing.plan import LotPlan

_REPLACED = ("Machine timeline", "Load", "Stock and backlog", "Stock and lost sales")
_NO_TIME = {"start": 0.0, "setup_time": 0.0, "end": 0.0}

Row = dict[str, Any]


def gantt(problem: LotSizingData, result: Result[LotPlan]) -> Gantt:
    assert result.plan is not None
    # A result that an earlier release stored has no times.
    is_timed = "timetable" in result.tables
    tables = result.tables if is_timed else check(problem, result.plan).tables
    return Gantt(
        list(_lots(problem, result.plan, tables["timetable"], result.locks.get("lots", ()))),
        list(_shifts(problem)),
        list(_stock(problem, tables["stock"])),
        replaces=_REPLACED,
        omits={"schedule": ["sequence"]} if is_timed else {},
    )


def _lots(
    problem: LotSizingData, plan: LotPlan, timetable: Sequence[Any], locks: Sequence[int]
) -> Iterator[Row]:
    carried = {lot[:3] for lot in plan.lots if lot.carried}
    locked = {plan.lots[at][:3] for at in locks}
    firm = {(lot.item, lot.machine, lot.period) for lot in problem.firm_lots}
    # The time of a supplier without a capacity means nothing.
    untimed = {each.name for each in problem.machines if each.supplier and not each.capacity}
    lasts = {(row["machine"], row["period"]): row for row in timetable}
    for row in timetable:
        key = row["item"], row["machine"], row["period"]
        yield {
            **row,
            **(_NO_TIME if row["machine"] in untimed else {}),
            "carried": key in carried and row is lasts[key[1:]],
            "firm": key in firm,
            "locked": key in locked,
        }


def _shifts(problem: LotSizingData) -> Iterator[Row]:
    for machine in problem.machines:
        for t in range(problem.period_count):
            yield {
                "machine": machine.name,
                "period": t + 1,
                "capacity": machine.capacity[t] if machine.capacity else None,
                "max_overtime": machine.max_overtime[t],
            }


def _stock(problem: LotSizingData, rows: Sequence[Any]) -> Iterator[Row]:
    items = {item.name: item for item in problem.items}
    for row in rows:
        item, t = items[row["item"]], row["period"] - 1
        limits = {"safety_stock": item.safety_stock, "max_stock": item.max_stock}
        yield {**row, **{name: series[t] for name, series in limits.items() if series}}
