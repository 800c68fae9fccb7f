"""How much work each machine has in each period of a Gantt chart."""

from __future__ import annotations

from typing import NamedTuple

from prodplan.domain.gantt import Gantt
from prodplan.domain.tolerance import denoise, exceeds


class Shift(NamedTuple):
    machine: str
    period: int
    capacity: float | None
    max_overtime: float
    used: float
    overtime: float
    """All work beyond the capacity, allowed or not."""


def shifts_of(gantt: Gantt) -> list[Shift]:
    ends = {(lot["machine"], lot["period"]): lot["end"] for lot in gantt.lots}
    shifts = []
    for row in gantt.shifts:
        place, capacity = (row["machine"], row["period"]), row["capacity"]
        used = ends.get(place, 0.0)
        size = min(used, 1.0)
        is_over = capacity is not None and exceeds(used, capacity, size)
        overtime = denoise(used - capacity, size) if is_over else 0.0
        shifts.append(Shift(*place, capacity, row["max_overtime"], used, overtime))
    return shifts
