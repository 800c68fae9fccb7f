"""Moves of quantity: between an item's lots, and to follow up on what another move did."""

from __future__ import annotations

import numpy as np

from prodplan_lotsizing.search.kernels import below, chance, kernel
from prodplan_lotsizing.search.lot_annealing.changes import (
    add,
    arrival,
    may_change,
    setup_after,
    transfer,
    update_positions,
)
from prodplan_lotsizing.search.lot_annealing.pricing import price_shifts
from prodplan_lotsizing.search.lot_annealing.records import NOISE, Plant


@kernel
def next_lot(plant: Plant, i: int, v: int, way: int) -> int:
    """The shift of the item's next lot that may change, in one direction; or -1."""
    v += way
    while 0 <= v < len(plant.shifts):
        if plant.cells[i, v].made >= 0 and not plant.cells[i, v].decided:
            return v
        v += way
    return -1


@kernel
def shift_for(plant: Plant, i: int, t: int, like: int) -> int:
    """A shift of period t that may make the item, on the machine of `like` if it can; or -1."""
    machines = plant.state[0].machines
    for step in range(machines):
        v: int = t * machines + (like + step) % machines
        if may_change(plant, i, v):
            return v
    return -1


@kernel
def near(plant: Plant, i: int, v: int) -> int:
    """A shift in a nearby period, or on another machine."""
    machines = plant.state[0].machines
    t = plant.shifts[v].period
    if machines > 1 and chance(0.25):
        return shift_for(plant, i, t, v + 1 + below(machines - 1))
    distance = 1 if chance(0.7) else 2 + below(1 + below(6))
    return shift_for(plant, i, t + distance * (2 * below(2) - 1), v + below(machines) * below(2))


@kernel
def surplus(plant: Plant, i: int, first: int, end: int) -> float:
    """The least stock beyond the safety stock, from one period up to another."""
    update_positions(plant, i)
    least = np.inf
    for t in range(first, min(end, plant.state[0].periods)):
        least = min(least, plant.stocks[i, t].position - plant.stocks[i, t].target)
    return least


@kernel
def in_multiples(plant: Plant, i: int, amount: float, up: bool) -> float:
    step = plant.items[i].multiple
    if not step:
        return amount
    rounded: float = step * (
        np.ceil(amount / step - 1e-7) if up else np.floor(amount / step + 1e-7)
    )
    return rounded


@kernel
def _least(plant: Plant, i: int, v: int) -> float:
    """The least that a lot here may be."""
    runs_on = plant.shifts[v].inherits and plant.lots[0, v, 0].item == i
    return 0.0 if runs_on else plant.operations[plant.shifts[v].machine, i].min_lot


@kernel
def room_for(plant: Plant, i: int, v: int) -> float:
    """The quantity that fills a shift."""
    shift, unit_time = plant.shifts[v], plant.operations[plant.shifts[v].machine, i].unit_time
    room = (
        shift.capacity if shift.load < shift.capacity and chance(0.8) else shift.limit
    ) - shift.load
    if plant.cells[i, v].made < 0:
        previous = plant.lots[0, v, shift.count - 1].item if shift.count else -1
        room -= setup_after(plant, previous, i, v)[0]
    return room / unit_time if unit_time else np.inf


@kernel
def move(plant: Plant, i: int, source: int, target: int, amount: float, up: bool) -> None:
    """A transfer that keeps to multiples and minimum lots, by rounding `up` or down."""
    made = plant.cells[i, source].made
    amount = in_multiples(plant, i, min(amount, made), up)
    if plant.cells[i, target].made < 0 and amount > 0:
        amount = max(amount, in_multiples(plant, i, _least(plant, i, target), True))
    spare = in_multiples(plant, i, made - _least(plant, i, source), False)
    if spare < amount < made * (1 - NOISE):
        amount = made if up else spare
    if amount > NOISE * plant.items[i].size:
        transfer(plant, i, source, target, amount)


