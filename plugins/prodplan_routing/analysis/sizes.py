"""About how large a plant's quantities are, so that a tolerance suits any unit."""

from __future__ import annotations

import math
from collections import defaultdict

from prodplan_routing.data import RoutingData

# Large amounts leave traces of up to this share of the tolerance on them.
_TRACE = 1e-3


def size_of(largest: float) -> float:
    """What errors are measured against among amounts this large: 1, unless they are far from it."""
    return max(min(largest, 1.0), _TRACE * largest) or 1.0


def quantity_sizes(problem: RoutingData) -> dict[str, float]:
    """For each product, by its demand, or by its slowest step where that allows less."""
    capacity = {machine.name: max(machine.capacity) for machine in problem.machines}
    throughput: dict[str, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for op in problem.operations:
        throughput[op.product][op.step] += capacity[op.machine] / op.time if op.time else math.inf
    sizes = {}
    for product in problem.products:
        amounts = (max(product.demand), *throughput[product.name].values())
        sizes[product.name] = size_of(min((x for x in amounts if 0 < x < math.inf), default=0.0))
    return sizes
