"""About how large a season's quantities can be, so that a tolerance suits any unit."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping

from prodplan_multiplant.data import MultiPlantData, Sizes


def sizes_of(problem: MultiPlantData) -> Sizes:
    available = {lot.name: lot.available for lot in problem.lots}
    capacity = {each.name: max(each.capacity) for each in problem.resources}
    sizes = Sizes(*(defaultdict(float) for _ in Sizes._fields))

    def add(most: float, outputs: Mapping[str, float], uses: Mapping[str, float]) -> float:
        for name, amount in uses.items():
            if amount > 0 and capacity[name]:
                most = min(most, capacity[name] / amount)
        most = 1.0 if math.isinf(most) else most
        for table, amounts in ((sizes.materials, outputs), (sizes.resources, uses)):
            for name, amount in amounts.items():
                table[name] = max(table[name], most * abs(amount))
        return most

    for (lot, _, period), recipe in problem.recipes.items():
        most = add(available[lot][period - 1], recipe.yields, recipe.uses)
        sizes.lots[lot] = max(sizes.lots[lot], most)
    known = -1
    while known < (known := len(sizes.processes)):
        for process in problem.processes:
            supplies = [sizes.materials[name] / a for name, a in process.inputs.items() if a]
            if all(supplies) and process.name not in sizes.processes:
                most = min(supplies, default=math.inf)
                sizes.processes[process.name] = add(most, process.outputs, process.uses)
    return Sizes(*({name: min(x, 1.0) for name, x in table.items() if x} for table in sizes))
