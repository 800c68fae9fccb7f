"""Estimates how large a model's variables and rows are, whatever units they are counted in.

In the way of Curtis and Reid (1972), the logarithms are fitted by least squares, so that the terms
of a row are alike in size. Binaries, right sides and bounds tie the fit down. A limit may be far
looser than the truth, so it weighs less than an equation, and less still where it seems too large.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from prodplan.solver.program import Floats, Program
from prodplan.solver.propagation import implied_bounds

# The weights of evidence, beside 1 for a term of a row.
_EQUATION, _LIMIT, _COST, _PRIOR = 2.0, 0.2, 1e-3, 1e-6
# In powers of two: how far off a term may be before it counts as an outlier.
_SPREAD, _SPREAD_OF_LIMITS = 5.0, 2.0
# A variable that has only the rest of a nearly full row must still show in that row.
_MARGIN = 0.01
_REWEIGHTINGS, _STEPS = 4, 40
_CANCELLED = 1e-14
TYPICAL = 7
"""Solvers' tolerances suit values of about this power of two."""


class Magnitudes(NamedTuple):
    """The sizes are powers of two."""

    rows: Floats
    columns: Floats
    always_zero: NDArray[np.bool_]


def estimate(program: Program) -> Magnitudes:
    """The nodes of the fit are the rows, then the columns, the objective, and the number 1."""
    height, objective = program.height, program.height + program.width
    one = objective + 1
    lower, upper = implied_bounds(program, _MARGIN)
    reach = np.maximum(abs(lower), abs(upper))
    # A row that holds a variable at 0 can do so only while its factor is in the solver's sight.
    counts = (reach > 0) | ((program.lower < program.upper) & ~program.integer)
    used = (program.values != 0) & counts[program.columns]
    rows, columns, sizes = program.rows[used], program.columns[used], abs(program.values[used])
    binary, equation = program.binary[columns], program.row_lower == program.row_upper
    side = abs(np.where(np.isfinite(program.row_upper), program.row_upper, program.row_lower))
    side = np.minimum(side, np.bincount(rows, sizes * reach[columns], height))
    # What is left of sums that cancel says nothing of a row's size.
    noise = _CANCELLED * program.row_maxima(abs(program.values))
    sided = np.flatnonzero((side > noise) & np.isfinite(side))
    bounded = np.flatnonzero((reach > 0) & np.isfinite(reach) & ~program.binary)
    from_one = np.full(len(sided) + len(bounded), one)
    tails = np.concatenate([np.where(binary, one, height + columns), from_one])
    heads = np.concatenate([rows, sided, height + bounded])
    logs = np.log2(np.concatenate([sizes, side[sided], reach[bounded]]))
    is_limit = np.concatenate([binary & ~equation[rows], ~equation[sided], bounded >= 0])
    weights = np.where(is_limit, _LIMIT, np.where(tails == one, _EQUATION, 1.0))
    # Costs size the variables that no limit does.
    costly = np.flatnonzero((program.cost != 0) & counts & ~program.binary)
    tails = np.append(tails, height + costly)
    heads = np.append(heads, np.full(len(costly), objective))
    logs = np.append(logs, np.log2(abs(program.cost[costly])))
    is_limit = np.append(is_limit, np.zeros(len(costly), bool))
    weights = np.append(weights, np.full(len(costly), _COST))
    fit, trust = np.append(np.full(one, float(TYPICAL)), 0.0), 1.0
    for _ in range(_REWEIGHTINGS):
        fit = _least_squares(tails, heads, logs, weights * trust, fit)
        over = logs + fit[tails] - fit[heads]
        trust = 1 / (1 + (over / np.where(is_limit & (over > 0), _SPREAD_OF_LIMITS, _SPREAD)) ** 2)
    # No majority of loose limits may outvote one that is tight.
    with np.errstate(divide="ignore"):
        of_columns = np.minimum(fit[height:objective], np.where(reach > 0, np.log2(reach), np.inf))
    of_columns = np.where(program.integer, np.maximum(of_columns, 0.0), of_columns)
    of_columns[program.binary] = 0.0
    largest = np.full(height, -np.inf)
    np.maximum.at(largest, rows, np.log2(sizes) + of_columns[columns])
    of_rows = np.where(np.isfinite(largest), np.minimum(fit[:height], largest + _SPREAD), TYPICAL)
    # A row whose variables are all 0 is kept or broken by its right side alone.
    alone = np.bincount(rows, reach[columns] > 0, height) == 0
    given = abs(np.where(np.isfinite(program.row_upper), program.row_upper, program.row_lower))
    alone &= (given > 1e-11) & ((given < 1) | (given > 1e6))
    of_rows[alone] = np.log2(given[alone])
    return Magnitudes(of_rows, of_columns, reach == 0)


def _least_squares(tails: Any, heads: Any, logs: Floats, weights: Any, fit: Floats) -> Floats:
    """Fits `logs + fit[tails] - fit[heads]` to 0 by conjugate gradients. The last node stays."""

    def net(flows: Floats) -> Floats:
        balance = np.bincount(heads, flows, len(fit)) - np.bincount(tails, flows, len(fit))
        balance[-1] = 0
        return balance.astype(float)

    degree = np.bincount(heads, weights, len(fit)) + np.bincount(tails, weights, len(fit)) + _PRIOR
    residual = net(weights * (logs + fit[tails] - fit[heads]))
    direction = residual / degree
    error = residual @ direction
    for _ in range(_STEPS):
        if error < 1e-4:
            break
        response = net(weights * (direction[heads] - direction[tails])) + _PRIOR * direction
        step = error / (direction @ response)
        fit, residual = fit + step * direction, residual - step * response
        before, error = error, residual @ (residual / degree)
        direction = residual / degree + error / before * direction
    return fit
