"""Quick proofs that no plan exists."""

from __future__ import annotations

from collections.abc import Iterator

from prodplan.toolkit import TOLERANCE, exceeds, listed, np, number
from prodplan_stochastic.analysis.normal import Array
from prodplan_stochastic.analysis.plant import Plant
from prodplan_stochastic.data import StochasticLotSizingData

_ITEMS_NAMED = 5


def obstacles(problem: StochasticLotSizingData) -> Iterator[str]:
    """Compares the capacity with the least that each item must have had by each period.

    The backlog at any time is part of the backorders, so it cannot exceed what the fill rate
    allows for the whole horizon.
    """
    if problem.capacity is None:
        return
    plant = Plant(problem)
    backlog = plant.allowance + TOLERANCE * plant.mean[:, -1:]
    needed = plant.least_levels(backlog)[:, 1:] - plant.opening
    yield from list(_first_overload(problem, plant, needed)) or _out_of_reach(
        problem, plant, needed
    )


def _first_overload(problem: StochasticLotSizingData, plant: Plant, needed: Array) -> Iterator[str]:
    work = plant.unit_time * needed + plant.setup_time * (needed > 0)
    totals = zip(work.sum(axis=0).tolist(), plant.capacity.cumsum().tolist(), strict=True)
    for t, (need, available) in enumerate(totals):
        if exceeds(need, available, 0):
            heaviest = np.argsort(-work[:, t], kind="stable")[: np.count_nonzero(work[:, t])]
            names = [problem.items[k].name for k in heaviest]
            rates, needs = ("rate", "needs") if len(names) == 1 else ("rates", "need")
            yield (
                f"No plan exists: by the end of {problem.period_name(t + 1)}, the fill {rates} of "
                f"{listed(names)} {needs} at least {number(need)} units of time and the capacity "
                f"is {number(available)}, which is {number(need - available)} short."
            )
            return


def _out_of_reach(problem: StochasticLotSizingData, plant: Plant, needed: Array) -> Iterator[str]:
    """The items that fail even alone, since each period that they use takes a setup."""
    possible = plant.reach - plant.opening
    short = needed > possible + TOLERANCE * np.maximum(possible, plant.mean[:, -1:])
    for k in np.flatnonzero(short.any(axis=1))[:_ITEMS_NAMED]:
        item, t = problem.items[k], int(short[k].argmax())
        yield (
            f"No plan exists: for its fill rate of {item.fill_rate:.10g}, {item.name} needs at "
            f"least {number(needed[k, t])} units by the end of {problem.period_name(t + 1)}. "
            f"After its setups, the whole capacity makes {number(possible[k, t])}, which is "
            f"{number(needed[k, t] - possible[k, t])} short."
        )
