"""Limits so far beyond the rest of a model that they probably stand for "no limit".

A solver that starts from such a limit loses the model's small numbers in rounding. So the model is
first solved without them. That answer is exact if it keeps them, or if there is no solution.
"""

from __future__ import annotations

import attrs
import numpy as np

from prodplan.solver.program import Floats, Program, maxima

_LEAST, _FAR = 1e6, 1e5
_NOISE = 1e-11
_ROUNDS = 3


def without_far_limits(program: Program) -> Program | None:
    """None where there are none. A row whose limit is far is left with no terms."""
    side = np.minimum(program.row_upper, -program.row_lower)
    limits = np.concatenate([side, program.upper, -program.lower])
    if not np.any((limits >= _LEAST) & (limits < np.inf)):
        return None
    sizes = _least_sizes(program)
    used = program.values != 0
    reach = program.row_sums(abs(program.values) * np.where(used, sizes[program.columns], 0.0))
    far = (limits >= np.maximum(_FAR * np.concatenate([reach, sizes, sizes]), _LEAST)) & (
        limits < np.inf
    )
    if not far.any():
        return None
    rows, upper, lower = np.split(far, [program.height, program.height + program.width])
    return attrs.evolve(
        program,
        values=np.where(rows[program.rows], 0.0, program.values),
        row_upper=np.where(rows & np.isfinite(program.row_upper), 1.0, program.row_upper),
        row_lower=np.where(rows & np.isfinite(program.row_lower), -1.0, program.row_lower),
        upper=np.where(upper, np.inf, program.upper),
        lower=np.where(lower, -np.inf, program.lower),
    )


def keeps_far_limits(program: Program, relaxed: Program, values: Floats) -> bool:
    levels = program.row_sums(program.values * values[program.columns])
    over = (levels > program.row_upper) & (program.row_upper != relaxed.row_upper)
    under = (levels < program.row_lower) & (program.row_lower != relaxed.row_lower)
    above = (values > program.upper) & np.isinf(relaxed.upper)
    below = (values < program.lower) & np.isinf(relaxed.lower)
    return not (over.any() or under.any() or above.any() or below.any())


def _least_sizes(program: Program) -> Floats:
    """The smallest size that a variable's bounds, its rows or the others in them suggest."""

    def least(*limits: Floats) -> Floats:
        sizes = abs(np.array(limits))
        smallest: Floats = np.where(sizes > _NOISE, sizes, np.inf).min(axis=0)
        return smallest

    used = program.values != 0
    # The objective counts as one more row, with no limit.
    costly = np.flatnonzero(program.cost).astype(np.int32)
    rows = np.append(program.rows[used], np.full(len(costly), program.height, np.int32))
    columns = np.append(program.columns[used], costly)
    factors = abs(np.append(program.values[used], program.cost[costly]))
    sizes = least(program.lower, program.upper)
    sides = np.append(least(program.row_lower, program.row_upper), np.inf)
    for _ in range(_ROUNDS):
        terms = -maxima(rows, -factors * sizes[columns], len(sides), -np.inf)
        suggested = np.minimum(sides, terms)[rows] / factors
        sizes = np.minimum(sizes, -maxima(columns, -suggested, program.width, -np.inf))
        sizes[program.integer] = np.maximum(sizes[program.integer], 1.0)
    return sizes
