"""The random choice of a change, and the annealing loop that tries them."""

from __future__ import annotations

import numpy as np

from prodplan_lotsizing.search.kernels import below, chance, kernel, stage
from prodplan_lotsizing.search.lot_annealing.changes import (
    add,
    best_place,
    book,
    may_change,
    place_of,
    reposition,
    touch_shift,
    transfer,
)
from prodplan_lotsizing.search.lot_annealing.components import follow
from prodplan_lotsizing.search.lot_annealing.pricing import price, remember_if_best, settle
from prodplan_lotsizing.search.lot_annealing.quantities import (
    align,
    cover,
    lot_by,
    move,
    near,
    next_lot,
    refill,
    relieve,
    relocate,
    resize,
    shift_by,
    shift_for,
    shift_quantity,
)
from prodplan_lotsizing.search.lot_annealing.records import Plant
from prodplan_lotsizing.search.lot_annealing.timeline import rearrange
from prodplan_lotsizing.search.reference import by_reference

KINDS = 9
SHIFT, MERGE, RELOCATE, EXCHANGE, RESIZE, CREATE, REORDER, CARRY, TIMELINE = range(KINDS)
_LONGEST_CHAIN = 3
# While a limit is broken, this share of the moves starts where it is.
_MENDING_SHARE = 0.1


@kernel
def _reorder(plant: Plant, i: int, v: int) -> None:
    """Moves a lot, or a few in a row, to another place in the shift."""
    count, at = plant.shifts[v].count, place_of(plant, i, v)
    if not plant.state[0].has_changeovers:
        reposition(plant, v, at, (count - 1) * below(2))
    elif chance(0.3):
        reposition(plant, v, at, count - 1)
        plant.shifts[v].count -= 1
        at = best_place(plant, i, v)
        plant.shifts[v].count += 1
        reposition(plant, v, count - 1, at)
    else:
        target = below(count)
        for _ in range(1 + below(max(abs(target - at), 1))):
            reposition(plant, v, at, target)


@kernel
def _carry(plant: Plant, i: int, v: int) -> int:
    """Lets a lot run across the start or the end of its period. Gives the other shift, or -1."""
    way = 2 * below(2) - 1
    w: int = v + way * plant.state[0].machines
    if not may_change(plant, i, w):
        return -1
    if plant.cells[i, w].made < 0:
        other = next_lot(plant, i, v, way)
        if other >= 0 and chance(0.5):
            relocate(plant, i, other, w)
        else:
            add(plant, i, w, 0.0)
    earlier, later = min(v, w), max(v, w)
    if plant.cells[i, earlier].made >= 0 and plant.cells[i, later].made >= 0:
        reposition(plant, earlier, place_of(plant, i, earlier), plant.shifts[earlier].count - 1)
        reposition(plant, later, place_of(plant, i, later), 0)
        if chance(0.5):
            align(plant, i, earlier, np.inf)
        if plant.cells[i, earlier].made > 0:
            align(plant, i, later, np.inf if chance(0.7) else 0.0)
    return w


@kernel
def _move_lot(plant: Plant, kind: int, i: int, v: int) -> int:
    """Gives the shift that has gained work, or -1."""
    w = (
        next_lot(plant, i, v, 2 * below(2) - 1)
        if kind == MERGE or (kind == SHIFT and chance(0.6))
        else near(plant, i, v)
    )
    if w < 0 or w == v or plant.cells[i, v].decided:
        return -1
    if kind == SHIFT:
        shift_quantity(plant, i, v, w)
    elif kind == MERGE and chance(0.5):
        transfer(plant, i, v, w, np.inf)
    else:
        j = plant.lots[0, w, below(plant.shifts[w].count)].item if plant.shifts[w].count else i
        if kind == EXCHANGE and j != i:
            back = v if chance(0.7) else near(plant, j, w)
            if back >= 0 and back != w:
                relocate(plant, j, w, back)
        relocate(plant, i, v, w)
        if kind == RELOCATE and chance(0.25):
            _move_neighbour(plant, i, w)
    return w


@kernel
def _move_neighbour(plant: Plant, i: int, v: int) -> None:
    """The lot before or after moves too, or the two become one."""
    other = next_lot(plant, i, v, 2 * below(2) - 1)
    target = v if chance(0.5) or other < 0 else near(plant, i, other)
    if other >= 0 and target >= 0 and target != other:
        relocate(plant, i, other, target)


