"""What a loop would do with other numbers of pallets."""

from __future__ import annotations

import math

import attrs

from prodplan_flowline.analysis.line import Line, Performance, Sizes
from prodplan_flowline.analysis.markov_chain import count_states, solve_chain
from prodplan_flowline.analysis.sampling import Purpose
from prodplan_flowline.analysis.simulation import simulate

# A picture needs only two or three digits, and a reader is waiting for it.
_FEWEST_POINTS, _MOST_POINTS, _POINTS_TIMES_STATIONS = 5, 16, 2_000
_MOST_STATES, _MOST_STEPS = 3_000, 500_000
# At this multiple of the pallets that constant times would need, the curve has levelled off.
_REACH = 4


def pallet_curve(line: Line, sizes: Sizes) -> dict[int, Performance]:
    """From one pallet to well past the line's own number, or to as many as it can hold."""
    critical = math.ceil(line.service_time * line.slowest.own_rate)
    last = min(max(_REACH * critical, 2 * (line.pallets or 0)), line.machines + sum(sizes))
    points = min(max(_POINTS_TIMES_STATIONS // len(line.stages), _FEWEST_POINTS), _MOST_POINTS)
    counts = sorted({round(1 + (last - 1) * at / (points - 1)) for at in range(points)})
    return {count: _roughly(attrs.evolve(line, pallets=count), sizes) for count in counts}


def _roughly(line: Line, sizes: Sizes) -> Performance:
    if line.exponential and count_states(line, sizes) <= _MOST_STATES:
        return solve_chain(line, sizes)
    return simulate(line, sizes, Purpose.ESTIMATE, stop=lambda steps: steps >= _MOST_STEPS)
