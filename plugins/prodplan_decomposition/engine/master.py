"""The restricted master: the best mix of the columns that the blocks have offered."""

from __future__ import annotations

import math
from typing import NamedTuple

from prodplan import Context
from prodplan.toolkit import mip, np
from prodplan_decomposition.engine.layout import Layout, Vector
from prodplan_decomposition.engine.program import add_limits

_NOISE = 1e-11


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


class Master:
    """In phase 1 it minimises the shortfall in the linking rows, and in phase 2 the true cost."""

    def __init__(self, context: Context, layout: Layout) -> None:
        self._context = context
        self._layout = layout
        self.phase = 1
        self.columns: list[Column] = []
        self.objective = math.inf
        self.prices = np.zeros(len(layout.link_rows))
        self._part_prices = np.zeros(len(layout.parts))
        self._known: set[tuple[object, ...]] = set()
        self._weights: list[float] = []
        self._loose_values: list[float] = []
        self._build()

    def _build(self) -> None:
        layout = self._layout
        model = self._model = self._context.model()
        bounds = zip(layout.lower[layout.loose], layout.upper[layout.loose], strict=True)
        self._loose = [model.add_var("", float(lower), float(upper)) for lower, upper in bounds]
        own_terms = layout.links.split([layout.loose])[0].by_row()
        self._shortfalls: list[mip.Var] = []
        self._links = []
        limits = zip(layout.link_lower.tolist(), layout.link_upper.tolist(), strict=True)
        for row, (lower, upper) in enumerate(limits):
            terms = {self._loose[j]: factor for j, factor in own_terms.get(row, {}).items()}
            for limit, sign in ((lower, 1.0), (upper, -1.0)):
                if math.isfinite(limit):
                    self._shortfalls.append(model.add_var(obj=1.0))
                    terms[self._shortfalls[-1]] = sign
            self._links.append(add_limits(model, terms, lower, upper))
        self._convexity = [add_limits(model, {}, 1.0, 1.0) for _ in layout.parts]
        self._mix: list[mip.Var] = []

    def reduced_cost(self, column: Column) -> float:
        own = column.cost if self.phase == 2 else 0.0
        convexity = 0.0 if column.is_ray else self._part_prices[column.part]
        return float(own - self.prices[column.rows] @ column.entries - convexity)

    def add(self, column: Column) -> bool:
        """Adds a column, unless the master has its like already."""
        figures = np.append(column.entries, column.cost).round(9)
        likeness = (column.part, column.is_ray, column.rows.tobytes(), figures.tobytes())
        if likeness in self._known:
            return False
        self._known.add(likeness)
        rows = [self._links[row] for row in column.rows.tolist()]
        entries = column.entries.tolist()
        if not column.is_ray:
            rows.append(self._convexity[column.part])
            entries.append(1.0)
        cost = column.cost if self.phase == 2 else 0.0
        self._mix.append(self._model.add_var(obj=cost, column=mip.Column(rows, entries)))
        self.columns.append(column)
        return True

    def solve(self) -> str:
        """Solves the master. Its figures change only where the status is optimal."""
        outcome = self._context.optimize(self._model)
        self._model.lp_method = mip.LP_Method.PRIMAL
        if outcome.status == "optimal":
            assert outcome.objective is not None
            self.objective = outcome.objective + (self._layout.constant if self.phase == 2 else 0)
            self.prices = self._layout.allowed(np.array([row.pi for row in self._links], float))
            self._part_prices = np.array([row.pi for row in self._convexity])
            self._weights = [weight.x for weight in self._mix]
            self._loose_values = [variable.x for variable in self._loose]
        return outcome.status

    def begin_phase_two(self) -> None:
        """Call this straight after a solve that left no shortfall worth the name."""
        left = [max(shortfall.x, 0.0) for shortfall in self._shortfalls]
        for shortfall, value in zip(self._shortfalls, left, strict=True):
            shortfall.obj, shortfall.ub = 0.0, value
        for variable, cost in zip(self._loose, self._layout.cost[self._layout.loose], strict=True):
            variable.obj = float(cost)
        for weight, column in zip(self._mix, self.columns, strict=True):
            weight.obj = column.cost
        self.phase = 2
        self.objective = float(self._layout.cost @ self.values()) + self._layout.constant

    def values(self) -> Vector:
        """The value of every variable in the last solution."""
        whole = np.zeros(len(self._layout.cost))
        whole[self._layout.loose] = self._loose_values
        # Columns added since then have no weight.
        for weight, column in zip(self._weights, self.columns, strict=False):
            if weight:
                whole[column.variables] += weight * column.values
        return whole
