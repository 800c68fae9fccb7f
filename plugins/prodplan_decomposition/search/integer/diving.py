"""One step of a dive: which patterns of the master's mix to fix next."""

from __future__ import annotations

import math
import random

from prodplan_decomposition.search.integer.bounds import Bounds, Propagation
from prodplan_decomposition.search.integer.node import Node, Pattern

_WHOLE = 1e-6
_SHARE_KEPT = 0.5


def next_bounds(node: Node, propagation: Propagation, draw: random.Random | None) -> Bounds | None:
    """Fixes what is whole in the mix, and rounds one pattern up.

    With `draw`, it fixes only some of that and rounds at random, so that dives differ.
    """
    mix = node.mix()
    # Which of many identical blocks stay idle is best left to the end.
    busy = {p: w for p, w in mix.items() if any(p.values) or node.layout.parts[p.block].count == 1}
    mix = busy or mix
    whole = [pattern for pattern, w in mix.items() for _ in range(math.floor(w + _WHOLE))]
    fractions = {p: w % 1 for p, w in mix.items() if _WHOLE < w % 1 < 1 - _WHOLE}
    if draw and fractions:
        whole = [pattern for pattern in whole if draw.random() < _SHARE_KEPT]
        fractions = {p: draw.random() ** (1 / fraction) for p, fraction in fractions.items()}
    choices: list[list[Pattern]] = [[p] for p in sorted(fractions, key=lambda p: -fractions[p])]
    for rounded in (*choices, []):
        if (chosen := whole + rounded) and (bounds := propagation.narrowed(node.fixing(chosen))):
            return bounds
    return None
