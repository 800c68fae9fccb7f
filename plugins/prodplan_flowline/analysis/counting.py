"""How many states or allocations there are, without listing them."""

from __future__ import annotations

import math
from collections.abc import Iterable

from prodplan.toolkit import np
from prodplan_flowline.analysis.sampling import Floats

_MANY = 1e9


def count_by_sum(tops: Iterable[int], largest_sum: int, enough: float = math.inf) -> Floats:
    """For each sum up to the largest, the ways to make it from one number in 0 to each top.

    Counts stop at a billion, and counting stops once they come to more than `enough`.
    """
    ways = np.zeros(largest_sum + 1)
    ways[0] = 1
    for top in tops:
        ways = np.cumsum(ways)
        ways[top + 1 :] -= ways[: -top - 1].copy()
        ways = np.minimum(ways, _MANY)
        if ways.sum() > enough:
            break
    return ways
