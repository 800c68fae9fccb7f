"""When each lot starts and ends, from the start of its period."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from prodplan.toolkit import denoise
from prodplan_lotsizing.analysis.operations import Operations
from prodplan_lotsizing.data import LotSizingData, Machine
from prodplan_lotsizing.evaluate.order import running_order
from prodplan_lotsizing.plan import Lot, LotPlan


class TimedLot(NamedTuple):
    lot: Lot
    start: float
    """Of its setup, where it has one."""
    setup_time: float
    setup_cost: float
    end: float

    @property
    def run_start(self) -> float:
        return self.start + self.setup_time


def timed_shifts(
    problem: LotSizingData, plan: LotPlan, machines: Iterable[Machine], periods: int
) -> Iterator[tuple[Machine, int, list[TimedLot]]]:
    """Each machine in its first periods, from 0. Its lots follow each other without a break."""
    operations, shifts = Operations(problem), defaultdict(list)
    for lot in plan.lots:
        shifts[lot.machine, lot.period - 1].append(lot)
    for machine in machines:
        own = [running_order(problem, shifts[machine.name, t]) for t in range(periods)]
        for t, setups in enumerate(operations.setups_of(machine, own)):
            timed, end = [], 0.0
            for lot, (time, cost) in zip(own[t], setups, strict=True):
                run_time = operations.of(lot.item, lot.machine).unit_time * lot.quantity
                start, end = end, denoise(end + time + run_time, 0)
                timed.append(TimedLot(lot, start, float(time), float(cost), end))
            yield machine, t, timed
