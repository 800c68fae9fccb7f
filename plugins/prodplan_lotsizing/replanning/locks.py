"""Locked rows as firm lots."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeVar

import attrs

from prodplan import Fault, InputError
from prodplan.toolkit import exceeds, number
from prodplan_lotsizing.data import FirmLot, LotSizingData
from prodplan_lotsizing.plan import Lot, LotPlan

Data = TypeVar("Data", bound=LotSizingData)
Place = tuple[str, str, int]
"""An item, a machine and a period."""


def quantities(lots: Iterable[Lot]) -> dict[Place, float]:
    """An item's two rows in one period of a machine count as one lot."""
    made: dict[Place, float] = defaultdict(float)
    for lot in lots:
        made[lot[:3]] += lot.quantity
    return dict(made)


def differ(one: float, other: float) -> bool:
    return exceeds(max(one, other), min(one, other), 0)


def with_locks(problem: Data, start: LotPlan, locks: Mapping[str, Sequence[int]]) -> Data:
    made = quantities(start.lots)
    firm = {(lot.item, lot.machine, lot.period): lot.quantity for lot in problem.firm_lots}
    places = dict.fromkeys(start.lots[at][:3] for at in locks["lots"])
    locked = [FirmLot(*place, made[place]) for place in places if place not in firm]
    faults = [
        _not_kept(
            problem,
            FirmLot(*place, made[place]),
            f"the problem has a firm lot of {number(firm[place])} there. Change one of the two.",
        )
        for place in places
        if place in firm and differ(firm[place], made[place])
    ]
    lots = [*problem.firm_lots, *locked]
    try:
        problem = attrs.evolve(problem, firm_lots=lots)
    except InputError as error:
        faults += [_not_kept(problem, lots[each.row or 0], each.message) for each in error.faults]
    if faults:
        raise InputError(faults)
    return problem


def _not_kept(problem: LotSizingData, lot: FirmLot, cause: str) -> Fault:
    return Fault(
        f"The lock on {number(lot.quantity)} of {lot.item} on {lot.machine} in "
        f"{problem.period_name(lot.period)} cannot be kept: {cause} Or untick it."
    )
