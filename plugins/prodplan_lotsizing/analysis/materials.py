"""The bill of materials, in order."""

from __future__ import annotations

import graphlib
from collections import defaultdict

from prodplan_lotsizing.data import Item, LotSizingData


def parents_of(problem: LotSizingData) -> dict[str, dict[str, float]]:
    """For each component, the items that it goes into, and how much of it they take."""
    parents: dict[str, dict[str, float]] = defaultdict(dict)
    for row in problem.components:
        if row.quantity:
            parents[row.component][row.item] = row.quantity
    return dict(parents)


def parents_first(problem: LotSizingData) -> list[Item]:
    """The items, each before its components. A cycle raises graphlib.CycleError."""
    if not problem.components:
        return list(problem.items)
    items, parents = {item.name: item for item in problem.items}, parents_of(problem)
    graph = {name: parents.get(name, ()) for name in items}
    return [items[name] for name in graphlib.TopologicalSorter(graph).static_order()]


def level_count(problem: LotSizingData) -> int:
    """The items on the longest way down the bill of materials."""
    parents, levels = parents_of(problem), dict[str, int]()
    for item in parents_first(problem):
        levels[item.name] = 1 + max((levels[x] for x in parents.get(item.name, ())), default=0)
    return max(levels.values())


def quantity_sizes(problem: LotSizingData) -> dict[str, float]:
    """How large each item's quantities are in the unit that it is counted in."""
    parents, sizes = parents_of(problem), dict[str, float]()
    for item in parents_first(problem):
        used = (factor * sizes[parent] for parent, factor in parents.get(item.name, {}).items())
        own = (*item.demand, *(item.safety_stock or ()), item.min_lot, item.lot_multiple or 0.0)
        sizes[item.name] = max([*own, *used]) or max(
            [item.initial_inventory, *(item.receipts or ())]
        )
    return {name: size or 1.0 for name, size in sizes.items()}
