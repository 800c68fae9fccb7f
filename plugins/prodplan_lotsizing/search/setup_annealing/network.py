"""The best quantities for a pattern of setups, kept up to date as the pattern changes.

With the setups fixed, lot sizing is a minimum-cost flow of machine time. Each shift has a price
for its time, and every item's quantities are the cheapest at those prices. A changed item is
planned again at the same prices, which leaves some shifts with more or less work than they have
booked. Shortest paths between shifts then move that work, and correct the prices. The cost only
rises on the way, so a bad change is given up early, most often before the first path.

Shift `v` is machine `v % centres` in period `v // centres`. Importing this module imports numba.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from prodplan_lotsizing.search.kernels import kernel, record

ITEM = record(
    floats="unit_time setup_time setup_cost holding backlog",
    flags="changed replanned differs_from_best",
)
SHIFT = record(
    floats="""capacity limit overtime_cost price booked excess base_price penalty
        kept_price kept_booked distance room""",
    integers="lots carried_in kept_carried_in best_carried_in spared kept_spared previous via",
)
CELL = np.dtype(
    [(name, float) for name in ("made", "kept_made", "best_made")]
    + [(name, np.int8) for name in ("on", "kept_on", "best_on", "eligible")],
    align=True,
)
BALANCE = record(floats="demand stock kept_stock unit_cost", integers="source")
QUEUE = record(integers="item shift")
STATE = record(floats="cost best_cost rise", integers="centres carry_rule changed first last")

TINY = 1e-9


class Network(NamedTuple):
    """A `kept_` field holds the last accepted value, to which a rejected change returns."""

    state: Any
    items: Any
    shifts: Any
    cells: Any
    """By item and shift."""
    balances: Any
    """By item and period."""
    queue: Any
    """Scratch lists: the items that a change has touched, and the shifts that a path has."""


@kernel
def mark_changed(net: Network, i: int) -> None:
    if not net.items[i].changed:
        net.items[i].changed = True
        net.queue[net.state[0].changed].item = i
        net.state[0].changed += 1


@kernel
def item_cost(net: Network, i: int) -> float:
    """An item's cost at the current prices. Leaves each demand's cheapest shift in `source`."""
    item, centres, periods = net.items[i], net.state[0].centres, net.balances.shape[1]
    cost, cheapest, source = 0.0, np.inf, -1
    for t in range(periods):
        cheapest += item.holding
        for v in range(t * centres, (t + 1) * centres):
            if net.cells[i, v].on:
                price = net.shifts[v].price
                cost += item.setup_cost + item.setup_time * price
                if item.unit_time * price <= cheapest:
                    cheapest, source = item.unit_time * price, v
        net.balances[i, t].unit_cost, net.balances[i, t].source = cheapest, source
    for t in range(periods - 1, -1, -1):
        if (
            t < periods - 1
            and net.balances[i, t + 1].unit_cost + item.backlog < net.balances[i, t].unit_cost
        ):
            net.balances[i, t].unit_cost, net.balances[i, t].source = (
                net.balances[i, t + 1].unit_cost + item.backlog,
                net.balances[i, t + 1].source,
            )
        if net.balances[i, t].demand > 0:
            cost += net.balances[i, t].demand * net.balances[i, t].unit_cost
    return cost


@kernel
def replan(net: Network, i: int) -> None:
    """Gives an item its cheapest quantities, and books the change in work as excess."""
    item, centres = net.items[i], net.state[0].centres
    item_cost(net, i)
    for v in range(len(net.shifts)):
        net.cells[i, v].made = 0.0
    for t in range(net.balances.shape[1]):
        if net.balances[i, t].demand > 0:
            net.cells[i, net.balances[i, t].source].made += net.balances[i, t].demand
    stock = 0.0
    for t in range(net.balances.shape[1]):
        for v in range(t * centres, (t + 1) * centres):
            stock += net.cells[i, v].made
            net.shifts[v].excess += item.unit_time * (
                net.cells[i, v].made - net.cells[i, v].kept_made
            )
            net.shifts[v].excess += item.setup_time * (net.cells[i, v].on - net.cells[i, v].kept_on)
        stock -= net.balances[i, t].demand
        net.balances[i, t].stock = stock


@kernel
def _booking(net: Network, v: int, sign: int) -> tuple[float, float]:
    """The cost of booking more time (sign 1) or less (-1) beyond its price, and how much."""
    shift = net.shifts[v]
    if sign * shift.excess < -TINY:
        return 0.0, abs(shift.excess)
    level = shift.booked + sign * TINY
    if level < shift.capacity:
        cost, low, high = shift.base_price, -np.inf, shift.capacity
    elif level < shift.limit:
        cost, low, high = shift.base_price + shift.overtime_cost, shift.capacity, shift.limit
    else:
        cost, low, high = (
            shift.base_price + shift.overtime_cost + shift.penalty,
            shift.limit,
            np.inf,
        )
    return sign * (cost - shift.price), high - shift.booked if sign > 0 else shift.booked - low


@kernel
def _reach_from(net: Network, v: int, sign: int, reached: int) -> int:
    """Relaxes the shifts to which `v` can give work (sign 1) or from which it can take it (-1)."""
    centres, here = net.state[0].centres, net.shifts[v]
    for i in range(len(net.items)):
        item = net.items[i]
        if (
            not net.cells[i, v].on
            or item.unit_time == 0
            or (sign > 0 and net.cells[i, v].made <= TINY)
        ):
            continue
        for way in (-1, 1):
            t, cost, room = v // centres, 0.0, np.inf
            while True:
                # Beyond a lot, paths go through that lot's own shift.
                met_lot = False
                for w in range(t * centres, (t + 1) * centres):
                    if w == v or not net.cells[i, w].on:
                        continue
                    met_lot = met_lot or net.cells[i, w].made > TINY
                    movable = net.cells[i, v if sign > 0 else w].made
                    there = net.shifts[w]
                    step = max(cost / item.unit_time + sign * (there.price - here.price), 0.0)
                    if movable > TINY and here.distance + step < there.distance - TINY:
                        if there.distance == np.inf:
                            net.queue[reached].shift = w
                            reached += 1
                        there.distance, there.previous, there.via = here.distance + step, v, i
                        there.room = min(room, movable) * item.unit_time
                if met_lot or not 0 <= t + way < net.balances.shape[1]:
                    break
                # Work that moves earlier adds to the stock on the way, and later takes from it.
                adds = sign * way < 0
                stock = net.balances[i, min(t, t + way)].stock
                if abs(stock) > TINY and adds == (stock < 0):
                    cost -= item.backlog if adds else item.holding
                    room = min(room, abs(stock))
                else:
                    cost += item.holding if adds else item.backlog
                if not abs(cost) < np.inf:
                    break
                t += way
    return reached


@kernel
def _move_work(net: Network, start: int, end: int, sign: int) -> None:
    """Moves as much as the path from `start` to `end` allows."""
    centres, shifts = net.state[0].centres, net.shifts
    amount, v = min(abs(shifts[start].excess), _booking(net, end, sign)[1]), end
    while v != start:
        amount, v = min(amount, shifts[v].room), shifts[v].previous
    if sign * shifts[end].excess < -TINY:
        shifts[end].excess += sign * amount
    else:
        shifts[end].booked += sign * amount
    shifts[start].excess -= sign * amount
    v = end
    while v != start:
        i, before = shifts[v].via, shifts[v].previous
        mark_changed(net, i)
        units = sign * amount / net.items[i].unit_time
        net.cells[i, v].made += units
        net.cells[i, before].made -= units
        for t in range(min(v, before) // centres, max(v, before) // centres):
            net.balances[i, t].stock += units if v < before else -units
        v = before


@kernel
def _shortest_path(net: Network, start: int, allowed: float) -> bool:
    """Dijkstra from a shift with excess. False once the cost must rise by more than `allowed`."""
    state, shifts, queue = net.state[0], net.shifts, net.queue
    sign, excess = (1 if shifts[start].excess > 0 else -1), abs(shifts[start].excess)
    farthest = (allowed - state.rise) / excess
    shifts[start].distance, queue[0].shift = 0.0, start
    reached, settled, end, length = 1, 0, -1, np.inf
    while settled < reached:
        nearest = settled
        for k in range(settled + 1, reached):
            if shifts[queue[k].shift].distance < shifts[queue[nearest].shift].distance:
                nearest = k
        v = queue[nearest].shift
        if shifts[v].distance >= length or shifts[v].distance > farthest:
            break
        queue[nearest].shift, queue[settled].shift = queue[settled].shift, v
        settled += 1
        extra = max(_booking(net, v, sign)[0], 0.0)
        if shifts[v].distance + extra < length:
            end, length = v, shifts[v].distance + extra
        if extra > TINY:
            reached = _reach_from(net, v, sign, reached)
        else:
            break
    found = end >= 0 and length <= farthest
    for k in range(reached):
        shift = shifts[queue[k].shift]
        if found and k < settled and shift.distance < length:
            shift.price += sign * (length - shift.distance)
            state.rise += sign * (length - shift.distance) * shift.excess
        shift.distance = np.inf
    if found:
        _move_work(net, start, end, sign)
    return found


@kernel
def balance(net: Network, allowed: float, most_paths: int) -> bool:
    """Clears all excess. False, with the work half done, where that costs more than `allowed`."""
    for _ in range(most_paths):
        # The largest excess is the likeliest to show that a change is too dear.
        start, largest = -1, TINY
        for v in range(len(net.shifts)):
            shift = net.shifts[v]
            if abs(shift.excess) > TINY:
                if (
                    shift.price <= shift.base_price + TINY
                    and shift.booked + shift.excess <= shift.capacity
                ):
                    shift.booked, shift.excess = shift.booked + shift.excess, 0.0
                elif abs(shift.excess) * (3 if shift.excess > 0 else 1) > largest:
                    start, largest = v, abs(shift.excess) * (3 if shift.excess > 0 else 1)
        if start < 0:
            return True
        if not _shortest_path(net, start, allowed):
            return False
    return False
