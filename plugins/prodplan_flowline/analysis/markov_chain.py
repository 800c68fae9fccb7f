"""The exact rate of an exponential line, from its Markov chain.

A state counts, for each buffer, the parts that the station before it has finished and the station
after it has not.
"""

from __future__ import annotations

import math
from typing import Any

from prodplan.toolkit import np
from prodplan_flowline.analysis.line import Line, Performance, Sizes
from prodplan_flowline.analysis.sampling import Floats, Indices

MOST_STATES = 50_000

# Elimination is quickest where the grid of states is narrow, and fills in badly where it is not.
_NARROW = 150
_MOST_RESTARTS = 2_000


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
    speeds = rates[station] / rates.min()
    leaving = np.bincount(origin, speeds)
    jumps = _matrix(speeds / leaving[origin], destination, origin, len(states))
    if len(sizes) < 3 or len(states) <= _NARROW * max(shape):
        visits = _by_elimination(jumps)
    else:
        # Every jump moves one part one station on, so the chain passes through these in turn.
        moved = np.arange(1, len(rates)) @ np.array(np.unravel_index(states, shape))
        visits = _by_iteration(jumps, [moved % len(rates) == c for c in range(len(rates))])
    chance = np.abs(visits) / leaving
    chance /= chance.sum()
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


def _matrix(values: Floats, rows: Indices, columns: Indices, size: int) -> Any:
    from scipy import sparse

    return sparse.csr_array((values, (rows, columns)), (size, size))


def _by_elimination(jumps: Any) -> Any:
    """Inverse iteration. Fixing one state's chance instead would fail where that state is rare."""
    from scipy import sparse
    from scipy.sparse import linalg

    count = jumps.shape[0]
    shifted = sparse.eye_array(count) * (1 + 1e-13) - jumps
    factors = linalg.splu(shifted.tocsc(), "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})
    return factors.solve(factors.solve(factors.solve(np.ones(count))))


def _by_iteration(jumps: Any, classes: list[Indices]) -> Any:
    """Arnoldi's method on a whole round of the classes, since it stalls on a periodic chain."""
    from scipy.sparse import linalg

    following = [*classes[1:], classes[0]]
    steps = [jumps[after][:, before] for before, after in zip(classes, following, strict=True)]
    count = steps[0].shape[1]

    def one_round(visits: Any) -> Any:
        for step in steps:
            visits = step @ visits
        return visits

    rounds = linalg.LinearOperator((count, count), one_round, dtype=float)
    try:
        _, vectors = linalg.eigs(rounds, 1, v0=np.ones(count), tol=1e-13, maxiter=_MOST_RESTARTS)
    except linalg.ArpackError:
        return _by_elimination(jumps)
    visits, share = np.empty(jumps.shape[0]), np.abs(vectors[:, 0])
    for members, step in zip(classes, steps, strict=True):
        visits[members], share = share, step @ share
    return visits
