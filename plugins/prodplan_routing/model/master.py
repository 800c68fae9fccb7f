"""The path model on any set of paths: all of them, or those generated so far."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from prodplan.toolkit import mip, np
from prodplan_routing.model.families import (
    Key,
    balance_stock,
    choose_lp_method,
    limit_capacity,
    total,
)
from prodplan_routing.model.network import Array, Network, Paths
from prodplan_routing.plan import LoadPlan

_NO_SHORTFALL = 1e-7


class PathModel:
    """A variable for the quantity released on each path."""

    def __init__(
        self, network: Network, model: mip.Model, paths: Paths, names: Iterable[str] | None = None
    ) -> None:
        self.network, self.model, self.paths = network, model, paths
        margins = network.margin(paths).tolist()
        self.releases = [
            model.add_var(name, obj=margin)
            for name, margin in zip(names or [""] * len(paths), margins, strict=True)
        ]
        work = self._terms(network.cell[paths.arcs], network.time[paths.arcs])
        finished = self._terms(paths.finish[:, None], np.ones((len(paths), 1)))
        self.capacity_rows = limit_capacity(network.plant, model, work, network.usable_cells())
        self.balance_rows = balance_stock(network.plant, model, finished)
        choose_lp_method(model)

    def _terms(self, places: Array, values: Array) -> dict[Key, dict[mip.Var, float]]:
        """For each cell or finish, the paths that touch it. A path may visit a cell twice."""
        width, real = max(len(self.releases), 1), values != 0
        entries, entry = np.unique(places[real] * width + np.nonzero(real)[0], return_inverse=True)
        place, column = np.divmod(entries, width)
        touched, first = np.unique(place, return_index=True)
        columns = np.split(column, first)[1:]
        amounts = np.split(np.bincount(entry, values[real]), first)[1:]
        release = self.releases.__getitem__
        return {
            divmod(each, self.network.count): dict(
                zip(map(release, columns[at].tolist()), amounts[at].tolist(), strict=True)
            )
            for at, each in enumerate(touched.tolist())
        }

    def quantities(self) -> Array:
        return np.array([release.x for release in self.releases], float)

    def plan(self) -> LoadPlan:
        return self.network.plan(self.network.flow_on(self.paths, self.quantities()))


class Master(PathModel):
    """A path model that grows. Until it can keep `max_backlog`, it may buy in what it lacks."""

    def __init__(self, network: Network, model: mip.Model, paths: Paths, urgent: Array) -> None:
        self._known: set[bytes] = set()
        super().__init__(network, model, self._unknown(paths))
        self.seeks_profit = True
        self._shortfalls: dict[mip.Var, float] = {}
        """Each with the size of its product."""
        for p, t in np.argwhere(urgent).tolist():
            column = mip.Column([self.balance_rows[p, t]], [1.0])
            shortfall = model.add_var(obj=-self._penalty(p), column=column)
            self._shortfalls[shortfall] = network.plant.sizes[p]

    def _penalty(self, p: int) -> float:
        """Well above what a unit can earn or cost, unless capacity is very tight."""
        plant = self.network.plant
        product = plant.products[p]
        making = sum(max(choice.cost for choice in step) for step in plant.steps[p])
        waiting = (product.holding_cost + product.backlog_cost) * len(plant.periods)
        return 10 * (float(self.network.price.max()) + making + waiting) or 1.0

    def _unknown(self, paths: Paths) -> Paths:
        """The paths that have no column yet. From now on they are known."""
        keys = (arcs.tobytes() for arcs in paths.arcs)
        fresh = {key: at for at, key in enumerate(keys) if key not in self._known}
        self._known.update(fresh)
        return paths.take(np.array(list(fresh.values()), int))

    def add(self, paths: Paths) -> int:
        """Adds those of the paths that are missing, and counts them."""
        network, count, paths = self.network, self.network.count, self._unknown(paths)
        margins = (network.margin(paths) * self.seeks_profit).tolist()
        cells, times = network.cell[paths.arcs].tolist(), network.time[paths.arcs].tolist()
        for at, finish in enumerate(paths.finish.tolist()):
            work: dict[Key, float] = defaultdict(float)
            for cell, time in zip(cells[at], times[at], strict=True):
                if time:
                    work[divmod(cell, count)] += time
            rows = [*map(self.capacity_rows.get, work), self.balance_rows[divmod(finish, count)]]
            column = mip.Column(rows, [*work.values(), 1.0])
            self.releases.append(self.model.add_var(obj=margins[at], column=column))
        self.paths = self.paths.join(paths)
        return len(paths)

    def falls_short(self) -> bool:
        return any(var.x > _NO_SHORTFALL * size for var, size in self._shortfalls.items())

    def seek_feasibility(self) -> None:
        """Phase 1: only the shortfalls count."""
        self._profit, self.seeks_profit = dict(self.model.objective.expr), False
        self.model.objective = mip.maximize(
            total({var: -1 / size for var, size in self._shortfalls.items()})
        )

    def seek_profit(self) -> None:
        """Phase 2: nothing can be bought in."""
        for shortfall in self._shortfalls:
            shortfall.ub = 0.0
        margins = dict(zip(self.releases, self.network.margin(self.paths).tolist(), strict=True))
        self.model.objective = mip.maximize(total(self._profit | margins))
        self.seeks_profit = True
