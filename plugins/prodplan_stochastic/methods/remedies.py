"""The least change to a problem with which a plan exists."""

from __future__ import annotations

from collections.abc import Iterator

from prodplan import Change, Context
from prodplan.toolkit import adjustment, np
from prodplan_stochastic.analysis.plant import Plant
from prodplan_stochastic.problem import StochasticLotSizing
from prodplan_stochastic.search.incumbent import Incumbent
from prodplan_stochastic.search.neighbourhoods import Search

_SEARCH_SIZE = 120
_SWEEPS = 3
# With the very least capacity, a plan would exist but be hard to find.
_MARGIN = 1.01


def remedies(problem: StochasticLotSizing, context: Context) -> Iterator[Change]:
    """Extra capacity for a plan that meets the fill rates, with as little overload as is found."""
    best = Incumbent(Plant(problem, elastic=True), context)
    search, reserve = Search(best), context.time_left * 0.6
    search.find_prices(context.time_left / 4)
    search.follow_prices()
    for _ in range(_SWEEPS):
        if not search.sweep(_SEARCH_SIZE, reserve):
            break
    if context.time_left > reserve:
        search.optimise_all_quantities()
    for t in np.flatnonzero(best.candidate.overload).tolist():
        before = float(best.plant.capacity[t])
        needed = before + _MARGIN * float(best.candidate.overload[t])
        yield adjustment(problem, "capacity", before, needed, period=t + 1)
