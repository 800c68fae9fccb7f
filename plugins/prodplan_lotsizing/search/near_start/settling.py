"""The two searches after a method: on from the repaired start, and back from the best plan."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence

from prodplan_lotsizing.model.shop import Cell
from prodplan_lotsizing.search.candidate import Candidate
from prodplan_lotsizing.search.near_start.windows import NearStart, differences

MOVABLE_SHARE, ALLOWANCE = 0.1, 0.004
"""To change no more than this share of the start's lots, a plan may cost this much more."""

_SIZE, _SECONDS_A_WINDOW, _ROUNDS = 48, 0.4, 2
# Of the price of a move: enough to break a tie, and no more.
_TIE = 1e-3


def move_price(near: NearStart, candidate: Candidate) -> float:
    """The saving a lot at which all the movable lots together earn the allowance."""
    lots = max(len(near.told), len(candidate.schedule.quantity), 1)
    return ALLOWANCE * (candidate.cost or 1.0) / (MOVABLE_SHARE * lots)


def improved(
    near: NearStart,
    steady: Candidate,
    best: Candidate,
    first: Sequence[Cell],
    most: float,
    seconds: float,
) -> Candidate:
    """Makes the moves that pay their price, and changes at most `most` of the start's lots."""
    price = move_price(near, best)

    def value(candidate: Candidate) -> float:
        return candidate.cost + price * len(near.moved(candidate.schedule))

    def is_better(found: Candidate, former: Candidate) -> bool:
        return value(found) < value(former) * (1 - 1e-9) and near.changed(found.schedule) <= most

    def centres(candidate: Candidate) -> list[Cell]:
        others = differences(candidate.schedule.quantity, best.schedule.quantity)
        own = [*first, *near.moved(candidate.schedule)]
        return [*near.draw.sample(own, len(own)), *near.draw.sample(others, len(others))]

    return _descend(near, steady, centres, is_better, price, seconds)


def reverted(near: NearStart, best: Candidate, seconds: float) -> Candidate:
    """Takes back the moves that save nothing."""

    def is_better(found: Candidate, former: Candidate) -> bool:
        is_nearer = len(near.moved(found.schedule)) < len(near.moved(former.schedule))
        return found.cost <= min(former.cost, best.cost) * (1 + (1e-9 if is_nearer else -1e-9))

    def centres(candidate: Candidate) -> list[Cell]:
        moved = near.moved(candidate.schedule)
        return near.draw.sample(moved, len(moved))

    return _descend(near, best, centres, is_better, _TIE * move_price(near, best), seconds)


def _descend(
    near: NearStart,
    candidate: Candidate,
    centres: Callable[[Candidate], list[Cell]],
    is_better: Callable[[Candidate, Candidate], bool],
    price: float,
    seconds: float,
) -> Candidate:
    until = time.monotonic() + seconds
    for _ in range(_ROUNDS):
        covered: set[Cell] = set()
        for cell in (cell for cell in centres(candidate) if cell not in covered):
            if (left := until - time.monotonic()) < 0.02:
                return candidate
            window = near.around(cell, candidate.schedule, _SIZE)
            is_whole = window is near.everything
            limit = left if is_whole else min(left, _SECONDS_A_WINDOW)
            found = near.solve(candidate, window, price, limit)
            if not found.breach and is_better(found, candidate):
                candidate = found
            if is_whole:
                return candidate
            covered.update(each for each in window.free if each[0] == cell[0])
    return candidate
