"""Simulated annealing over the setups, with the best quantities for every pattern tried."""

from __future__ import annotations

import random
import time
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from prodplan_lotsizing.model.schedule import Schedule
from prodplan_lotsizing.model.shop import Cell, Shop
from prodplan_lotsizing.search.candidate import Candidate, Multipliers, lot_scale
from prodplan_lotsizing.search.kernels import CARRY_RULES
from prodplan_lotsizing.search.setup_annealing import network
from prodplan_lotsizing.search.setup_annealing.moves import anneal

_STAGES = 100
# Temperatures, as shares of a typical lot's cost.
_HOT, _COLD = 0.1, 0.008
_MOVES_A_CELL_FOR_FULL_HEAT = 500
_SHARE_FITTING = 0.25
_BASE_PRICE_SHARE = 0.6
_SECONDS_BETWEEN_REPORTS = 1.0


class _Units(NamedTuple):
    """The network's tolerances are absolute, so its numbers are kept near 100."""

    quantities: Any
    time: float
    money: float

    @classmethod
    def of(cls, shop: Shop) -> _Units:
        costs = [
            shop.setup((i, 0, 0)).cost + shop.holding_cost(i, 0) * size
            for i, size in enumerate(shop.sizes)
        ]
        sizes = np.array([*shop.sizes, shop.lot_time, np.mean(costs) or 1.0])
        *quantities, time, money = np.exp2(np.round(np.log2(sizes / 100))).tolist()
        return cls(np.array(quantities), time, money)


