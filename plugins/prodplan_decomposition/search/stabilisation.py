"""Chooses the prices at which the blocks are solved.

The master's own prices swing widely from round to round. Two things hold them near the centre,
the prices that gave the best bound: a box in the master, which grows and shrinks with success,
and Wentges's smoothing of what the master then answers.
"""

from __future__ import annotations

import math

from prodplan_decomposition.search.layout import Vector

# The box's half-width is a multiple of each row's typical price.
_FIRST_WIDTH, _NARROWEST, _WIDEST = 0.1, 1e-6, 1e4
_GROWTH, _SHRINKAGE = 2.0, 0.9
# The share of the promised rise in the bound that counts as a success.
_SUCCESS = 0.5


class Stabilisation:
    def __init__(self, smoothing: float, typical_prices: Vector | None = None) -> None:
        self.bound = -math.inf
        self.centre: Vector | None = None
        self.trusts_master = False
        self._smoothing = smoothing
        self._typical_prices = typical_prices
        self._width = _FIRST_WIDTH
        self._misses = 0

    @property
    def centre_weight(self) -> float:
        """The weight of the centre now. It fades while the blocks propose nothing of use."""
        if self.centre is None or self.trusts_master:
            return 0.0
        return max(0.0, 1 - 2.0 ** min(self._misses, 60) * (1 - self._smoothing))

    def prices(self, of_master: Vector) -> Vector:
        if self.centre is None or not self.centre_weight:
            return of_master
        return self.centre_weight * self.centre + (1 - self.centre_weight) * of_master

    def box(self) -> tuple[Vector, Vector] | None:
        """The least and the most that the master's prices may be."""
        if self.centre is None or self._typical_prices is None:
            return None
        if self.trusts_master or self._width > _WIDEST:
            return None
        reach = self._width * self._typical_prices
        return self.centre - reach, self.centre + reach

    def widen(self) -> None:
        self._width *= _GROWTH

    def note_bound(self, prices: Vector, bound: float, promised: float) -> None:
        """Takes in the bound at some prices, where the master promised one at its own."""
        if self.box() is not None:
            hoped = (1 - self.centre_weight) * (promised - self.bound)
            if bound < self.bound:
                self._width = max(_NARROWEST, self._width * _SHRINKAGE)
            elif bound - self.bound > _SUCCESS * hoped:
                self._width = min(_WIDEST, self._width * _GROWTH)
        if bound > self.bound:
            self.bound, self.centre = bound, prices

    def note_columns(self, found: bool) -> None:
        self._misses = 0 if found else self._misses + 1
        self.trusts_master = False
