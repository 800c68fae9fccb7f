"""Gives a solver a model in units that suit its tolerances, which are absolute.

Every factor is a power of two, so no digit is lost. A model whose numbers are of ordinary size goes
to the solver as it is.
"""

from __future__ import annotations

import attrs
import numpy as np
from numpy.typing import NDArray

from prodplan.solver.magnitudes import TYPICAL, estimate
from prodplan.solver.program import Floats, Indices, Program, maxima
from prodplan.solver.propagation import tightened

_SMALL, _LARGE_FACTOR = 1e-3, 1e5
_SMALL_LIMIT, _LARGE_LIMIT = 0.05, 1e6
# Below this a number is another solve's rounding error, and says nothing about units.
_NOISE = 1e-11
# A size within so many powers of two of the typical one is left alone.
_NEAR = 7
# Solvers take 1e-6 for a whole 0, so a big M this far above its row's size lets it all through.
_HOPELESS = 1e6
_COARSEST_STEP = 16


@attrs.frozen(eq=False)
class Scaled:
    """A programme for the solver, and the worth in the model's units of each of its 1s."""

    program: Program
    row_units: Floats
    column_units: Floats
    cost_unit: float
    doubtful_entry: int | None
    """The place in the matrix of a big M that leaves no proof to be trusted."""


class Scaler:
    """Keeps its units from run to run while they suit, since the solver then keeps its basis."""

    def __init__(self) -> None:
        self._row_units = self._column_units = self._sizes = np.ones(0)
        self._always_zero = np.zeros(0, np.intp)
        self._entries_at_fit = 0

    def scaled(self, given: Program, *, search: bool) -> Scaled:
        """`search` says that the integers count, so that only their solutions need be kept."""
        ordinary = _is_ordinary(given)
        program = tightened(given) if search and not ordinary else given
        if ordinary and not self._entries_at_fit:
            self._row_units, self._column_units = np.ones(program.height), np.ones(program.width)
        elif search or len(program.values) >= 2 * self._entries_at_fit:
            self._fit(program)
        else:
            self._extend(program)
        rows, columns = self._row_units, self._column_units
        cost = program.cost * columns
        cost_unit = _cost_unit(np.delete(cost, self._always_zero))
        scaled = attrs.evolve(
            program,
            offset=program.offset / cost_unit,
            cost=cost / cost_unit,
            lower=program.lower / columns,
            upper=program.upper / columns,
            row_lower=program.row_lower / rows,
            row_upper=program.row_upper / rows,
        )
        if np.any(rows != 1) or np.any(columns != 1):
            values = program.values * columns[program.columns] / rows[program.rows]
            scaled = attrs.evolve(scaled, values=values)
        doubt = self._hopeless_entry(program) if search and not ordinary else None
        return Scaled(scaled, rows, columns, cost_unit, doubt)

    def _fit(self, program: Program) -> None:
        rows, columns, always_zero = estimate(program)
        self._always_zero = np.flatnonzero(always_zero)
        # The step of an integer must stay in sight of the solver, however large its values.
        whole = program.integer[program.columns] & (columns[program.columns] > _COARSEST_STEP)
        whole &= program.values != 0
        step = -maxima(
            program.rows[whole], -np.log2(abs(program.values[whole])), program.height, -np.inf
        )
        self._row_units = _units(np.minimum(rows, step + _COARSEST_STEP + TYPICAL))
        self._column_units = np.where(program.integer, 1.0, _units(columns))
        self._sizes = np.exp2(columns)
        self._entries_at_fit = max(len(program.values), 1)

    def _extend(self, program: Program) -> None:
        """Sizes new columns by the rows that they enter, and then new rows by their columns."""
        height, width = len(self._row_units), len(self._column_units)
        rows, columns, sizes = program.rows, program.columns, abs(program.values)
        if np.any(program.integer[:width] & (self._column_units != 1)):
            return self._fit(program)
        new = (columns >= width) & (rows < height)
        factors = sizes[new] / self._row_units[rows[new]]
        # A row that had no terms says nothing about the size of its first ones.
        moves = (program.lower < program.upper)[columns] & (columns < width)
        empty = program.row_maxima(np.where(moves, sizes, 0.0))[rows[new]] == 0
        if np.any(empty & _is_odd(factors)):
            return self._fit(program)
        added = _units_of_peaks(columns[new] - width, factors, program.width - width)
        added = np.where(program.integer[width:], 1.0, 1 / added)
        self._column_units = np.concatenate([self._column_units, added])
        new = rows >= height
        terms = sizes[new] * self._column_units[columns[new]]
        added = _units_of_peaks(rows[new] - height, terms, program.height - height)
        self._row_units = np.concatenate([self._row_units, added])
        return None

    def _hopeless_entry(self, program: Program) -> int | None:
        terms = abs(program.values) * self._sizes[program.columns]
        moves = (program.lower < program.upper)[program.columns]
        whole = program.integer[program.columns]
        smooth = program.row_maxima(np.where(moves & ~whole, terms, 0.0))[program.rows]
        # Only a switch counts: a row that one step of the integer can free.
        one_sided = (np.isinf(program.row_lower) | np.isinf(program.row_upper))[program.rows]
        side = abs(np.where(np.isfinite(program.row_upper), program.row_upper, program.row_lower))
        switches = one_sided & (side[program.rows] <= 2 * abs(program.values))
        hopeless = whole & moves & switches & (smooth > 0)
        hopeless &= abs(program.values) > _HOPELESS * smooth
        return int(hopeless.argmax()) if hopeless.any() else None


def _is_ordinary(program: Program) -> bool:
    sizes = abs(program.values)
    if len(sizes) and sizes.max() > _LARGE_FACTOR:
        return False
    ends = (program.lower, program.upper, program.row_lower, program.row_upper)
    limits = abs(np.concatenate(ends))
    if np.any((limits > _LARGE_LIMIT) & (limits < np.inf)) or _has_small(limits):
        return False
    if not np.any((sizes > 0) & (sizes < _SMALL)):
        return True
    peaks = np.append(program.row_maxima(sizes), maxima(program.columns, sizes, program.width))
    return not np.any((peaks > 0) & (peaks < _SMALL))


def _has_small(sizes: Floats) -> bool:
    return bool(np.any((sizes > _NOISE) & (sizes < _SMALL_LIMIT)))


def _units(powers: Floats) -> Floats:
    off = np.round(powers - TYPICAL)
    return np.exp2(np.where(abs(off) <= _NEAR, 0.0, off))


def _units_of_peaks(groups: Indices, terms: Floats, count: int) -> Floats:
    """For each group, the unit that brings its largest factor into the ordinary range."""
    peaks = maxima(groups, terms, count)
    return np.exp2(np.round(np.log2(np.where(_is_odd(peaks), peaks, 1.0))))


def _is_odd(factors: Floats) -> NDArray[np.bool_]:
    return (factors > 0) & ((factors < _SMALL) | (factors > _LARGE_FACTOR))


def _cost_unit(cost: Floats) -> float:
    """Brings the larger costs into range. Tiny ones may be noise, and huge ones penalties."""
    sizes = abs(cost[cost != 0])
    if not len(sizes):
        return 1.0
    largest = sizes.max()
    if sizes.min() >= _SMALL and largest <= _LARGE_LIMIT:
        return 1.0
    middle = float(np.median(sizes[sizes > 1e-12 * largest]))
    if 10 * _SMALL <= middle <= _LARGE_FACTOR:
        return 1.0
    return float(np.exp2(np.round(np.log2(middle)) - 3))
