"""A cycle runs from one setup to the next. Its cost and backorders depend on its level alone."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from prodplan.toolkit import np
from prodplan_stochastic.analysis import normal
from prodplan_stochastic.analysis.normal import Array
from prodplan_stochastic.analysis.plant import OPENING, Product, Step

# Certain demand puts a kink at the end of each period. Only a cycle's last few are in reach.
_KINKS = 4


class Cycle(NamedTuple):
    """A cycle's holding cost and backorders at each breakpoint of its level."""

    start: int
    end: int
    levels: Array
    holding: Array
    backorders: Array


def opening_stretch(product: Product, end: int) -> Cycle:
    levels = np.array([product.item.initial_inventory])
    losses = _losses(product, 0, end, levels)
    return Cycle(OPENING, end, levels, _holding(product, 0, end, levels, losses), losses[-1])


def cautious_cycle(product: Product, step: Step, offsets: Sequence[float]) -> Cycle:
    """A cycle in which no mix of breakpoints looks better than it is. Exact at the step's level."""
    start, end, anchor = step
    if start == OPENING:
        return opening_stretch(product, end)
    low, high = min(product.lowest_level[end], anchor), max(product.highest_level, anchor)
    levels = breakpoints(product, step, offsets, low, high)
    losses = _losses(product, start, end, levels)
    # Where backorders are not convex, a tangent stands in for the loss that is subtracted.
    bend = convex_from(product, start, end)
    touch = np.maximum(levels, bend) if anchor >= bend else anchor
    chance = normal.shortage_chance(product.mean[start], product.std[start], touch)
    waiting = product.loss(start, touch) - chance * (levels - touch)
    holding = _holding(product, start, end, levels, losses)
    return Cycle(start, end, levels, holding, losses[-1] - waiting)


def optimistic_cycle(product: Product, start: int, end: int, levels: Array) -> Cycle:
    """A cycle in which no chord lies above the truth, so that a model of them gives a bound.

    The loss that is subtracted is concave, and its chords err on the right side as they are.
    """
    if start == OPENING:
        return opening_stretch(product, end)
    losses = _losses(product, start, end, levels)
    ends = slice(start + 1, end + 1)
    errors = normal.chord_errors(
        product.mean[ends, None], product.std[ends, None], levels, losses[1:]
    )
    holding = _holding(product, start, end, levels, losses)
    holding -= product.item.holding_cost * normal.at_breakpoints(errors.sum(axis=0))
    backorders = losses[-1] - losses[0] - normal.at_breakpoints(errors[-1])
    return Cycle(start, end, levels, holding, backorders)


def breakpoints(
    product: Product, step: Step, offsets: Sequence[float], low: float, high: float
) -> Array:
    """Levels from low to high: near the step's, by offsets in standard deviations, and at kinks."""
    start, end, level = step
    mean, std = float(product.mean[end]), float(product.std[end])
    points = {level, mean + 3.5 * std}
    points.update(level + sign * offset * std for offset in offsets for sign in (-1, 1))
    blurred = max(offsets) * std
    kinks = product.mean[max(start, end - _KINKS) : end + 1].tolist()
    points.update(kink for kink in kinks if abs(kink - level) > blurred)
    return np.array(sorted({low, high, *(point for point in points if low < point < high)}))


def even_level(product: Product, start: int, end: int) -> float:
    """A first guess: about the level at which the cycle itself has the item's fill rate."""
    share = (product.mean[end] - product.mean[start]) / (product.mean[-1] or 1.0)
    backlog = product.allowance * max(share, 1e-3)
    level = normal.level_with_loss(product.mean[end], product.std[end], backlog)
    return float(max(level, product.lowest_level[end]))


def convex_from(product: Product, start: int, end: int) -> float:
    """The level above which a cycle's backorders are convex: where two densities last cross."""
    before, after = float(product.std[start]), float(product.std[end])
    demand = float(product.mean[end] - product.mean[start])
    if not demand and before == after:
        return -math.inf
    if not before:
        return float(product.mean[start])
    square = demand**2 + 2 * after**2 * math.log(after / before)
    root = math.sqrt((demand * before) ** 2 + (after**2 - before**2) * square)
    return float(product.mean[start]) + before * square / (demand * before + root or 1.0)


def _losses(product: Product, start: int, end: int, levels: Array) -> Array:
    """A row for the cycle's start and for the end of each of its periods."""
    losses: Array = product.loss((slice(start, end + 1), None), levels)
    return losses


def _holding(product: Product, start: int, end: int, levels: Array, losses: Array) -> Array:
    stock = levels - product.mean[start + 1 : end + 1, None] + losses[1:]
    holding: Array = product.item.holding_cost * stock.sum(axis=0)
    return holding