@kernel
def align(plant: Plant, i: int, v: int, most: float) -> None:
    """The lot before this one makes what is due until this one arrives, and up to `most` less."""
    earlier = next_lot(plant, i, v, -1) if v >= 0 and plant.cells[i, v].made >= 0 else -1
    if earlier >= 0:
        spare = surplus(plant, i, arrival(plant, i, earlier), arrival(plant, i, v))
        if spare < 0:
            move(plant, i, v, earlier, -spare, True)
        elif spare < np.inf:
            move(plant, i, earlier, v, min(spare, most), False)


@kernel
def relocate(plant: Plant, i: int, source: int, target: int) -> None:
    """Moves a whole lot, and lets its neighbours take over what it should no longer serve."""
    transfer(plant, i, source, target, np.inf)
    if not plant.items[i].may_wait or chance(0.5):
        if chance(0.9):
            align(plant, i, target, np.inf)
        if chance(0.3):
            align(plant, i, next_lot(plant, i, target, 1), np.inf)


@kernel
def shift_quantity(plant: Plant, i: int, v: int, w: int) -> None:
    """Moves a part of a lot, of a size at which some cost or limit begins."""
    a, b, made, kind = arrival(plant, i, v), arrival(plant, i, w), plant.cells[i, v].made, below(10)
    up = kind >= 8
    if kind < 4 and a != b:
        amount = (
            surplus(plant, i, a, b) if a < b else -surplus(plant, i, b + below(a - b) * below(2), a)
        )
        if a > b and amount <= 0:
            t = min(a + below(3), plant.state[0].periods - 1)
            amount = made - max(surplus(plant, i, t, t + 1), 0.0)
        up = a > b
        amount = min(amount, room_for(plant, i, w)) if chance(0.3) else amount
    elif kind < 7:
        amount = min(room_for(plant, i, w), surplus(plant, i, a, b) if chance(0.7) else np.inf)
    elif kind == 8 and plant.shifts[v].load > plant.shifts[v].capacity:
        amount = -room_for(plant, i, v)
    else:
        amount = made * np.random.random() ** 2
    move(plant, i, v, w, amount, up)


@kernel
def resize(plant: Plant, i: int, v: int) -> None:
    """Makes more or less of an item in all."""
    periods, made, kind = plant.state[0].periods, max(plant.cells[i, v].made, 0.0), below(10)
    first = min(arrival(plant, i, v), periods - 1)
    if kind < 3:
        amount = -surplus(plant, i, first, periods)
    elif kind < 6:
        t = first + below(1 + below(periods - first))
        amount = -surplus(plant, i, t, t + 1)
    elif kind < 8:
        amount = room_for(plant, i, v)
    else:
        amount = (
            -made
            if kind == 8
            else plant.items[i].size * (np.random.random() - 0.5) * np.random.random()
        )
    if amount > 0 and chance(0.5):
        amount = min(amount, room_for(plant, i, v))
    if abs(amount) < np.inf:
        quantity = in_multiples(plant, i, made + amount, kind < 6)
        if quantity > NOISE * plant.items[i].size:
            quantity = max(quantity, in_multiples(plant, i, _least(plant, i, v), True))
        if abs(max(quantity, 0.0) - made) > NOISE * plant.items[i].size:
            add(plant, i, v, quantity - made)


