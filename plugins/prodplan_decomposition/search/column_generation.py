"""Column generation, one round at a time."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, TypeAlias

from prodplan import Context
from prodplan.toolkit import np
from prodplan_decomposition.search.layout import Layout, Vector
from prodplan_decomposition.search.master import Column, Master
from prodplan_decomposition.search.options import DecompositionOptions
from prodplan_decomposition.search.pricing import Proposal, Subproblem, Subproblems
from prodplan_decomposition.search.stabilisation import Stabilisation

Verdict: TypeAlias = Literal["optimal", "infeasible", "unbounded", "stuck"]

# A smaller shortfall may be solver noise.
_REAL_SHORTFALL = 1e-6
_IMPROVEMENT, _CLOSED = 1e-10, 1e-9
_ROUNDS_BETWEEN_PURGES = 10
# A box is too small once it promises less than this share of the gap.
_TOO_SMALL = 0.03


class ColumnGeneration:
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
        typical = layout.typical_prices() if options.box_step else None
        # One for each phase: the bound of phase 1 is on the shortfall.
        self._stabilisations = {
            1: Stabilisation(options.smoothing),
            2: Stabilisation(options.smoothing, typical),
        }
        self._gap = max(context.gap, _CLOSED)
        self._waiting: list[int] = []

    @property
    def bound(self) -> float:
        """The best Lagrangian bound on the true objective."""
        return self._stabilisations[2].bound

    @property
    def shortfall(self) -> float:
        """The best bound on how far the linking rows must be broken."""
        return self._stabilisations[1].bound

    @property
    def best_prices(self) -> Vector | None:
        """The prices of the linking rows that gave the best bound."""
        return self._stabilisations[2].centre

    def first(
        self, start: Iterable[Mapping[int, float]], prices: Vector | None = None
    ) -> Verdict | None:
        """Solves each block at these prices, or alone, and gives the master a point of each."""
        self.count, layout = 1, self._layout
        everyone = range(len(layout.blocks))
        proposals = self._price(everyone, self.master.prices if prices is None else prices, phase=2)
        endless = [k for k, proposal in proposals.items() if proposal.kind in ("ray", "unknown")]
        anywhere = self._price(endless, self.master.prices, phase=1) if endless else {}
        points = proposals | anywhere
        if any(proposal.kind == "infeasible" for proposal in points.values()):
            return "infeasible"
        if sum(proposal.kind == "point" for proposal in points.values()) < len(everyone):
            return "stuck"
        for column in (*self._columns(proposals), *self._columns(anywhere)):
            self.master.add(column)
        self._add_point(np.clip(0.0, layout.lower, layout.upper), range(len(layout.parts)))
        # The columns of an earlier run say more about the prices than this round has.
        added = self._add_start(start)
        self._stabilisations[2].trusts_master = prices is None and added > len(layout.parts)
        return self._solve_master()

    def next(self) -> Verdict | None:
        self.count += 1
        self.master.age += 1
        master, stabilisation = self.master, self._stabilisations[self.master.phase]
        chosen, unsmoothed = self._blocks_due(), not stabilisation.centre_weight
        proposals = self._price(chosen, stabilisation.prices(master.prices), master.phase)
        if master.phase == 1 and stabilisation.bound > _REAL_SHORTFALL:
            return "infeasible"
        least = -_IMPROVEMENT * max(1.0, abs(master.value)) / max(1, len(self._layout.parts))
        # A column that is of no use to the master yet still tells it about prices near the centre.
        new = [column for column in self._columns(proposals) if master.add(column)]
        found = any(master.reduced_cost(column) < least for column in new)
        full = len(chosen) == len(self._layout.blocks)
        if found or full:
            stabilisation.note_columns(found)
        if not found:
            self._waiting = []
        if found or not (full and unsmoothed):
            return self._solve_master()
        answers = (proposals.get(k, Proposal("unknown")) for k in chosen)
        if any(answer.values is None or answer.shortfall for answer in answers):
            return "stuck"
        return self._without_new_columns()

    def _without_new_columns(self) -> Verdict | None:
        """No block can improve the master at the master's own prices."""
        if self.master.phase == 1:
            return "infeasible" if self.master.value > _REAL_SHORTFALL else self._begin_phase_two()
        if self.master.keeps_links:
            return "optimal"
        self._stabilisations[2].widen()
        return self._solve_master()

    def _blocks_due(self) -> Sequence[int]:
        """Every block, or under partial pricing the next few: each has a turn, then all do."""
        everyone = range(len(self._layout.blocks))
        few = math.ceil(self._options.pricing_share * len(everyone))
        if self._waiting and few < len(everyone):
            due, self._waiting = self._waiting[:few], self._waiting[few:]
            return due
        self._waiting = list(everyone)
        return everyone

    def _price(self, chosen: Sequence[int], prices: Vector, phase: int) -> dict[int, Proposal]:
        layout = self._layout
        reduced = layout.reduced_costs(prices, with_costs=phase == 2)
        costs = {k: reduced[layout.blocks[k].variables] for k in chosen}
        proposals = self._subproblems.each(Subproblem.price, costs)
        if sum(proposal.kind == "point" for proposal in proposals.values()) == len(layout.blocks):
            self._take_bound(proposals, prices, reduced, phase)
        return proposals

    def _take_bound(
        self, proposals: Mapping[int, Proposal], prices: Vector, reduced: Vector, phase: int
    ) -> None:
        """The Lagrangian bound: the least cost with the linking rows priced instead of kept."""
        layout = self._layout
        point = self._joined(proposals)
        point[layout.loose] = layout.best_loose(reduced)
        for block in layout.blocks:
            point[block.variables] *= block.count
        if np.isfinite(point).all():
            bound = float(reduced @ point) + layout.limits_priced(prices)
            bound -= sum(each.shortfall * layout.blocks[k].count for k, each in proposals.items())
            bound += layout.constant * (phase == 2)
            self._stabilisations[phase].note_bound(prices, bound, promised=self.master.value)

    def _joined(self, proposals: Mapping[int, Proposal]) -> Vector:
        whole = np.zeros(len(self._layout.cost))
        for k, proposal in proposals.items():
            if proposal.values is not None:
                whole[self._layout.blocks[k].variables] = proposal.values
        return whole

    def _columns(self, proposals: Mapping[int, Proposal]) -> list[Column]:
        layout = self._layout
        columns: list[Column] = []
        whole = np.zeros(len(layout.cost))
        for k, proposal in proposals.items():
            for values in () if proposal.values is None else (proposal.values, *proposal.others):
                whole[layout.blocks[k].variables] = values
                is_ray = proposal.kind == "ray"
                columns += (Column.of(layout, part, whole, is_ray) for part in layout.parts_of[k])
        return columns

    def _add_start(self, points: Iterable[Mapping[int, float]]) -> int:
        home = np.full(len(self._layout.cost), -1)
        for number, part in enumerate(self._layout.parts):
            home[part.variables] = number
        added = 0
        for point in points:
            whole = np.zeros(len(home))
            whole[list(point)] = list(point.values())
            added += self._add_point(whole, sorted(set(home[list(point)].tolist()) - {-1}))
        return added

    def _add_point(self, whole: Vector, numbers: Iterable[int]) -> int:
        """Adds a point to each of these parts whose rules it keeps, and counts the new columns."""
        parts = self._layout.parts
        kept = (k for k in numbers if parts[k].region.holds(whole[parts[k].variables]))
        return sum(self.master.add(Column.of(self._layout, k, whole, False)) for k in kept)

    def _solve_master(self) -> Verdict | None:
        master, stabilisation = self.master, self._stabilisations[2]
        if master.phase == 1:
            if master.solve() != "optimal":
                return "stuck"
            return self._begin_phase_two() if master.keeps_links else None
        purges, rounds_since = divmod(self.count, _ROUNDS_BETWEEN_PURGES)
        # Inside a box the master may give no plan.
        if stabilisation.box() is not None and not (rounds_since and master.best_cost < math.inf):
            master.solve()
        if not rounds_since:
            # The age allowed grows, so that columns cannot go and come back for ever.
            master.purge(max_age=_ROUNDS_BETWEEN_PURGES + purges // 2)
        while (box := stabilisation.box()) is not None and master.solve(box) == "optimal":
            too_small = master.value - self.bound < _TOO_SMALL * (master.best_cost - self.bound)
            if master.keeps_links or not (too_small or self._near_bound(master.value)):
                return "optimal" if self._near_bound(master.best_cost) else None
            stabilisation.widen()
        status = master.solve()
        if status != "optimal":
            return "unbounded" if status == "unbounded" else "stuck"
        return "optimal" if self._near_bound(master.best_cost) else None

    def _near_bound(self, cost: float) -> bool:
        return cost < math.inf and cost - self.bound <= self._gap * abs(cost)

    def _begin_phase_two(self) -> Verdict | None:
        self.master.begin_phase_two()
        return self._solve_master()
