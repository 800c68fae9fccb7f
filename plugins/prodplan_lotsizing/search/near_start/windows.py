"""Windows around a cell, solved with a price on every lot that differs from the start."""

from __future__ import annotations

import random
from collections.abc import Mapping
from functools import cached_property
from typing import Any

from prodplan import Context
from prodplan_lotsizing.model.constraints import total, value_of
from prodplan_lotsizing.model.plant.largest_lots import LargestLots
from prodplan_lotsizing.model.plant.model import PlantModel, plant_size
from prodplan_lotsizing.model.plant.variables import Variables, Window
from prodplan_lotsizing.model.schedule import Schedule
from prodplan_lotsizing.model.shop import Cell, Shop
from prodplan_lotsizing.plan import LotPlan
from prodplan_lotsizing.replanning.locks import differ
from prodplan_lotsizing.search.bounds import FROM_A_START
from prodplan_lotsizing.search.candidate import Candidate, candidate_of
from prodplan_lotsizing.search.near_start.patching import cells_of
from prodplan_lotsizing.search.neighbourhoods import with_components

# A model of this many variables is solved whole.
_SMALL = 400
_LEAST_PERIODS = 6


class NearStart:
    def __init__(self, context: Context[LotPlan], shop: Shop, start: LotPlan) -> None:
        self.context, self.shop = context, shop
        self.told: Mapping[Cell, float] = {x: q for x, q in cells_of(shop, start.lots).items() if q}
        self.draw = random.Random(context.seed)
        self.is_small = plant_size(shop) <= _SMALL

    @cached_property
    def everything(self) -> Window:
        return Window.everything(self.shop)

    @cached_property
    def _largest(self) -> LargestLots:
        return LargestLots(self.shop)

    def moved(self, schedule: Schedule) -> list[Cell]:
        return differences(self.told, schedule.quantity)

    def changed(self, schedule: Schedule) -> int:
        """How many of the start's lots are no longer as they were."""
        return sum(cell in self.told for cell in self.moved(schedule))

    def holds_everything(self, size: float) -> bool:
        return self.is_small or size >= sum(map(len, self.shop.eligible)) * len(self.shop.periods)

    def around(self, cell: Cell, schedule: Schedule, size: float) -> Window:
        """About `size` cells: those of an item, its relatives and others on its machines."""
        shop, draw, (i, m, t) = self.shop, self.draw, cell
        if self.holds_everything(size):
            return self.everything
        others = [each for each in shop.eligible[i] if each != m]
        centres = {m, *draw.sample(others, min(len(others), 1 + int(size // 200)))}
        length = min(len(shop.periods), max(_LEAST_PERIODS, round((size / 2) ** 0.5)))
        first = min(max(t - draw.randint(length // 2, length - 1), 0), len(shop.periods) - length)
        periods = range(first, first + length)
        near = sorted(
            x for x in {*schedule.quantity, *self.told} if x[1] in centres and x[2] in periods
        )
        near.sort(key=lambda x: (abs(x[2] - t) + (x[1] != m) + 1) * draw.random())
        relatives = [*with_components(shop, [i]), *shop.parents[i]]
        draw.shuffle(relatives)
        count = max(2, round(size / (length * len(centres))))
        items = list(dict.fromkeys([i, *relatives[:count], *(x[0] for x in near)]))[:count]
        used = {
            x[:2] for x in {*schedule.quantity, *self.told} if x[0] in items and x[2] in periods
        }
        free = (
            (j, n, u)
            for j in items
            for n in shop.eligible[j]
            if n in centres or (j, n) in used
            for u in periods
        )
        return Window(frozenset(free), with_components(shop, items))

    def solve(
        self,
        candidate: Candidate,
        window: Window,
        price: float,
        seconds: float,
        penalty: float | None = None,
    ) -> Candidate:
        """The best in a window at this price for a move, or the candidate where none is found."""
        model = self.context.model()
        filled = PlantModel(
            self.shop, model, candidate.schedule, window, penalty=penalty, largest=self._largest
        )
        variables = filled.variables
        moves = self._charge_moves(variables, price)
        model.objective = total(variables.costs)
        has_start = penalty is not None or not candidate.breach
        outcome = self.context.optimize(
            model,
            time_limit=min(seconds, 0.9 * self.context.time_left),
            gap=0.0,
            start=variables.start if has_start else None,
            highs_options=None if window is self.everything or not has_start else FROM_A_START,
        )
        if not outcome.solved:
            return candidate
        schedule = filled.schedule()
        kept = {cell: self.told[cell] for cell, moved in moves.items() if value_of(moved) < 0.5}
        return candidate_of(self.shop, schedule._replace(quantity={**schedule.quantity, **kept}))

    def _charge_moves(self, variables: Variables, price: float) -> dict[Cell, Any]:
        moves = {}
        for cell in (cell for i in variables.window.flexible for cell in variables.cells[i]):
            if (told := self.told.get(cell)) is None:
                variables.costs.append((price, variables.on(cell)))
                continue
            label, made = self.shop.label(cell), variables.made[cell]
            now = variables.current.quantity.get(cell, 0.0)
            moved = moves[cell] = variables.binary(f"moved{label}", differ(now, told))
            room = max(self._largest.in_cell(cell), now, self.shop.decided(cell) or 0.0) - told
            variables.require([(-1, made), (-told, moved)], -told, f"not_less{label}")
            variables.require([(1, made), (-max(room, 0.0), moved)], told, f"not_more{label}")
            variables.costs.append((price, moved))
        return moves


def differences(one: Mapping[Cell, float], other: Mapping[Cell, float]) -> list[Cell]:
    return [x for x in {**one, **other} if differ(one.get(x, 0.0), other.get(x, 0.0))]
