"""A plant as arrays, for pricing all products' routes at once.

An arc is a choice in a period, numbered `choice * periods + t`. A cell is a machine in a period,
and a finish is a product in a period; both are numbered likewise. A path is a row of arcs, one a
step, filled up with -1.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import attrs

from prodplan.toolkit import np
from prodplan_routing.analysis.plant import Choice, Plant
from prodplan_routing.plan import LoadPlan

if TYPE_CHECKING:
    from numpy.typing import NDArray

Array: TypeAlias = "NDArray[Any]"


@attrs.frozen(eq=False)
class Paths:
    """Routes with their release periods: the columns of the path model."""

    arcs: Array
    finish: Array

    def __len__(self) -> int:
        return len(self.finish)

    def take(self, which: Array) -> Paths:
        return Paths(self.arcs[which], self.finish[which])

    def join(self, other: Paths) -> Paths:
        return Paths(np.vstack([self.arcs, other.arcs]), np.hstack([self.finish, other.finish]))


class _Level(NamedTuple):
    """The steps of one number, of all the products that have one."""

    products: Array
    first: Array
    """Where each product's choices begin among those of this level."""
    owner: Array
    """For each choice, the position of its product in `products`."""
    arc: Array
    """For each choice and period, the arc that leaves in that period, or -1."""
    start: Array
    """The product and period at which that arc is entered."""


class Network:
    """`cell`, `time` and `cost` are by arc; `product`, `step` and `lead` by choice."""

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self.choices = plant.choices
        self.count = count = len(plant.periods)
        p, s, m, time, cost = (np.array(each) for each in [*zip(*self.choices, strict=True)][:5])
        lead = np.array([min(choice.lead, count) for choice in self.choices])
        t = np.arange(count)
        # Each has a last entry for the arc -1, which takes no time and costs nothing.
        self.cell = np.append(m[:, None] * count + t, 0)
        self.time = np.append(np.repeat(time, count), 0.0)
        self.cost = np.append(np.repeat(cost, count), 0.0)
        self.capacity = np.ravel([machine.capacity for machine in plant.machines])
        self.price = np.ravel([product.price for product in plant.products])
        self.product, self.step, self.lead = p, s, lead
        self.last_step = np.array([len(steps) - 1 for steps in plant.steps])
        self._levels = []
        for choices in np.split(np.argsort(s, kind="stable"), np.cumsum(np.bincount(s))[:-1]):
            products, first, owner = np.unique(p[choices], return_index=True, return_inverse=True)
            enters = t - lead[choices, None]
            arc = np.where(enters >= 0, choices[:, None] * count + enters, -1)
            start = p[choices, None] * count + np.maximum(enters, 0)
            self._levels.append(_Level(products, first, owner, arc, start))

    def usable_arcs(self) -> Array:
        """The arcs that lie on some path."""
        windows = [(each.window.start, each.window.stop) for each in self.choices]
        first, end = np.array(windows).T[:, :, None]
        t = np.arange(self.count)
        return np.flatnonzero((first <= t) & (t < end))

    def usable_cells(self) -> list[tuple[int, int]]:
        """The machines and periods in which some path takes time."""
        arcs = self.usable_arcs()
        cells = np.unique(self.cell[arcs[self.time[arcs] > 0]])
        return [divmod(cell, self.count) for cell in cells.tolist()]

    def choice_and_period(self, arc: int) -> tuple[Choice, int]:
        return self.choices[arc // self.count], arc % self.count

    def arc_costs(self, duals: Array, *, with_costs: bool = True) -> Array:
        """What a unit costs on each arc, with each cell's time priced at its dual."""
        arc_costs: Array = self.time * duals[self.cell] + self.cost * with_costs
        return arc_costs

    def cheapest(self, duals: Array, *, with_costs: bool = True) -> tuple[Array, Paths]:
        """The least cost to each finish, and the paths that have it.

        The cost is infinite where no path ends. Time and memory grow with the arcs.
        """
        arc_cost = self.arc_costs(duals, with_costs=with_costs)
        arc_cost[-1] = np.inf
        reach = np.zeros((len(self.plant.products), self.count))
        taken = []
        for level in self._levels:
            through = reach.ravel()[level.start] + arc_cost[level.arc]
            best = np.minimum.reduceat(through, level.first)
            cheapest_arcs = np.where(through == best[level.owner], level.arc, -1)
            taken.append(np.maximum.reduceat(cheapest_arcs, level.first))
            reach[level.products] = best
        arcs = np.full((*reach.shape, len(self._levels)), -1)
        period = np.tile(np.arange(self.count), (len(reach), 1))
        for s, level in reversed(list(enumerate(self._levels))):
            arc = np.take_along_axis(taken[s], period[level.products], axis=1)
            arcs[level.products, :, s] = arc
            period[level.products] = arc % self.count
        paths = Paths(arcs.reshape(reach.size, -1), np.arange(reach.size))
        return reach.ravel(), paths.take(np.isfinite(reach.ravel()))

    def margin(self, paths: Paths) -> Array:
        """What a unit on each path earns, less the costs of its operations."""
        margin: Array = self.price[paths.finish] - self.cost[paths.arcs].sum(axis=1)
        return margin

    def flow_of(self, plan: LoadPlan) -> Array:
        """A feasible plan's quantity on each arc."""
        products, machines = self.plant.products, self.plant.machines
        index = {
            (products[choice.p].name, choice.s + 1, machines[choice.m].name): at
            for at, choice in enumerate(self.choices)
        }
        flow = np.zeros(len(self.cell))
        for product, step, machine, period, quantity in plan.loads:
            at = index[product, step, machine]
            if period - 1 in self.choices[at].window:
                flow[at * self.count + period - 1] = quantity
        return flow

    def flow_on(self, paths: Paths, quantities: Array) -> Array:
        """What these quantities on these paths put on each arc."""
        rows, steps = np.nonzero((paths.arcs >= 0) & (quantities[:, None] > 0))
        return np.bincount(paths.arcs[rows, steps], quantities[rows], len(self.cell))

    def plan(self, flow: Array) -> LoadPlan:
        arcs = np.flatnonzero(flow)
        return self.plant.plan(
            (*self.choice_and_period(arc), quantity)
            for arc, quantity in zip(arcs.tolist(), flow[arcs].tolist(), strict=True)
        )
