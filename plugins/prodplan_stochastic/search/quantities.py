"""The best quantities for given setups, on the exact functions."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from prodplan import Context
from prodplan.toolkit import mip
from prodplan_stochastic.analysis.normal import Array
from prodplan_stochastic.analysis.plant import OPENING, Candidate, Path, Plant, Step
from prodplan_stochastic.model.cycle import cautious_cycle, convex_from
from prodplan_stochastic.model.paths import PathModel
from prodplan_stochastic.search.incumbent import Incumbent

QUICK = (0.12, 0.03)
THOROUGH = (0.12, 0.03, 0.008, 0.002, 0.0005)
"""The distance between the nearest breakpoints in each round, in standard deviations."""

_MULTIPLES = (1, 2.5, 6, 16)
_CYCLES_AT_ONCE = 800
# On larger LPs, the simplex method takes seconds to see that the capacity is too small.
_BARRIER_FROM = 2000


def optimise_quantities(
    best: Incumbent, paths: Mapping[int, Path], spacings: tuple[float, ...] = QUICK
) -> Candidate | None:
    """Updates the incumbent with these paths, with as little overload and then cost as they allow.

    Each round is an LP on chords that close in on the last round's levels. Chords err on the safe
    side, so the fill rates hold after every round, and less and less slack is left in them.
    """
    plant, context, paths = best.plant, best.context, dict(paths)
    levels, candidate = plant.with_paths(best.candidate.levels, paths), None
    for spacing in spacings:
        for items in _batches(paths):
            if context.time_left:
                batch, time_available = (
                    {k: paths[k] for k in items},
                    plant.capacity_left(items, levels),
                )
                better = _better_paths(plant, context, batch, time_available, spacing)
                paths |= better
                levels = plant.with_paths(levels, better)
        candidate = plant.candidate(levels)
        best.update(candidate)
        if not context.time_left:
            break
    return candidate


def _batches(paths: Mapping[int, Path]) -> Iterator[list[int]]:
    count = min(1 + sum(map(len, paths.values())) // _CYCLES_AT_ONCE, len(paths))
    return (list(paths)[first::count] for first in range(count))


def _better_paths(
    plant: Plant, context: Context, paths: dict[int, Path], time_available: Array, spacing: float
) -> dict[int, Path]:
    offsets = [spacing * multiple for multiple in _MULTIPLES]
    for overtime, raised in ((False, False), (True, False), (True, True)):
        cycles = {
            k: [
                cautious_cycle(plant.products[k], step, offsets)
                for step in (_raised(plant, k, path) if raised else path)
            ]
            for k, path in paths.items()
        }
        model = PathModel(plant, context.model(), cycles, time_available, overtime=overtime)
        if context.solver == "highs" and model.model.num_cols > _BARRIER_FROM:
            model.model.lp_method = mip.LP_Method.BARRIER
        if found := model.solved_paths(context):
            return found
        if not context.time_left:
            break
    return {}


def _raised(plant: Plant, k: int, path: Path) -> Path:
    """The path with its levels where backorders are convex. From lower, they look incurable."""
    return [
        Step(start, end, max(level, convex_from(plant.products[k], start, end)))
        if start != OPENING
        else Step(start, end, level)
        for start, end, level in path
    ]
