"""Finds, from a solved model's shadow prices, the paths that it lacks."""

from __future__ import annotations

from prodplan.toolkit import np
from prodplan_routing.model.families import Rows
from prodplan_routing.model.network import Array, Network, Paths
from prodplan_routing.search.incumbent import Standing

# A model's rents swing widely, so paths are also sought this far towards the best rents known.
_SMOOTHING = 0.8
# A path's reward must pass its cost by this share, or the difference is rounding.
_WORTHWHILE = 1e-9


def rent_of(network: Network, capacity_rows: Rows) -> Array:
    """What one more unit of time in each cell adds to the objective."""
    rent = np.zeros(len(network.capacity))
    for (m, t), row in capacity_rows.items():
        rent[m * network.count + t] = max(row.pi, 0.0)
    return rent


def worthwhile_paths(
    standing: Standing, rent: Array, balance_rows: Rows, *, for_profit: bool = True
) -> Paths:
    """Paths that would raise the objective; none only if no path would.

    Without `for_profit`, as in a phase 1, prices and costs do not count.
    """
    network = standing.network
    reward = network.price * for_profit - [row.pi for row in balance_rows.values()]
    if for_profit:
        smoothed = rent + _SMOOTHING * (standing.rent - rent)
        paths = standing.price(rent).join(standing.price(smoothed))
    else:
        paths = network.cheapest(rent, with_costs=False)[1]
    cost = network.tolls(rent, with_costs=for_profit)[paths.arcs].sum(axis=1)
    return paths.take(reward[paths.finish] > cost * (1 + _WORTHWHILE))
