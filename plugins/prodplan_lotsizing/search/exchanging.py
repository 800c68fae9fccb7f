"""Gathers a period's free time on one machine, by exchanging lots between equal machines."""

from __future__ import annotations

from bisect import bisect_left

from prodplan_lotsizing.model.shop import Cell
from prodplan_lotsizing.search.loading import Loading


def make_room(loading: Loading, cell: Cell, quantity: float) -> None:
    """Tries to let a cell take this quantity, which spares the setup of a second part."""
    shop, (_, m, t) = loading.shop, cell
    if not shop.features.isdisjoint(("changeovers", "max_lots", "suppliers")):
        return
    room = loading.room[t]
    for k in sorted(range(len(room)), key=room.__getitem__, reverse=True):
        if loading.most(cell) >= quantity or room[k] <= 0:
            return
        if k == m:
            continue
        theirs = [(0.0, -1), *_movable(loading, k, m, t)]
        best = 0.0, -1, -1
        for work, i in _movable(loading, m, k, t):
            at = bisect_left(theirs, (work - room[k], -1))
            if at < len(theirs):
                best = max(best, (work - theirs[at][0], i, theirs[at][1]))
        for i, source, target in ((best[1], m, k), (best[2], k, m)) if best[0] > 0 else ():
            if i >= 0:
                loading.add((i, target, t), loading.remove((i, source, t)))


def _movable(loading: Loading, source: int, target: int, t: int) -> list[tuple[float, int]]:
    """The lots that another machine could take as they are, by their time."""
    shop, lots = loading.shop, []
    for i in loading.order[source, t]:
        cell, there, own = (i, source, t), (i, target, t), shop.operations[i][source]
        is_free = cell not in loading.carried and shop.decided(cell) is None
        suits = target in shop.eligible[i] and shop.operations[i][target] == own
        if is_free and suits and loading.has_place(there) and not loading.is_set_up(there):
            lots.append((own.setup_time + own.unit_time * loading.quantity[cell], i))
    return sorted(lots)
