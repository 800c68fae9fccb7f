"""Finds the prices of the Lagrangian bound by column generation, and candidates on the way.

The master LP mixes plans for each item so that they fit the pooled machines. At its optimum all
but a few items have one plan, so rounding it gives a candidate that nearly fits.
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
from prodplan_lotsizing.search.packing import pack
from prodplan_lotsizing.search.pricing import ItemPlans, Pricing

_CLOSE_ENOUGH = 2e-4
_ROUNDS_A_CANDIDATE = 4
# The LP's own prices swing widely, so items are planned between those and the best so far.
_SMOOTHING = 0.6


class Master:
    def __init__(self, context: Context, shop: Shop, start: Candidate, penalty: float) -> None:
        self.context, self.shop = context, shop
        self.pricing = pricing = Pricing(shop)
        self.model = model = context.model()
        # New columns keep the last basis feasible.
        model.lp_method = mip.LP_Method.PRIMAL
        self.columns: list[list[tuple[mip.Var, Any, Any]]] = [[] for _ in shop.items]
        overtime = [
            [model.add_var(ub=most, obj=float(cost)) for most in row]
            for row, cost in zip(
                pricing.overtime.tolist(), pricing.overtime_cost[:, 0], strict=True
            )
        ]
        self.time_rows, self.carry_rows = [], []
        for centres in map(np.flatnonzero, pricing.centres_in):
            for t in shop.periods:
                extra = mip.xsum(overtime[m][t] for m in centres) + model.add_var(obj=penalty)
                capacity = float(pricing.capacity[centres, t].sum())
                self.time_rows.append(model.add_constr(-1 * extra <= capacity))
                self.carry_rows.append(model.add_constr(mip.xsum([]) <= len(centres)))
        self.item_rows = [model.add_constr(mip.xsum([]) == 1) for _ in shop.items]
        self.prices = np.zeros((2, len(pricing.centres_in), len(shop.periods)))
        self.bound = -np.inf
        self._add(_by_item(shop, start), range(len(shop.items)))

    def machine_prices(self) -> list[list[float]]:
        """The price of time by machine and period, at the best bound so far."""
        prices: list[list[float]] = (self.pricing.centres_in.T @ self.prices[0]).tolist()
        return prices

    def rounds(self, seconds: float) -> Iterator[Candidate]:
        """Reports each better bound, and yields a candidate now and then, the likeliest last."""
        until = time.monotonic() + seconds
        self._add(self._price(self.prices), range(len(self.shop.items)))
        count = 0
        while True:
            outcome = self.context.optimize(self.model, time_limit=until - time.monotonic())
            if outcome.objective is None:
                return
            count += 1
            value = outcome.objective + self.shop.opening_cost
            done = value - self.bound <= _CLOSE_ENOUGH * abs(value) or time.monotonic() > until
            heaviest = [max(own, key=lambda column: column[0].x) for own in self.columns]
            done = done or self.context.should_stop() or not self._add_better_plans()
            if done or count % _ROUNDS_A_CANDIDATE == 0:
                carries = {
                    (i, t) for i, x in enumerate(heaviest) for t in np.flatnonzero(x[2]).tolist()
                }
                lot_sizes = [made.tolist() for _, made, _ in heaviest]
                yield candidate_of(self.shop, pack(self.shop, lot_sizes, carries))
            if done:
                return

    def _price(self, prices: Any) -> ItemPlans:
        bound, plans = self.pricing.bound_at(*prices)
        if bound > self.bound:
            self.bound, self.prices = bound, prices
            self.context.report_bound(rounded_up(self.shop, bound))
        return plans

    def _add_better_plans(self) -> bool:
        pricing = self.pricing
        duals = [[-row.pi for row in rows] for rows in (self.time_rows, self.carry_rows)]
        prices = np.maximum(duals, 0.0).reshape(self.prices.shape)
        time_price, carry_price = pricing.items_in.T @ prices
        item_prices = np.array([row.pi for row in self.item_rows])
        for smoothing in (_SMOOTHING, 0.0):
            plans = self._price(smoothing * self.prices + (1 - smoothing) * prices)
            used = time_price * self._work(plans) + carry_price * plans.carried
            gains = item_prices - pricing.own_costs(plans) - used.sum(1)
            better = np.flatnonzero(gains > 1e-6 * np.maximum(abs(item_prices), 1.0))
            if len(better):
                self._add(plans, better.tolist())
                return True
        return False

    def _work(self, plans: ItemPlans) -> Any:
        return self.pricing.unit_time * plans.made + self.pricing.setup_time * plans.setups

    def _add(self, plans: ItemPlans, items: Iterable[int]) -> None:
        costs, work = self.pricing.own_costs(plans).tolist(), self._work(plans)
        shared_rows = self.time_rows + self.carry_rows
        for i in items:
            groups = self.pricing.items_in[:, i, None]
            use = np.concatenate([groups * work[i], groups * plans.carried[i]]).ravel()
            used = np.flatnonzero(use)
            rows = [*(shared_rows[row] for row in used), self.item_rows[i]]
            column = mip.Column(rows, [*use[used].tolist(), 1.0])
            weight = self.model.add_var(obj=costs[i], column=column)
            self.columns[i].append((weight, plans.made[i], plans.carried[i]))


def _by_item(shop: Shop, candidate: Candidate) -> ItemPlans:
    plans = ItemPlans(*np.zeros((3, len(shop.items), len(shop.periods))))
    for (i, _, t), quantity in candidate.schedule.quantity.items():
        plans.made[i, t] += quantity
    for counts, cells in zip(plans[1:], candidate.schedule[1:], strict=True):
        for i, _, t in cells:
            counts[i, t] += 1
    return plans
