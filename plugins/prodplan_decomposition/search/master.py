"""The restricted master: the best mix of the columns that the blocks have proposed."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable
from typing import NamedTuple

from prodplan import Context
from prodplan.toolkit import mip, np
from prodplan_decomposition.model.program import add_limits
from prodplan_decomposition.search.layout import Layout, Vector

_NOISE, _TRACE, _FALLING = 1e-11, 1e-9, -1e-6
# A smaller master is quick to solve however many idle columns it has.
_ENTRIES_WORTH_PURGING = 5_000


class Column(NamedTuple):
    """A point or a ray of one part: its values, its cost and its entries in the linking rows."""

    part: int
    is_ray: bool
    variables: Vector
    values: Vector
    cost: float
    rows: Vector
    entries: Vector

    @classmethod
    def of(cls, layout: Layout, part: int, whole: Vector, is_ray: bool) -> Column:
        """The column for a part's share of `whole`, which has a value for every variable."""
        variables = layout.parts[part].variables
        values = whole[variables]
        activity = layout.parts[part].links.times(values)
        used, rows = np.flatnonzero(values), np.flatnonzero(np.abs(activity) > _NOISE)
        cost = float(layout.cost[variables] @ values)
        return cls(part, is_ray, variables[used], values[used], cost, rows, activity[rows])

    def signature(self) -> Hashable:
        figures = np.append(self.entries, self.cost).round(9)
        return self.part, self.is_ray, self.rows.tobytes(), figures.tobytes()


