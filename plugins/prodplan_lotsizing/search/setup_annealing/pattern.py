"""Changes to a network's pattern of setups: made, priced, and then kept or undone.

An item that is on in a shift pays for a setup. The shift then spares one item that setup: the one
carried in.
"""

from __future__ import annotations

import numpy as np

from prodplan_lotsizing.search.kernels import NO_CARRY, UNLIMITED, kernel
from prodplan_lotsizing.search.setup_annealing.network import (
    Network,
    balance,
    item_cost,
    mark_changed,
    replan,
)

_OVERLOAD = 1e-7


@kernel
def touch(net: Network, v: int) -> None:
    state = net.state[0]
    state.first, state.last = min(state.first, v), max(state.last, v)


@kernel
def switch(net: Network, i: int, v: int, on: int) -> None:
    """Turns an item on or off in a shift. A shift that does not exist or suit is passed over."""
    if 0 <= v < len(net.shifts) and net.cells[i, v].on != on and net.cells[i, v].eligible:
        if not net.items[i].replanned:
            net.items[i].replanned = True
            net.state[0].rise -= item_cost(net, i)
            mark_changed(net, i)
        net.shifts[v].lots += 1 if on else -1
        net.cells[i, v].on = on
        touch(net, v)


@kernel
def _span(net: Network) -> tuple[int, int]:
    """The shifts whose carry-overs a change can reach."""
    state = net.state[0]
    return max(state.first - state.centres, 0), min(state.last + state.centres + 1, len(net.shifts))


@kernel
def _best_to_carry(net: Network, v: int) -> int:
    centres, shifts = net.state[0].centres, net.shifts
    before = shifts[v - centres].carried_in
    after = shifts[v + centres].carried_in if v + centres < len(shifts) else -1
    if net.state[0].carry_rule == UNLIMITED:
        before = -1 if shifts[v - centres].lots == 1 else before
        after = -1 if shifts[v].lots == 1 else after
    best, most = -1, -1.0
    for i in range(len(net.items)):
        if net.cells[i, v].on and net.cells[i, v - centres].on and i != before and i != after:
            saving = net.items[i].setup_cost + net.items[i].setup_time * (shifts[v].price + 1e-6)
            if saving > most:
                best, most = i, saving
    return best


@kernel
def _settle_carries(net: Network) -> None:
    """Drops the carry-overs that no longer hold, fills the gaps, and prices what is spared."""
    state, shifts = net.state[0], net.shifts
    centres, (first, last) = state.centres, _span(net)
    for v in range(max(first, centres), last):
        i = shifts[v].carried_in
        twice = state.carry_rule != UNLIMITED and shifts[v - centres].carried_in == i
        if i >= 0 and (twice or not (net.cells[i, v].on and net.cells[i, v - centres].on)):
            shifts[v].carried_in = -1
    for v in range(max(state.first, centres), last):
        if shifts[v].carried_in < 0:
            shifts[v].carried_in = _best_to_carry(net, v)
    for v in range(first, last):
        shift, i = shifts[v], shifts[v].carried_in
        carried_on = v + centres < len(shifts) and shifts[v + centres].carried_in == i
        spared = i >= 0 and net.cells[i, v].on and not (carried_on and shift.lots > 1)
        shift.spared = i if spared else -1
        if shift.spared != shift.kept_spared:
            for j, sign in ((shift.spared, -1), (shift.kept_spared, 1)):
                if j >= 0:
                    item = net.items[j]
                    state.rise += sign * (item.setup_cost + item.setup_time * shift.price)
                    shift.excess += sign * item.setup_time


@kernel
def conclude(net: Network, allowed: float, most_paths: int) -> bool:
    """Keeps the change if it raises the cost by at most `allowed`, and undoes it otherwise."""
    state = net.state[0]
    if state.last < 0:
        return False
    replanned = state.changed
    for k in range(replanned):
        state.rise += item_cost(net, net.queue[k].item)
    if state.carry_rule != NO_CARRY:
        _settle_carries(net)
    worked: bool = state.rise <= allowed and state.rise < np.inf
    keep = worked
    if worked:
        for k in range(replanned):
            replan(net, net.queue[k].item)
        keep = balance(net, allowed, most_paths)
    if keep:
        _keep(net)
    else:
        _undo(net, worked)
    for k in range(state.changed):
        item = net.items[net.queue[k].item]
        item.changed = item.replanned = False
    state.changed, state.rise, state.first, state.last = 0, 0.0, len(net.shifts), -1
    return keep


@kernel
def _keep(net: Network) -> None:
    state = net.state[0]
    state.cost += state.rise
    for k in range(state.changed):
        i = net.queue[k].item
        net.items[i].differs_from_best = True
        for v in range(len(net.shifts)):
            net.cells[i, v].kept_on, net.cells[i, v].kept_made = (
                net.cells[i, v].on,
                net.cells[i, v].made,
            )
        for t in range(net.balances.shape[1]):
            net.balances[i, t].kept_stock = net.balances[i, t].stock
    for shift in net.shifts:
        shift.kept_price, shift.kept_booked = shift.price, shift.booked
        shift.kept_carried_in, shift.kept_spared = shift.carried_in, shift.spared


@kernel
def _undo(net: Network, worked: bool) -> None:
    first, last = (0, len(net.shifts)) if worked else _span(net)
    for k in range(net.state[0].changed):
        i = net.queue[k].item
        for v in range(first, last):
            net.shifts[v].lots += net.cells[i, v].kept_on - net.cells[i, v].on
            net.cells[i, v].on, net.cells[i, v].made = (
                net.cells[i, v].kept_on,
                net.cells[i, v].kept_made,
            )
        for t in range(net.balances.shape[1] if worked else 0):
            net.balances[i, t].stock = net.balances[i, t].kept_stock
    for v in range(first, last):
        shift = net.shifts[v]
        shift.price, shift.booked, shift.excess = shift.kept_price, shift.kept_booked, 0.0
        shift.carried_in, shift.spared = shift.kept_carried_in, shift.kept_spared


@kernel
def fits(net: Network) -> bool:
    """Whether no shift is overloaded. The cheapest such state is remembered."""
    state = net.state[0]
    cost = state.cost
    for shift in net.shifts:
        if shift.booked > shift.limit + _OVERLOAD:
            return False
        cost -= shift.base_price * shift.booked
    if cost < state.best_cost - 1e-7:
        state.best_cost = cost
        for i in range(len(net.items)):
            if net.items[i].differs_from_best:
                net.items[i].differs_from_best = False
                for v in range(len(net.shifts)):
                    net.cells[i, v].best_on, net.cells[i, v].best_made = (
                        net.cells[i, v].on,
                        net.cells[i, v].made,
                    )
        for shift in net.shifts:
            shift.best_carried_in = shift.carried_in
    return True
