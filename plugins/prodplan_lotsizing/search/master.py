"""Finds the prices of the Lagrangian bound by column generation, and candidates on the way.

The master LP mixes plans for each block of items so that they fit the pooled machines. Each item
then takes one of its block's plans, such that the load stays near the LP's. That gives a candidate
that nearly fits.
"""

from __future__ import annotations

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
from prodplan_lotsizing.search.pricing import ItemPlans, Priced, price_items
from prodplan_lotsizing.search.relaxation import Relaxation

_CLOSE_ENOUGH = 2e-4
# More blocks need fewer rounds, but make each LP slower.
_MOST_BLOCKS = 100
# Packing a candidate may take this share of the time.
_PACKING_SHARE, _ROUNDS_A_CANDIDATE = 0.25, 4
# The LP's own prices swing widely, so items are planned between those and the best so far.
_SMOOTHING = 0.6


class Master:
    def __init__(self, context: Context, shop: Shop, lot_cost: float, lot_time: float) -> None:
        """The cost and the time of a typical lot set the price of what does not fit."""
        self.context, self.shop, self.lot_cost, self.lot_time = context, shop, lot_cost, lot_time
        self.relaxation = relaxation = Relaxation(shop)
        self.model = model = context.model()
        # New columns keep the last basis feasible.
        model.lp_method = mip.LP_Method.PRIMAL
        self.block = np.arange(len(shop.items)) % _MOST_BLOCKS
        self.columns: list[list[tuple[mip.Var, Priced]]] = [[] for _ in range(self.block.max() + 1)]
        self.is_limited = np.isfinite(relaxation.capacity)
        self.capacity = np.where(self.is_limited, relaxation.capacity, 0.0)
        self.overtime = self.is_limited * [centre.machine.max_overtime for centre in shop.centres]
        self.overtime_cost = np.array([[centre.machine.overtime_cost] for centre in shop.centres])
        self.pool_of = np.zeros(len(shop.centres), int)
        for at, pool in enumerate(relaxation.pools):
            self.pool_of[pool] = at
        shifts = [(pool, t) for pool in relaxation.pools for t in shop.periods]
        self.shared_rows = [self._time_row(*shift) for shift in shifts]
        self.shared_rows += [
            model.add_constr(-1 * model.add_var(obj=100 * lot_cost) <= len(pool))
            for pool, _ in shifts
        ]
        self.block_rows = [model.add_constr(mip.xsum([]) == 1) for _ in self.columns]
        self.prices = np.zeros((2, len(relaxation.pools), len(shop.periods)))
        self.bound = -np.inf
        self.baseline: Any = None
        """Each block's cost at no prices. The LP holds only what a plan costs beyond it."""

    def _time_row(self, pool: list[int], t: int) -> mip.Constr:
        model, price = self.model, 100 * self.lot_cost / self.lot_time
        extra = [model.add_var(obj=price * bool(self.is_limited[pool[0], t]))]
        extra += [
            model.add_var(ub=float(self.overtime[m, t]), obj=float(self.overtime_cost[m, 0]))
            for m in pool
            if self.overtime[m, t]
        ]
        return model.add_constr(-1 * mip.xsum(extra) <= float(self.capacity[pool, t].sum()))

    def machine_prices(self) -> list[list[float]]:
        """The price of time by machine and period, at the best bound so far."""
        prices: list[list[float]] = self.prices[0, self.pool_of].tolist()
        return prices

    def rounds(self, seconds: float) -> Iterator[Candidate]:
        """Reports each better bound, and yields a candidate now and then, the likeliest last."""
        started = time.monotonic()
        if not self._add_first_plans():
            return
        count, packing = 0, 0.0
        while True:
            outcome = self.context.optimize(self.model)
            if outcome.objective is None:
                return
            count, spent = count + 1, time.monotonic() - started
            value = outcome.objective + self.baseline.sum() + self.relaxation.constant
            done = value - self.bound <= _CLOSE_ENOUGH * abs(value - self.shop.fixed_cost)
            mix = [
                [(weight.x, plans) for weight, plans in own if weight.x > 1e-6]
                for own in self.columns
            ]
            done = (
                done
                or spent > seconds
                or self.context.should_stop()
                or not self._add_better_plans()
            )
            if done or (count % _ROUNDS_A_CANDIDATE == 0 and packing <= _PACKING_SHARE * spent):
                before = time.monotonic()
                yield candidate_of(self.shop, pack(self.shop, self._wishes(mix)))
                packing += time.monotonic() - before
            if done:
                return

    def _add_first_plans(self) -> bool:
        """The cheapest plans, and some that make everything as late as they can."""
        blocks = range(len(self.columns))
        cheapest = self._price(self.prices)
        if not np.isfinite(cheapest.costs).all():
            return False
        self.baseline = np.bincount(self.block, cheapest.costs)
        self._add(*self._by_block(cheapest, self.prices), cheapest, blocks)
        falling = np.zeros(self.prices.shape)
        falling[0] = self.lot_cost / self.lot_time * np.arange(len(self.shop.periods))[::-1]
        falling[1] = falling[0] * self.lot_time + 10 * self.lot_cost
        latest = self._price(falling)
        self._add(*self._by_block(latest, falling), latest, blocks)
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

    def _by_block(self, priced: Priced, prices: Any) -> tuple[Any, Any]:
        """Each block's own cost beyond its baseline, and its use of the shared rows."""
        items, places, amounts = priced.uses
        use = np.zeros((len(self.columns), prices.size))
        np.add.at(use, (self.block[items], places), amounts)
        return np.bincount(self.block, priced.costs) - use @ prices.ravel() - self.baseline, use

    def _add_better_plans(self) -> bool:
        duals = np.maximum([-row.pi for row in self.shared_rows], 0.0)
        block_prices = np.array([row.pi for row in self.block_rows])
        for smoothing in (_SMOOTHING, 0.0):
            prices = smoothing * self.prices + (1 - smoothing) * duals.reshape(self.prices.shape)
            priced = self._price(prices)
            costs, use = self._by_block(priced, prices)
            better = np.flatnonzero(block_prices - costs - use @ duals > 1e-6 * self.lot_cost)
            if len(better):
                self._add(costs, use, priced, better.tolist())
                return True
        return False

    def _add(self, costs: Any, use: Any, priced: Priced, blocks: Iterable[int]) -> None:
        for block in blocks:
            used = np.flatnonzero(use[block])
            rows = [*(self.shared_rows[row] for row in used), self.block_rows[block]]
            column = mip.Column(rows, [*use[block, used].tolist(), 1.0])
            weight = self.model.add_var(obj=float(costs[block]), column=column)
            self.columns[block].append((weight, priced))

    def _wishes(self, mix: list[list[tuple[float, Priced]]]) -> Wishes:
        """Rounds the mix item by item, each time to the plan that keeps the error least."""
        relaxation, count = self.relaxation, len(self.shop.items)
        chosen = ItemPlans(*(np.zeros_like(each) for each in mix[0][0][1].plans))
        error, periods = np.zeros(self.prices[0].size), np.arange(len(self.shop.periods))
        for i in range(count):
            weights, rounds = zip(*mix[self.block[i]], strict=True)
            best = 0
            if len(weights) > 1:
                loads = np.zeros((len(weights), len(error)))
                for load, (made, option, inherits) in zip(
                    loads, (x.plans for x in rounds), strict=True
                ):
                    k, is_fresh = option[i], (made[i] > 0) & ~inherits[i]
                    work = (
                        relaxation.unit_time[i, k, 0] * made[i]
                        + relaxation.setup_time[i, k, 0] * is_fresh
                    )
                    np.add.at(load, relaxation.shift[i, k, periods], work)
                errors = error + loads - np.array(weights) @ loads
                error = errors[best := (errors**2).sum(1).argmin()]
            for mine, theirs in zip(chosen, rounds[best].plans, strict=True):
                mine[i] = theirs[i]
        pools = np.take_along_axis(relaxation.pool[:, :, 0], chosen.option, 1)
        inherits = {(i, t) for i, t in np.argwhere(chosen.inherits).tolist()}
        return Wishes(chosen.made, inherits, relaxation.pools, pools.tolist())
