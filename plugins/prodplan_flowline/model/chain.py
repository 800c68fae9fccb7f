"""The exact rate of an exponential line, from its Markov chain.

A state counts, for each buffer, the parts that the station before it has finished and the station
after it has not.
"""

from __future__ import annotations

import math
from typing import Any

from prodplan.toolkit import np
from prodplan_flowline.model.line import Line, Performance, Sizes
from prodplan_flowline.model.sampling import Floats

MOST_STATES = 30_000

# Elimination is quickest where the grid of states is narrow, and fills in badly where it is not.
_NARROW = 100
_RESIDUAL = 1e-12


def is_small(line: Line, sizes: Sizes) -> bool:
    """Whether the line has a chain that can be solved in a moment."""
    return line.exponential and math.prod(_shape(line, sizes)) <= MOST_STATES


def _shape(line: Line, sizes: Sizes) -> list[int]:
    # Beside its spaces, a count covers the part in work, and after service the part held back.
    return [size + (2 if line.blocks_before else 3) for size in sizes]


def solve_chain(line: Line, sizes: Sizes) -> Performance:
    if not sizes:
        return Performance(line.slowest.own_rate, 0.0, [0.0], [0.0])
    shape = _shape(line, sizes)
    states, blocked, starved = _states(line, shape)
    works = ~(blocked | starved)
    rates = np.array([stage.own_rate for stage in line.stages])
    # Finishing a part adds one to the count behind the station and takes one from that before it.
    strides = [math.prod(shape[k + 1 :]) for k in range(len(shape))]
    shifts = np.diff([0, *strides, 0])
    station, origin = np.nonzero(works)
    destination = np.searchsorted(states, states[origin] + shifts[station])
    narrow = len(states) <= _NARROW * max(shape)
    chance = _steady_state(origin, destination, rates[station] / rates.min(), narrow)
    # The slowest station works most, so its share has the most digits.
    rate = rates.min() * (works[rates.argmin()] @ chance)
    return Performance(
        float(f"{rate:.10g}"), 0.0, (blocked @ chance).tolist(), (starved @ chance).tolist()
    )


def _states(line: Line, shape: list[int]) -> tuple[Any, Any, Any]:
    """The grid points that can occur, and for each station where it is blocked and starved."""
    counts = np.indices(shape).reshape(len(shape), -1)
    blocked = np.zeros((len(shape) + 1, counts.shape[1]), dtype=bool)
    starved = np.zeros_like(blocked)
    possible = np.ones(counts.shape[1], dtype=bool)
    for k in reversed(range(len(shape))):
        held = counts[k] if line.blocks_before else counts[k] + blocked[k + 1]
        possible &= held < shape[k]
        blocked[k], starved[k + 1] = held == shape[k] - 1, counts[k] == 0
    if line.blocks_before:
        blocked &= ~starved
    else:
        starved &= ~blocked
    return np.flatnonzero(possible), blocked[:, possible], starved[:, possible]


def _steady_state(origin: Any, destination: Any, rates: Floats, narrow: bool) -> Floats:
    from scipy import sparse
    from scipy.sparse import linalg

    # The unknowns are the flows out of the states, which are alike in size whatever the rates.
    leaving = np.bincount(origin, rates)
    count = len(leaving)
    jumps = sparse.csc_array((rates / leaving[origin], (destination, origin)), (count, count))
    balance = sparse.eye_array(count, format="csc") - jumps
    flow = None if narrow else _by_iteration(balance.tocsr())
    if flow is None:
        # Inverse iteration: a tiny shift makes the matrix regular, and its inverse then magnifies
        # the solution above all else. Fixing one state instead fails where that state is rare.
        shifted = balance + 1e-13 * sparse.eye_array(count, format="csc")
        factors = linalg.splu(shifted, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0)
        flow = factors.solve(factors.solve(factors.solve(np.ones(count))))
    chance: Floats = np.abs(flow) / leaving
    return chance / float(chance.sum())


def _by_iteration(balance: Any) -> Any:
    from scipy.sparse import linalg

    count = balance.shape[0]
    uniform = np.full(count, 1 / count)
    # Adding the sum of the flows to each equation makes the system regular.
    system = linalg.LinearOperator(
        balance.shape, lambda flow: balance @ flow + flow.sum() / count, dtype=float
    )
    flow = uniform
    # The method can break down, and then gets on again from where it stopped.
    for _ in range(10):
        flow, _ = linalg.bicgstab(system, uniform, flow, rtol=_RESIDUAL / 10, maxiter=1_000)
        if np.abs(balance @ flow).sum() <= _RESIDUAL * flow.sum():
            return flow
    return None
