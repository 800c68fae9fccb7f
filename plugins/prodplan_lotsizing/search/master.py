"""Finds the prices of the Lagrangian bound by column generation, and candidates on the way.

The master LP mixes plans for each block of items so that they fit the pooled machines. The mix is
then rounded and packed, which gives a candidate that fits or nearly does.
"""

from __future__ import annotations

import itertools
import math
import time
from collections.abc import Iterable, Iterator
from typing import Any

from prodplan import Context
from prodplan.toolkit import mip, np
from prodplan_lotsizing.model.shop import Shop
from prodplan_lotsizing.search.bounds import rounded_up
from prodplan_lotsizing.search.candidate import Candidate, candidate_of
from prodplan_lotsizing.search.lot_sizes import Wishes
from prodplan_lotsizing.search.packing import pack
from prodplan_lotsizing.search.pricing import Priced, price_items
from prodplan_lotsizing.search.relaxation import Relaxation
from prodplan_lotsizing.search.rounding import Room, round_mix

_CLOSE_ENOUGH = 2e-4
# More blocks need fewer rounds, but make each LP slower.
_MOST_BLOCKS = 100
# For each candidate: the time to leave free on each machine, in typical lots, and whether its
# lots stay in their periods. The likeliest for a large shop comes first.
_ATTEMPTS = (0.7, True), (0.15, True), (1.5, True), (0.35, True), (0.15, False), (0.0, False)
_ROUNDS_A_MARGIN = 3
# The LP's own prices swing widely. So they are kept in a box around the best so far, as du Merle
# and others (1999) do, and the items are planned between the two.
_SMOOTHING = 0.4
# In the cost of a typical lot, for its time or for a carry-over.
_FIRST_WIDTH, _LEAST_WIDTH, _HIGHEST_PRICE = 0.1, 0.02, 1e4
_WIDENING, _NARROWING = 1.5, 0.8


