"""After a method: which plan to hand out, the cheapest or one that moves far fewer lots."""

from __future__ import annotations

import time
from collections.abc import Callable, Collection, Iterator, Sequence

from prodplan_lotsizing.model.plant.variables import Window
from prodplan_lotsizing.model.shop import Cell
from prodplan_lotsizing.search.candidate import Candidate
from prodplan_lotsizing.search.near_start.windows import NearStart, differences

ALLOWANCE = 0.005
"""A plan that stays put may cost this much more than the cheapest."""
FEW, MOST = 0.1, 0.15
"""Shares of the start's lots: the cheapest plan may change few, and one that stays put at most."""

_FIRST_SIZE, _GROWTH, _SECONDS_A_CELL = 48, 2.0, 0.008
# Up to this many lots, all quantities can be freed at once.
_MOST_LOTS_FOR_ONE_MODEL = 1500
# Of the price of a move: enough to break a tie, and no more.
_TIE = 1e-3
_NOISE = 1e-9


def move_price(near: NearStart, candidate: Candidate) -> float:
    """The saving a lot at which the most that may move together earn the allowance."""
    lots = max(len(near.told), len(candidate.schedule.quantity), 1)
    return ALLOWANCE * (candidate.cost or 1.0) / (MOST * lots)


def is_within(candidate: Candidate, best: Candidate, share: float = 0.0) -> bool:
    return candidate.cost <= best.cost * (1 + max(share, _NOISE))


def improved(
    near: NearStart, steady: Candidate, best: Candidate, first: Sequence[Cell], seconds: float
) -> Candidate:
    """Makes the moves that pay their price. Until the allowance is reached, that price falls."""
    until, price = time.monotonic() + seconds, move_price(near, best)
    most = max(MOST * len(near.told), near.changed(steady.schedule))

    def value(candidate: Candidate) -> float:
        return candidate.cost + price * len(near.moved(candidate.schedule))

    def is_better(found: Candidate, former: Candidate) -> bool:
        return value(found) < value(former) * (1 - _NOISE) and near.changed(found.schedule) <= most

    for size in _sizes(near, until):
        own = _shuffled(near, [*first, *near.moved(steady.schedule)])
        steady = _descend(near, steady, own, size, price, is_better, _part_of(until, 0.5))
        # Room for a lot is often made by a chain of small shifts in other items' quantities.
        for free in _wider(near, steady, best) if not near.holds_everything(size) else ():
            if not is_within(steady, best, ALLOWANCE):
                steady = _step(
                    near,
                    steady,
                    _with_all_quantities(near, free),
                    price,
                    is_better,
                    _part_of(until, 0.4),
                )
        if not (is_within(steady, best, ALLOWANCE) or near.holds_everything(size)):
            others = _shuffled(near, differences(steady.schedule.quantity, best.schedule.quantity))
            steady = _descend(near, steady, others, size, price, is_better, _part_of(until, 0.5))
        if is_within(steady, best, ALLOWANCE):
            break
        price /= 2
    return steady


def reverted(near: NearStart, best: Candidate, seconds: float) -> Candidate:
    """Takes back the moves that save nothing."""
    until, price, nearest = time.monotonic() + seconds, _TIE * move_price(near, best), best

    def is_better(found: Candidate, former: Candidate) -> bool:
        is_nearer = len(near.moved(found.schedule)) < len(near.moved(former.schedule))
        is_cheaper = not is_within(former, found)
        return is_within(found, best) and (is_cheaper or (is_nearer and is_within(found, former)))

    for size in _sizes(near, until):
        before = nearest
        if apart := nearest.schedule.quantity.keys() ^ near.told.keys() or near.moved(
            nearest.schedule
        ):
            window = None if near.is_small else _with_all_quantities(near, apart)
            nearest = _step(near, nearest, window, price, is_better, _part_of(until, 0.4))
        cells = _shuffled(near, near.moved(nearest.schedule))
        nearest = _descend(near, nearest, cells, size, price, is_better, until)
        if nearest is before:
            break
    return nearest


def _sizes(near: NearStart, until: float) -> Iterator[float]:
    """Of the windows, up to one that holds everything."""
    size = float(_FIRST_SIZE)
    while time.monotonic() < until:
        yield size
        if near.holds_everything(size):
            return
        size *= _GROWTH


def _shuffled(near: NearStart, cells: list[Cell]) -> list[Cell]:
    return near.draw.sample(cells, len(cells))


def _part_of(until: float, share: float) -> float:
    """The moment at which this share of the time that is left has passed."""
    return until - (1 - share) * (until - time.monotonic())


def _wider(near: NearStart, steady: Candidate, best: Candidate) -> list[Collection[Cell]]:
    """The cells of the items that have moved, and then those in which the best plan differs."""
    items = {i for i, _, _ in near.moved(steady.schedule)}
    lots = steady.schedule.quantity.keys()
    return [[x for x in near.shop.cells() if x[0] in items], lots ^ best.schedule.quantity.keys()]


def _with_all_quantities(near: NearStart, free: Collection[Cell]) -> Window | None:
    if len(near.told) + len(free) > _MOST_LOTS_FOR_ONE_MODEL:
        return None
    return Window(frozenset(free), range(len(near.shop.items)))


def _descend(
    near: NearStart,
    candidate: Candidate,
    cells: Sequence[Cell],
    size: float,
    price: float,
    is_better: Callable[[Candidate, Candidate], bool],
    until: float,
) -> Candidate:
    """A window around each cell, unless an earlier one around the same item has had it."""
    if near.holds_everything(size):
        return _step(near, candidate, near.everything if cells else None, price, is_better, until)
    covered: set[Cell] = set()
    for cell in (cell for cell in cells if cell not in covered):
        if (now := time.monotonic()) >= until:
            break
        window, end = near.around(cell, candidate.schedule, size), now + size * _SECONDS_A_CELL
        candidate = _step(near, candidate, window, price, is_better, min(end, until))
        covered.update(each for each in window.free if each[0] == cell[0])
    return candidate


def _step(
    near: NearStart,
    candidate: Candidate,
    window: Window | None,
    price: float,
    is_better: Callable[[Candidate, Candidate], bool],
    until: float,
) -> Candidate:
    if window is None or (left := until - time.monotonic()) <= 0:
        return candidate
    found = near.solve(candidate, window, price, left)
    return found if not found.breach and is_better(found, candidate) else candidate
