"""The elementary changes to the lots. Each notes what it touches, to be priced later."""

from __future__ import annotations

import numpy as np

from prodplan_lotsizing.search.kernels import kernel
from prodplan_lotsizing.search.lot_annealing.records import ABSENT, NOISE, Plant


@kernel
def touch_shift(plant: Plant, v: int) -> None:
    state, shift = plant.state[0], plant.shifts[v]
    shift.stale = True
    if not shift.touched:
        shift.touched = True
        plant.queue[state.touched_shifts].shift = v
        state.touched_shifts += 1


@kernel
def change_limit(plant: Plant, at: int, amount: float) -> None:
    state, limit = plant.state[0], plant.limits[at]
    limit.change += amount
    if not limit.touched:
        limit.touched = True
        plant.queue[state.touched_limits].limit = at
        state.touched_limits += 1


@kernel
def change_stock(plant: Plant, i: int, t: int, amount: float) -> None:
    """From a period on. It reaches the item's positions when they are next needed."""
    state, item = plant.state[0], plant.items[i]
    if t < state.periods:
        plant.stocks[i, t].change += amount
        item.first_change, item.last_change = min(item.first_change, t), max(item.last_change, t)
        if not item.touched:
            item.touched = True
            plant.queue[state.touched_items].item = i
            state.touched_items += 1


@kernel
def update_positions(plant: Plant, i: int) -> None:
    item, change = plant.items[i], 0.0
    for t in range(item.first_change, plant.state[0].periods):
        stock = plant.stocks[i, t]
        change += stock.change
        stock.change = 0.0
        if abs(change) > NOISE * 1e-3 * item.size:
            stock.position += change
            item.first, item.last = min(item.first, t), max(item.last, t)
        elif t >= item.last_change:
            break
    item.first_change, item.last_change = plant.state[0].periods, -1


@kernel
def arrival(plant: Plant, i: int, v: int) -> int:
    period: int = plant.shifts[v].period + plant.operations[plant.shifts[v].machine, i].lead
    return period


@kernel
def book(plant: Plant, i: int, v: int, amount: float) -> None:
    """More of an item in a shift: its stock, its components and its resources."""
    state, item = plant.state[0], plant.items[i]
    change_stock(plant, i, arrival(plant, i, v), amount)
    if not plant.shifts[v].supplier:
        t = plant.shifts[v].period
        for at in range(item.first_part, item.last_part):
            change_stock(plant, plant.links[at].to, t, -amount * plant.links[at].amount)
        for at in range(item.first_use, item.last_use):
            change_limit(
                plant, plant.links[at].to * state.periods + t, amount * plant.links[at].amount
            )


@kernel
def setup_after(plant: Plant, previous: int, i: int, v: int) -> tuple[float, float]:
    """The time and the cost of a setup. Below 0, `previous` is no item."""
    state = plant.state[0]
    m = plant.shifts[v].machine
    if previous >= 0 and state.has_changeovers:
        row = plant.changeovers[m, plant.items[previous].kind, plant.items[i].kind]
        if row.time >= 0:
            return row.time, row.cost
    return plant.operations[m, i].setup_time, plant.costs[
        plant.shifts[v].period * state.cost_stride, m, i
    ].setup


@kernel
def state_before(plant: Plant, v: int) -> int:
    """The item that a shift can start with, without a setup; or -1."""
    machines = plant.state[0].machines
    item: int = plant.shifts[v].initial if v < machines else plant.shifts[v - machines].last
    return item


@kernel
def _item_after(plant: Plant, v: int) -> int:
    """The machine's first item in the next periods, if it keeps its setup; or -1."""
    machines = plant.state[0].machines
    for w in range(v + machines, min(v + 4 * machines, len(plant.shifts)), machines):
        if plant.shifts[w].count and plant.shifts[v].carries:
            item: int = plant.lots[0, w, 0].item
            return item
    return -1


