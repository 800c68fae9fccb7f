"""Prices for time and backorders by column generation, with their bound and reduced costs."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator

from prodplan import Context
from prodplan.toolkit import mip, np
from prodplan_stochastic.analysis.normal import Array
from prodplan_stochastic.analysis.plant import OPENING, Candidate, Path, Plant, Step
from prodplan_stochastic.search.grid import Columns, Grid, Prices

# The weight of the best prices so far against the master's, which swing widely.
_SMOOTHING = 0.6
_CLOSE_ENOUGH = 2e-4
_WARM_UP_FACTORS = (3.0, 2.0, 1.6, 1.3, 1.15, 1.07, 1.0)


class ColumnGeneration:
    """A master LP mixes whole plans of each item to meet the capacity and the fill rates."""

    def __init__(self, plant: Plant, context: Context, candidate: Candidate) -> None:
        self.plant, self.context, self.grid = plant, context, Grid(plant)
        self.bound = -math.inf
        guess = [each.item.holding_cost * each.economic_cycle for each in plant.products]
        self.prices = Prices(np.zeros(plant.periods), np.array(guess))
        self._least_costs = np.zeros(len(guess))
        self._variables: dict[tuple[int, bytes], tuple[mip.Var, Array]] = {}
        self._mixed: list[tuple[int, float, Array]] = []
        self._best_levels: dict[int, tuple[Array, Array]] = {}
        self._master = master = context.model()
        master.lp_method = mip.LP_Method.PRIMAL
        price = plant.overtime_price * plant.time_unit / plant.cost_unit
        self._capacity = [
            master.add_constr(-master.add_var(obj=price) <= capacity / plant.time_unit)
            for capacity in (plant.capacity.tolist() if plant.limited else ())
        ]
        self._units = np.array([product.backorder_unit for product in plant.products])
        nothing = master.add_var(ub=0)
        allowed = (self.grid.allowed_backorders / self._units).tolist()
        self._fill_rate = [master.add_constr(nothing <= each) for each in allowed]
        self._one_plan = [master.add_constr(nothing == 1) for _ in allowed]
        costs, backorders = plant.costs_and_backorders(candidate.levels)
        backorders = np.minimum(backorders, plant.allowance[:, 0])
        self._add(
            Columns(0.0, candidate.levels, costs, backorders), np.ones(len(costs), dtype=bool)
        )

    def solve(self, reserve: float) -> None:
        """Improves the prices until they are right, or only `reserve` seconds are left."""
        self._warm_up(reserve)
        smoothing = _SMOOTHING
        while math.isfinite(self.bound):
            outcome = self.context.optimize(self._master)
            if outcome.objective is None:
                return
            self._mixed = [
                (k, var.x, levels) for (k, _), (var, levels) in self._variables.items() if var.x > 0
            ]
            value = outcome.objective * self.plant.cost_unit
            converged = value - self.bound <= _CLOSE_ENOUGH * abs(value)
            if converged or self.context.time_left <= reserve or self.context.should_stop():
                return
            duals, worth = self._duals()
            pairs = zip(self.prices, duals, strict=True)
            columns = self._try(Prices(*(smoothing * a + (1 - smoothing) * b for a, b in pairs)))
            priced = self._priced(columns, duals)
            if self._add(columns, priced < worth - 1e-9 * np.abs(worth)):
                smoothing = _SMOOTHING
            elif smoothing:
                smoothing = 0.0
            else:
                return

    def _warm_up(self, reserve: float) -> None:
        """Closes in on each item's price for a backorder while time is free."""
        prices = self.prices
        for factor in _WARM_UP_FACTORS:
            columns = self._try(prices)
            self._mixed = [(k, 1.0, levels) for k, levels in enumerate(columns.levels)]
            if math.isinf(columns.bound) or self.context.time_left <= reserve:
                return
            self._add(columns, np.ones(len(columns.costs), dtype=bool))
            too_many = columns.backorders > self.grid.allowed_backorders
            prices = Prices(prices.time, prices.backorder * factor ** np.where(too_many, 1, -1))

    def _try(self, prices: Prices) -> Columns:
        columns = self.grid.cheapest(prices)
        if columns.bound > self.bound:
            self.bound, self.prices = columns.bound, prices
            self._least_costs = self._priced(columns, prices)
        return columns

    def _priced(self, columns: Columns, prices: Prices) -> Array:
        time = self.plant.loads(columns.levels) @ prices.time
        priced: Array = columns.costs + time + prices.backorder * columns.backorders
        return priced

    def _duals(self) -> tuple[Prices, Array]:
        """The master's prices, and what a plan of each item is worth at them."""
        time, backorder, worth = (
            np.array([row.pi for row in rows]) * self.plant.cost_unit
            for rows in (self._capacity, self._fill_rate, self._one_plan)
        )
        time = np.maximum(-time, 0) / self.plant.time_unit if len(time) else self.prices.time
        return Prices(time, np.maximum(-backorder, 0) / self._units), worth

    def _add(self, columns: Columns, wanted: Array) -> bool:
        """Gives the master the wanted items' plans, and says whether any was new."""
        known = len(self._variables)
        loads = self.plant.loads(columns.levels) / self.plant.time_unit
        for k in np.flatnonzero(wanted).tolist():
            key = k, columns.levels[k].tobytes()
            if key not in self._variables:
                terms = [
                    (self._one_plan[k], 1.0),
                    (self._fill_rate[k], float(columns.backorders[k] / self._units[k])),
                    *zip(self._capacity, loads[k].tolist(), strict=False),
                ]
                rows, values = zip(*(term for term in terms if abs(term[1]) > 1e-9), strict=True)
                cost = float(columns.costs[k]) / self.plant.cost_unit
                var = self._master.add_var(obj=cost, column=mip.Column(list(rows), list(values)))
                self._variables[key] = var, columns.levels[k]
        return len(self._variables) > known

    def proves_infeasible(self) -> bool:
        """Whether these prices, magnified, give a bound above the cost of any plan at all."""
        dearest = self.plant.periods * sum(
            each.item.setup_cost + each.item.holding_cost * (each.highest_level + each.std[-1])
            for each in self.plant.products
        )
        magnified = Prices(*(1e6 * each for each in self.prices))
        noise = 1e-7 * magnified.time @ self.plant.capacity
        return bool(self.grid.cheapest(magnified).bound > dearest + noise)

    def heaviest_paths(self) -> dict[int, Path]:
        """For each item, the setups on which the master puts the most weight."""
        groups: dict[tuple[int, bytes], list[tuple[float, Array]]] = defaultdict(list)
        for k, weight, levels in self._mixed:
            made = np.diff(levels, prepend=self.plant.opening[k]) > 0
            groups[k, made.tobytes()].append((weight, levels))
        paths = {}
        for (k, _), group in sorted(groups.items(), key=lambda each: sum(w for w, _ in each[1])):
            weights, plans = zip(*group, strict=True)
            mean = np.average(plans, axis=0, weights=weights)
            paths[k] = [
                step if step.start == OPENING else step._replace(level=float(mean[step.start]))
                for step in self.plant.products[k].path(plans[0])
            ]
        return paths

    def excess_costs(self, candidate: Candidate) -> Array:
        """How much more each item costs in a candidate than it need at these prices."""
        columns = Columns(0.0, candidate.levels, *self.plant.costs_and_backorders(candidate.levels))
        excess: Array = self._priced(columns, self.prices) - self._least_costs
        return excess

    def best_levels(self, k: int) -> tuple[Array, Array]:
        """The least reduced cost of each cycle, and the level that has it, both by start and end.

        The last row is the opening stretch's, so that `OPENING` indexes it.
        """
        if k not in self._best_levels:
            size = self.plant.periods + 1
            reduced_cost, level = np.full((size, size), math.inf), np.zeros((size, size))
            for length, reduced_costs in self.grid.reduced_costs(k, self.prices):
                if length:
                    starts, best = np.arange(len(reduced_costs)), reduced_costs.argmin(axis=1)
                    reduced_cost[starts, starts + length] = reduced_costs[starts, best]
                    level[starts, starts + length] = self.grid.levels[k, best]
                else:
                    reduced_cost[OPENING], level[OPENING] = reduced_costs, self.plant.opening[k]
            self._best_levels[k] = reduced_cost, level
        return self._best_levels[k]

    def ranges(self, k: int, cost: float) -> Iterator[tuple[Step, float, float]]:
        """The cycles that a plan within this cost can have, and the range of each one's level."""
        levels, slack = self.grid.levels[k], self.slack(cost)
        for length, reduced_costs in self.grid.reduced_costs(k, self.prices):
            possible = reduced_costs < slack
            if not length:
                for end in np.flatnonzero(possible).tolist():
                    yield Step(OPENING, end, levels[0]), levels[0], levels[0]
                continue
            for start in np.flatnonzero(possible.any(axis=1)).tolist():
                at = np.flatnonzero(possible[start])
                low, high = levels[max(at[0] - 1, 0)], levels[min(at[-1] + 1, len(levels) - 1)]
                yield Step(start, start + length, levels[reduced_costs[start].argmin()]), low, high

    def slack(self, cost: float) -> float:
        """The reduced cost that rules a cycle out of any plan within this cost."""
        return cost - self.bound + 1e-7 * (cost + self.plant.cost_unit)