class SetupAnnealer:
    def __init__(self, shop: Shop, draw: random.Random) -> None:
        self.shop, self.draw = shop, draw
        self.units = _Units.of(shop)
        self.net = _network_of(shop, self.units)
        self.moves_a_second = 1e4

    def cool(
        self, candidate: Candidate, multipliers: Multipliers, heat: float, seconds: float
    ) -> Iterator[Schedule]:
        lot_cost, lot_time = lot_scale(self.shop, candidate)
        shifts, markup = self.net.shifts, np.ones(len(self.net.shifts))
        self.load(candidate.schedule)
        started = told = now = time.monotonic()
        while (
            progress := (now - started) / seconds
        ) < 1 and self.best_cost > multipliers.bound + 1e-7 * lot_cost:
            moves_a_cell = self.moves_a_second * seconds / self.net.cells.size
            hot = _HOT * heat * min(1.0, moves_a_cell / _MOVES_A_CELL_FOR_FULL_HEAT) ** 0.5
            temperature = lot_cost * hot * (min(_COLD, hot / 4) / hot) ** progress
            moves = max(200, int(self.moves_a_second * min(seconds / _STAGES, 0.1)))
            fitting = self.stage(
                multipliers, progress, markup * lot_cost / lot_time, temperature, moves
            )
            if fitting < 0:
                return
            # The best plans lie at the edge of the capacity, so the search keeps crossing it.
            # An overload that stays in one shift gets dear there, which drives it elsewhere.
            overloaded = shifts["booked"] > shifts["limit"] + 1e-6
            markup *= np.where(overloaded, 1.4, 1.08) if fitting < _SHARE_FITTING else 0.9
            markup.clip(0.01, 1e5, out=markup)
            before, now = now, time.monotonic()
            self.moves_a_second = moves / max(now - before, 1e-4)
            if now - told > _SECONDS_BETWEEN_REPORTS:
                told = now
                yield self.schedule()
        yield self.schedule()

    def load(self, schedule: Schedule) -> None:
        """Takes a schedule's setups as the current ones, and forgets the best."""
        net, centres = self.net, len(self.shop.centres)
        net.cells["on"] = 0
        for i, m, t in {*schedule.quantity, *schedule.setups, *schedule.carried}:
            net.cells["on"][i, t * centres + m] = 1
        net.shifts["carried_in"][centres:] = -1
        for i, m, t in schedule.carried:
            net.shifts["carried_in"][(t + 1) * centres + m] = i
        net.state["best_cost"] = np.inf

    def stage(
        self,
        multipliers: Multipliers,
        progress: float,
        surcharge: Any,
        temperature: float,
        moves: int,
    ) -> float:
        """Some moves at one temperature. Gives the share without overload, or -1 on a failure.

        Overload costs more than the time's Lagrangian price. A base price on time within the
        capacity rewards moves that save no cost yet, but free time where it is scarce. It would
        distort the stock, so it fades out where stock costs anything.
        """
        base_price = _BASE_PRICE_SHARE * (
            1.0 if self.shop.stock_is_free else max(0.0, 1 - progress / 0.7)
        )
        prices = np.array(multipliers.prices).T.ravel()
        a_time = self.units.time / self.units.money
        self.net.shifts["base_price"] = a_time * base_price * prices
        self.net.shifts["penalty"] = a_time * ((1 - base_price) * prices + surcharge)
        self._start_afresh()
        return anneal(self.net, moves, temperature / self.units.money, self.draw.getrandbits(31))

    def _start_afresh(self) -> None:
        """Makes the whole pattern one change from nothing, which also clears rounding drift."""
        net, state, count = self.net, self.net.state, len(self.shop.items)
        net.cells["kept_on"] = net.cells["kept_made"] = 0
        for name in ("booked", "excess"):
            net.shifts[name] = 0
        net.shifts["price"] = net.shifts["base_price"]
        net.shifts["spared"] = net.shifts["kept_spared"] = -1
        net.shifts["lots"] = net.cells["on"].sum(0)
        net.queue["item"][:count] = range(count)
        net.items["changed"] = True
        state["cost"], state["changed"] = 0.0, count
        state["first"], state["last"] = 0, len(net.shifts) - 1

    @property
    def best_cost(self) -> float:
        """The least cost without overload since the start of `cool`."""
        return float(self.net.state["best_cost"][0]) * self.units.money + self.shop.fixed_cost

    def schedule(self) -> Schedule:
        """The best schedule without overload, or the current one where there was none."""
        net, centres = self.net, len(self.shop.centres)
        on, made, carried_in = (
            (net.cells["best_on"], net.cells["best_made"], net.shifts["best_carried_in"].tolist())
            if self.best_cost < np.inf
            else (net.cells["on"], net.cells["made"], net.shifts["carried_in"].tolist())
        )
        carried_in += [-1] * centres
        lots = on.sum(0)
        quantity: dict[Cell, float] = {}
        setups, carried = set(), set()
        for i, v in np.argwhere(on).tolist():
            cell = (i, v % centres, v // centres)
            quantity[cell] = float(made[i, v] * self.units.quantities[i])
            if carried_in[v + centres] == i:
                carried.add(cell)
            if carried_in[v] != i or (cell in carried and lots[v] > 1):
                setups.add(cell)
        return Schedule(quantity, frozenset(setups), frozenset(carried))


def _network_of(shop: Shop, units: _Units) -> network.Network:
    count, centres, periods = len(shop.items), len(shop.centres), len(shop.periods)
    state = np.zeros(1, network.STATE)
    state["centres"], state["carry_rule"] = centres, CARRY_RULES[shop.carry_over]
    items = np.zeros(count, network.ITEM)
    for name in ("unit_time", "setup_time", "setup_cost"):
        items[name] = [getattr(item, name) for item in shop.items]
    items["holding"] = [item.holding_cost for item in shop.items]
    items["backlog"] = [np.inf if x.backlog_cost is None else x.backlog_cost for x in shop.items]
    items["unit_time"] *= units.quantities / units.time
    items["setup_time"] /= units.time
    items["setup_cost"] /= units.money
    for name in ("holding", "backlog"):
        items[name] *= units.quantities / units.money
    shifts = np.zeros(periods * centres, network.SHIFT)
    shifts["distance"] = np.inf
    for m, centre in enumerate(shop.centres):
        own = shifts[m::centres]
        own["capacity"], own["limit"] = centre.capacity, centre.limit
        own["overtime_cost"] = centre.machine.overtime_cost
        own["carried_in"] = -1
        own["carried_in"][0] = min(centre.initial, default=-1)
    for name in ("capacity", "limit"):
        shifts[name] /= units.time
    shifts["overtime_cost"] *= units.time / units.money
    cells = np.zeros((count, len(shifts)), network.CELL)
    cells["eligible"] = [
        [m in eligible for m in range(centres)] * periods for eligible in shop.eligible
    ]
    balances = np.zeros((count, periods), network.BALANCE)
    balances["demand"] = shop.net / units.quantities[:, None]
    queue = np.zeros(max(count, len(shifts)), network.QUEUE)
    return network.Network(state, items, shifts, cells, balances, queue)