@kernel
def _link_cost(plant: Plant, previous: int, i: int, v: int) -> float:
    if i < 0 or previous == i:
        return 0.0
    time, cost = setup_after(plant, previous, i, v)
    shift = plant.shifts[v]
    link: float = cost + 0.05 * shift.weight * time * (shift.load > 0.8 * shift.capacity)
    return link


@kernel
def best_place(plant: Plant, i: int, v: int) -> int:
    """Where a new lot adds least to the setups. Without changeovers, only the ends matter."""
    count, lots = plant.shifts[v].count, plant.lots
    before, after = state_before(plant, v), _item_after(plant, v)
    if not plant.state[0].has_changeovers:
        return (
            0
            if i == before
            else count
            if i == after
            else count - (count > 0 and lots[0, v, count - 1].item == after)
        )
    best, least = 0, np.inf
    for at in range(count + 1):
        a = lots[0, v, at - 1].item if at else before
        b = lots[0, v, at].item if at < count else after
        added = _link_cost(plant, a, i, v) + _link_cost(plant, i, b, v) - _link_cost(plant, a, b, v)
        if added < least:
            best, least = at, added
    return best


@kernel
def place_of(plant: Plant, i: int, v: int) -> int:
    at = 0
    while plant.lots[0, v, at].item != i:
        at += 1
    return at


@kernel
def reposition(plant: Plant, v: int, source: int, target: int) -> None:
    """Moves a lot within its shift's order."""
    lots, step = plant.lots, 1 if target > source else -1
    item, quantity = lots[0, v, source].item, lots[0, v, source].quantity
    for at in range(source, target, step):
        lots[0, v, at] = lots[0, v, at + step]
    lots[0, v, target].item, lots[0, v, target].quantity = item, quantity
    touch_shift(plant, v)


@kernel
def may_change(plant: Plant, i: int, v: int) -> bool:
    if not 0 <= v < len(plant.shifts):
        return False
    return plant.operations[plant.shifts[v].machine, i].eligible and not plant.cells[i, v].decided


@kernel
def append(plant: Plant, i: int, v: int) -> None:
    """An empty lot at the end of a shift."""
    shift = plant.shifts[v]
    plant.lots[0, v, shift.count].item, plant.lots[0, v, shift.count].quantity = i, 0.0
    plant.cells[i, v].made = 0.0
    shift.count += 1
    touch_shift(plant, v)


@kernel
def add(plant: Plant, i: int, v: int, amount: float) -> None:
    """Changes a lot, which is made where there is none, and removed where nothing is left."""
    is_new = may_change(plant, i, v) and plant.cells[i, v].made < 0
    if not may_change(plant, i, v) or (is_new and plant.shifts[v].count == plant.lots.shape[2]):
        plant.state[0].failed = True
        return
    shift, cell = plant.shifts[v], plant.cells[i, v]
    if is_new:
        at = best_place(plant, i, v)
        append(plant, i, v)
        reposition(plant, v, shift.count - 1, at)
    else:
        at = place_of(plant, i, v)
    is_gone = not is_new and cell.made + amount <= NOISE * plant.items[i].size
    amount = -cell.made if is_gone else max(amount, -cell.made)
    cell.made += amount
    plant.lots[0, v, at].quantity = cell.made
    shift.load += amount * plant.operations[plant.shifts[v].machine, i].unit_time
    book(plant, i, v, amount)
    touch_shift(plant, v)
    if is_gone:
        reposition(plant, v, at, shift.count - 1)
        shift.count -= 1
        cell.made = ABSENT


@kernel
def transfer(plant: Plant, i: int, source: int, target: int, amount: float) -> None:
    if source != target and may_change(plant, i, source) and may_change(plant, i, target):
        amount = min(amount, plant.cells[i, source].made)
        if amount >= 0:
            add(plant, i, source, -amount)
            if amount > 0 or plant.cells[i, target].made < 0:
                add(plant, i, target, amount)
