"""Moves on a stretch of one machine's timeline, which let runs slide across the periods' ends.

The stretch is read as a list of runs and idle times, changed, and laid out again from its start.
"""

from __future__ import annotations

import numpy as np

from prodplan_lotsizing.search.kernels import below, chance, kernel
from prodplan_lotsizing.search.lot_annealing.changes import (
    append,
    book,
    may_change,
    place_of,
    setup_after,
    state_before,
    touch_shift,
)
from prodplan_lotsizing.search.lot_annealing.quantities import in_multiples, next_lot
from prodplan_lotsizing.search.lot_annealing.records import ABSENT, NOISE, Plant

_IDLE = -1
# In shifts that hold lots. Longer stretches cost more to price than they find.
_LONGEST = 40


@kernel
def rearrange(plant: Plant, i: int, v: int) -> None:
    machines, way = plant.state[0].machines, 2 * below(2) - 1
    w = v + way * machines * below(1 + below(1 + _LONGEST // plant.shifts[v].count))
    if chance(0.4):
        # Up to the item's next run on this machine, which this one may then join.
        w = next_lot(plant, i, v, way)
        while w >= 0 and (
            plant.shifts[w].machine != plant.shifts[v].machine or _is_one_run(plant, i, v, w)
        ):
            w = next_lot(plant, i, w, way)
        if w >= 0 and chance(0.7):
            w -= way * machines
    if not 0 <= w < len(plant.shifts) or abs(w - v) > _LONGEST * machines:
        return
    first, last = min(v, w), max(v, w)
    if chance(0.6):
        first = _run_end(plant, first, -machines)
    if chance(0.6):
        last = _run_end(plant, last, machines)
    count = _read(plant, first, last)
    if count > 1:
        a, b = below(plant.shifts[first].count), count - 1 - below(plant.shifts[last].count)
        if 0 <= a < b:
            _lay_out(plant, first, last, _change(plant, plant.shifts[v].machine, a, b, count))


@kernel
def _is_one_run(plant: Plant, i: int, v: int, w: int) -> bool:
    machines = plant.state[0].machines
    for between in range(min(v, w), max(v, w), machines):
        if plant.shifts[between].last != i:
            return False
    is_first: bool = plant.shifts[max(v, w)].inherits
    return is_first


@kernel
def _run_end(plant: Plant, v: int, step: int) -> int:
    """The farthest shift that the run at this end of a shift reaches."""
    while 0 <= v + step < len(plant.shifts) and plant.shifts[max(v, v + step)].inherits:
        v += step
        if plant.shifts[v].count != 1:
            break
    return v


@kernel
def _read(plant: Plant, first: int, last: int) -> int:
    """Fills `runs`, and gives their number; or 0 where the stretch cannot be moved."""
    runs, count = plant.runs, 0
    for v in range(first, last + 1, plant.state[0].machines):
        shift = plant.shifts[v]
        if count + shift.count + 3 > len(runs) or shift.capacity == np.inf:
            return 0
        for at in range(shift.count + 1):
            i = plant.lots[0, v, at].item if at < shift.count else _IDLE
            quantity = plant.lots[0, v, at].quantity if i >= 0 else shift.capacity - shift.load
            if i >= 0 and plant.cells[i, v].decided:
                return 0
            if count and runs[count - 1].item == i:
                runs[count - 1].quantity += max(quantity, 0.0)
            elif i >= 0 or quantity > NOISE * shift.size:
                runs[count].item, runs[count].quantity = i, quantity
                count += 1
    return count


@kernel
def _slide(plant: Plant, source: int, target: int) -> None:
    runs, step = plant.runs, 1 if target > source else -1
    item, quantity = runs[source].item, runs[source].quantity
    for at in range(source, target, step):
        runs[at] = runs[at + step]
    runs[target].item, runs[target].quantity = item, quantity


@kernel
def _reverse(plant: Plant, a: int, b: int) -> None:
    runs = plant.runs
    for step in range((b - a + 1) // 2):
        one, other = runs[a + step], runs[b - step]
        one.item, other.item = other.item, one.item
        one.quantity, other.quantity = other.quantity, one.quantity


@kernel
def _unit_time(plant: Plant, m: int, i: int) -> float:
    return 1.0 if i == _IDLE else plant.operations[m, i].unit_time


@kernel
def _change(plant: Plant, m: int, a: int, b: int, count: int) -> int:
    """Changes the runs from a to b, and gives the new number of runs."""
    runs, kind = plant.runs, below(20)
    source, target = (a, b) if chance(0.5) else (b, a)
    if kind < 7:
        _slide(plant, source, target)
    elif kind < 11:
        _slide(plant, a, b)
        _slide(plant, b - 1, a)
    elif kind < 15:
        cut = a + below(b - a)
        _reverse(plant, a, cut)
        _reverse(plant, cut + 1, b)
        _reverse(plant, a, b)
    elif kind < 16:
        _reverse(plant, a, b)
    else:
        i, j = runs[source].item, runs[target].item
        part = runs[source].quantity * (1.0 if chance(0.2) else np.random.random() ** 2)
        part = part if i == _IDLE else in_multiples(plant, i, part, True)
        runs[source].quantity -= part
        is_elastic = (i == _IDLE or plant.items[i].may_fall_short) and _unit_time(plant, m, j) > 0
        if kind < 18 and is_elastic and (j == _IDLE or plant.items[j].may_fall_short):
            more = part * _unit_time(plant, m, i) / _unit_time(plant, m, j)
            runs[target].quantity += more if j == _IDLE else in_multiples(plant, j, more, False)
        else:
            runs[count].item, runs[count].quantity = i, part
            _slide(plant, count, target + (target == b))
            return count + 1
    return count


@kernel
def _lay_out(plant: Plant, first: int, last: int, count: int) -> None:
    """Each run starts as soon as the one before has ended. Lost time comes out of idle time."""
    machines, runs = plant.state[0].machines, plant.runs
    previous = state_before(plant, first)
    for v in range(first, last + 1, machines):
        for at in range(plant.shifts[v].count):
            lot = plant.lots[0, v, at]
            book(plant, lot.item, v, -lot.quantity)
            plant.cells[lot.item, v].made = ABSENT
        plant.shifts[v].count = 0
        touch_shift(plant, v)
    v, room, lost, cuts = first, plant.shifts[first].capacity, 0.0, chance(0.5)
    noise = NOISE * plant.shifts[first].size
    for at in range(count):
        i, left = runs[at].item, runs[at].quantity
        if i == _IDLE:
            room, lost = room - max(left - lost, 0.0), max(lost - left, 0.0)
            while room <= noise and v < last:
                v += machines
                room += plant.shifts[v].capacity
            continue
        operation = plant.operations[plant.shifts[first].machine, i]
        while left > NOISE * plant.items[i].size:
            shift = plant.shifts[v]
            is_new = plant.cells[i, v].made < 0
            needs_setup = is_new and previous != i
            setup = setup_after(plant, previous, i, v)[0] if needs_setup else 0.0
            part = left
            if setup + part * operation.unit_time > room + noise and (
                v < last or (cuts and plant.items[i].may_fall_short)
            ):
                part = (
                    in_multiples(plant, i, (room - setup) / operation.unit_time, False)
                    if operation.unit_time
                    else -1.0
                )
            has_place = may_change(plant, i, v) and not (
                is_new and shift.count >= min(shift.most_lots, plant.lots.shape[2])
            )
            is_enough = part == left or part >= max(
                operation.min_lot * needs_setup, NOISE * plant.items[i].size
            )
            if has_place and is_enough:
                if is_new:
                    append(plant, i, v)
                    previous = i
                plant.cells[i, v].made += part
                plant.lots[0, v, place_of(plant, i, v)].quantity += part
                book(plant, i, v, part)
                left, room = left - part, room - setup - part * operation.unit_time
            if left > NOISE * plant.items[i].size:
                if v == last:
                    plant.state[0].failed |= not plant.items[i].may_fall_short
                    break
                v, lost = v + machines, lost + max(room, 0.0)
                room = plant.shifts[v].capacity
