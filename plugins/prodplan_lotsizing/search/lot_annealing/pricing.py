"""Prices a change from what it has touched, and then keeps it or undoes it."""

from __future__ import annotations

import numpy as np

from prodplan_lotsizing.search.kernels import UNLIMITED, kernel
from prodplan_lotsizing.search.lot_annealing.changes import (
    change_limit,
    setup_after,
    state_before,
    touch_shift,
    update_positions,
)
from prodplan_lotsizing.search.lot_annealing.records import ABSENT, NOISE, Plant

# A breach costs as if it were this share of a lot larger, or slight ones would never go.
_THRESHOLD = 0.02


@kernel
def _penalty(breach: float, weight: float, size: float) -> float:
    return weight * (breach + _THRESHOLD * size) if breach > 10 * NOISE * size else 0.0


@kernel
def _price_shift(plant: Plant, v: int) -> None:
    """Its setups follow from its order. A new last item makes the machine's next shift stale."""
    state, shift = plant.state[0], plant.shifts[v]
    m, period = plant.shifts[v].machine, plant.shifts[v].period * state.cost_stride
    previous = state_before(plant, v)
    shift.inherits = shift.count > 0 and plant.lots[0, v, 0].item == previous
    load, cost, broken = 0.0, 0.0, 0.0
    for at in range(shift.count):
        lot = plant.lots[0, v, at]
        operation = plant.operations[m, lot.item]
        load += operation.unit_time * lot.quantity
        cost += plant.costs[period, m, lot.item].unit * lot.quantity
        if at or not shift.inherits:
            time, charge = setup_after(plant, previous, lot.item, v)
            load, cost = load + time, cost + charge
            if lot.quantity < operation.min_lot * (1 - NOISE):
                broken += 1.2 - lot.quantity / operation.min_lot
        previous = lot.item
    is_idle = shift.inherits and plant.lots[0, v, 0].quantity == 0
    broken += max(shift.count - is_idle - shift.most_lots, 0)
    shift.load, shift.stale = load, False
    shift.cost = cost + shift.overtime_cost * max(min(load, shift.limit) - shift.capacity, 0.0)
    shift.penalty = (
        _penalty(load - shift.limit, shift.weight, shift.size) + shift.lot_weight * broken
    )
    has_setup = shift.count > shift.inherits
    last = previous if shift.carries and (has_setup or state.rule == UNLIMITED) else -1
    if last != shift.last:
        shift.last = last
        if v + state.machines < len(plant.shifts):
            touch_shift(plant, v + state.machines)


@kernel
def price_shifts(plant: Plant) -> None:
    at = 0
    while at < plant.state[0].touched_shifts:
        v = plant.queue[at].shift
        while v < len(plant.shifts) and plant.shifts[v].stale:
            _price_shift(plant, v)
            v += plant.state[0].machines
        at += 1


@kernel
def _note(plant: Plant, cost: float, penalty: float, kept_penalty: float) -> None:
    state = plant.state[0]
    state.cost_rise += cost
    state.rise += cost + penalty - kept_penalty
    state.breach_change += (penalty > 0) - (kept_penalty > 0)


@kernel
def _price_item(plant: Plant, i: int, keep: bool) -> None:
    """Demand is served as early as parents and a hard safety stock allow, as in the evaluator."""
    state, item = plant.state[0], plant.items[i]
    if item.plans_ahead and item.last >= 0 and not keep:
        item.first, item.last, least = 0, state.periods - 1, np.inf
        for t in range(state.periods - 1, -1, -1):
            own = plant.stocks[i, t]
            least = min(least, own.position + own.due - own.reserve)
            own.unmet = max(own.due - max(least, 0.0), 0.0)
    lost = 0.0
    for t in range(item.first, item.last + 1):
        own = plant.stocks[i, t]
        unmet = own.unmet if item.plans_ahead else max(-own.position, 0.0) * item.may_wait
        cost = item.unmet_cost * max(unmet - lost, 0.0)
        if item.may_lose:
            lost = unmet = max(unmet, lost)
        stock = own.position + unmet
        breach = max(own.reserve - stock, 0.0) + max(stock - own.most, 0.0) + unmet * own.closes
        stock = max(stock, 0.0)
        cost += own.holding * stock + item.safety_cost * max(own.safety - stock, 0.0)
        penalty = _penalty(breach, item.weight, item.size)
        if keep:
            item.breaches += (penalty > 0) - (own.penalty > 0)
            own.cost, own.penalty, own.stock, own.kept_position = cost, penalty, stock, own.position
        else:
            _note(plant, cost - own.cost, penalty, own.penalty)
            if state.has_storage:
                change_limit(plant, t, item.space * (stock - own.stock))


