"""A first plan without a solver, in time that grows linearly with the problem."""

from __future__ import annotations

from prodplan.toolkit import np
from prodplan_stochastic.analysis import normal
from prodplan_stochastic.analysis.normal import Array
from prodplan_stochastic.analysis.plant import Candidate, Plant

_BISECTIONS = 12


def first_candidate(plant: Plant) -> Candidate:
    """Meets every fill rate. What does not fit overloads the first period."""
    lots = _packed_backwards(plant, plant.lots(_safe_levels(plant)))
    candidate = plant.candidate(plant.opening + lots.cumsum(axis=1))
    assert candidate is not None
    return candidate


def _safe_levels(plant: Plant) -> Array:
    """Levels at or above which each period keeps to its share of the allowed backorders."""
    before, after = (plant.mean[:, :-1], plant.std[:, :-1]), (plant.mean[:, 1:], plant.std[:, 1:])
    weight = np.diff(plant.mean + plant.std, axis=1)
    share = plant.allowance * weight / np.maximum(weight.sum(axis=1, keepdims=True), 1e-300)
    # A period's backorders only fall once the level has passed the mean demand before it.
    low, high = before[0], np.maximum(normal.level_with_loss(*after, share), before[0])
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        enough = normal.loss(*after, middle) - normal.loss(*before, middle) <= share
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    needed = (weight > 0) & (plant.lowest_level[:, -1:] > plant.opening)
    return np.maximum.accumulate(np.maximum(high * needed, plant.opening), axis=1)


def _packed_backwards(plant: Plant, needs: Array) -> Array:
    """From the last period, makes a lot once it is economic, or earlier periods lack the time."""
    unit_time, setup_time = plant.unit_time[:, 0], plant.setup_time[:, 0]
    work = (plant.unit_time * needs + plant.setup_time * (needs > 0)).sum(axis=0)
    spare = np.cumsum(plant.capacity - work)
    cycle = np.array([product.economic_cycle for product in plant.products])
    lots, pending, waited = np.zeros_like(needs), np.zeros(len(needs)), np.zeros(len(needs))
    for t in range(plant.periods - 1, 0, -1):
        pending += needs[:, t]
        waited = (waited + 1) * (pending > 0)
        order = np.argsort(-waited / cycle, kind="stable")[: np.count_nonzero(pending)]
        times = unit_time[order] * pending[order] + setup_time[order]
        begins = times.cumsum() - times
        wanted = (waited[order] + 0.5 > cycle[order]) | (times.sum() - begins > spare[t - 1])
        time_available = plant.capacity[t] - begins - setup_time[order]
        fitting = np.where(times + begins <= plant.capacity[t], pending[order], 0.0)
        cut = (fitting == 0) & (time_available > 0)
        fitting[cut] = np.minimum(time_available[cut] / unit_time[order][cut], pending[order][cut])
        lots[order, t] = fitting * wanted
        pending -= lots[:, t]
        waited *= pending > 0
    lots[:, 0] = pending + needs[:, 0]
    return lots
