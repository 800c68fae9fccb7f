"""Which cells to free next."""

from __future__ import annotations

import random

from prodplan_lotsizing.model.plant.variables import Window
from prodplan_lotsizing.model.schedule import Schedule
from prodplan_lotsizing.model.shop import Shop
from prodplan_lotsizing.search.candidate import Candidate

_FIRST_SIZE = 70
_MOST_FLEXIBLE_CELLS = 1200


class Neighbourhoods:
    """Windows of periods, groups of items, and blocks of both, each on a pair of machines."""

    def __init__(self, shop: Shop, draw: random.Random) -> None:
        self.shop, self.draw = shop, draw
        self.sizes = dict.fromkeys(("periods", "items", "block"), float(_FIRST_SIZE))
        self.shape = "periods"

    def resize(self, *, grow: bool) -> None:
        """Fits the last shape's size to how quickly it was solved."""
        shop, size = self.shop, self.sizes[self.shape] * (1.25 if grow else 0.8)
        self.sizes[self.shape] = min(max(size, 10), 2 * len(shop.items) * len(shop.periods))

    def next(self, candidate: Candidate) -> Window:
        shop, draw = self.shop, self.draw
        horizon, count = len(shop.periods), len(shop.items)
        self.shape = draw.choice(list(self.sizes))
        centre, middle = draw.randrange(len(shop.centres)), draw.randrange(horizon)
        if candidate.overload:
            centre, middle = draw.choice(list(candidate.overload))
        others = [m for m in range(len(shop.centres)) if m != centre]
        centres = [centre, *draw.sample(others, min(1, len(others)))]
        size = self.sizes[self.shape] / len(centres)
        lengths = {"periods": 3, "items": size / 2, "block": draw.uniform(4, 9)}
        length = min(horizon, int(max(lengths[self.shape], size / count) + draw.random()))
        first = min(max(middle - draw.randrange(length), 0), horizon - length)
        periods = range(first, first + length)
        present = {i for i, m, t in candidate.schedule.quantity if m in centres and t in periods}
        items = draw.sample(range(count), count)
        if others:
            # An item that is made elsewhere has little to gain from these machines.
            items.sort(key=lambda i: i not in present)
        chosen = items[: max(2, round(size / length))]
        free = [
            (i, m, t) for i in chosen for m in centres if m in shop.eligible[i] for t in periods
        ]
        flexible = items[: max(len(chosen), _MOST_FLEXIBLE_CELLS // horizon)]
        return Window(frozenset(free), with_components(shop, flexible))


def with_components(shop: Shop, items: list[int]) -> list[int]:
    found = set(items)
    for i in shop.parents_first if shop.problem.components else ():
        if i in found:
            found.update(shop.components[i])
    return sorted(found)


def between(shop: Shop, one: Schedule, other: Schedule) -> Window:
    """The cells in which two schedules differ."""
    free = (one.setups ^ other.setups) | (one.quantity.keys() ^ other.quantity.keys())
    return Window(frozenset(free), range(len(shop.items)))
