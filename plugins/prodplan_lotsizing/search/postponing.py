"""Clears the overloads that packing has left, by making later what is not needed yet."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from prodplan_lotsizing.model.shop import Cell
from prodplan_lotsizing.search.loading import Loading
from prodplan_lotsizing.search.lot_sizes import may_fall_short, rounded

# The periods by which a part of a lot may be put off.
_FARTHEST = 12


class _Move(NamedTuple):
    overflows: bool
    """Whether it only hands the overload on to a later period."""
    rate: float
    """Its cost for each unit of time that it frees."""
    source: Cell
    target: Cell
    quantity: float


def postpone(loading: Loading, spare: Mapping[int, list[float]]) -> None:
    """`spare` is, for the items that may move, the stock beyond their needs in each period."""
    shop = loading.shop
    for t in shop.periods:
        for m, centre in enumerate(shop.centres):
            overtime = loading.overtime_left(m, t)
            while (excess := -loading.room[t][m] - overtime) > 1e-9 * centre.limit[t]:
                items = {*loading.order[m, t], loading.ready.get((m, t), -1)} & spare.keys()
                moves = (
                    min(_moves(loading, (i, m, t), spare[i], excess), default=None) for i in items
                )
                if not _make(loading, sorted(filter(None, moves)), spare, overtime):
                    break


def _make(
    loading: Loading, moves: list[_Move], spare: Mapping[int, list[float]], overtime: float
) -> bool:
    shop, made = loading.shop, False
    for move in moves:
        i, m, t = move.source
        has_filled_up = not move.overflows and loading.most(move.target) < move.quantity
        if made and loading.room[t][m] + overtime >= 0:
            break
        if not (made and has_filled_up) and loading.has_place(move.target):
            loading.add(move.source, -move.quantity)
            loading.add(move.target, move.quantity)
            for period in range(shop.arrival(move.source), shop.arrival(move.target)):
                spare[i][period] -= move.quantity
            made = True
    return made


def _moves(loading: Loading, source: Cell, spare: list[float], excess: float) -> Iterator[_Move]:
    shop, (i, m, _) = loading.shop, source
    own, first, step = shop.operations[i][m], shop.arrival(source), shop.items[i].lot_multiple
    if not own.unit_time or shop.decided(source) is not None:
        return
    most, saving = loading.quantity.get(source, 0.0) - own.min_lot, 0.0
    wanted = rounded(excess / own.unit_time, step, up=True)
    late_cost = shop.items[i].backlog_cost
    may_wait = late_cost is not None and may_fall_short(shop, i)
    for arrival in shop.periods[first + 1 : first + 1 + _FARTHEST]:
        most = rounded(min(most, max(spare[arrival - 1], wanted * may_wait)), step, up=False)
        if most <= 1e-9 * shop.sizes[i]:
            return
        saving += shop.holding_cost(i, arrival - 1)
        target = _best_target(loading, source, arrival, min(most, wanted))
        if target is None:
            continue
        is_new, fits = not loading.is_set_up(target), rounded(loading.most(target), step, up=False)
        quantity = min(most, max(fits, wanted))
        if not is_new or quantity >= shop.operations[i][target[1]].min_lot:
            cost = is_new * shop.setup(target).cost - quantity * (
                saving + shop.unit_cost(source) - shop.unit_cost(target)
            )
            if may_wait:
                late = sum(min(max(quantity - x, 0.0), quantity) for x in spare[first:arrival])
                cost += late * ((late_cost or 0.0) + shop.holding_cost(i, first))
            yield _Move(
                quantity > fits,
                cost / min(quantity * own.unit_time, excess),
                source,
                target,
                quantity,
            )


def _best_target(loading: Loading, source: Cell, arrival: int, quantity: float) -> Cell | None:
    """A later lot of the item that has room for the quantity, or else the emptiest shift."""
    shop, (i, _, t) = loading.shop, source
    own = shop.operations[i]
    cells = [(i, m, arrival - own[m].lead_time) for m in shop.eligible[i]]
    for cell in filter(loading.quantity.__contains__, cells):
        if cell[2] > t and loading.has_place(cell) and loading.most(cell) >= quantity:
            return cell
    if shop.features:
        cells = [cell for cell in cells if cell[2] > t and loading.has_place(cell)]
    return max(cells, key=lambda cell: loading.room[cell[2]][cell[1]], default=None)
