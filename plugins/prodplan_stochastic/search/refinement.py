"""Solves the cycles model on optimistic chords, and refines them until plan and bound meet."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping

from prodplan_stochastic.analysis.normal import Array
from prodplan_stochastic.model.paths import Mix, paths_of
from prodplan_stochastic.model.relaxation import Relaxation
from prodplan_stochastic.search.incumbent import Incumbent
from prodplan_stochastic.search.quantities import THOROUGH, optimise_quantities

NO_PLAN = "No plan exists: with the setups counted, the capacity is too small for the fill rates."

_CLOSED_GAP = 1e-6
_ROUNDS_WITHOUT_GAIN = 6
_HIGHS = {"mip_heuristic_run_rens": False, "mip_heuristic_run_root_reduced_cost": False}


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
    if best.candidate.fits:
        _refine_around(relaxation, best.candidate.levels, wanted)
    while idle < _ROUNDS_WITHOUT_GAIN and not context.should_stop():
        before = context.objective, context.bound
        model = relaxation.fill(context.model())
        # The quantities are optimised after the search, and before the deadline.
        reserve = min(0.2 + 0.1 * context.time_left, 0.3 + 0.002 * plant.mean.size)
        outcome = context.optimize(
            model.model,
            time_limit=max(context.time_left - reserve, context.time_left / 2),
            gap=max(next(looser, 0.0), 0.4 * wanted),
            start=model.start_at(best.candidate.levels) if best.candidate.fits else None,
            highs_options=_HIGHS,
            on_bound=report_bound,
        )
        report_bound(outcome.bound)
        if outcome.status == "infeasible":
            if not best.candidate.fits:
                context.report_infeasible(NO_PLAN)
            return
        if outcome.solved:
            _use_solution(best, relaxation, model.mixes(), wanted)
        if outcome.status != "optimal":
            # Records that time ran out, though the reserve may be left.
            context.should_stop(reserve=math.inf)
            return
        idle = (
            idle + 1 if best.candidate.fits and before == (context.objective, context.bound) else 0
        )


def _use_solution(
    best: Incumbent, relaxation: Relaxation, mixes: Mapping[int, list[Mix]], gap: float
) -> None:
    """Turns the relaxation's solution into a plan, and mends the chords that were too low."""
    candidate = optimise_quantities(best, paths_of(mixes), THOROUGH)
    best.report()
    for k, each in mixes.items():
        for mix in each:
            relaxation.refine_mix(k, mix)
    if candidate:
        _refine_around(relaxation, candidate.levels, gap)


def _refine_around(relaxation: Relaxation, levels: Array, gap: float) -> None:
    for k, product in enumerate(relaxation.plant.products):
        relaxation.refine_around(k, product.path(levels[k]), gap)