@kernel
def relieve(plant: Plant, v: int, spared: int) -> int:
    """Moves a shift's overload to the next lot of another item. Gives that lot's shift, or -1."""
    price_shifts(plant)
    shift = plant.shifts[v]
    excess = shift.load - shift.limit
    least, item, target, amount = np.inf, -1, -1, 0.0
    for _ in range(min(2 * shift.count, 8) if excess > NOISE * shift.size else 0):
        i = plant.lots[0, v, below(shift.count)].item
        unit_time, w = (
            plant.operations[plant.shifts[v].machine, i].unit_time,
            next_lot(plant, i, v, 2 * below(2) - 1),
        )
        if i == spared or not unit_time or plant.cells[i, v].decided:
            continue
        units = min(excess / unit_time, plant.cells[i, v].made)
        a, b = arrival(plant, i, v), arrival(plant, i, w) if w >= 0 else plant.state[0].periods
        holding, own = plant.stocks[i, plant.shifts[v].period].holding, plant.items[i]
        late = max(units - max(surplus(plant, i, a, b), 0.0), 0.0)
        cost = holding * (a - b) * units + (
            own.unmet_cost if own.may_fall_short else own.weight
        ) * late * (b - a)
        cost += shift.weight * (excess - units * unit_time)
        if w >= 0:
            cost += (
                0.3
                * plant.shifts[w].weight
                * unit_time
                * min(max(units - room_for(plant, i, w), 0.0), units)
            )
        if cost < least and (w >= 0 or own.may_fall_short or not late):
            least, item, target, amount = cost, i, w, units
    if target >= 0:
        move(plant, item, v, target, amount, True)
    elif item >= 0:
        add(plant, item, v, -in_multiples(plant, item, amount, True))
    return target


@kernel
def refill(plant: Plant, v: int, spared: int) -> int:
    """Uses a shift's free time for what another lot holds or owes. Gives its shift, or -1."""
    price_shifts(plant)
    shift, periods = plant.shifts[v], plant.state[0].periods
    most, item, source, amount = 0.0, -1, -1, 0.0
    for _ in range(
        min(2 * shift.count, 8) if shift.load < shift.capacity - NOISE * shift.size else 0
    ):
        i = plant.lots[0, v, below(shift.count)].item
        own, a = plant.items[i], arrival(plant, i, v)
        way = 1 if own.may_fall_short and chance(0.6) else -1
        w = next_lot(plant, i, v, way)
        if i == spared or plant.cells[i, v].decided or a >= periods or (w < 0 and way < 0):
            continue
        b = arrival(plant, i, w) if w >= 0 else periods
        units = surplus(plant, i, b, a) if way < 0 else -surplus(plant, i, a, a + 1)
        units = min(units, room_for(plant, i, v), plant.cells[i, w].made if w >= 0 else np.inf)
        gain = units * abs(a - b) * (plant.stocks[i, a].holding if way < 0 else own.unmet_cost)
        if gain > most:
            most, item, source, amount = gain, i, w, units
    if source >= 0:
        move(plant, item, source, v, amount, False)
    elif item >= 0 and in_multiples(plant, item, amount, False) > 0:
        add(plant, item, v, in_multiples(plant, item, amount, False))
    return source


@kernel
def lot_by(plant: Plant, i: int, t: int) -> int:
    """The item's last lot that arrives by a period; or -1."""
    v = next_lot(plant, i, (t + 1) * plant.state[0].machines, -1)
    while v >= 0 and arrival(plant, i, v) > t:
        v = next_lot(plant, i, v, -1)
    return v


@kernel
def shift_by(plant: Plant, i: int, t: int, like: int) -> int:
    """A shift whose lot would arrive just in a period; or -1."""
    v = shift_for(plant, i, t, like)
    return v if v < 0 else shift_for(plant, i, 2 * t - arrival(plant, i, v), v)


@kernel
def cover(plant: Plant, i: int, t: int, short: float, anew: bool) -> int:
    """Meets a shortage from later lots, or with more: in the lot before, or in a new one.

    Gives that lot's shift, or -1.
    """
    v, noise = lot_by(plant, i, t), NOISE * plant.items[i].size
    if v < 0 or anew:
        v = shift_by(plant, i, t, v if v >= 0 else below(plant.state[0].machines))
    later = next_lot(plant, i, v, 1) if v >= 0 else -1
    while later >= 0 and short > noise:
        beyond = next_lot(plant, i, later, 1)
        if t < arrival(plant, i, later) < plant.state[0].periods:
            move(plant, i, later, v, short, True)
            short = -surplus(plant, i, t, t + 1)
        later = beyond
    if v >= 0 and short > noise:
        least = _least(plant, i, v) - max(plant.cells[i, v].made, 0.0)
        add(plant, i, v, in_multiples(plant, i, max(short, least), True))
    if anew:
        align(plant, i, v, np.inf)
    return v
