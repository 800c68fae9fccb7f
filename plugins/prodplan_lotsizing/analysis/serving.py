"""When each order is served, given what an item has late or lost in each period."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import accumulate, groupby
from operator import attrgetter
from typing import NamedTuple

from prodplan.toolkit import denoise
from prodplan_lotsizing.analysis.orders import Claim


class Delivery(NamedTuple):
    """A claim, or a part of one."""

    claim: Claim
    quantity: float
    period: int | None
    """None for what is lost, or still open at the end."""


def deliveries(claims: Sequence[Claim], late: Sequence[float]) -> Iterator[Delivery]:
    """Of an item whose demand waits. The claims are in the order of serving them."""
    due = [0.0] * len(late)
    for claim in claims:
        due[claim.period - 1] += claim.quantity
    served = [total - waiting for total, waiting in zip(accumulate(due), late, strict=True)]
    noise, t, done = 1e-9 * sum(due), 0, 0.0
    for claim in claims:
        end, t = done + claim.quantity, max(t, claim.period - 1)
        while end - done > noise:
            while t < len(served) and served[t] - done <= noise:
                t += 1
            is_served = t < len(served)
            reached = served[t] if is_served and served[t] < end - noise else end
            yield Delivery(claim, _rounded(reached - done, noise), t + 1 if is_served else None)
            done = reached
        done = end


def losses(claims: Sequence[Claim], lost: Sequence[float]) -> Iterator[Delivery]:
    """Of an item whose demand does not wait. The last claims of a period are the ones to lose."""
    for period, group in groupby(claims, attrgetter("period")):
        own = list(group)
        due = sum(claim.quantity for claim in own)
        left, noise = due - lost[period - 1], 1e-9 * due
        for claim in own:
            if (missing := min(claim.quantity - left, claim.quantity)) > noise:
                yield Delivery(claim, _rounded(missing, noise), None)
            left -= claim.quantity


def _rounded(units: float, noise: float) -> float:
    return denoise(units, min(noise * 1e9, units))
