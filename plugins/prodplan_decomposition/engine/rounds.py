"""Column generation, one round at a time."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, TypeAlias

from prodplan import Context
from prodplan.toolkit import np
from prodplan_decomposition.engine.layout import Layout, Vector
from prodplan_decomposition.engine.master import Column, Master
from prodplan_decomposition.engine.options import DecompositionOptions
from prodplan_decomposition.engine.pricing import Offer, Subproblem, Subproblems
from prodplan_decomposition.engine.smoothing import Smoothing

Verdict: TypeAlias = Literal["optimal", "infeasible", "unbounded", "stuck"]

# A shortfall this small ends phase 1 at once; one above the second figure is no solver noise.
_NO_SHORTFALL, _REAL_SHORTFALL = 1e-9, 1e-6
_IMPROVEMENT = 1e-10


class Rounds:
    """Each round prices the blocks and solves the master. It gives a verdict, or None to go on."""

    def __init__(
        self,
        context: Context,
        layout: Layout,
        subproblems: Subproblems,
        options: DecompositionOptions,
    ) -> None:
        self._layout = layout
        self._subproblems = subproblems
        self._options = options
        self.master = Master(context, layout)
        self.count = 0
        # One for each phase: the bound of phase 1 is on the shortfall.
        self._smoothings = {phase: Smoothing(options.smoothing) for phase in (1, 2)}
        self._waiting: list[int] = []

    @property
    def bound(self) -> float:
        """The best Lagrangian bound on the true objective."""
        return self._smoothings[2].bound

    @property
    def best_prices(self) -> Vector | None:
        """The prices of the linking rows that gave the best bound."""
        return self._smoothings[2].centre

    def first(self, start: Iterable[Mapping[int, float]]) -> Verdict | None:
        """Solves each block alone, and gives the master a point of every one."""
        self.count = 1
        everyone = range(len(self._layout.blocks))
        offers = self._price(everyone, self.master.prices, phase=2)
        endless = [k for k, offer in offers.items() if offer.kind in ("ray", "unknown")]
        anywhere = self._price(endless, self.master.prices, phase=1) if endless else {}
        points = offers | anywhere
        if any(offer.kind == "infeasible" for offer in points.values()):
            return "infeasible"
        if sum(offer.kind == "point" for offer in points.values()) < len(everyone):
            return "stuck"
        for column in (*self._columns(offers), *self._columns(anywhere)):
            self.master.add(column)
        self._add_points(start)
        return self._solve_master()

    def next(self) -> Verdict | None:
        self.count += 1
        master, smoothing = self.master, self._smoothings[self.master.phase]
        chosen, plain = self._blocks_due(), not smoothing.pull
        offers = self._price(chosen, smoothing.prices(master.prices), master.phase)
        if master.phase == 1 and smoothing.bound > _REAL_SHORTFALL:
            return "infeasible"
        least = -_IMPROVEMENT * max(1.0, abs(master.objective)) / max(1, len(self._layout.parts))
        useful = [each for each in self._columns(offers) if master.reduced_cost(each) < least]
        found = sum(map(master.add, useful)) > 0
        full = len(chosen) == len(self._layout.blocks)
        if found or full:
            smoothing.note_columns(found)
        if found:
            return self._solve_master()
        self._waiting = []
        if not (full and plain):
            return None
        if sum(offer.kind in ("point", "ray") for offer in offers.values()) < len(chosen):
            return "stuck"
        if master.phase == 2:
            return "optimal"
        return "infeasible" if master.objective > _REAL_SHORTFALL else self._begin_phase_two()

    def _blocks_due(self) -> Sequence[int]:
        """Every block, or under partial pricing the next few: each has a turn, then all do."""
        everyone = range(len(self._layout.blocks))
        few = math.ceil(self._options.pricing_share * len(everyone))
        if self._waiting and few < len(everyone):
            due, self._waiting = self._waiting[:few], self._waiting[few:]
            return due
        self._waiting = list(everyone)
        return everyone

    def _price(self, chosen: Sequence[int], prices: Vector, phase: int) -> dict[int, Offer]:
        layout = self._layout
        reduced = layout.cost * (phase == 2) - layout.links.priced(prices)
        costs = {k: reduced[layout.blocks[k].variables] for k in chosen}
        offers = self._subproblems.each(Subproblem.price, costs)
        if sum(offer.kind == "point" for offer in offers.values()) == len(layout.blocks):
            self._take_bound(offers, prices, reduced, phase)
        return offers

    def _take_bound(
        self, offers: Mapping[int, Offer], prices: Vector, reduced: Vector, phase: int
    ) -> None:
        """The Lagrangian bound: the least cost with the linking rows priced instead of kept."""
        layout = self._layout
        point = self._joined(offers)
        point[layout.loose] = layout.best_loose(reduced)
        if np.isfinite(point).all():
            activity = layout.links.times(point)
            sides = layout.sides(prices, activity)
            bound = float(reduced @ point + prices @ sides) + layout.constant * (phase == 2)
            self._smoothings[phase].learn(prices, bound, sides - activity, self.master.prices)

    def _joined(self, offers: Mapping[int, Offer]) -> Vector:
        whole = np.zeros(len(self._layout.cost))
        for k, offer in offers.items():
            if offer.values is not None:
                whole[self._layout.blocks[k].variables] = offer.values
        return whole

    def _columns(self, offers: Mapping[int, Offer]) -> list[Column]:
        whole = self._joined(offers)
        return [
            Column.of(self._layout, part, whole, offer.kind == "ray")
            for k, offer in offers.items()
            if offer.values is not None
            for part in self._layout.parts_of[k]
        ]

    def _add_points(self, points: Iterable[Mapping[int, float]]) -> None:
        """Adds doing nothing, and the given points, wherever they keep a part's rules."""
        layout = self._layout
        idle = np.clip(0.0, layout.lower, layout.upper)
        home = np.full(len(idle), -1)
        for number, part in enumerate(layout.parts):
            home[part.variables] = number
        self._add_point(idle, range(len(layout.parts)))
        for point in points:
            whole = np.zeros(len(idle))
            whole[list(point)] = list(point.values())
            self._add_point(whole, sorted(set(home[list(point)].tolist()) - {-1}))

    def _add_point(self, whole: Vector, parts: Iterable[int]) -> None:
        for number in parts:
            part = self._layout.parts[number]
            if part.region.holds(whole[part.variables]):
                self.master.add(Column.of(self._layout, number, whole, is_ray=False))

    def _solve_master(self) -> Verdict | None:
        status = self.master.solve()
        if status == "unbounded" and self.master.phase == 2:
            return "unbounded"
        if status != "optimal":
            return "stuck"
        if self.master.phase == 1 and self.master.objective <= _NO_SHORTFALL:
            return self._begin_phase_two()
        return None

    def _begin_phase_two(self) -> Verdict | None:
        self.master.begin_phase_two()
        return self._solve_master()
