"""Plans, bounds and duals that are found without a solver, before the first LP."""

from __future__ import annotations

from typing import Annotated, Literal, TypeAlias

from prodplan import Field
from prodplan.toolkit import np
from prodplan_routing.model.network import Array, Paths
from prodplan_routing.search.estimate import Estimate
from prodplan_routing.search.incumbent import Incumbent
from prodplan_routing.search.stocks import Stocks
from prodplan_routing.search.tracing import split_flow

WarmStart: TypeAlias = Annotated[
    Literal["auto", "always", "never"],
    Field("Whether a rough solution picks the first variables; auto, on a large plant"),
]

_MOST_ROUNDS = 25
# An LP closes most of the gap that the estimate leaves, so the estimate can stop short.
_ROUGH_GAP = 5e-4


def first_plan(incumbent: Incumbent) -> Paths:
    """Puts each demand on its cheapest path, cut back to what fits. Gives all cheapest paths."""
    network, stocks = incumbent.network, Stocks(incumbent.network)
    paths = incumbent.price(np.zeros(len(network.capacity)))
    paying = paths.take(network.margin(paths) > 0)
    _update_with_fitted(incumbent, stocks, paying, stocks.net_demand[paying.finish])
    return paths


def approach_optimum(incumbent: Incumbent) -> Estimate:
    """A flow near the optimum. Plans and bounds are reported on the way to it."""
    network, stocks = incumbent.network, Stocks(incumbent.network)
    estimate, draw = Estimate(network, stocks), np.random.default_rng(incumbent.context.seed)
    while estimate.rounds < _MOST_ROUNDS and not incumbent.should_stop():
        estimate.improve(incumbent.out_of_time)
        incumbent.price(estimate.duals)
        if not incumbent.has_bound:
            # The estimate may be running away along a route that needs no capacity.
            continue
        profit = _update_with_fitted(incumbent, stocks, *split_flow(network, estimate.flow, draw))
        if incumbent.is_within(_ROUGH_GAP, profit):
            break
    # The LP that follows is the longest wait, and nothing is reported during it.
    incumbent.report()
    return estimate


def _update_with_fitted(
    incumbent: Incumbent, stocks: Stocks, paths: Paths, quantities: Array
) -> float:
    """Cuts the quantities back to a plan, and gives its profit even if it is too late."""
    fitted, profit, in_time = stocks.fit(paths, quantities)
    if in_time:
        incumbent.update(incumbent.network.flow_on(paths, fitted), profit)
    return profit
