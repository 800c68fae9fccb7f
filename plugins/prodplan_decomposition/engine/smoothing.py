"""Chooses the prices at which the blocks are solved.

The master's own prices swing widely from round to round. Wentges's smoothing pulls them towards
the prices that gave the best bound, and the pull adapts to the slope of the bound.
"""

from __future__ import annotations

import math

from prodplan_decomposition.engine.layout import Vector

_FIRST_WEIGHT, _STEP, _HEAVIEST = 0.5, 0.1, 0.99


class Smoothing:
    def __init__(self, weight: float | None) -> None:
        self.bound = -math.inf
        self.centre: Vector | None = None
        self._adapts = weight is None
        self._weight = _FIRST_WEIGHT if weight is None else weight
        self._misses = 0

    @property
    def pull(self) -> float:
        """The weight of the centre now. It fades while the blocks offer nothing of use."""
        if self.centre is None:
            return 0.0
        return max(0.0, 1 - 2**self._misses * (1 - self._weight))

    def prices(self, of_master: Vector) -> Vector:
        if self.centre is None or not self.pull:
            return of_master
        return self.pull * self.centre + (1 - self.pull) * of_master

    def learn(self, prices: Vector, bound: float, slope: Vector, of_master: Vector) -> None:
        """Takes in the bound at some prices, and its slope there."""
        if self._adapts and self.centre is not None and not self._misses:
            if slope @ (of_master - self.centre) > 0:
                self._weight = max(0.0, self._weight - _STEP)
            else:
                self._weight = min(_HEAVIEST, self._weight + _STEP * (1 - self._weight))
        if bound > self.bound:
            self.bound, self.centre = bound, prices

    def note_columns(self, found: bool) -> None:
        self._misses = 0 if found else self._misses + 1
