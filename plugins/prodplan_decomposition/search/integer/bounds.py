"""Bounds on the variables, which a dive narrows, and on an objective that is always whole."""

from __future__ import annotations

import math
from typing import NamedTuple

from prodplan.toolkit import np
from prodplan_decomposition.model.program import BlockProgram
from prodplan_decomposition.search.layout import Matrix, Vector

_ROUNDS = 10
_SLACK = 1e-6
# In steps of the objective: what the solvers' tolerances may have added to a bound.
_NOISE = 1e-3


class Bounds(NamedTuple):
    lower: Vector
    upper: Vector

    def fixing(self, variables: Vector, values: Vector) -> Bounds:
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[variables] = np.maximum(lower[variables], values)
        upper[variables] = np.minimum(upper[variables], values)
        return Bounds(lower, upper)


class Propagation:
    """Narrows the integers' bounds to what the rows leave, so that blocks offer usable points."""

    def __init__(self, program: BlockProgram) -> None:
        self.integer = np.array([each.integer for each in program.variables], bool)
        self.given = Bounds(*np.array([each[2:4] for each in program.variables], float).T)
        matrix, height = Matrix.of(program.rows, len(program.variables)), len(program.rows)
        # Each side of each row, as a sum that is at most a limit.
        limits = [row.upper for row in program.rows] + [-row.lower for row in program.rows]
        self._limits = np.array(limits, float)
        sides = np.r_[matrix.rows, matrix.rows + height]
        kept = np.isfinite(self._limits[sides])
        self._sides, self._columns = sides[kept], np.tile(matrix.columns, 2)[kept]
        self._values = np.r_[matrix.values, -matrix.values][kept]

    def narrowed(self, bounds: Bounds) -> Bounds | None:
        """None where no values within them keep the rows."""
        integer, sides, columns, values = self.integer, self._sides, self._columns, self._values
        lower = np.where(integer, np.ceil(bounds.lower - _SLACK), bounds.lower)
        upper = np.where(integer, np.floor(bounds.upper + _SLACK), bounds.upper)
        count = len(self._limits)
        for _ in range(_ROUNDS):
            least = values * np.where(values > 0, lower[columns], upper[columns])
            endless = np.isinf(least)
            least[endless] = 0.0
            open_ends = np.bincount(sides, endless, count)
            noise = _SLACK + 1e-9 * np.bincount(sides, abs(least), count)
            room = self._limits - np.bincount(sides, least, count) + noise
            if np.any(lower > upper) or np.any((room < 0) & (open_ends == 0)):
                return None
            reach = np.floor((room[sides] + least) / abs(values) + _SLACK)
            counts = integer[columns] & (open_ends[sides] == endless)
            highest, lowest = upper.copy(), lower.copy()
            np.minimum.at(highest, columns[up := counts & (values > 0)], reach[up])
            np.maximum.at(lowest, columns[down := counts & (values < 0)], -reach[down])
            if np.array_equal(highest, upper) and np.array_equal(lowest, lower):
                break
            lower, upper = lowest, highest
        return None if np.any(lower > upper) else Bounds(lower + 0.0, upper + 0.0)


class Rounding(NamedTuple):
    """The objective is `constant` and a multiple of `step`. A step of 0 says nothing."""

    constant: float
    step: float

    @classmethod
    def of(cls, program: BlockProgram) -> Rounding:
        costly = [each for each in program.variables if each.objective]
        fixed = sum(each.objective * each.lower for each in costly if each.lower == each.upper)
        costly = [each for each in costly if each.lower != each.upper]
        if not all(each.integer and float(each.objective).is_integer() for each in costly):
            return cls(0.0, 0.0)
        return cls(program.constant + fixed, math.gcd(*(int(each.objective) for each in costly)))

    def up(self, bound: float) -> float:
        if not (self.step and math.isfinite(bound)):
            return bound
        steps = (bound - self.constant) / self.step
        return max(self.constant + self.step * math.ceil(steps - _NOISE - 1e-6 * abs(steps)), bound)
