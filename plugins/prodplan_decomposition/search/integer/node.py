"""Column generation within some bounds: at the root, or some way down a dive."""

from __future__ import annotations

import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from prodplan import Context
from prodplan.toolkit import np
from prodplan_decomposition.search.column_generation import ColumnGeneration, Verdict
from prodplan_decomposition.search.integer.bounds import Bounds
from prodplan_decomposition.search.integer.residual import Point, Residual
from prodplan_decomposition.search.layout import Layout, Vector
from prodplan_decomposition.search.master import Column
from prodplan_decomposition.search.options import DecompositionOptions
from prodplan_decomposition.search.pricing import Subproblems


class Pattern(NamedTuple):
    """The values of a block's integers, in the order of the residual's `copies`."""

    block: int
    values: tuple[float, ...]


class Node:
    def __init__(self, context: Context, residual: Residual, options: DecompositionOptions) -> None:
        self.residual = residual
        self.layout = Layout(residual.program, residual.counts)
        self.subproblems = Subproblems(context, self.layout.blocks, options.processes)
        self.generation = ColumnGeneration(context, self.layout, self.subproblems, options)
        places = (np.searchsorted(residual.variables, copies[0]) for copies in residual.copies)
        self._integers = [(at, self.layout.integer[at]) for at in places]

    def generate(
        self,
        points: Iterable[Point],
        prices: Mapping[int, float],
        seconds: float,
        is_enough: Callable[[], bool],
    ) -> Verdict | None:
        """From points and prices of the whole programme. It ends with the master's true mix."""
        generation, until = self.generation, time.monotonic() + seconds
        guess = np.array([prices.get(at, 0.0) for at in self._link_rows()])
        try:
            verdict = generation.first(self.residual.points(points), self.layout.allowed(guess))
            while not is_enough() and not verdict and time.monotonic() < until:
                verdict = generation.next()
        finally:
            self.subproblems.dismiss()
        if verdict != "infeasible" and generation.master.phase == 2:
            status = generation.master.solve()
            return verdict if status == "optimal" else "stuck"
        return verdict or "stuck"

    def _link_rows(self) -> list[int]:
        rows: list[int] = self.residual.rows[self.layout.link_rows].tolist()
        return rows

    def prices(self) -> dict[int, float]:
        """Those of the best bound, by the whole programme's rows."""
        best = self.generation.best_prices
        return {} if best is None else dict(zip(self._link_rows(), best.tolist(), strict=True))

    def points(self) -> list[Point]:
        """The master's columns, by the whole programme's variables."""
        numbers = self.residual.variables
        return [
            dict(zip(numbers[each.variables].tolist(), each.values.tolist(), strict=True))
            for each in self.generation.master.columns
            if not each.is_ray
        ]

    def pattern_of(self, column: Column) -> Pattern:
        values = np.zeros(len(self.layout.cost))
        values[column.variables] = column.values
        places, integer = self._integers[column.part]
        return Pattern(column.part, tuple(values[places[integer]].tolist()))

    def mix(self) -> dict[Pattern, float]:
        """How many copies take each pattern in the master's last solution."""
        weights: dict[Pattern, float] = defaultdict(float)
        for weight, column in self.generation.master.in_use():
            if not column.is_ray and (pattern := self.pattern_of(column)).values:
                weights[pattern] += weight
        return weights

    def agreeing(self, values: Vector) -> Bounds:
        """Fixes the integers on which these values and the master's best mix agree."""
        layout, numbers = self.layout, self.residual.variables
        agree = layout.integer & (abs(self.generation.master.best_values - values[numbers]) < 1e-6)
        for block in layout.blocks:
            # The mix of identical blocks says nothing of any one of them.
            agree[block.variables] &= block.count == 1
        return self.residual.bounds.fixing(numbers[agree], values[numbers[agree]])

    def fixing(self, patterns: Iterable[Pattern]) -> Bounds:
        """Gives each to a copy of its block, from the last, so that the first is still priced."""
        left = [list(copies) for copies in self.residual.copies]
        variables: list[Vector] = [np.zeros(0, int)]
        values: list[float] = []
        for block, own in patterns:
            if left[block]:
                variables.append(left[block].pop()[self._integers[block][1]])
                values += own
        return self.residual.bounds.fixing(np.concatenate(variables), np.array(values))
