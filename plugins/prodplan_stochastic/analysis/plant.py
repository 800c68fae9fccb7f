"""The problem as arrays. A plan is a table of levels: opening stock plus all made so far."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import attrs

from prodplan.toolkit import TOLERANCE, denoise, np
from prodplan_stochastic.analysis import normal
from prodplan_stochastic.analysis.normal import Array
from prodplan_stochastic.data import Item, StochasticLotSizingData
from prodplan_stochastic.plan import Lot, LotPlan

OPENING = -1
"""The start of the stretch that the opening stock serves alone."""

ABOVE_HIGHEST = 1e-7
"""The share of an item's allowance that levels above its `highest_level` could save, at most."""


# A typical period's work as overtime costs this many typical plans.
_OVERTIME_PENALTY = 1000.0


class Step(NamedTuple):
    """The periods from `start` up to but without `end`, at one level."""

    start: int
    end: int
    level: float


Path = list[Step]


@attrs.frozen(eq=False)
class Product:
    """One item. `mean`, `std` and `lowest_level` are indexed by the number of periods gone by."""

    item: Item
    mean: Array
    std: Array
    allowance: float
    """The backorders that the fill rate allows."""
    lowest_level: Array
    """No plan has a lower level, since the backlog at any time is part of the backorders."""
    highest_level: float
    largest_lot: Array
    reach: Array
    """The highest level in each period, with the machine to itself."""

    @property
    def unit(self) -> float:
        """A typical period's demand."""
        return float(self.mean[-1] + self.std[-1]) / len(self.reach) or 1.0

    @property
    def backorder_unit(self) -> float:
        """What keeps the fill rate's row near 1 in a model."""
        return self.allowance / 10 or self.unit

    @property
    def economic_cycle(self) -> float:
        """The periods between setups by the square-root formula, from 1 to the whole horizon."""
        holding = self.item.holding_cost * self.unit
        periods = math.sqrt(2 * self.item.setup_cost / holding) if holding else math.inf
        return min(max(periods, 1.0), len(self.reach))

    def loss(self, gone_by: Any, level: Any) -> Any:
        return normal.loss(self.mean[gone_by], self.std[gone_by], level)

    def path(self, levels: Array) -> Path:
        opening = self.item.initial_inventory
        setups = np.flatnonzero(np.diff(levels, prepend=opening) > 0).tolist()
        return [
            Step(start, end, opening if start == OPENING else float(levels[start]))
            for start, end in zip([OPENING, *setups], [*setups, len(levels)], strict=True)
        ]

    def levels(self, path: Path) -> Array:
        """A path's level in each period, without the lots that are only a solver's noise."""
        levels = np.empty(len(self.reach))
        level, noise = self.item.initial_inventory, 1e-8 * self.unit
        for step in path:
            level = step.level if step.level > level + noise else level
            levels[max(step.start, 0) : step.end] = level
        return levels


@attrs.frozen(eq=False)
class Candidate:
    """A plan that meets the fill rates, and may overload the machine."""

    levels: Array
    cost: float
    overload: Array
    penalised_cost: float

    @property
    def fits(self) -> bool:
        return not self.overload.any()

    def beats(self, other: Candidate, by: float = 0.0) -> bool:
        """Whether it is better, by more than this share of the other's cost."""
        if self.fits != other.fits:
            return self.fits
        return self.penalised_cost < other.penalised_cost * (1 - by)


