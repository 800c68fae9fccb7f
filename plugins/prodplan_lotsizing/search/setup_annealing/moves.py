"""Random changes to the setups, and the annealing loop that tries them."""

from __future__ import annotations

import numpy as np

from prodplan_lotsizing.search.kernels import NO_CARRY, below, kernel, stage
from prodplan_lotsizing.search.reference import by_reference
from prodplan_lotsizing.search.setup_annealing.network import Network
from prodplan_lotsizing.search.setup_annealing.pattern import conclude, fits, switch, touch

_PATHS_A_CHANGE = 200


@kernel
def _lot_of(net: Network, i: int, v: int, way: int) -> int:
    """The item's next lot from a shift, in one direction; -1 if it has none."""
    while 0 <= v < len(net.shifts):
        if net.cells[i, v].on:
            return v
        v += way
    return -1


@kernel
def _item_in(net: Network, v: int) -> int:
    """A random item that is on in a shift; -1 if none is."""
    if not 0 <= v < len(net.shifts):
        return -1
    skip = below(net.shifts[v].lots)
    for i in range(len(net.items)):
        if net.cells[i, v].on:
            if skip == 0:
                return i
            skip -= 1
    return -1


@kernel
def _near(net: Network, v: int) -> int:
    """A shift in a nearby period, or on another machine."""
    centres: int = net.state[0].centres
    if centres > 1 and below(4) == 0:
        return v - v % centres + (v + 1 + below(centres - 1)) % centres
    periods = (2 * below(2) - 1) * (2 if below(5) == 0 else 1)
    return v + periods * centres + (below(centres) - v % centres if below(2) else 0)


@kernel
def _move_lot(net: Network, i: int, source: int, target: int) -> None:
    if i >= 0 and source >= 0 and 0 <= target < len(net.shifts):
        switch(net, i, source, 0)
        switch(net, i, target, 1)


@kernel
def _carry(net: Network, i: int, v: int) -> None:
    """Carries an item into a shift, in place of the one that was."""
    centres, shifts = net.state[0].centres, net.shifts
    if not centres <= v < len(shifts) or not net.cells[i, v].eligible:
        return
    ousted = shifts[v].carried_in
    switch(net, i, v, 1)
    switch(net, i, v - centres, 1)
    shifts[v].carried_in = i
    touch(net, v)
    if v >= 2 * centres and shifts[v - centres].carried_in == i and below(4):
        shifts[v - centres].carried_in = -1
        touch(net, v - centres)
    if ousted >= 0 and ousted != i and below(4):
        switch(net, ousted, v - centres * below(2), 0)
    if below(3) == 0:
        switch(
            net,
            i,
            _lot_of(net, i, v + 1, 1) if below(2) else _lot_of(net, i, v - centres - 1, -1),
            0,
        )


@kernel
def _exchange(net: Network, i: int, j: int, first: int, last: int) -> None:
    """Two items trade their setups and carry-overs over a stretch of shifts."""
    for v in range(max(first, 0), min(last, len(net.shifts))):
        mine, theirs, shift = net.cells[i, v].on, net.cells[j, v].on, net.shifts[v]
        switch(net, i, v, theirs)
        switch(net, j, v, mine)
        if v >= net.state[0].centres and (shift.carried_in == i or shift.carried_in == j):
            shift.carried_in = i + j - shift.carried_in
            touch(net, v)


@kernel
def _propose(net: Network) -> None:
    state, count = net.state[0], len(net.shifts)
    i, v, way = below(len(net.items)), below(count), 2 * below(2) - 1
    lot, kind, centres = _lot_of(net, i, v, way), below(20), state.centres
    if lot < 0 or kind < 2:
        switch(net, i, v, 1 - net.cells[i, v].on)
    elif kind < 3:
        switch(net, i, lot, 0)
    elif kind < 6:
        _move_lot(net, i, lot, _near(net, lot))
    elif kind < 8:
        # Two lots in a row move, or become one.
        _move_lot(
            net, i, _lot_of(net, i, lot + way, way), _near(net, _lot_of(net, i, lot + way, way))
        )
        if below(2):
            _move_lot(net, i, lot, _near(net, lot))
        else:
            switch(net, i, lot, 0)
    elif kind < 9:
        _move_lot(net, i, lot, _near(net, lot))
        switch(net, i, _near(net, lot), 1)
    elif kind < 12:
        target = _near(net, lot)
        other = _item_in(net, target)
        _move_lot(net, i, lot, target)
        _move_lot(net, other, target, lot if below(3) else _near(net, target))
    elif kind < 15 or state.carry_rule == NO_CARRY:
        first = v - v % centres
        _exchange(
            net, i, below(len(net.items)), first, first + centres * (2 + below(1 + below(12)))
        )
    else:
        _carry(net, i, lot + centres * below(2))


@stage
def anneal(arrays: Network, moves: int, temperature: float, seed: int) -> float:
    """Concludes the change in hand, whatever it costs, and then tries more at one temperature.

    Gives the share of the moves spent without overload, or -1 where the first change failed.
    """
    np.random.seed(seed)
    net = by_reference(arrays)
    allowed, most_paths, fitting, time_fitting = np.inf, 10 * net.cells.size + 1000, False, 0
    for move in range(moves):
        if conclude(net, allowed, most_paths):
            fitting = fits(net)
        elif move == 0:
            return -1.0
        time_fitting += fitting
        if move < moves - 1:
            _propose(net)
        allowed, most_paths = -temperature * np.log(1.0 - np.random.random()), _PATHS_A_CHANGE
    return time_fitting / moves
