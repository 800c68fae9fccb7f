"""Lets the lots of components follow a change to their parents', down the bill of materials."""

from __future__ import annotations

import numpy as np

from prodplan_lotsizing.search.kernels import below, chance, kernel
from prodplan_lotsizing.search.lot_annealing.changes import add, arrival, update_positions
from prodplan_lotsizing.search.lot_annealing.quantities import (
    align,
    in_multiples,
    move,
    next_lot,
    shift_for,
    surplus,
)
from prodplan_lotsizing.search.lot_annealing.records import NOISE, Plant


@kernel
def follow(plant: Plant, moved: int) -> None:
    """Each component is taken once, after all of its parents."""
    state, mirroring = plant.state[0], (0.0, 0.5, 1.0)[below(3)]
    plant.items[moved].followed = True
    while not state.failed:
        i, level = -1, len(plant.items)
        for at in range(state.touched_items):
            item = plant.items[plant.queue[at].item]
            if not item.followed and 0 < item.level < level:
                i, level = plant.queue[at].item, item.level
        if i < 0:
            return
        plant.items[i].followed = True
        update_positions(plant, i)
        if plant.items[i].last >= 0:
            _supply(plant, i, chance(mirroring))
            _release(plant, i, chance(mirroring))


@kernel
def _lot_by(plant: Plant, i: int, t: int) -> int:
    """The item's last lot that arrives by a period; or -1."""
    v = next_lot(plant, i, (t + 1) * plant.state[0].machines, -1)
    while v >= 0 and arrival(plant, i, v) > t:
        v = next_lot(plant, i, v, -1)
    return v


@kernel
def _shift_by(plant: Plant, i: int, t: int, like: int) -> int:
    """A shift whose lot would arrive just in a period; or -1."""
    v = shift_for(plant, i, t, like)
    return v if v < 0 else shift_for(plant, i, 2 * t - arrival(plant, i, v), v)


@kernel
def _supply(plant: Plant, i: int, mirror: bool) -> None:
    """What is now short comes from later lots: to the lot before, or with `mirror` to a new one."""
    item, periods = plant.items[i], plant.state[0].periods
    for t in range(item.first, item.last + 1):
        stock = plant.stocks[i, t]
        short = -surplus(plant, i, t, t + 1) - max(stock.target - stock.kept_position, 0.0)
        if short <= NOISE * item.size:
            continue
        v = _lot_by(plant, i, t)
        if v < 0 or mirror:
            v = _shift_by(plant, i, t, max(v, 0))
        if v < 0:
            return
        later = next_lot(plant, i, v, 1)
        while later >= 0 and short > NOISE * item.size:
            beyond = next_lot(plant, i, later, 1)
            if t < arrival(plant, i, later) < periods:
                move(plant, i, later, v, short, True)
                short = -surplus(plant, i, t, t + 1)
            later = beyond
        if short > NOISE * item.size:
            least = plant.operations[plant.shifts[v].machine, i].min_lot * (
                plant.cells[i, v].made < 0
            )
            add(plant, i, v, in_multiples(plant, i, max(short, least), True))
        if mirror:
            align(plant, i, v, np.inf)


@kernel
def _gain(plant: Plant, i: int, t: int) -> float:
    gain: float = plant.stocks[i, t].position - plant.stocks[i, t].kept_position
    return gain


@kernel
def _release(plant: Plant, i: int, mirror: bool) -> None:
    """What is now made too soon goes to the next lot, or with `mirror` to a new one when needed."""
    item, periods, t = plant.items[i], plant.state[0].periods, plant.items[i].first
    while t <= item.last:
        update_positions(plant, i)
        gained, end = _gain(plant, i, t), t + 1
        if gained > NOISE * item.size:
            while end < periods and _gain(plant, i, end) > 0.999 * gained:
                end += 1
            _put_off(plant, i, _lot_by(plant, i, t), end, np.inf if mirror else gained)
        t = end


@kernel
def _put_off(plant: Plant, i: int, v: int, until: int, most: float) -> None:
    if v < 0:
        return
    periods, later, first = plant.state[0].periods, next_lot(plant, i, v, 1), arrival(plant, i, v)
    is_missed = until < periods and (later < 0 or arrival(plant, i, later) > until)
    if is_missed and (most == np.inf or surplus(plant, i, first, until) >= plant.cells[i, v].made):
        later = _shift_by(plant, i, until, v)
    if later >= 0:
        spare = surplus(plant, i, first, arrival(plant, i, later))
        move(plant, i, v, later, min(spare, most), False)
        return
    spare = in_multiples(plant, i, surplus(plant, i, first, periods), False)
    if spare > NOISE * plant.items[i].size:
        add(plant, i, v, -spare)
