"""Lets the lots of components follow a change to their parents', down the bill of materials."""

from __future__ import annotations

import numpy as np

from prodplan_lotsizing.search.kernels import below, chance, kernel
from prodplan_lotsizing.search.lot_annealing.changes import add, arrival, update_positions
from prodplan_lotsizing.search.lot_annealing.quantities import (
    cover,
    in_multiples,
    lot_by,
    move,
    next_lot,
    shift_by,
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
def _supply(plant: Plant, i: int, mirror: bool) -> None:
    """Covers what is now short, with `mirror` by a new lot."""
    item = plant.items[i]
    for t in range(item.first, item.last + 1):
        stock = plant.stocks[i, t]
        short = -surplus(plant, i, t, t + 1) - max(stock.target - stock.kept_position, 0.0)
        if short > NOISE * item.size:
            cover(plant, i, t, short, mirror)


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
            _put_off(plant, i, lot_by(plant, i, t), end, np.inf if mirror else gained)
        t = end


@kernel
def _put_off(plant: Plant, i: int, v: int, until: int, most: float) -> None:
    if v < 0:
        return
    periods, later, first = plant.state[0].periods, next_lot(plant, i, v, 1), arrival(plant, i, v)
    is_missed = until < periods and (later < 0 or arrival(plant, i, later) > until)
    if is_missed and (most == np.inf or surplus(plant, i, first, until) >= plant.cells[i, v].made):
        later = shift_by(plant, i, until, v)
    if later >= 0:
        spare = surplus(plant, i, first, arrival(plant, i, later))
        move(plant, i, v, later, min(spare, most), False)
        return
    spare = in_multiples(plant, i, surplus(plant, i, first, periods), False)
    if spare > NOISE * plant.items[i].size:
        add(plant, i, v, -spare)
