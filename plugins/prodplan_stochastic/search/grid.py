"""Each item's cheapest plan at given prices for time and backorders, by dynamic programming.

Stock and backorders are replaced by chords on one grid of levels an item, lowered until they lie
under the true curves. With those, some cheapest plan has all its levels on the grid, so the
search is exact and its value is a bound for any levels at all. Convexity plays no part.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

from prodplan.toolkit import np
from prodplan_stochastic.analysis import normal
from prodplan_stochastic.analysis.normal import Array
from prodplan_stochastic.analysis.plant import ABOVE_HIGHEST, Plant, Product

_USUAL_CELLS, _MOST_CELLS = 2_500_000, 16_000_000
# Levels on the grid for each period of the horizon.
_FEWEST_LEVELS, _COARSE_LEVELS, _FINE_LEVELS = 4, 16, 52
_MOST_PERIODS = 800


class Prices(NamedTuple):
    time: Array
    """For a unit of time in each period."""
    backorder: Array
    """For a backorder of each item."""


class Columns(NamedTuple):
    """Each item's cheapest plan, and the Lagrangian bound that they give together."""

    bound: float
    levels: Array
    costs: Array
    backorders: Array


def grid_fits(plant: Plant) -> bool:
    return _level_count(plant) >= _FEWEST_LEVELS * plant.periods and plant.periods <= _MOST_PERIODS


def _level_count(plant: Plant) -> int:
    """Fine where that is cheap. A coarse grid still gives a bound, but a weaker one."""
    rows = len(plant.products) * plant.periods
    usual = min(_USUAL_CELLS // rows, _FINE_LEVELS * (plant.periods + 4))
    return max(usual, min(_MOST_CELLS // rows, _COARSE_LEVELS * plant.periods))


class Grid:
    """Arrays are indexed by period, item and level. The first level is the opening stock."""

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        periods, count = plant.periods, _level_count(plant)
        self.levels = np.array([_levels(product, count) for product in plant.products])
        self._holding, self._backorders = (np.empty((periods, *self.levels.shape)) for _ in "hb")
        for k, product in enumerate(plant.products):
            self._holding[:, k], self._backorders[:, k] = _lowered(product, self.levels[k])
        closed = np.array([product.largest_lot <= 0 for product in plant.products])
        self._setup_costs = np.where(closed, math.inf, plant.setup_cost).T

    def cheapest(self, prices: Prices) -> Columns:
        plant, (items, count) = self.plant, self.levels.shape
        setup_costs = self._setup_costs + prices.time[:, None] * plant.setup_time.T
        work = plant.unit_time * self.levels
        value = np.full((items, count), math.inf)
        value[:, 0] = 0
        history = []
        for t in range(plant.periods):
            made = prices.time[t] * work
            before = value - made
            made += np.minimum.accumulate(before, axis=1)
            made += setup_costs[t, :, None]
            history.append((before, made < value))
            value = np.minimum(value, made, out=made)
            value += self._holding[t]
            value += prices.backorder[:, None] * self._backorders[t]
        rows, at = np.arange(items), value.argmin(axis=1)
        bound = value[rows, at].sum() - prices.backorder @ self.allowed_backorders
        if plant.limited:
            bound -= prices.time @ plant.capacity
        chosen = np.empty((plant.periods, items), dtype=int)
        for t, (before, sets_up) in reversed(list(enumerate(history))):
            chosen[t] = at
            for k in np.flatnonzero(sets_up[rows, at]):
                at[k] = before[k, : at[k] + 1].argmin()
        cells = np.arange(plant.periods)[:, None], rows, chosen
        levels = self.levels[rows, chosen].T
        setups = plant.setup_cost[:, 0] * (plant.lots(levels) > 0).sum(axis=1)
        costs = setups + self._holding[cells].sum(axis=0)
        return Columns(float(bound), levels, costs, self._backorders[cells].sum(axis=0))

    @property
    def allowed_backorders(self) -> Array:
        allowed: Array = self.plant.allowance[:, 0] * (1 + ABOVE_HIGHEST)
        return allowed

    def reduced_costs(self, k: int, prices: Prices) -> Iterator[tuple[int, Array]]:
        """The least that a plan costs above the bound if it has a given cycle at a given level.

        First (0, costs by end) for the opening stretch. Then, for each length of cycle, (length,
        costs by start and level). Between two levels, the lesser of their costs holds.
        """
        item, periods = self.plant.products[k].item, self.plant.periods
        staying = self._holding[:, k] + prices.backorder[k] * self._backorders[:, k]
        making = prices.time[:, None] * item.unit_time * self.levels[k]
        setups = self._setup_costs[:, k] + prices.time * item.setup_time
        # The cheapest past that ends in a setup in t, and the cheapest future that starts so.
        past, future = np.empty_like(staying), np.zeros((periods + 1, staying.shape[1]))
        value = np.full(staying.shape[1], math.inf)
        value[0] = 0
        for t in range(periods):
            past[t] = np.minimum.accumulate(value - making[t]) + making[t] + setups[t]
            value = np.minimum(value, past[t]) + staying[t]
        least, value = value.min(), future[-1]
        for t in reversed(range(periods)):
            value = value + staying[t]
            after = np.minimum.accumulate((value + making[t])[::-1])[::-1]
            future[t] = after - making[t] + setups[t]
            value = np.minimum(value, future[t])
        future -= least
        yield 0, np.concatenate([[0.0], staying[:, 0].cumsum()]) + future[:, 0]
        for length in range(1, periods + 1):
            past = past[: periods - length + 1] + staying[length - 1 :]
            yield length, past + future[length:]


def _levels(product: Product, count: int) -> Array:
    """Evenly spaced levels, with every limit and every kink of certain demand among them."""
    opening = product.item.initial_inventory
    marks = np.concatenate([product.mean, product.lowest_level, product.reach])
    marks = np.unique(marks[(marks > opening) & (marks < product.highest_level)])
    spaced = np.linspace(product.lowest_level[1], product.highest_level, count - len(marks) - 1)
    return np.sort(np.concatenate([[opening], marks, spaced]))


def _lowered(product: Product, levels: Array) -> tuple[Array, Array]:
    """Each period's holding cost and backorders. A level that no plan has costs infinity."""
    mean, std = product.mean[:, None], product.std[:, None]
    losses = normal.loss(mean, std, levels)
    allowed = (levels >= product.lowest_level[1:, None]) & (levels <= product.reach[:, None])
    errors = normal.chord_errors(mean[1:], std[1:], levels, losses[1:])
    lowered = losses[1:] - normal.at_breakpoints(errors * (allowed[:, 1:] & allowed[:, :-1]))
    holding = product.item.holding_cost * (levels - mean[1:] + lowered)
    return np.where(allowed, holding, math.inf), lowered - losses[:-1]
