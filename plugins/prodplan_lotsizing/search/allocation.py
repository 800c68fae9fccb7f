"""Gives each item to one machine, from the lots of a pooled plan."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from itertools import accumulate

from prodplan_lotsizing.model.schedule import Schedule
from prodplan_lotsizing.model.shop import Cell, Shop

Allocation = dict[int, int]
"""The machine of each item that has lots."""

_MOST_REPAIRS = 50


def allocate(shop: Shop, pooled: Schedule) -> Allocation:
    """Steps 2 to 5 of section 4.6.1: early and large lots first, each to the slackest machine."""
    work = _work(shop, pooled.quantity, pooled.setups)
    slack = [list(centre.capacity) for centre in shop.centres]
    allocation: Allocation = {}
    for i, _, t in sorted(pooled.quantity, key=lambda cell: (cell[2], -pooled.quantity[cell])):
        if i not in allocation:
            allocation[i] = m = max(shop.eligible[i], key=lambda m: slack[m][t])
            # The item takes time in every period in which it has a lot, not only in this one.
            slack[m] = [left - used for left, used in zip(slack[m], work[i], strict=True)]
    return allocation


def _work(
    shop: Shop, quantity: Mapping[Cell, float], setups: Collection[Cell]
) -> list[list[float]]:
    work = [[0.0] * len(shop.periods) for _ in shop.items]
    for (i, _, t), made in quantity.items():
        work[i][t] += shop.items[i].unit_time * made
    for i, _, t in setups:
        work[i][t] += shop.items[i].setup_time
    return work


def repair(
    shop: Shop, pooled: Schedule, allocation: Allocation, failed: Collection[int]
) -> Allocation:
    """Section 5.2: moves and swaps items off the failed machines, early periods first."""
    # A machine alone has one carry-over, not the pool's, so every lot counts with its setup.
    needs = [list(accumulate(row)) for row in _work(shop, pooled.quantity, pooled.quantity)]
    allocation = dict(allocation)
    excess = [[-time for time in accumulate(centre.limit)] for centre in shop.centres]
    for i, m in allocation.items():
        excess[m] = _plus(excess[m], needs[i], 1)

    def after(i: int, m: int, j: int | None) -> tuple[list[float], list[float]]:
        moved = needs[i] if j is None else _plus(needs[i], needs[j], -1)
        return _plus(excess[allocation[i]], moved, -1), _plus(excess[m], moved, 1)

    def gain(change: tuple[int, int, int | None]) -> float:
        before = _strain(excess[allocation[change[0]]]) + _strain(excess[change[1]])
        return before - sum(map(_strain, after(*change)))

    for _ in range(_MOST_REPAIRS):
        change = max(_changes(shop, allocation, failed), key=gain, default=None)
        if change is None or gain(change) <= 1e-9:
            break
        i, m, j = change
        source = allocation[i]
        excess[source], excess[m] = after(i, m, j)
        allocation[i] = m
        if j is not None:
            allocation[j] = source
    return allocation


def _changes(
    shop: Shop, allocation: Allocation, failed: Collection[int]
) -> Iterator[tuple[int, int, int | None]]:
    """An item, its new machine, and the item that comes back in exchange, if any."""
    for i, source in allocation.items():
        if source in failed:
            yield from ((i, m, None) for m in shop.eligible[i] if m != source)
            for j, m in allocation.items():
                if m != source and m in shop.eligible[i] and source in shop.eligible[j]:
                    yield i, m, j


def _plus(one: list[float], other: list[float], sign: int) -> list[float]:
    return [a + sign * b for a, b in zip(one, other, strict=True)]


def _strain(excess: list[float]) -> float:
    """Work beyond the capacity so far. An early excess weighs most: nothing can be made sooner."""
    return sum(over**2 / period for period, over in enumerate(excess, 1) if over > 0)