@kernel
def price(plant: Plant) -> None:
    """Leaves the change's cost, with penalties, in `rise`."""
    state = plant.state[0]
    price_shifts(plant)
    for at in range(state.touched_shifts):
        shift = plant.shifts[plant.queue[at].shift]
        _note(plant, shift.cost - shift.kept_cost, shift.penalty, shift.kept_penalty)
    for at in range(state.touched_items):
        update_positions(plant, plant.queue[at].item)
        _price_item(plant, plant.queue[at].item, state.failed)
    for at in range(state.touched_limits):
        limit = plant.limits[plant.queue[at].limit]
        penalty = _penalty(limit.used + limit.change - limit.capacity, limit.weight, limit.size)
        _note(plant, 0.0, penalty, limit.penalty)


@kernel
def _settle_shift(plant: Plant, v: int, keep: bool) -> None:
    shift, lots = plant.shifts[v], plant.lots
    if keep:
        for at in range(shift.count):
            lots[1, v, at] = lots[0, v, at]
        shift.kept_count, shift.kept_last, shift.kept_inherits = (
            shift.count,
            shift.last,
            shift.inherits,
        )
        shift.kept_load, shift.kept_cost, shift.kept_penalty = shift.load, shift.cost, shift.penalty
        shift.differs_from_best = True
    else:
        for at in range(shift.count):
            plant.cells[lots[0, v, at].item, v].made = ABSENT
        for at in range(shift.kept_count):
            lots[0, v, at] = lots[1, v, at]
            plant.cells[lots[0, v, at].item, v].made = lots[0, v, at].quantity
        shift.count, shift.last, shift.inherits = (
            shift.kept_count,
            shift.kept_last,
            shift.kept_inherits,
        )
        shift.load = shift.kept_load
    shift.touched = shift.stale = False


@kernel
def settle(plant: Plant, keep: bool) -> None:
    state = plant.state[0]
    for at in range(state.touched_shifts):
        _settle_shift(plant, plant.queue[at].shift, keep)
    for at in range(state.touched_items):
        i = plant.queue[at].item
        item = plant.items[i]
        if keep:
            _price_item(plant, i, keep)
        for t in range(item.first, item.last + 1):
            plant.stocks[i, t].position = plant.stocks[i, t].kept_position
        for t in range(item.first_change, item.last_change + 1):
            plant.stocks[i, t].change = 0.0
        item.first, item.first_change, item.last, item.last_change = (
            state.periods,
            state.periods,
            -1,
            -1,
        )
        item.touched = item.followed = False
    for at in range(state.touched_limits):
        limit = plant.limits[plant.queue[at].limit]
        if keep:
            limit.used += limit.change
            limit.penalty = _penalty(limit.used - limit.capacity, limit.weight, limit.size)
        limit.change, limit.touched = 0.0, False
    if keep:
        state.cost += state.cost_rise
        state.breaches += state.breach_change
    state.touched_shifts = state.touched_items = state.touched_limits = state.breach_change = 0
    state.rise, state.cost_rise, state.failed = 0.0, 0.0, False


@kernel
def remember_if_best(plant: Plant) -> None:
    state = plant.state[0]
    if state.breaches == 0 and state.cost < state.best_cost - 1e-9 * abs(state.cost):
        state.best_cost = state.cost
        for v in range(len(plant.shifts)):
            shift = plant.shifts[v]
            if shift.differs_from_best:
                shift.differs_from_best, shift.best_count = False, shift.count
                for at in range(shift.count):
                    plant.lots[2, v, at] = plant.lots[0, v, at]
