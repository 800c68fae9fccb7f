"""The best quantities for given setups, on the exact functions."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from prodplan import Context
from prodplan_stochastic.model.cycle import cautious_cycle, convex_from
from prodplan_stochastic.model.normal import Array
from prodplan_stochastic.model.paths import PathModel, paths_of
from prodplan_stochastic.model.plant import OPENING, Draft, Path, Plant, Step

QUICK = (0.12, 0.03)
THOROUGH = (0.12, 0.03, 0.008, 0.002, 0.0005)
"""The distance between the nearest breakpoints in each round, in standard deviations."""

_LADDER = (1, 2.5, 6, 16)
_CYCLES_AT_ONCE = 4000


def polish(
    plant: Plant,
    context: Context,
    levels: Array,
    paths: Mapping[int, Path],
    spacings: tuple[float, ...] = QUICK,
) -> Draft | None:
    """Puts these paths into a plan, with as little overload and then cost as their setups allow.

    Each round is an LP on chords that close in on the last round's levels. Chords err on the safe
    side, so the fill rates hold after every round, and less and less slack is left in them.
    """
    paths = dict(paths)
    levels = plant.with_paths(levels, paths)
    best = None
    for spacing in spacings:
        for items in _batches(paths):
            if not context.time_left:
                return best
            batch = {k: paths[k] for k in items}
            paths |= _better_paths(plant, context, batch, plant.room_for(items, levels), spacing)
            levels = plant.with_paths(levels, {k: paths[k] for k in items})
        draft = plant.draft(levels)
        if draft and not (best and best.beats(draft, 1e-9)):
            best = draft
    return best


def _batches(paths: Mapping[int, Path]) -> Iterator[list[int]]:
    count = min(1 + sum(map(len, paths.values())) // _CYCLES_AT_ONCE, len(paths))
    return (list(paths)[first::count] for first in range(count))


def _better_paths(
    plant: Plant, context: Context, paths: dict[int, Path], room: Array, spacing: float
) -> dict[int, Path]:
    offsets = [spacing * rung for rung in _LADDER]
    for overtime, raised in ((False, False), (True, False), (True, True)):
        cycles = {
            k: [
                cautious_cycle(plant.products[k], step, offsets)
                for step in (_raised(plant, k, path) if raised else path)
            ]
            for k, path in paths.items()
        }
        model = PathModel(plant, context.model(), cycles, room, overtime=overtime)
        if context.optimize(model.model).solved:
            return paths_of(model.mixes())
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
