"""A rough optimum of the flow model, from a first-order method that is cheap to resume.

It is the primal-dual hybrid gradient method with restarts, and with Halpern's averaging towards
the point at which a round began. The stock and handover rows form long chains, along which plain
gradient steps would creep, so their step solves a sparse system that is factored once a round.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from prodplan.toolkit import np
from prodplan_routing.model.network import Array, Network
from prodplan_routing.search.stocks import Stocks

_ITERATIONS = 200
# Stock moves in larger amounts than the load on one arc does.
_STOCK_SCALE = 5.0
# After these rounds, only the arcs in use and the most promising others take part.
_FULL_ROUNDS = 3
_FOR_A_ROUND, _FOR_THE_LP = 1.3, 1.1
# Arcs that sit out still weigh this much on the step, which keeps its system regular.
_IDLE_WEIGHT = 0.01


class Estimate:
    """Its variables are stocks, backlogs and arcs. Its rows are cells, finishes and handovers."""

    def __init__(self, network: Network, stocks: Stocks) -> None:
        from scipy import sparse

        self._network = network
        products = network.plant.products
        self._stocks = len(stocks.gain)
        self._arcs = network.usable_arcs()
        self._cells = len(network.capacity)
        matrix, gain, product = self._flow_model(stocks.gain)
        limits = np.zeros(matrix.shape[0])
        limits[: self._cells + stocks.owed.size] = np.append(
            network.capacity, -np.diff(stocks.owed, prepend=0.0)
        )
        filled = (np.diff(matrix.indptr) > 0) | (np.arange(len(limits)) < self._cells)
        self._unit = np.array([np.mean(each.demand) or 1.0 for each in products])[product]
        self._unit[: self._stocks] *= _STOCK_SCALE
        matrix = (matrix[filled] @ sparse.diags(self._unit)).tocsr()
        self._columns = matrix.T.tocsr()
        self._idle_metric = [_IDLE_WEIGHT * part for part in self._metric(matrix)]
        self._limits, self._gain = limits[filled], gain * self._unit
        self._upper = np.append(stocks.upper, np.full(len(self._arcs), np.inf)) / self._unit
        self._x, self._y = np.zeros(len(gain)), np.zeros(len(self._limits))
        self._weight = 0.3 * float(np.sqrt(np.mean(self._gain**2))) or 1.0
        self.rounds = 0

    def _flow_model(self, stock_gain: Array) -> tuple[Any, Array, Array]:
        """The matrix, and each variable's gain and product. A row counts use less supply."""
        from scipy import sparse

        network, count, arcs = self._network, self._network.count, self._arcs
        finishes = len(network.price)
        choice, t = np.divmod(arcs, count)
        p, s, leaves = network.product[choice], network.step[choice], t + network.lead[choice]
        ends, follows = s == network.last_step[p], s > 0
        first_handover = (np.cumsum(network.last_step) - network.last_step)[p]
        handover = self._cells + finishes + (first_handover + s) * count
        into = np.where(ends, self._cells + p * count, handover) + leaves
        rows = np.concatenate([network.cell[arcs], into, (handover - count + t)[follows]])
        each = np.arange(len(arcs))
        columns = np.concatenate([each, each, each[follows]])
        values = np.concatenate([network.time[arcs], -np.ones(len(arcs)), np.ones(follows.sum())])
        height = self._cells + finishes + network.last_step.sum() * count
        loads = sparse.coo_matrix((values, (rows, columns)), (height, len(arcs)))
        kept = sparse.kron(
            sparse.eye(len(network.last_step)), sparse.eye(count) - sparse.eye(count, k=-1)
        )
        stocks = sparse.eye(height, finishes, k=-self._cells) @ kept
        gain = np.where(ends, network.price[p * count + leaves], 0.0) - network.cost[arcs]
        stocked = np.arange(finishes) // count
        return (
            sparse.hstack([stocks, -stocks, loads], "csr"),
            np.append(stock_gain, gain),
            np.concatenate([stocked, stocked, p]),
        )

    def _metric(self, matrix: Any) -> tuple[Array, Any]:
        """For cells and for chains: the inverse of half the step that is safe for either alone."""
        cells, chains = matrix[: self._cells], matrix[self._cells :]
        return 2 * np.ravel(cells.power(2).sum(axis=1)), 2 * chains @ chains.T

    @property
    def duals(self) -> Array:
        """The worth of each cell's time."""
        return self._y[: self._cells]

    @property
    def flow(self) -> Array:
        """The quantity on each arc."""
        flow = np.zeros(len(self._network.cell))
        flow[self._arcs] = (self._x * self._unit)[self._stocks :]
        return flow

    def promising_arcs(self) -> Array:
        """The arcs in use, and those nearest to paying."""
        return self._arcs.take(self._promising(_FOR_THE_LP)[self._stocks :] - self._stocks)

    def improve(self, out_of_time: Callable[[], bool]) -> None:
        """One round."""
        from scipy.sparse.linalg import splu

        cells, weight, active = self._cells, self._weight, self._active()
        columns, gain, upper = self._columns[active], self._gain[active], self._upper[active]
        matrix = columns.T.tocsr()
        (busy_cells, busy_chains), (idle_cells, idle_chains) = (
            self._metric(matrix),
            self._idle_metric,
        )
        cell_metric = np.where(idle_cells > 0, busy_cells + idle_cells, 1.0)
        chain_metric = busy_chains + idle_chains
        chains = splu(chain_metric.tocsc(), "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})
        x, y = x0, y0 = self._x[active], self._y
        for k in range(_ITERATIONS):
            stepped = np.minimum(np.maximum(x + (gain - columns @ y) / weight, 0), upper)
            ahead = 2 * stepped - x
            excess = weight * (matrix @ ahead - self._limits)
            duals = np.maximum(y[:cells] + excess[:cells] / cell_metric, 0)
            self._y = np.append(duals, y[cells:] + chains.solve(excess[cells:]))
            if out_of_time():
                break
            x, y = ahead, 2 * self._y - y
            x += (x0 - x) / (k + 2)
            y += (y0 - y) / (k + 2)
        self._x[active] = stepped
        self.rounds += 1
        # The weight moves towards the ratio of the distances that the two sides have covered.
        of_cells, links = np.split(self._y - y0, [cells])
        dual = (of_cells**2 * cell_metric).sum() + (links * (chain_metric @ links)).sum()
        primal = ((stepped - x0) ** 2).sum()
        if dual > 0 and primal > 0:
            self._weight *= np.clip(np.sqrt(np.sqrt(dual / primal) / weight), 0.25, 4)

    def _active(self) -> Array:
        early = self.rounds < _FULL_ROUNDS
        return np.arange(len(self._x)) if early else self._promising(_FOR_A_ROUND)

    def _promising(self, multiple: float) -> Array:
        """The variables that are in use or would pay, and the next best up to a multiple."""
        merit = (self._gain - self._columns @ self._y) / self._unit
        merit[self._x > 0] = merit[: self._stocks] = np.inf
        return np.sort(np.argsort(-merit)[: int(multiple * (merit > 0).sum())])
