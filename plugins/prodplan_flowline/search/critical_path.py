"""An allocation for a long line, from the critical paths of short runs.

A run ends when it does because of one chain of waits, its critical path. Each time that this passes
through a full buffer, a space there would have saved about one part's time. So one run estimates
the gain of every buffer at once, and spaces flow towards the highest until the gains are level.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import islice

import attrs

from prodplan.toolkit import np
from prodplan_flowline.analysis.batch_means import CHUNK
from prodplan_flowline.analysis.buffer_limits import BufferLimits
from prodplan_flowline.analysis.line import Line, Sizes
from prodplan_flowline.analysis.recursion import Recursion
from prodplan_flowline.analysis.run import compiled
from prodplan_flowline.analysis.sampling import Floats, Indices, Purpose, Sample
from prodplan_flowline.analysis.simulation import chunks_to_forget

_MOVES, _RUNS_A_MOVE, _RUNS_A_DRAW = 200, 2, 40
_MOST_STEPS_A_RUN = 400_000
_LENGTH_OF_A_DRAW = 4
_FIRST_STEP, _LAST_STEP = 0.4, 0.04


def level_gains(
    line: Line, limits: BufferLimits, total: int, seed: int, should_stop: Callable[[], bool]
) -> Sizes:
    """Stochastic approximation on sizes that may be fractions, from the even allocation."""
    if not Recursion.takes(line):
        # The nearest line that has a recursion wants its spaces in much the same places.
        line = attrs.evolve(line, blocks_before=False, pallets=None)
    random = np.random.default_rng(seed)
    samples, free = _samples(line, total, seed, random), limits.free
    history = [np.array(limits.even(total), dtype=float)]
    for step in np.geomspace(_FIRST_STEP, _LAST_STEP, _MOVES):
        if should_stop():
            break
        sizes = history[-1]
        gains = np.zeros(len(sizes))
        for times in islice(samples, _RUNS_A_MOVE):
            gains += _waits_for_space(line, _rounded(sizes, random.random()), times)
        mean = np.average(gains[free], weights=sizes[free] + 0.1)
        if mean:
            wanted = (sizes + 1) * (1 + step * (gains - mean) / (gains + mean))
            history.append(_scaled_to(total, wanted, limits))
    # The mean of the later moves has far less noise than the last.
    return _rounded(np.mean(history[len(history) // 2 :], axis=0), 0.5)


def _samples(line: Line, total: int, seed: int, random: np.random.Generator) -> Iterator[Floats]:
    """Drawing takes longer than running, so each draw is cut into runs in many ways."""
    parts = min(CHUNK * chunks_to_forget(line, total), _MOST_STEPS_A_RUN // len(line.stages))
    parts = max(parts, CHUNK)
    sample = Sample(line, Purpose.SEARCH, seed)
    means = np.array([[stage.service_time] for stage in line.stages])
    while True:
        times = sample.draw(_LENGTH_OF_A_DRAW * parts)
        # A station that is slow by chance would otherwise draw spaces to itself.
        drawn = times.mean(axis=1, keepdims=True)
        times *= means / np.where(drawn, drawn, 1)
        for _ in range(_RUNS_A_DRAW):
            starts = random.integers(times.shape[1] - parts, size=len(times))
            yield np.array([row[at : at + parts] for row, at in zip(times, starts, strict=True)])


def _scaled_to(total: int, wanted: Floats, limits: BufferLimits) -> Floats:
    """Sizes within their limits that add up to the total. `wanted` has one more than each."""
    least, most = np.array(limits.least), np.array(limits.most)
    low, high = 0.0, (total + 1) / wanted.min()
    for _ in range(60):
        middle = (low + high) / 2
        too_few = np.clip(middle * wanted - 1, least, most).sum() < total
        low, high = (middle, high) if too_few else (low, middle)
    return np.asarray(np.clip(high * wanted - 1, least, most))


def _rounded(sizes: Floats, offset: float) -> Sizes:
    """Neighbours stand in for each other, so what one loses by rounding goes to the next."""
    whole = np.floor(sizes + 1e-9)
    carried = np.floor(np.cumsum(np.maximum(sizes - whole, 0)) + offset)
    return tuple((whole + np.diff(carried, prepend=0)).astype(int).tolist())


def _waits_for_space(line: Line, sizes: Sizes, times: Floats) -> Floats:
    """For each buffer, how often the critical path of a run finds it full."""
    waits, left = np.zeros(len(sizes)), Recursion(line, sizes).departures(times)
    lag = line.pallets - line.extra_machines if line.pallets else len(left)
    compiled(_trace_back)(times, left, np.array(sizes), line.blocks_before, lag, waits)
    return waits


def _trace_back(
    times: Floats, left: Floats, sizes: Indices, blocks_before: bool, lag: int, waits: Floats
) -> None:
    """From the last departure to its cause, and so on. A cause gives the very same number."""
    step, k = len(left) - 1, len(sizes)
    while step > 0:
        departure = left[step, k]
        if k < len(sizes) and step > sizes[k]:
            space = left[step - sizes[k] - 1, k + 1]
            if departure == (space + times[k, step] if blocks_before else space):
                waits[k] += 1
                step, k = step - sizes[k] - 1, k + 1
                continue
        # With parallel machines, the part may have started some steps before.
        while step > 0:
            fed_step, fed_by = (step, k - 1) if k else (step - lag, len(sizes))
            arrival, free = left[fed_step, fed_by] if fed_step >= 0 else 0.0, left[step - 1, k]
            if arrival > free and departure == arrival + times[k, step]:
                step, k = fed_step, fed_by
                break
            step -= 1
            if departure == free + times[k, step + 1]:
                break
