"""The normal loss function on arrays. A standard deviation of 0 is ordinary."""

from __future__ import annotations

import functools
import math
from typing import TYPE_CHECKING, Any, TypeAlias

from prodplan.toolkit import np

if TYPE_CHECKING:
    from numpy.typing import NDArray

Array: TypeAlias = "NDArray[Any]"

_TINY = 1e-100
_DEEPEST_Z, _HIGHEST_Z = -8.0, 14.0


def shortage_chance(mean: Any, std: Any, level: Any) -> Any:
    """P(D > level), which is how fast the loss falls as the level rises."""
    from scipy.special import ndtr

    return np.where(std > 0, ndtr((mean - level) / np.maximum(std, _TINY)), mean > level)


def loss(mean: Any, std: Any, level: Any) -> Any:
    """E[max(D - level, 0)]."""
    from scipy.special import ndtr

    short = mean - level
    z = short / np.maximum(std, _TINY)
    return std / math.sqrt(math.tau) * np.exp(-0.5 * z * z) + short * ndtr(z)


def level_with_loss(mean: Any, std: Any, target: Any) -> Any:
    """The least level whose loss is within the target. Any error is on the low side."""
    ratio = np.maximum(target / np.maximum(std, _TINY), _TINY)
    guess = mean + std * np.interp(-np.log(ratio), *_inverse_table())
    level = np.where(ratio > -_DEEPEST_Z, mean - target, guess)
    # Newton's steps on a convex function end below its root.
    for _ in range(2):
        chance = np.maximum(shortage_chance(mean, std, level), _TINY)
        level = level + (loss(mean, std, level) - target) / chance
    return np.where(std > 0, level, mean - target)


@functools.cache
def _inverse_table() -> tuple[Array, Array]:
    z = np.linspace(_DEEPEST_Z, _HIGHEST_Z, 2000)
    return -np.log(loss(0.0, 1.0, z)), z


def chord_errors(mean: Any, std: Any, levels: Array, losses: Array) -> Any:
    """The most that the chord between each two neighbouring levels lies above the loss."""
    from scipy.special import ndtri

    left, right = levels[:-1], levels[1:]
    slope = (losses[..., 1:] - losses[..., :-1]) / np.maximum(right - left, _TINY)
    # The error peaks where the loss is as steep as the chord.
    peak = np.clip(mean - std * ndtri(np.clip(-slope, 1e-300, 1 - 1e-16)), left, right)
    return np.maximum(losses[..., :-1] + slope * (peak - left) - loss(mean, std, peak), 0.0)


def at_breakpoints(errors: Array) -> Array:
    """For each breakpoint, the larger error of its two chords."""
    larger = np.zeros((*errors.shape[:-1], errors.shape[-1] + 1))
    larger[..., 1:] = errors
    larger[..., :-1] = np.maximum(larger[..., :-1], errors)
    return larger
