"""Annealing over the setups of whole families, with an LP for the quantities.

Where items share a setup, no change to one item's lots saves it.
"""

from __future__ import annotations

import math
import random
import time
from collections import defaultdict
from collections.abc import Iterator

from prodplan import Context
from prodplan.toolkit import mip
from prodplan_lotsizing.model.plant.model import PlantModel, plant_size
from prodplan_lotsizing.model.plant.setups import Family
from prodplan_lotsizing.model.schedule import Schedule
from prodplan_lotsizing.model.shop import Shop
from prodplan_lotsizing.search.candidate import Candidate, Multipliers

Change = dict[Family, bool]

_LARGEST_MODEL = 30_000
# The temperature, as a share of the cost that a plan can change, for each family and period.
_HOT = 0.1
_SECONDS_BETWEEN_REPORTS = 1.0


def has_only_family_setups(shop: Shop) -> bool:
    """Whether the families' setups are all that is whole, and the LP is quick."""
    others = ("min_lot", "lot_multiple", "max_lots")
    if (
        shop.carry_over != "none"
        or not shop.features.isdisjoint(others)
        or not any(shop.minor_setups)
    ):
        return False
    setups = (setup for minor in shop.minor_setups for setup in (minor or {}).values())
    return (
        None not in shop.minor_setups
        and not any(map(any, setups))
        and plant_size(shop) <= _LARGEST_MODEL
    )


class FamilyAnnealer:
    """An item with no family on a machine is a family of its own there."""

    def __init__(self, context: Context, shop: Shop, draw: random.Random) -> None:
        self.context, self.shop, self.draw = context, shop, draw
        self.model = context.model()
        self.plant = PlantModel(shop, self.model, tight=False)
        variables = self.plant.variables
        self.switches: dict[Family, dict[mip.Var, None]] = defaultdict(dict)
        self.setup_time: dict[Family, float] = {}
        for cell in shop.cells():
            family = self._family(*cell)
            self.switches[family][variables.setup[cell]] = None
            self.setup_time[family] = shop.setup(cell).time
        self.families = list(self.switches)
        self.is_on = dict.fromkeys(self.families, True)
        self.below: dict[Family, dict[Family, None]] = defaultdict(dict)
        """The families that make each one's components just in time."""
        self.above: dict[Family, dict[Family, None]] = defaultdict(dict)
        for i, m, t in shop.cells():
            family = self._family(i, m, t)
            for c in shop.components[i]:
                for k in shop.eligible[c]:
                    part = self._family(c, k, t - shop.operations[c][k].lead_time)
                    if part in self.switches and part != family:
                        self.below[family][part] = self.above[part][family] = None
        self.gains: dict[Family, float] = {}
        self.own_best: Change = {}

    def _family(self, i: int, m: int, t: int) -> Family:
        item = self.shop.items[i]
        return item.family if i in (self.shop.minor_setups[m] or ()) else item.name, m, t

    def cool(
        self, candidate: Candidate, multipliers: Multipliers, heat: float, seconds: float
    ) -> Iterator[Schedule]:
        started = told = time.monotonic()
        if (cost := self._start_from(candidate.schedule)) == math.inf:
            return
        least, best = cost, self.plant.schedule()
        self._read_gains()
        inherited, self.own_best = self._differences(), dict(self.is_on)
        tried: set[frozenset[tuple[Family, bool]]] = set()
        while (progress := (time.monotonic() - started) / seconds) < 1:
            change = inherited.pop() if inherited else self._propose()
            change = {
                family: on for family, on in change.items() if self.is_on.get(family, on) != on
            }
            if not change or (key := frozenset(change.items())) in tried:
                continue
            tried = {key} if len(tried) > len(self.families) else tried | {key}
            self._switch(change)
            scale = _HOT * heat * (least - self.shop.fixed_cost) / len(self.families)
            found, allowed = self._cost(), self.draw.expovariate(1) * scale * (1 - progress) ** 2
            if found < cost + allowed:
                cost = found
                self._read_gains()
                if cost < least:
                    least, best, self.own_best = cost, self.plant.schedule(), dict(self.is_on)
            else:
                self._switch({family: not on for family, on in change.items()})
            if time.monotonic() - told > _SECONDS_BETWEEN_REPORTS:
                told = time.monotonic()
                yield best
        yield best

    def _start_from(self, schedule: Schedule) -> float:
        """The first time, every family everywhere may be the better start."""
        with_all = math.inf
        if not self.gains:
            self._switch(dict.fromkeys(self.families, True))
            with_all = self._cost()
        used = {self._family(*cell) for cell in schedule.setups}
        self._switch({family: family in used for family in self.families})
        if (cost := self._cost()) <= with_all:
            return cost
        self._switch(dict.fromkeys(self.families, True))
        return self._cost()

    def _differences(self) -> list[Change]:
        """Where the start is another worker's, what this one had found, period by period."""
        changes: dict[int, Change] = defaultdict(dict)
        for family, on in self.own_best.items():
            if self.is_on[family] != on:
                changes[family[2]][family] = on
        pairs = [changes[t] | changes[t + 1] for t in changes if t + 1 in changes]
        return [*changes.values(), *pairs]

    def _switch(self, change: Change) -> None:
        self.is_on |= change
        for family, on in change.items():
            for setup in self.switches[family]:
                setup.lb = setup.ub = on

    def _cost(self) -> float:
        objective = self.context.optimize(self.model, relax=True).objective
        return math.inf if objective is None else objective

    def _read_gains(self) -> None:
        """What switching each family would gain at the LP's prices, were they to stay."""
        limits = self.plant.variables.limits.items()
        prices = {(x.row, x.period): -row.pi for x, row in limits if x.table == "machines"}
        for family, setups in self.switches.items():
            saved = prices.get(family[1:], 0.0) * self.setup_time[family] + max(
                x.obj for x in setups
            )
            self.gains[family] = saved if self.is_on[family] else -min(x.rc for x in setups)

    def _propose(self) -> Change:
        """A family, often with those above or below it, goes off or on, or moves by a period."""
        draw, kind = self.draw, self.draw.random()
        alike = [family for family in self.families if self.is_on[family] == (kind < 0.75)]
        if not alike:
            return {}
        sample = draw.sample(alike, min(len(alike), 2 if 0.4 < kind < 0.75 else 4))
        chain = [max(sample, key=self.gains.__getitem__)]
        for links in (self.below, self.above):
            link = chain[0]
            while links[link] and draw.random() < 0.6:
                chain.append(link := draw.choice(list(links[link])))
        change = dict.fromkeys(chain, kind >= 0.75)
        if 0.4 < kind < 0.75:
            step = draw.choice((-1, 1))
            change |= {(name, m, t + step): True for name, m, t in chain}
            if self.is_on.get((*chain[0][:2], chain[0][2] + step), True):
                return {}
        return change