@kernel
def _propose(plant: Plant, kind: int) -> None:
    state, v = plant.state[0], below(len(plant.shifts))
    if state.breaches and chance(_MENDING_SHARE):
        if chance(0.5):
            _mend_stock(plant)
            return
        v = _shift_in_breach(plant, v)
    if kind == CREATE or not plant.shifts[v].count:
        i = below(len(plant.items))
        v = shift_for(plant, i, plant.shifts[v].period, v)
        if kind != CREATE or v < 0:
            return
    else:
        i = plant.lots[0, v, below(plant.shifts[v].count)].item
    gainer = v
    if kind in (CREATE, RESIZE):
        resize(plant, i, v)
    elif kind == REORDER:
        _reorder(plant, i, v)
    elif kind == CARRY:
        gainer = _carry(plant, i, v)
    elif kind == TIMELINE:
        rearrange(plant, i, v)
    else:
        gainer = _move_lot(plant, kind, i, v)
    _follow_up(plant, i, v, gainer, kind != TIMELINE and chance(0.8))


@kernel
def _shift_in_breach(plant: Plant, v: int) -> int:
    for _ in range(len(plant.shifts)):
        if plant.shifts[v].kept_penalty > 0:
            break
        v = v + 1 if v + 1 < len(plant.shifts) else 0
    return v


@kernel
def _mend_stock(plant: Plant) -> None:
    """Finds an item with too little or too much in stock, and moves the difference."""
    count, periods = len(plant.items), plant.state[0].periods
    i, t = below(count), below(periods)
    for _ in range(count):
        if not plant.items[i].breaches:
            i = i + 1 if i + 1 < count else 0
    if not plant.items[i].breaches:
        return
    while not plant.stocks[i, t].penalty:
        t = t + 1 if t + 1 < periods else 0
    own, v = plant.stocks[i, t], lot_by(plant, i, t)
    if own.stock <= own.most:
        short = max(
            own.reserve - own.stock,
            -own.position * (own.closes or not plant.items[i].may_fall_short),
        )
        v = w = cover(plant, i, t, short, chance(0.5))
    else:
        w = next_lot(plant, i, v, 1) if chance(0.5) else shift_by(plant, i, t + 1, max(v, 0))
        if v >= 0 and w >= 0:
            move(plant, i, v, w, own.stock - own.most, True)
    if v >= 0:
        _follow_up(plant, i, v, w, chance(0.8))


@kernel
def _follow_up(plant: Plant, i: int, v: int, gainer: int, rebalance: bool) -> None:
    """Other items may leave the shift that has gained work, and fill the one that has lost it."""
    state = plant.state[0]
    if state.failed or not state.touched_shifts:
        return
    if rebalance:
        for _ in range(_LONGEST_CHAIN):
            gainer = relieve(plant, gainer, i if chance(0.7) else -1) if gainer >= 0 else -1
        was_full = (
            plant.shifts[v].kept_load >= plant.shifts[v].capacity - 0.01 * plant.shifts[v].size
        )
        for _ in range(_LONGEST_CHAIN if was_full else 0):
            v = refill(plant, v, i) if v >= 0 else -1
    if state.has_components:
        follow(plant, i)


@kernel
def _book_all(plant: Plant) -> None:
    """Makes all lots one change from nothing, which also clears rounding drift."""
    state = plant.state[0]
    for v in range(len(plant.shifts)):
        touch_shift(plant, v)
        for at in range(plant.shifts[v].count):
            book(plant, plant.lots[0, v, at].item, v, plant.lots[0, v, at].quantity)
    state.touched_items = len(plant.items)
    for i in range(len(plant.items)):
        plant.queue[i].item, plant.items[i].first, plant.items[i].last = i, 0, state.periods - 1


@stage
def anneal(arrays: Plant, kinds: np.ndarray, moves: int, temperature: float, seed: int) -> float:
    """Tries changes of these kinds at one temperature. Gives the share spent without a breach."""
    np.random.seed(seed)
    plant = by_reference(arrays)
    state, fitting, allowed = plant.state[0], 0, np.inf
    _book_all(plant)
    for _ in range(moves):
        if state.touched_shifts:
            if not state.failed:
                price(plant)
            keep = not state.failed and state.rise <= allowed
            settle(plant, keep)
            if keep:
                remember_if_best(plant)
        fitting += state.breaches == 0
        state.failed = False
        _propose(plant, kinds[below(len(kinds))])
        allowed = -temperature * np.log(1.0 - np.random.random())
    settle(plant, False)
    return fitting / moves
