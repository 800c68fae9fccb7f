"""Finds, from a solved model's shadow prices, the paths that it lacks."""

from __future__ import annotations

from prodplan.toolkit import np
from prodplan_routing.model.families import Rows
from prodplan_routing.model.network import Array, Network, Paths
from prodplan_routing.search.incumbent import Incumbent

# A model's duals swing widely, so paths are also sought this far towards the best duals known.
_SMOOTHING = 0.8
# A path's reward must pass its cost by this share, or the difference is rounding.
_WORTHWHILE = 1e-9


def capacity_duals(network: Network, capacity_rows: Rows) -> Array:
    """What one more unit of time in each cell adds to the objective."""
    duals = np.zeros(len(network.capacity))
    for (m, t), row in capacity_rows.items():
        duals[m * network.count + t] = max(row.pi, 0.0)
    return duals


def worthwhile_paths(
    incumbent: Incumbent, duals: Array, balance_rows: Rows, *, for_profit: bool = True
) -> Paths:
    """Paths that would raise the objective; none only if no path would.

    Without `for_profit`, as in a phase 1, prices and costs do not count.
    """
    network = incumbent.network
    reward = network.price * for_profit - [row.pi for row in balance_rows.values()]
    if for_profit:
        smoothed = duals + _SMOOTHING * (incumbent.duals - duals)
        paths = incumbent.price(duals).join(incumbent.price(smoothed))
    else:
        paths = network.cheapest(duals, with_costs=False)[1]
    cost = network.arc_costs(duals, with_costs=for_profit)[paths.arcs].sum(axis=1)
    return paths.take(reward[paths.finish] > cost * (1 + _WORTHWHILE))