class Master:
    def __init__(self, context: Context, shop: Shop, lot_cost: float, lot_time: float) -> None:
        """The cost and the time of a typical lot set the price of what does not fit."""
        self.context, self.shop, self.lot_cost, self.lot_time = context, shop, lot_cost, lot_time
        self.relaxation = relaxation = Relaxation(shop)
        self.model = model = context.model()
        # New columns keep the last basis feasible.
        model.lp_method = mip.LP_Method.PRIMAL
        self.block = np.arange(len(shop.items)) % _MOST_BLOCKS
        self.columns: list[list[tuple[mip.Var, int]]] = [[] for _ in range(self.block.max() + 1)]
        """For each block, the weights of its plans, and their places in `priced`."""
        self.priced: list[Priced] = []
        self.is_limited = np.isfinite(relaxation.capacity)
        self.capacity = np.where(self.is_limited, relaxation.capacity, 0.0)
        self.overtime = self.is_limited * [centre.machine.max_overtime for centre in shop.centres]
        self.overtime_cost = np.array([[centre.machine.overtime_cost] for centre in shop.centres])
        self.pool_of = np.zeros(len(shop.centres), int)
        for at, pool in enumerate(relaxation.pools):
            self.pool_of[pool] = at
        shifts = [(pool, t) for pool in relaxation.pools for t in shop.periods]
        self.bought = [model.add_var() for _ in shifts * 2]
        self.sold = [model.add_var() for _ in shifts * 2]
        self.overtimes = [self._overtime(*shift) for shift in shifts]
        sides = [
            mip.xsum(overtime) + float(self.capacity[pool, t].sum())
            for (pool, t), overtime in zip(shifts, self.overtimes, strict=True)
        ]
        sides += [len(pool) for pool, _ in shifts]
        self.shared_rows = [
            model.add_constr(sold - bought <= side)
            for sold, bought, side in zip(self.sold, self.bought, sides, strict=True)
        ]
        self.units = np.repeat([lot_cost / lot_time, lot_cost], len(shifts))
        self.widths = _FIRST_WIDTH * self.units
        self.block_rows = [model.add_constr(mip.xsum([]) == 1) for _ in self.columns]
        self.prices = np.zeros((2, len(relaxation.pools), len(shop.periods)))
        self.bound = -np.inf
        self.baseline: Any = None
        """Each block's cost at no prices. The LP holds only what a plan costs beyond it."""

    def _overtime(self, pool: list[int], t: int) -> list[mip.Var]:
        return [
            self.model.add_var(ub=float(self.overtime[m, t]), obj=float(self.overtime_cost[m, 0]))
            for m in pool
            if self.overtime[m, t]
        ]

    def _move_box(self) -> None:
        """The LP may buy over the best prices and sell under them, which bounds its own."""
        centre = self.prices.ravel()
        highest = np.minimum(centre + self.widths, _HIGHEST_PRICE * self.units)
        highest.reshape(self.prices.shape)[0, self.pool_of] *= self.is_limited
        lowest = np.minimum(centre - self.widths, highest).clip(0)
        for bought, sold, high, low in zip(
            self.bought, self.sold, highest.tolist(), lowest.tolist(), strict=True
        ):
            bought.obj, sold.obj = high, -low

    def machine_prices(self) -> list[list[float]]:
        """The price of time by machine and period, at the best bound so far."""
        prices: list[list[float]] = self.prices[0, self.pool_of].tolist()
        return prices

    def rounds(self, seconds: float) -> Iterator[Candidate]:
        """Reports each better bound, for about this long, and then yields some candidates."""
        started = time.monotonic()
        if not self._add_first_plans():
            return
        while (objective := self._solve()) is not None:
            gap, spent = self._gap(objective), time.monotonic() - started
            done = gap <= _CLOSE_ENOUGH or spent > seconds or self.context.should_stop()
            if done or not self._add_better_plans():
                break
        for margin, stay in _ATTEMPTS:
            if self._solve_with_margin(margin) is None:
                return
            wishes = self._wishes(margin / 2)._replace(stay=stay)
            yield candidate_of(self.shop, pack(self.shop, wishes))
            if time.monotonic() - started > 1.5 * seconds or self.context.should_stop():
                return

    def _solve(self) -> float | None:
        self._move_box()
        return self.context.optimize(self.model).objective

    def _solve_with_margin(self, margin: float) -> float | None:
        """Whole lots on single machines never fill the time as well as a mix on a pool does."""
        shifts = itertools.product(self.relaxation.pools, self.shop.periods)
        for row, (pool, t) in zip(self.shared_rows, shifts, strict=False):
            row.rhs = float(self.capacity[pool, t].sum()) - margin * self.lot_time * len(pool)
        for _ in range(_ROUNDS_A_MARGIN):
            if self._solve() is None or not self._add_better_plans():
                break
        return self._solve()

    def _gap(self, objective: float) -> float:
        """Between the mix and the bound. A mix that still needs to buy time is nowhere near."""
        bought = sum(each.x for each in self.bought[: len(self.bought) // 2])
        if bought > 1e-3 * self.capacity.sum():
            return math.inf
        value = objective + self.baseline.sum() + self.relaxation.constant
        return float(value - self.bound) / max(value - self.shop.fixed_cost, 1e-3 * self.lot_cost)

    def _add_first_plans(self) -> bool:
        """The cheapest plans. False where an item has none."""
        blocks = range(len(self.columns))
        cheapest = self._price(self.prices)
        if not np.isfinite(cheapest.costs).all():
            return False
        self.baseline = np.bincount(self.block, cheapest.costs)
        self._add(*self._by_block(cheapest), cheapest, blocks)
        return True

    def _price(self, prices: Any) -> Priced:
        prices[0, self.pool_of] *= self.is_limited
        priced = price_items(self.relaxation, prices)
        time_price, carry_price = prices[:, self.pool_of]
        worth = time_price * self.capacity + carry_price
        worth += (time_price - self.overtime_cost).clip(0) * self.overtime
        bound = float(priced.costs.sum() + self.relaxation.constant - worth.sum())
        if self.bound < bound < np.inf:
            self.bound, self.prices = bound, prices
            self.context.report_bound(rounded_up(self.shop, bound))
        return priced

    def _by_block(self, priced: Priced) -> tuple[Any, Any]:
        """Each block's own cost beyond its baseline, and its use of the shared rows."""
        items, places, amounts = priced.uses
        use = np.zeros((len(self.columns), self.prices.size))
        np.add.at(use, (self.block[items], places), amounts)
        return np.bincount(self.block, priced.own_costs) - self.baseline, use

    def _add_better_plans(self) -> bool:
        duals = np.maximum([-row.pi for row in self.shared_rows], 0.0)
        block_prices = np.array([row.pi for row in self.block_rows])
        for smoothing in (_SMOOTHING, 0.0):
            prices = smoothing * self.prices + (1 - smoothing) * duals.reshape(self.prices.shape)
            before, centre = self.bound, self.prices.ravel()
            priced = self._price(prices)
            at_edge = abs(duals - centre) >= 0.99 * self.widths
            self.widths *= np.where(at_edge, _WIDENING if self.bound > before else 1.0, _NARROWING)
            self.widths.clip(_LEAST_WIDTH * (self.units + self.prices.ravel()), out=self.widths)
            costs, use = self._by_block(priced)
            better = np.flatnonzero(block_prices - costs - use @ duals > 1e-6 * self.lot_cost)
            if len(better) or self.bound > before:
                self._add(costs, use, priced, better.tolist())
                return True
        return False

    def _add(self, costs: Any, use: Any, priced: Priced, blocks: Iterable[int]) -> None:
        self.priced.append(priced)
        for block in blocks:
            used = np.flatnonzero(use[block])
            rows = [*(self.shared_rows[row] for row in used), self.block_rows[block]]
            column = mip.Column(rows, [*use[block, used].tolist(), 1.0])
            weight = self.model.add_var(obj=float(costs[block]), column=column)
            self.columns[block].append((weight, len(self.priced) - 1))

    def _wishes(self, margin: float) -> Wishes:
        pools, periods = self.relaxation.pools, len(self.shop.periods)
        machines = np.repeat([len(pool) for pool in pools], periods)
        time = (
            np.concatenate([self.capacity[pool].sum(0) for pool in pools])
            - margin * self.lot_time * machines
        )
        time += [sum(each.x for each in overtime) for overtime in self.overtimes]
        time[~self.is_limited[[pool[0] for pool in pools]].ravel()] = np.inf
        room = Room(np.concatenate([time, machines]), self.prices.ravel(), self.units)
        mix = [{at: weight.x for weight, at in own if weight.x > 1e-6} for own in self.columns]
        chosen = round_mix(self.priced, [mix[block] for block in self.block], room)
        pool = np.take_along_axis(self.relaxation.pool[:, :, 0], chosen.option, 1)
        inherits = {(i, t) for i, t in np.argwhere(chosen.inherits).tolist()}
        return Wishes(chosen.made, inherits, pools, pool.tolist())
