"""A plan by index, and the way between it and a plan by name."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from prodplan.toolkit import denoise
from prodplan_lotsizing.model.shop import Cell, Shift, Shop
from prodplan_lotsizing.plan import Lot, LotPlan


class Schedule(NamedTuple):
    """An item that is carried in and later set up again has one lot: that of its setup."""

    quantity: Mapping[Cell, float]
    setups: frozenset[Cell]
    carried: frozenset[Cell]
    order: Mapping[Shift, Sequence[int]] | None = None
    """With changeovers, the items that each shift sets up, in running order."""


NOTHING = Schedule({}, frozenset(), frozenset())


def setup_orders(schedule: Schedule) -> dict[Shift, Sequence[int]]:
    """The order of each shift's setups. Where none is given, the one carried on comes last."""
    given, orders = schedule.order or {}, defaultdict(list)
    for i, m, t in sorted(schedule.setups, key=lambda cell: (cell in schedule.carried, cell)):
        if (m, t) not in given:
            orders[m, t].append(i)
    return {**orders, **given}


def states(shop: Shop, schedule: Schedule) -> Iterator[tuple[Shift, int | None, Sequence[int]]]:
    """With changeovers: each shift, the item last set up before it, and its setups in order."""
    orders = setup_orders(schedule)
    for m, centre in enumerate(shop.centres):
        last = min(centre.initial, default=None)
        for t in shop.periods:
            order = orders.get((m, t), ())
            yield (m, t), last, order
            last = order[-1] if order and centre.carries else last


def predecessors(shop: Shop, schedule: Schedule) -> dict[Cell, int | None]:
    """For each setup, the item that it changes over from, where that matters."""
    if not shop.problem.changeovers:
        return dict.fromkeys(schedule.setups)
    return {
        (i, *shift): previous
        for shift, last, order in states(shop, schedule)
        for previous, i in zip([last, *order], order, strict=False)
    }


def tidy(shop: Shop, schedule: Schedule) -> Schedule:
    """The schedule without solver noise, and without setups and carries that serve nothing."""
    quantity, sizes = {}, [min(size, 1.0) for size in shop.sizes]
    for cell, units in schedule.quantity.items():
        if step := shop.items[cell[0]].lot_multiple:
            units = step * round(units / step)
        if units > 1e-9 * shop.sizes[cell[0]] and not _is_idle(shop, schedule, cell):
            quantity[cell] = denoise(units, sizes[cell[0]])
    if shop.problem.changeovers:
        return _tidy_sequences(shop, schedule._replace(quantity=quantity))
    carried: set[Cell] = set()
    for cell in sorted(schedule.carried, key=lambda cell: -cell[2]):
        after = (cell[0], cell[1], cell[2] + 1)
        if (after in quantity or after in carried) and after not in schedule.setups:
            carried.add(cell)
    setups = {cell for cell in schedule.setups if cell in quantity or cell in carried}
    return Schedule(quantity, frozenset(setups), frozenset(carried))


def _is_idle(shop: Shop, schedule: Schedule, cell: Cell) -> bool:
    """A lot that arrives after the horizon may cost nothing, but no planner wants it."""
    if not shop.features or shop.arrival(cell) in shop.periods:
        return False
    is_least = cell in schedule.setups and shop.operations[cell[0]][cell[1]].min_lot
    return not (is_least or shop.components[cell[0]] or cell in shop.firm)


def _tidy_sequences(shop: Shop, schedule: Schedule) -> Schedule:
    """A setup that makes nothing stays where it may be the cheapest way to the next one."""
    quantity, orders, carried = schedule.quantity, {}, set()
    unused: dict[int, list[Cell]] = defaultdict(list)
    since: dict[int, int] = {}
    for (m, t), last, given in states(shop, schedule):
        order = list(given[1:] if given and given[0] == last else given)
        if last is not None and (last, m, t) in quantity and last not in order:
            carried |= {(last, m, earlier) for earlier in range(since.get(m, 0), t)}
            unused[m] = []
        for i in order:
            unused[m] = [] if (i, m, t) in quantity else [*unused[m], (i, m, t)]
        if order:
            orders[m, t], since[m] = order, t
        if t == shop.periods[-1] or not shop.centres[m].carries:
            for i, _, period in unused.pop(m, ()):
                orders[m, period].remove(i)
    setups = frozenset((i, *shift) for shift, order in orders.items() for i in order)
    return Schedule(quantity, setups, frozenset(carried), orders)


def lots_in_order(schedule: Schedule) -> dict[Shift, list[int]]:
    """The items that have a row in each shift of a tidy schedule, in running order."""
    rows = defaultdict(list)
    for i, m, t in (schedule.quantity.keys() | schedule.carried) - schedule.setups:
        rows[m, t].append(i)
    for shift, order in setup_orders(schedule).items():
        rows[shift] += order
    return rows


def plan_of(shop: Shop, schedule: Schedule) -> LotPlan:
    schedule = tidy(shop, schedule)
    quantity, setups, carried, _ = schedule
    rows = lots_in_order(schedule)
    return LotPlan(
        tuple(
            Lot(
                shop.items[i].name,
                shop.centres[m].name,
                t + 1,
                quantity.get((i, m, t), 0.0),
                (i, m, t) in setups,
                (i, m, t) in carried,
            )
            for m, t in sorted(rows, key=lambda shift: shift[::-1])
            for i in rows[m, t]
        )
    )


def schedule_of(shop: Shop, plan: LotPlan) -> Schedule:
    quantity: dict[Cell, float] = defaultdict(float)
    carried, order = set(), defaultdict(list)
    for lot in plan.lots:
        cell = i, m, t = shop.item_at[lot.item], shop.centre_at[lot.machine], lot.period - 1
        quantity[cell] += lot.quantity
        if lot.setup:
            order[m, t].append(i)
        if lot.carried:
            carried.add(cell)
    setups = frozenset((i, *shift) for shift, items in order.items() for i in items)
    return tidy(shop, Schedule(quantity, setups, frozenset(carried), order))
