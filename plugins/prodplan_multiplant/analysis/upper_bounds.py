"""Quick upper bounds on what a plant can make in a period, each with its cause."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from prodplan_multiplant.data import MultiPlantData, Process, Recipe

LOTS = "the lots on offer"
_DEEPEST = 50


class UpperBound(NamedTuple):
    amount: float
    causes: tuple[str, ...] = ()


def total(bounds: Iterable[UpperBound]) -> UpperBound:
    amount = 0.0
    causes: list[str] = []
    for each in bounds:
        amount += each.amount
        causes += each.causes
    return UpperBound(amount, tuple(dict.fromkeys(causes)))


class UpperBounds:
    """Each bound supposes that the lots and resources serve nothing else."""

    def __init__(self, problem: MultiPlantData) -> None:
        self._problem = problem
        self._available = {lot.name: lot.available for lot in problem.lots}
        relieved = {name for each in problem.processes for name, a in each.uses.items() if a < 0}
        self._capacity = {r.name: r.capacity for r in problem.resources if r.name not in relieved}
        self._makers: dict[tuple[str, str], list[Process]] = defaultdict(list)
        for process in problem.processes:
            for material in filter(process.outputs.get, process.outputs):
                self._makers[process.plant, material].append(process)
        self._yielded = {name for intake in problem.intakes for name in intake.yields}
        plants = {intake.name: intake.plant for intake in problem.intakes}
        self._recipes: dict[tuple[str, int], list[tuple[str, Recipe]]] = defaultdict(list)
        for (lot, intake, period), recipe in problem.recipes.items():
            self._recipes[plants[intake], period].append((lot, recipe))
        self._known: dict[tuple[str, int, str], UpperBound] = {}

    def of_product(self, product: str, period: int) -> UpperBound:
        plants = (plant for plant in self._problem.plants if plant.open[period - 1])
        return total(self._of_material(plant.name, period, product, 0) for plant in plants)

    def _of_material(self, plant: str, period: int, material: str, depth: int) -> UpperBound:
        key = plant, period, material
        if key not in self._known:
            # What a circle of processes, or a very long chain, finds when it gets here.
            self._known[key] = UpperBound(math.inf)
            if depth < _DEEPEST:
                processes = self._makers.get((plant, material), ())
                made = [self._from_process(each, period, material, depth) for each in processes]
                self._known[key] = total([self._from_lots(*key), *made])
        return self._known[key]

    def _from_process(self, process: Process, period: int, material: str, depth: int) -> UpperBound:
        levels = [UpperBound(math.inf), *self._by_resource(process.uses, period)]
        for name in filter(process.inputs.get, process.inputs):
            supply = self._of_material(process.plant, period, name, depth + 1)
            levels.append(UpperBound(supply.amount / process.inputs[name], supply.causes))
        level = min(levels)
        return UpperBound(level.amount * process.outputs[material], level.causes)

    def _from_lots(self, plant: str, period: int, material: str) -> UpperBound:
        best: dict[str, float] = {}
        # The least of each resource that a unit of the material needs, whichever lot gives it.
        least_uses: Mapping[str, float] | None = None
        for lot, recipe in self._recipes[plant, period] if material in self._yielded else ():
            if amount := recipe.yields.get(material):
                best[lot] = max(best.get(lot, 0.0), amount)
                so_far = dict.fromkeys(recipe.uses, math.inf) if least_uses is None else least_uses
                least_uses = {r: min(u, recipe.uses.get(r, 0) / amount) for r, u in so_far.items()}
        if least_uses is None:
            return UpperBound(0.0, (LOTS,) * (material in self._yielded))
        supply = sum(self._available[lot][period - 1] * amount for lot, amount in best.items())
        return min([UpperBound(supply, (LOTS,)), *self._by_resource(least_uses, period)])

    def _by_resource(self, uses: Mapping[str, float], period: int) -> list[UpperBound]:
        return [
            UpperBound(self._capacity[name][period - 1] / amount, (name,))
            for name, amount in uses.items()
            if amount > 0 and name in self._capacity
        ]
