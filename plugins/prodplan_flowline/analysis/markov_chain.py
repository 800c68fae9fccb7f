"""The exact performance of an exponential line, from its Markov chain.

A state counts, for each buffer, the parts that the station before it has finished and the station
after it has not.
"""

from __future__ import annotations

import math
from typing import Any

from prodplan.toolkit import np
from prodplan_flowline.analysis.counting import count_by_sum
from prodplan_flowline.analysis.line import Line, Performance, Sizes
from prodplan_flowline.analysis.sampling import Floats, Indices

MOST_STATES = 50_000

# With a few pallets a long line has few states, but each of them is long.
_MOST_COUNTS = 1_000_000
# Elimination is quickest where the grid of states is narrow, and fills in badly where it is not.
_NARROW = 150
_MOST_RESTARTS = 2_000


def is_small(line: Line, sizes: Sizes) -> bool:
    """Whether the line has a chain that can be solved in a moment."""
    return line.exponential and count_states(line, sizes) <= most_states(line)


def most_states(line: Line) -> int:
    return min(MOST_STATES, _MOST_COUNTS // len(line.stages))


def count_states(line: Line, sizes: Sizes) -> float:
    """The points of the grid, of which a few cannot occur. Any count past the limit may be low."""
    tops = largest_counts(line, sizes)
    if line.pallets is None or line.pallets >= sum(tops):
        return math.prod(top + 1.0 for top in tops)
    return float(count_by_sum(tops, min(line.pallets, MOST_STATES), enough=MOST_STATES).sum())


def largest_counts(line: Line, sizes: Sizes) -> list[int]:
    """Beside its places, a count covers the parts that are held back after service."""
    held = [0 if line.blocks_before else stage.machines for stage in line.stages]
    return [places + held[k] for k, places in enumerate(line.places(sizes))]


def solve_chain(line: Line, sizes: Sizes) -> Performance:
    if not sizes:
        (stage,), parts = line.stages, line.most_parts(0)
        return Performance(line.rate_limit, float(parts), [0.0], [1 - parts / stage.machines])
    tops = largest_counts(line, sizes)
    # Python's integers have room for the code of a state on a line of any length.
    strides = np.cumprod([1, *(top + 1 for top in reversed(tops))], dtype=object)[::-1]
    strides = strides[1:].astype(np.int64 if strides[0] < 2**62 else object)
    counts = _states(line, sizes, tops)
    codes = strides @ counts
    working, blocked, starved = _machines_by_state(line, sizes, counts)
    rates = np.array([1 / stage.service_time for stage in line.stages])
    # Finishing a part adds one to the count behind the station and takes one from that before it.
    shifts = np.append(strides, 0) - np.append(0, strides)
    station, origin = np.nonzero(working)
    destination = np.searchsorted(codes, codes[origin] + shifts[station])
    speeds = working[station, origin] * rates[station] / rates.min()
    leaving = np.bincount(origin, speeds)
    jumps = _matrix(speeds / leaving[origin], destination, origin, len(codes))
    if len(sizes) < 3 or len(codes) <= _NARROW * max(counts.max() + 1, len(sizes)):
        visits = _by_elimination(jumps)
    else:
        # Every jump moves one part one station on, so the chain passes through these in turn.
        moved = np.arange(1, len(rates)) @ counts
        visits = _by_iteration(jumps, [moved % len(rates) == c for c in range(len(rates))])
    chance = np.abs(visits) / leaving
    chance /= chance.sum()
    # The slowest station works most, so its share has the most digits.
    slowest = line.stages.index(line.slowest)
    rate = rates[slowest] * (working[slowest] @ chance)
    wip = (counts.sum(axis=0) + working[0]) @ chance
    machines = [stage.machines for stage in line.stages]
    return Performance(
        float(f"{rate:.10g}"),
        float(f"{wip:.10g}"),
        (blocked @ chance / machines).tolist(),
        (starved @ chance / machines).tolist(),
    )


def _states(line: Line, sizes: Sizes, tops: list[int]) -> Indices:
    """The counts that can occur: a row a buffer, and a column a state, in lexical order."""
    places, pallets = line.places(sizes), line.most_parts(sum(sizes))
    # From the end of the line, since a station's blocked parts take up places before it.
    holding, parts, steps = np.zeros(1, dtype=np.intp), np.zeros(1, dtype=np.intp), []
    for k in reversed(range(len(sizes))):
        most = np.minimum(tops[k] - holding, pallets - parts)
        count, rest = np.nonzero(np.arange(most.max() + 1)[:, None] <= most)
        holding, parts = np.maximum(count + holding[rest] - places[k], 0), count + parts[rest]
        steps.append((count, rest))
    rows, chosen = [], np.arange(len(parts))
    for count, rest in reversed(steps):
        rows.append(count[chosen])
        chosen = rest[chosen]
    return np.array(rows)


def _machines_by_state(line: Line, sizes: Sizes, counts: Indices) -> tuple[Any, Any, Any]:
    """For each station and state, how many machines are working, blocked and starved."""
    machines = np.array([[stage.machines] for stage in line.stages])
    # What the first station has yet to finish are the pallets that no count covers.
    free_pallets = (line.pallets or 2**62) - counts.sum(axis=0)
    unfinished = np.vstack([free_pallets, counts])
    places, blocked = line.places(sizes), np.zeros_like(unfinished)
    for k in reversed(range(len(sizes))):
        if line.blocks_before:
            wanted = counts[k] + np.minimum(unfinished[k], machines[k])
        else:
            wanted = counts[k] + blocked[k + 1]
        blocked[k] = np.maximum(wanted - places[k], 0)
    if line.blocks_before:
        working = np.minimum(unfinished, machines) - blocked
    else:
        working = np.minimum(unfinished, machines - blocked)
    return working, blocked, machines - working - blocked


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
