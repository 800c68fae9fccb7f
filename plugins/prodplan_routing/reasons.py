"""Quick proofs that no plan exists."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import accumulate

from prodplan.toolkit import exceeds, listed, number
from prodplan_routing.analysis.plant import Plant, Step, least_output
from prodplan_routing.data import RoutingData

_GROUPS_CHECKED = 200


def obstacles(problem: RoutingData) -> Iterator[str]:
    """Demand that no route can reach in time, and machines with more work than time."""
    if all(product.max_backlog is None for product in problem.products):
        return
    plant = Plant.of(problem)
    for p, product in enumerate(plant.products):
        if missing := out_of_reach(plant, p):
            lead = plant.shortest_lead(p)
            needs = enumerate(least_output(product))
            first = next(t for t, need in needs if exceeds(need, 0, plant.sizes[p]))
            last = min(lead, len(plant.periods))
            yield (
                f"No plan exists: {product.name} must deliver in {problem.period_name(first + 1)}, "
                f"but its fastest route takes {lead:,} period{'s' * (lead > 1)}. By the end of "
                f"{problem.period_name(last)} it is {number(missing)} units short of what its "
                "demand and max_backlog require."
            )
    yield from _overloads(problem, plant)


def out_of_reach(plant: Plant, p: int) -> float:
    """The units that are needed before any can be finished."""
    missing = max(least_output(plant.products[p])[: plant.shortest_lead(p)], default=0.0)
    return missing if exceeds(missing, 0, plant.sizes[p]) else 0.0


def _overloads(problem: RoutingData, plant: Plant) -> Iterator[str]:
    """Compares each group of machines with the work that no other machine can take."""
    work: dict[frozenset[int], list[float]] = {}
    products: dict[frozenset[int], set[int]] = {}
    for p, product in enumerate(plant.products):
        covered = out_of_reach(plant, p)
        needed = [max(need - covered, 0.0) for need in least_output(product)]
        for step in plant.steps[p] if needed[-1] else ():
            group = frozenset(choice.m for choice in step)
            before = work.get(group, [0.0] * len(needed))
            work[group] = [
                a + b for a, b in zip(before, _least_work(plant, step, needed), strict=True)
            ]
            products.setdefault(group, set()).add(p)
    overloaded: list[frozenset[int]] = []
    groups = dict.fromkeys([*sorted(work, key=len)[:_GROUPS_CHECKED], frozenset().union(*work)])
    for group in groups:
        tied = [home for home in work if home <= group]
        if any(smaller <= group for smaller in overloaded):
            continue
        machines = [plant.machines[m] for m in sorted(group)]
        capacity = accumulate(map(sum, zip(*(each.capacity for each in machines), strict=True)))
        needs = map(sum, zip(*(work[home] for home in tied), strict=True))
        for period, (need, available) in enumerate(zip(needs, capacity, strict=True), 1):
            if exceeds(need, available, 0):
                overloaded.append(group)
                verb, has = ("needs", "has") if len(group) == 1 else ("together need", "have")
                owners = sorted(set().union(*(products[home] for home in tied)))
                yield (
                    f"No plan exists: to keep {listed(plant.products[p].name for p in owners)} "
                    f"within max_backlog, by the end of {problem.period_name(period)} "
                    f"{listed(each.name for each in machines)} {verb} at least {number(need)} "
                    f"units of time and {has} {number(available)}, which is "
                    f"{number(need - available)} short."
                )
                break


def _least_work(plant: Plant, step: Step, needed: list[float]) -> list[float]:
    """The time that a step must have had by the end of each period."""
    time, last = min(choice.time for choice in step), plant.periods[-1]
    to_finish = len(plant.periods) - max(choice.window.stop for choice in step)
    return [time * needed[min(t + to_finish, last)] for t in plant.periods]
