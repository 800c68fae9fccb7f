"""Stock and backlog as arrays, and the repair of quantities that are only roughly right."""

from __future__ import annotations

from prodplan.toolkit import np
from prodplan_routing.model.network import Array, Network, Paths


class Stocks:
    """`gain` and `upper` hold the stock at every finish, and then the backlog at every finish."""

    def __init__(self, network: Network) -> None:
        self._network = network
        products, count = network.plant.products, network.count
        self.owed = np.array([np.cumsum(each.demand) - each.initial_inventory for each in products])
        """For each product and period, the demand so far less the opening stock."""
        self.net_demand = np.diff(np.maximum(self.owed, 0), prepend=0.0).ravel()
        costs = [each.holding_cost for each in products] + [each.backlog_cost for each in products]
        self.gain = -np.repeat(costs, count)
        most_stock = np.full(self.owed.shape, np.inf)
        if not network.plant.sell_surplus:
            most_stock[:, -1] = np.maximum(-self.owed[:, -1], 0)
        self._noise = 1e-7 * np.tile(np.repeat(network.plant.sizes, count), 2)
        self.upper = np.append(
            most_stock, [each.max_backlog or [np.inf] * count for each in products]
        )

    def fit(self, paths: Paths, quantities: Array) -> tuple[Array, float, bool]:
        """The quantities cut back to capacity and demand, their profit, and if they are in time."""
        network = self._network
        cells, times = network.cell[paths.arcs], network.time[paths.arcs]
        work = times * quantities[:, None]
        fits = _share(
            network.capacity, np.bincount(cells.ravel(), work.ravel(), len(network.capacity))
        )
        quantities = quantities * np.where(times > 0, fits[cells], 1.0).min(axis=1)
        if not network.plant.sell_surplus:
            product = paths.finish // network.count
            made = np.bincount(product, quantities, len(self.owed))
            quantities = quantities * _share(np.maximum(self.owed[:, -1], 0), made)[product]
        finished = np.bincount(paths.finish, quantities, self.owed.size)
        net = finished.reshape(self.owed.shape).cumsum(axis=1) - self.owed
        levels = np.maximum(np.append(net, -net), 0)
        profit = (network.margin(paths) * quantities).sum() + (self.gain * levels).sum()
        return quantities, float(profit), bool((levels <= self.upper + self._noise).all())


def _share(limit: Array, amount: Array) -> Array:
    """The share of each amount that its limit allows."""
    share: Array = np.divide(limit, amount, out=np.ones(len(limit)), where=amount > limit)
    return share
