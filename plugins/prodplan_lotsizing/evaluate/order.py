"""The order in which a machine's lots of one period run."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from operator import attrgetter

from prodplan_lotsizing.data import LotSizingData
from prodplan_lotsizing.plan import Lot, LotPlan


def in_running_order(problem: LotSizingData, plan: LotPlan) -> LotPlan:
    """Each machine's lots of a period change places, unless their order is itself a decision."""
    if problem.changeovers:
        return plan
    places = defaultdict(list)
    for at, lot in enumerate(plan.lots):
        places[lot.machine, lot.period].append(at)
    lots = list(plan.lots)
    for own in places.values():
        for at, lot in zip(own, running_order(problem, [lots[at] for at in own]), strict=True):
            lots[at] = lot
    return LotPlan(tuple(lots))


def running_order(problem: LotSizingData, lots: Sequence[Lot]) -> list[Lot]:
    """One machine's lots of one period: the one carried in first, the one carried on last."""
    return list(lots) if problem.changeovers else sorted(lots, key=attrgetter("setup", "carried"))