class Plant:
    """All items and the machine. In an `elastic` plant, capacity rules out no setup or level."""

    def __init__(self, problem: StochasticLotSizingData, *, elastic: bool = False) -> None:
        items = problem.items
        self.periods = problem.period_count
        self.limited = problem.capacity is not None
        self.capacity = np.array(problem.capacity or [math.inf] * self.periods)
        # Columns, so that they multiply tables by item and period.
        self.unit_time = np.array([[item.unit_time] for item in items])
        self.setup_time = np.array([[item.setup_time] for item in items])
        self.setup_cost = np.array([[item.setup_cost] for item in items])
        self.holding_cost = np.array([[item.holding_cost] for item in items])
        self.opening = np.array([[item.initial_inventory] for item in items])
        self.mean = np.cumsum([(0.0, *item.mean) for item in items], axis=1)
        self.std = np.sqrt(np.cumsum(np.square([(0.0, *item.std) for item in items]), axis=1))
        self.allowance = np.array([[1 - item.fill_rate] for item in items]) * self.mean[:, -1:]
        unaided = normal.loss(self.mean[:, -1:], self.std[:, -1:], self.opening)
        # The best plan for an item that the evaluator passes on its opening stock makes nothing.
        covered = unaided <= self.allowance + TOLERANCE * self.mean[:, -1:]
        self.allowance = np.where(covered, np.maximum(self.allowance, unaided), self.allowance)
        self.lowest_level = np.where(covered, self.opening, self.least_levels(self.allowance))
        highest_level = self.least_levels(ABOVE_HIGHEST * self.allowance)[:, -1:]
        highest_level = np.where(covered, self.opening, highest_level)
        largest = np.minimum(self._largest_lots(elastic), highest_level - self.opening)
        self.reach = np.minimum(self.opening + largest.cumsum(axis=1) * (1 + 1e-12), highest_level)
        self.products = [
            Product(
                item,
                self.mean[k],
                self.std[k],
                float(self.allowance[k, 0]),
                self.lowest_level[k],
                float(highest_level[k, 0]),
                largest[k],
                self.reach[k],
            )
            for k, item in enumerate(items)
        ]
        self._choose_units()

    def least_levels(self, backlog: Array) -> Array:
        """For each item and time, the least level with no more than this expected backlog."""
        levels: Array = normal.level_with_loss(self.mean, self.std, backlog)
        return np.maximum.accumulate(np.maximum(levels, self.opening), axis=1)

    def _largest_lots(self, elastic: bool) -> Array:
        time_available = self.capacity + (math.inf if elastic else 0.0) - self.setup_time
        timed = self.unit_time > 0
        lots = np.where(timed, time_available / np.where(timed, self.unit_time, 1.0), math.inf)
        return np.where(time_available >= 0, lots, 0.0)

    def _choose_units(self) -> None:
        """Units of money and time that keep a model's numbers within a solver's comfort."""
        cost = work = 0.0
        for product in self.products:
            item, cycle = product.item, product.economic_cycle
            cost += item.setup_cost / cycle + item.holding_cost * product.unit * cycle / 2
            work += item.unit_time * product.unit + item.setup_time / cycle
        cost = cost * self.periods or 1.0
        digits = math.floor(math.log10(cost))
        self.cost_unit = 10.0 ** (digits - min(max(digits, 3), 5))
        self.time_unit = (work or 1.0) / 100
        self.overtime_price = _OVERTIME_PENALTY * cost / (work or 1.0)

    def lots(self, levels: Array) -> Array:
        return np.diff(levels, prepend=self.opening, axis=1)

    def loads(self, levels: Array) -> Array:
        """The time that each item takes in each period."""
        lots = self.lots(levels)
        loads: Array = self.unit_time * lots + self.setup_time * (lots > 0)
        return loads

    def costs_and_backorders(self, levels: Array) -> tuple[Array, Array]:
        """Each item's expected cost and backorders."""
        backlog = normal.loss(self.mean[:, 1:], self.std[:, 1:], levels)
        waiting = normal.loss(self.mean[:, :-1], self.std[:, :-1], levels)
        stock = levels - self.mean[:, 1:] + backlog
        costs = self.setup_cost * (self.lots(levels) > 0) + self.holding_cost * stock
        return costs.sum(axis=1), (backlog - waiting).sum(axis=1)

    def candidate(self, levels: Array) -> Candidate | None:
        """These levels with their true cost, or None where they miss a fill rate."""
        costs, backorders = self.costs_and_backorders(levels)
        if (backorders > self.allowance[:, 0] + TOLERANCE / 2 * self.mean[:, -1]).any():
            return None
        excess = self.loads(levels).sum(axis=0) - self.capacity
        overload = np.where(excess > TOLERANCE / 2 * self.capacity, excess, 0.0)
        cost = float(costs.sum())
        return Candidate(levels, cost, overload, cost + self.overtime_price * float(overload.sum()))

    def with_paths(self, levels: Array, paths: Mapping[int, Path]) -> Array:
        changed = levels.copy()
        for k, path in paths.items():
            changed[k] = self.products[k].levels(path)
        return changed

    def capacity_left(self, items: list[int], levels: Array) -> Array:
        """The capacity that the other items leave."""
        left: Array = self.capacity - np.delete(self.loads(levels), items, axis=0).sum(axis=0)
        return left

    def plan(self, levels: Array) -> LotPlan:
        lots = self.lots(levels).T
        return LotPlan(
            [
                Lot(
                    self.products[k].item.name,
                    t + 1,
                    denoise(float(lots[t, k]), min(self.products[k].unit, 1.0)),
                )
                for t, k in np.argwhere(lots > 0).tolist()
            ]
        )

    def levels(self, plan: LotPlan) -> Array:
        rows = {product.item.name: k for k, product in enumerate(self.products)}
        lots = np.zeros((len(rows), self.periods))
        for lot in plan.lots:
            lots[rows[lot.item], lot.period - 1] = lot.quantity
        levels: Array = self.opening + lots.cumsum(axis=1)
        return levels
