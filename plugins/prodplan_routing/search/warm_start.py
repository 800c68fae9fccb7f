"""Plans, bounds and rents that are found without a solver, before the first LP."""

from __future__ import annotations

from typing import Annotated, Literal, TypeAlias

from prodplan import Field
from prodplan.toolkit import np
from prodplan_routing.model.network import Array, Paths
from prodplan_routing.search.estimate import Estimate
from prodplan_routing.search.incumbent import Standing
from prodplan_routing.search.stocks import Stocks
from prodplan_routing.search.tracing import split_flow

HeadStart: TypeAlias = Annotated[
    Literal["auto", "always", "never"],
    Field("Whether a rough solution picks the first variables; auto, on a large plant"),
]

_MOST_ROUNDS = 25
# An LP closes most of the gap that the estimate leaves, so the estimate can stop short.
_ROUGH_GAP = 5e-4


def first_plan(standing: Standing) -> Paths:
    """Offers each demand on its cheapest path, cut back to what fits. Gives all cheapest paths."""
    network, stocks = standing.network, Stocks(standing.network)
    paths = standing.price(np.zeros(len(network.capacity)))
    paying = paths.take(network.margin(paths) > 0)
    _offer_fitted(standing, stocks, paying, stocks.net_demand[paying.finish])
    return paths


def approach_optimum(standing: Standing) -> Estimate:
    """A flow near the optimum. Plans and bounds are reported on the way to it."""
    network, stocks = standing.network, Stocks(standing.network)
    estimate, draw = Estimate(network, stocks), np.random.default_rng(standing.context.seed)
    while estimate.rounds < _MOST_ROUNDS and not standing.should_stop():
        estimate.improve(standing.out_of_time)
        standing.price(estimate.rent)
        if not standing.has_bound:
            # The estimate may be running away along a route that needs no capacity.
            continue
        profit = _offer_fitted(standing, stocks, *split_flow(network, estimate.flow, draw))
        if standing.is_within(_ROUGH_GAP, profit):
            break
    # The LP that follows is the longest wait, and nothing is reported during it.
    standing.report()
    return estimate


def _offer_fitted(standing: Standing, stocks: Stocks, paths: Paths, quantities: Array) -> float:
    """Cuts the quantities back to a plan, and gives its profit even if it is too late."""
    fitted, profit, in_time = stocks.fit(paths, quantities)
    if in_time:
        standing.offer(standing.network.flow_on(paths, fitted), profit)
    return profit
