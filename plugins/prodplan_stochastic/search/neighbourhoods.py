"""Fix-and-optimize: frees the setups of a few items, or of a few periods, and solves again."""

from __future__ import annotations

import math
import random
from collections.abc import Iterator
from typing import NamedTuple

from prodplan.toolkit import NO_HEURISTICS, np
from prodplan_stochastic.analysis.plant import OPENING, Path, Step
from prodplan_stochastic.model.cycle import cautious_cycle, even_level
from prodplan_stochastic.model.paths import PathModel
from prodplan_stochastic.search.column_generation import ColumnGeneration
from prodplan_stochastic.search.grid import grid_fits
from prodplan_stochastic.search.incumbent import Incumbent
from prodplan_stochastic.search.quantities import QUICK, optimise_quantities

_OFFSETS = (0.2, 0.55, 1.3)
_LONGEST_WINDOW = 30
_NODES = 200
# Beside the freed items, so many cycles of others may change their quantities to free capacity.
_FLEXIBLE_CYCLES = 100
_WORTHWHILE = 2e-5
_HIGHS = {
    **NO_HEURISTICS,
    "mip_pscost_minreliable": 0,
}


class Neighbourhood(NamedTuple):
    items: list[int]
    window: range
    cycles_each: int


class Search:
    def __init__(self, best: Incumbent) -> None:
        self.best, self.plant, self.context = best, best.plant, best.context
        self.generation: ColumnGeneration | None = None
        self._random = random.Random(self.context.seed)

    def find_prices(self, seconds: float) -> None:
        """Runs column generation, unless the problem is too large for it."""
        reserve = self.context.time_left - seconds
        if grid_fits(self.plant) and self.context.time_left:
            self.generation = ColumnGeneration(self.plant, self.context, self.best.candidate)
            self.generation.solve(reserve)

    def follow_prices(self) -> None:
        """Takes the setups that the master favours."""
        paths = self.generation.heaviest_paths() if self.generation else {}
        if paths:
            optimise_quantities(self.best, paths)
        else:
            self.optimise_all_quantities()

    def optimise_all_quantities(self, spacings: tuple[float, ...] = QUICK) -> None:
        optimise_quantities(
            self.best, {k: self._path(k) for k in range(len(self.plant.products))}, spacings
        )
        self.best.report()

    def sweep(self, size: int, reserve: float = 0.0) -> bool:
        """Passes over all items with about `size` new cycles at a time. Says whether that paid."""
        before = self.best.candidate
        for neighbourhood in self._neighbourhoods(size):
            if self.context.time_left <= reserve or self.context.should_stop():
                break
            self._improve(neighbourhood, self.context.time_left - reserve)
        self.best.report()
        return self.best.candidate.beats(before, _WORTHWHILE)

    def _neighbourhoods(self, size: int) -> Iterator[Neighbourhood]:
        """By turns, a few items over many periods, and many items over a few."""
        count, periods = len(self.plant.products), self.plant.periods
        long = min(periods, _LONGEST_WINDOW if self.generation else 6)
        short = min(periods, 3 + round(math.log2(1 + size / 100)))
        each = max(round(long * (size / 100) ** 0.5), size // count, 12)
        group = max(size // each, 2)
        items = self._random.sample(range(count), count)
        if self.generation:
            # The items that stand to gain the most come first.
            excess = self.generation.excess_costs(self.best.candidate)
            items.sort(key=lambda k: -excess[k] * self._random.uniform(0.2, 1))
        windows = 2 if self.plant.limited and short < periods else 0
        starts = list(range(0, max(periods - long // 3, 1), max(2 * long // 3, 1)))
        for first in range(0, count, group):
            few = items[first : first + group]
            for start in starts:
                yield Neighbourhood(few, self._window(start, long), each)
                for _ in range(windows):
                    many = self._random.sample(items, min(count, max(size // (2 * short), 2)))
                    start = self._busy_period() - self._random.randrange(short)
                    yield Neighbourhood(many, self._window(start, short), size // len(many))

    def _window(self, start: int, length: int) -> range:
        start = max(min(start, self.plant.periods - length), 0)
        return range(start, start + length)

    def _busy_period(self) -> int:
        """An overloaded period while there is one, and then most often a full one."""
        candidate = self.best.candidate
        full = self.plant.loads(candidate.levels).sum(axis=0) >= 0.98 * self.plant.capacity
        weights = 1.0 + 3.0 * full if candidate.fits else candidate.overload
        return self._random.choices(range(self.plant.periods), weights.tolist())[0]

    def _improve(self, neighbourhood: Neighbourhood, seconds: float) -> None:
        plant, candidate = self.plant, self.best.candidate
        steps = {k: self._path(k) + self._new_steps(k, neighbourhood) for k in neighbourhood.items}
        steps |= self._flexible(set(steps))
        cycles = {
            k: [cautious_cycle(plant.products[k], step, _OFFSETS) for step in each]
            for k, each in steps.items()
        }
        time_available = plant.capacity_left(list(steps), candidate.levels)
        model = PathModel(
            plant, self.context.model(), cycles, time_available, overtime=not candidate.fits
        )
        paths = model.solved_paths(
            self.context,
            time_limit=min(seconds, max(seconds / 8, 1.0)),
            gap=5e-5,
            start=model.start_at(candidate.levels),
            max_nodes=_NODES,
            highs_options=_HIGHS,
        )
        if paths:
            found = plant.with_paths(candidate.levels, paths)
            self.best.update(plant.candidate(found))
            if ((plant.lots(found) > 0) != (plant.lots(candidate.levels) > 0)).any():
                optimise_quantities(self.best, paths, QUICK[1:])

    def _path(self, k: int) -> Path:
        return self.plant.products[k].path(self.best.candidate.levels[k])

    def _flexible(self, freed: set[int]) -> dict[int, Path]:
        paths: dict[int, Path] = {}
        count = len(self.plant.products) if self.plant.limited else 0
        for k in self._random.sample(range(count), min(count, _FLEXIBLE_CYCLES)):
            if sum(map(len, paths.values())) >= _FLEXIBLE_CYCLES:
                break
            if k not in freed:
                paths[k] = self._path(k)
        return paths

    def _new_steps(self, k: int, neighbourhood: Neighbourhood) -> list[Step]:
        """The most promising cycles that keep the item's setups outside the window."""
        product, path, window = self.plant.products[k], self._path(k), neighbourhood.window
        inside = [t for t in window if product.largest_lot[t] > 0]
        starts = [max(step.start for step in path if step.start < window.start), *inside]
        ends = [*inside, min(step.end for step in path if step.end >= window.stop)]
        taken = {(step.start, step.end) for step in path}
        spans = [(a, b) for a in starts for b in ends if a < b and (a, b) not in taken]
        if self.generation is None:
            return [
                Step(start, end, even_level(product, max(start, 0), end))
                for start, end in spans
                if start != OPENING or product.lowest_level[end] <= product.item.initial_inventory
            ]
        reduced_cost, level = self.generation.best_levels(k)
        slack = self.generation.slack(self.best.cost)
        # Some noise, so that a second sweep tries other cycles.
        scores = {
            span: reduced_cost[span] * self._random.uniform(0.6, 1.4)
            for span in spans
            if reduced_cost[span] < slack
        }
        chosen = sorted(scores, key=scores.__getitem__)[: neighbourhood.cycles_each]
        return [Step(*span, float(level[span])) for span in chosen]

    def open_cycles(self) -> float:
        """How many cycles could still be part of a better plan."""
        if self.generation is None:
            return math.inf
        slack, items = self.generation.slack(self.best.cost), range(len(self.plant.products))
        return sum(int(np.count_nonzero(self.generation.best_levels(k)[0] < slack)) for k in items)
