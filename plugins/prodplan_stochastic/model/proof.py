"""Solves the cycles model on optimistic chords, and refines them until plan and bound meet."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping

from prodplan.toolkit import mip, np
from prodplan_stochastic.model.cycle import (
    Cycle,
    breakpoints,
    convex_from,
    even_level,
    optimistic_cycle,
)
from prodplan_stochastic.model.incumbent import Incumbent
from prodplan_stochastic.model.normal import Array
from prodplan_stochastic.model.paths import Mix, PathModel, paths_of
from prodplan_stochastic.model.plant import OPENING, Path, Plant, Product, Step
from prodplan_stochastic.model.polish import THOROUGH, polish

Range = tuple[Step, float, float]
"""A cycle at its likeliest level, and its lowest and highest levels."""

NO_PLAN = "No plan exists: with the setups counted, the capacity is too small for the fill rates."
FIRST_OFFSETS = (0.1, 0.22, 0.4, 0.65, 1.0, 1.6, 2.5)

_CLOSED_GAP = 1e-6
_ROUNDS_WITHOUT_GAIN = 6
_HIGHS = {"mip_heuristic_run_rens": False, "mip_heuristic_run_root_reduced_cost": False}


def every_range(product: Product) -> Iterator[Range]:
    """All cycles of an item that its fill rate and the capacity leave possible."""
    opening, periods = product.item.initial_inventory, len(product.reach)
    for end in np.flatnonzero(product.floor <= opening).tolist():
        yield Step(OPENING, end, opening), opening, opening
    for start in np.flatnonzero(product.largest_lot > 0).tolist():
        for end in range(start + 1, periods + 1):
            if product.floor[end] <= product.reach[start]:
                step = Step(start, end, even_level(product, start, end))
                yield step, product.floor[end], product.reach[start]


class Relaxation:
    """Each item's cycles, on chords that never lie above the truth."""

    def __init__(self, plant: Plant, ranges: Iterable[Iterable[Range]]) -> None:
        self.plant = plant
        self._parts: list[dict[tuple[int, int], list[Cycle]]] = []
        for product, each in zip(plant.products, ranges, strict=True):
            self._parts.append({})
            for step, low, high in each:
                start, end, level = step
                if start != OPENING:
                    low, high = max(low, product.floor[end]), min(high, product.reach[start])
                    step = Step(start, end, min(max(level, low), high))
                levels = breakpoints(product, step, FIRST_OFFSETS, low, high)
                self._parts[-1][start, end] = [optimistic_cycle(product, start, end, levels)]

    def fill(self, model: mip.Model) -> PathModel:
        cycles = {
            k: [cycle for parts in spans.values() for cycle in parts]
            for k, spans in enumerate(self._parts)
        }
        return PathModel(self.plant, model, cycles, self.plant.capacity)

    def refine_around(self, k: int, path: Path, gap: float) -> None:
        """Makes the chords near a plan's levels accurate to a part of this gap."""
        finest = 0.3 * math.sqrt(gap)
        offsets = [finest * 2**n for n in range(12) if finest * 2**n < 0.3] or [0.3]
        for step in path:
            parts = self._parts[k].get((step.start, step.end), [])
            for at, cycle in enumerate(parts):
                low, high = cycle.levels[0], cycle.levels[-1]
                near = breakpoints(self.plant.products[k], step, offsets, low, high)
                parts[at] = self._with_levels(k, cycle, near)

    def refine_mix(self, k: int, mix: Mix) -> None:
        """Shortens the chords that a solution rests on, and parts a cycle that bridges a bend."""
        (cycle, weights), product = mix, self.plant.products[k]
        start, end, levels = cycle.start, cycle.end, cycle.levels
        if len(levels) == 1:
            return
        level = float(levels @ weights)
        used = np.flatnonzero(weights > 1e-7)
        exact = product.loss(end, levels) - product.loss(start, levels)
        flattery = product.loss(end, level) - product.loss(start, level) - exact @ weights
        neighbours = levels[np.clip([used - 1, used + 1], 0, len(levels) - 1)]
        finer = self._with_levels(k, cycle, np.append((neighbours + levels[used]) / 2, level))
        pieces = [finer]
        if flattery > 1e-8 * product.allowance:
            bend = convex_from(product, start, end)
            cut = bend if levels[used[0]] < bend < levels[used[-1]] else level
            sides = finer.levels[finer.levels < cut], finer.levels[finer.levels > cut]
            pieces = [optimistic_cycle(product, start, end, np.union1d(s, cut)) for s in sides]
        parts = self._parts[k][start, end]
        at = next(at for at, part in enumerate(parts) if part is cycle)
        parts[at : at + 1] = pieces

    def _with_levels(self, k: int, cycle: Cycle, more: Array) -> Cycle:
        product = self.plant.products[k]
        distance = np.abs(more[:, None] - cycle.levels).min(axis=1)
        apart = 1e-4 * product.std[cycle.end] + 1e-9 * product.unit
        levels = np.union1d(cycle.levels, more[distance > apart])
        return optimistic_cycle(product, cycle.start, cycle.end, levels)


def close_gap(best: Incumbent, relaxation: Relaxation, gaps: Iterable[float] = ()) -> None:
    """Solves to each of `gaps` and then to the user's, with finer chords each time.

    The relaxation must hold every plan that is cheaper than the incumbent.
    """
    plant, context = best.plant, best.context
    wanted, to_beat = max(context.gap, _CLOSED_GAP), best.cost
    looser, idle = iter(gaps), 0

    def report_bound(bound: float | None) -> bool:
        if bound is not None and math.isfinite(bound):
            context.report_bound(min(bound * plant.cost_unit, to_beat))
        return context.should_stop()

    best.report()
    if best.draft.fits:
        _refine_around(relaxation, best.draft.levels, wanted)
    while idle < _ROUNDS_WITHOUT_GAIN and not context.should_stop():
        before = context.objective, context.bound
        model = relaxation.fill(context.model())
        # Polishing follows the search, and must end before the deadline.
        reserve = min(0.2 + 0.1 * context.time_left, 0.3 + 0.002 * plant.mean.size)
        outcome = context.optimize(
            model.model,
            time_limit=max(context.time_left - reserve, context.time_left / 2),
            gap=max(next(looser, 0.0), 0.4 * wanted),
            start=model.start_at(best.draft.levels) if best.draft.fits else None,
            highs_options=_HIGHS,
            on_bound=report_bound,
        )
        report_bound(outcome.bound)
        if outcome.status == "infeasible":
            if not best.draft.fits:
                context.report_infeasible(NO_PLAN)
            return
        if outcome.solved:
            _learn(best, relaxation, model.mixes(), wanted)
        if outcome.status != "optimal":
            # Records that time ran out, though the reserve may be left.
            context.should_stop(reserve=math.inf)
            return
        idle = idle + 1 if best.draft.fits and before == (context.objective, context.bound) else 0


def _learn(
    best: Incumbent, relaxation: Relaxation, mixes: Mapping[int, list[Mix]], gap: float
) -> None:
    """Turns the relaxation's solution into a plan, and mends the chords that flattered it."""
    draft = polish(best, paths_of(mixes), THOROUGH)
    best.report()
    for k, each in mixes.items():
        for mix in each:
            relaxation.refine_mix(k, mix)
    if draft:
        _refine_around(relaxation, draft.levels, gap)


def _refine_around(relaxation: Relaxation, levels: Array, gap: float) -> None:
    for k, product in enumerate(relaxation.plant.products):
        relaxation.refine_around(k, product.path(levels[k]), gap)
