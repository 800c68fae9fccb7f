"""Bounds that the rows imply, and the big-M values that those bounds make smaller."""

from __future__ import annotations

import attrs
import numpy as np

from prodplan.solver.program import Floats, Indices, Program, maxima

_ROUNDS = 6
# Sums of doubles are off by this share of their terms, at the very most.
_ROUNDING = 1e-12
# A solver's own presolve does well enough on a big M that is less loose than this.
_LOOSE = 1e3
# With less, a variable in a full row would get a bound that is all rounding.
_SPARE = 1e-4


@attrs.frozen
class _AtMost:
    """Each finite side of each row, as `sum <= limit`. `entry` is the place in the matrix."""

    entry: Indices
    side: Indices
    columns: Indices
    values: Floats
    sign: Floats
    limit: Floats

    @classmethod
    def of(cls, program: Program) -> _AtMost:
        limit = np.concatenate([program.row_upper, -program.row_lower])
        side = np.concatenate([program.rows, program.rows + program.height])
        values = np.concatenate([program.values, -program.values])
        kept = np.flatnonzero(np.isfinite(limit[side]) & (values != 0))
        entry = (kept % max(len(program.values), 1)).astype(np.int32)
        sign = np.where(kept < len(program.values), 1.0, -1.0)
        return cls(entry, side[kept], program.columns[entry], values[kept], sign, limit)

    def terms(self, where_positive: Floats, where_negative: Floats) -> Floats:
        ends = np.where(self.values > 0, where_positive[self.columns], where_negative[self.columns])
        return self.values * ends

    def total(self, terms: Floats) -> Floats:
        """For each entry, the sum over its row."""
        return np.bincount(self.side, terms, len(self.limit)).astype(float)[self.side]


def implied_bounds(program: Program, margin: float = _ROUNDING) -> tuple[Floats, Floats]:
    """Lower and upper bounds that every solution keeps, with this share of each row to spare."""
    rows = _AtMost.of(program)
    lower, upper = program.lower, program.upper
    rising, limit = rows.values > 0, rows.limit[rows.side]
    for _ in range(_ROUNDS):
        least = rows.terms(lower, upper)
        endless = np.isinf(least)
        least[endless] = 0.0
        room = limit - rows.total(least) + least + margin * (rows.total(abs(least)) + abs(limit))
        room[rows.total(endless.astype(float)) > endless] = np.inf
        reach = room / abs(rows.values)
        reach = np.where(program.integer[rows.columns], np.floor(reach + 1e-6), reach)
        highest, lowest = (
            -maxima(rows.columns[way], -reach[way], program.width, -np.inf)
            for way in (rising, ~rising)
        )
        if np.all(highest >= upper) and np.all(-lowest <= lower):
            break
        lower, upper = np.maximum(lower, -lowest), np.minimum(upper, highest)
        if np.any(lower > upper):
            # There is no solution, and that is for the solver to say.
            return program.lower, program.upper
    return lower, upper


def tightened(program: Program) -> Program:
    """The same integer solutions, with each huge factor of a binary cut to what its row needs."""
    lower, upper = implied_bounds(program, _SPARE)
    rows = _AtMost.of(program)
    most = rows.terms(upper, lower)
    limit = rows.limit[rows.side]
    rounding = _ROUNDING * (rows.total(abs(most)) + abs(limit))
    excess = rows.total(most) - limit + rounding
    one_sided = np.isinf(program.row_lower) | np.isinf(program.row_upper)
    free = program.binary & (lower < upper)
    # Rounding can hide a real amount beside a huge factor, but not in a row of binaries alone.
    has_amount = rows.total((~program.binary & (lower < upper))[rows.columns].astype(float)) > 0
    cut = np.flatnonzero(
        one_sided[program.rows[rows.entry]]
        & free[rows.columns]
        & (abs(rows.values) > _LOOSE * excess)
        # A row that always holds would be left with a factor that is all rounding.
        & (excess > np.where(has_amount & (abs(rows.values) > _LOOSE), 0.0, _LOOSE * rounding))
    )
    # A binary that the rows keep at 0 may have any factor.
    shut = program.binary & (upper == 0) & (program.upper > 0)
    if not (len(cut) or shut.any()):
        return program
    values, limits = np.where(shut[program.columns], 0.0, program.values), rows.limit.copy()
    factors = np.sign(rows.values[cut]) * excess[cut]
    values[rows.entry[cut]] = rows.sign[cut] * factors
    np.subtract.at(limits, rows.side[cut], np.maximum(rows.values[cut] - factors, 0.0))
    # The new factors rest on these bounds, which the old ones may have helped to imply.
    relied_on = shut.copy()
    relied_on[rows.columns[np.isin(rows.side, rows.side[cut])]] = True
    return attrs.evolve(
        program,
        values=values,
        row_upper=limits[: program.height],
        row_lower=-limits[program.height :],
        lower=np.where(relied_on, lower, program.lower),
        upper=np.where(relied_on, upper, program.upper),
    )