class Master:
    """In phase 1 it minimises the shortfall in the linking rows, and in phase 2 the true cost.

    Each linking row has a variable that adds to it and one that takes from it. They are the
    shortfalls of phase 1. In phase 2 they are shut, or their costs hold the row's price in a box.
    """

    def __init__(self, context: Context, layout: Layout) -> None:
        self._context = context
        self._layout = layout
        self.phase = 1
        self.columns: list[Column] = []
        # Of the last solve.
        self.value = math.inf
        self.prices = np.zeros(len(layout.link_rows))
        self.keeps_links = False
        self._part_prices = np.zeros(len(layout.parts))
        self._weights: list[float] = []
        self._give = np.zeros(len(layout.link_rows))
        # Of the best mix that kept the linking rows.
        self.best_cost = math.inf
        self.best_values = np.zeros(len(layout.cost))
        self._in_best: set[int] = set()
        # In rounds, which the caller counts.
        self.age = 0
        self._last_used: dict[int, int] = {}
        self._forgiven = np.zeros(len(layout.link_rows))
        self._build({})

    def _build(self, origins: dict[int, Column]) -> None:
        """A fresh model, with each part's points measured from its origin.

        A part's weights have a fixed sum, so that changes nothing but the number of entries: good
        columns differ in few rows.
        """
        layout, self._origins = self._layout, origins
        model = self._model = self._context.model()
        self._loose = [
            model.add_var("", layout.lower[j], layout.upper[j], layout.cost[j] * (self.phase == 2))
            for j in layout.loose
        ]
        self._adds = [model.add_var(obj=1.0) for _ in layout.link_rows]
        self._takes = [model.add_var(obj=1.0) for _ in layout.link_rows]
        self._shut = False
        moved = self._forgiven.copy()
        for part, origin in origins.items():
            moved[origin.rows] += layout.parts[part].count * origin.entries
        lower, upper = (layout.link_lower - moved).tolist(), (layout.link_upper - moved).tolist()
        own_terms = layout.links.split([layout.loose])[0].by_row()
        self._links = []
        for row, (add, take) in enumerate(zip(self._adds, self._takes, strict=True)):
            terms = {self._loose[j]: factor for j, factor in own_terms.get(row, {}).items()}
            terms |= {add: 1.0, take: -1.0}
            self._links.append(add_limits(model, terms, lower[row], upper[row]))
        self._convexity = [add_limits(model, {}, part.count, part.count) for part in layout.parts]
        self._mix: list[mip.Var] = []
        self._known: set[Hashable] = set()
        columns, self.columns = self.columns, []
        for column in columns:
            self.add(column)

    def add(self, column: Column) -> bool:
        """Adds a column, unless the master has its like already."""
        if (signature := column.signature()) in self._known:
            return False
        self._known.add(signature)
        activity = np.zeros(len(self._links))
        activity[column.rows] = column.entries
        if not column.is_ray and (origin := self._origins.get(column.part)):
            activity[origin.rows] -= origin.entries
        used = np.flatnonzero(np.abs(activity) > _TRACE)
        rows, entries = [self._links[row] for row in used.tolist()], activity[used].tolist()
        if not column.is_ray:
            rows.append(self._convexity[column.part])
            entries.append(1.0)
        cost = column.cost if self.phase == 2 else 0.0
        self._mix.append(self._model.add_var(obj=cost, column=mip.Column(rows, entries)))
        self.columns.append(column)
        self._last_used.setdefault(id(column), self.age)
        return True

    def reduced_cost(self, column: Column) -> float:
        own = column.cost if self.phase == 2 else 0.0
        convexity = 0.0 if column.is_ray else self._part_prices[column.part]
        return float(own - self.prices[column.rows] @ column.entries - convexity)

    def solve(self, box: tuple[Vector, Vector] | None = None) -> str:
        """Solves the master, with its prices in a box if there is one, and gives the status."""
        if self.phase == 2:
            self._set_box(box)
        outcome = self._context.optimize(self._model)
        if outcome.status == "infeasible" and self.phase == 2:
            # The best mix is a solution, so the solver has lost its way from the last basis.
            self._build(self._origins)
            self._set_box(box)
            outcome = self._context.optimize(self._model)
        self._model.lp_method = mip.LP_Method.PRIMAL
        if outcome.objective is not None:
            self.value = outcome.objective + (self._layout.constant if self.phase == 2 else 0)
            self._read()
        return outcome.status

    def _set_box(self, box: tuple[Vector, Vector] | None) -> None:
        if self._shut != (box is None):
            self._shut = box is None
            for variable in (*self._adds, *self._takes):
                variable.ub = 0.0 if self._shut else mip.INF
        if box is not None:
            sides = zip(self._adds, self._takes, box[0].tolist(), box[1].tolist(), strict=True)
            for add, take, least, most in sides:
                add.obj, take.obj = most, -least

    def _read(self) -> None:
        self.prices = self._layout.allowed(np.array([row.pi for row in self._links], float))
        self._part_prices = np.array([row.pi for row in self._convexity], float)
        for part, origin in self._origins.items():
            self._part_prices[part] -= self.prices[origin.rows] @ origin.entries
        self._weights = [weight.x for weight in self._mix]
        for _, column in self.in_use():
            self._last_used[id(column)] = self.age
        pairs = zip(self._adds, self._takes, strict=True)
        self._give = np.array([add.x - take.x for add, take in pairs], float)
        self.keeps_links = self._shut or np.abs(self._give).sum() <= _TRACE
        if self.keeps_links and self.phase == 2:
            self._keep_if_best()

    def in_use(self) -> list[tuple[float, Column]]:
        """The weights and columns of the last mix."""
        # Columns added since the last solve have no weight.
        return [each for each in zip(self._weights, self.columns, strict=False) if each[0]]

    def _keep_if_best(self) -> None:
        layout, in_use = self._layout, self.in_use()
        values = np.zeros(len(layout.cost))
        values[layout.loose] = [variable.x for variable in self._loose]
        for weight, column in in_use:
            values[column.variables] += weight * column.values
        cost = float(layout.cost @ values) + layout.constant
        if cost < self.best_cost:
            self.best_cost, self.best_values = cost, values
            self._in_best = {id(column) for _, column in in_use}

    def falls_without_end(self) -> bool:
        """Whether rays and the master's own variables can lower the cost and keep every link.

        The master's status should say so, but CBC may call it infeasible, or even optimal.
        """
        layout, model = self._layout, self._context.model()
        terms: dict[int, dict[mip.Var, float]] = defaultdict(dict)
        for ray in (column for column in self.columns if column.is_ray):
            weight = model.add_var(ub=1.0, obj=ray.cost)
            for row, entry in zip(ray.rows.tolist(), ray.entries.tolist(), strict=True):
                terms[row][weight] = entry
        down, up = np.isinf(layout.lower), np.isinf(layout.upper)
        steps = [
            model.add_var("", -1.0 * down[j], 1.0 * up[j], layout.cost[j]) for j in layout.loose
        ]
        for row, own in layout.links.split([layout.loose])[0].by_row().items():
            terms[row] |= {steps[j]: factor for j, factor in own.items()}
        for row, entries in terms.items():
            limits = layout.link_lower[row], layout.link_upper[row]
            lower, upper = (each if math.isinf(each) else 0.0 for each in limits)
            add_limits(model, entries, lower, upper)
        return (self._context.optimize(model).objective or 0.0) < _FALLING

    def begin_phase_two(self) -> None:
        """Call this once a solve has left no shortfall but noise, which is forgiven."""
        self._forgiven = self._give
        self.phase = 2
        self._build({})

    def purge(self, max_age: int) -> None:
        """Drops the columns that were idle for so many rounds. The best mix stays possible."""
        if sum(len(column.rows) for column in self.columns) < _ENTRIES_WORTH_PURGING:
            return
        by_weight = sorted(self.in_use(), key=lambda each: each[0])
        origins = {column.part: column for _, column in by_weight if not column.is_ray}
        self._last_used = {
            key: then
            for key, then in self._last_used.items()
            if self.age - then <= max_age or key in self._in_best
        }
        self.columns = [column for column in self.columns if id(column) in self._last_used]
        self._weights = []
        self._build(origins)
