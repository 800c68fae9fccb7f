"""Runs the rounds, reports what they find, and finishes the plan."""

from __future__ import annotations

import contextlib
import math
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import attrs

from prodplan import Context, DeclinedError, Plan
from prodplan.toolkit import np
from prodplan_decomposition.model.program import BlockProgram
from prodplan_decomposition.search.column_generation import ColumnGeneration, Verdict
from prodplan_decomposition.search.layout import Layout, Vector
from prodplan_decomposition.search.options import DecompositionOptions
from prodplan_decomposition.search.pricing import Subproblem, Subproblems
from prodplan_decomposition.search.scaling import Scaling

_NOISE = 1e-6
# Checking plans on the way may take this share of the time.
_SHARE_FOR_REPORTS = 0.1
_MOST_TIME_TO_FINISH = 0.25


@attrs.frozen
class Solution:
    """What `decompose` found, by the numbers of the programme's variables and rows.

    A price is the rise in the objective for one more unit on a row's limits. The prices are those
    that prove the bound, and there are none after an early stop. `columns` are the blocks' points,
    which can start a later run.
    """

    values: Sequence[float]
    prices: Sequence[float] | None
    columns: Sequence[Mapping[int, float]] = attrs.field(repr=False)


def decompose(
    context: Context,
    program: BlockProgram,
    read_plan: Callable[[Sequence[float]], Plan],
    options: DecompositionOptions | None = None,
    *,
    start: Iterable[Mapping[int, float]] = (),
) -> Solution | None:
    """Solves a programme by Dantzig-Wolfe decomposition, to the context's gap and deadline.

    Plans, bounds and proofs are reported to the context, so the programme must be an exact model
    of its problem. `read_plan` makes a plan from the variables' values. Each point in `start` maps
    variables to values, and becomes a column of every block whose rows it keeps. Returns None
    where there is no plan, or no best one.
    """
    if any(variable.integer for variable in program.variables):
        raise DeclinedError("Dantzig-Wolfe decomposition takes no integer variables.")
    crossed_bounds = any(variable.lower > variable.upper for variable in program.variables)
    if crossed_bounds or any(row.lower > row.upper for row in program.rows):
        context.report_infeasible()
        return None
    options = options or DecompositionOptions()
    scaling = Scaling(context, program)
    points = [scaling.scaled_point(point) for point in start]
    if relaxed := scaling.without_far_limits():
        with contextlib.suppress(_FarLimitError):
            return _Search(context, scaling, relaxed, read_plan, options).run(points)
    return _Search(context, scaling, scaling.program, read_plan, options).run(points)


class _FarLimitError(Exception):
    """A limit that was left out matters."""


class _Search:
    """On the scaled programme, or on that without its far limits."""

    def __init__(
        self,
        context: Context,
        scaling: Scaling,
        program: BlockProgram,
        read_plan: Callable[[Sequence[float]], Plan],
        options: DecompositionOptions,
    ) -> None:
        self._context = context
        self._scaling = scaling
        self._is_relaxed = program is not scaling.program
        self._layout = Layout(program)
        self._money = self._layout.sign * scaling.money
        self._subproblems = Subproblems(context, self._layout.blocks, options.processes)
        self._read_plan = read_plan
        self._options = options
        self._generation = ColumnGeneration(context, self._layout, self._subproblems, options)
        self._history: list[dict[str, Any]] = []
        self._reported_cost = math.inf
        self._report_seconds = 0.0
        self._report_due = 0.0

    def run(self, start: Iterable[Mapping[int, float]]) -> Solution | None:
        try:
            return self._finish(self._rounds(start))
        finally:
            self._subproblems.dismiss()

    def _rounds(self, start: Iterable[Mapping[int, float]]) -> Verdict | None:
        context, generation = self._context, self._generation
        most_to_finish, began = _MOST_TIME_TO_FINISH * context.time_left, time.monotonic()
        verdict = generation.first(start)
        slowest_round = time.monotonic() - began
        while True:
            self._record()
            if verdict or generation.count == self._options.max_rounds:
                return verdict
            if time.monotonic() >= self._report_due:
                self._report_mix()
            to_finish = min(2 * slowest_round + 3 * self._report_seconds, most_to_finish)
            reserve = to_finish if generation.master.phase == 2 else 0.0
            if context.time_left <= reserve and context.should_stop(reserve):
                return None
            began = time.monotonic()
            verdict = generation.next()
            slowest_round = max(slowest_round, time.monotonic() - began)

    def _record(self) -> None:
        generation, master, money = self._generation, self._generation.master, self._money
        bound = money * generation.bound + 0.0 if math.isfinite(generation.bound) else None
        objective = money * master.best_cost + 0.0 if master.best_cost < math.inf else None
        self._context.report_bound(bound)
        self._history.append(
            {"round": generation.count, "phase": master.phase, "objective": objective}
            | {"bound": bound, "columns": len(master.columns)}
        )

    def _report_mix(self) -> None:
        master = self._generation.master
        if master.best_cost < self._reported_cost:
            began = time.monotonic()
            self._reported_cost = master.best_cost
            self._report(master.best_values)
            self._report_seconds = time.monotonic() - began
            self._report_due = began + self._report_seconds / _SHARE_FOR_REPORTS
            self._publish_history()

    def _report(self, values: Vector) -> bool:
        objective = self._money * float(self._layout.cost @ values + self._layout.constant)
        plan = self._read_plan(self._scaling.values(values))
        return self._context.report(plan, objective).feasible

    def _publish_history(self) -> None:
        self._context.add_table("rounds", self._history)
        self._context.add_stats(
            rounds=self._generation.count,
            blocks=len(self._layout.blocks),
            linking_rows=len(self._layout.link_rows),
            columns=len(self._generation.master.columns),
            processes=self._subproblems.processes,
        )

    def _finish(self, verdict: Verdict | None) -> Solution | None:
        context, master = self._context, self._generation.master
        self._publish_history()
        if verdict == "infeasible":
            context.report_infeasible()
            return None
        boundless = master.phase == 2 and self._generation.bound == -math.inf
        if verdict == "unbounded" or (boundless and master.falls_without_end()):
            if self._is_relaxed:
                raise _FarLimitError
            context.report_unbounded()
            return None
        if verdict == "stuck" and not context.should_stop():
            context.warn(
                "The decomposition stopped on a numerical difficulty. Rescale the data, or try "
                "another solver or method."
            )
        if verdict is None and master.phase == 2 and not master.keeps_links:
            master.solve()
        if master.best_cost == math.inf:
            if self._generation.count == self._options.max_rounds:
                context.report_no_plan("No plan was found in the rounds allowed. Raise max_rounds.")
            return None
        self._report_mix()
        if self._is_relaxed and not self._report(master.best_values) and context.time_left:
            raise _FarLimitError
        prices = self._prices() if verdict == "optimal" else None
        values = master.best_values
        if self._options.polish and self._report(reoptimised := self._reoptimised(values)):
            values = reoptimised
        if verdict == "optimal":
            self._close_gap_within_noise()
        points = (column for column in master.columns if not column.is_ray)
        columns = [
            self._scaling.point(zip(each.variables.tolist(), each.values.tolist(), strict=True))
            for each in points
        ]
        return Solution(self._scaling.values(values), prices, columns)

    def _close_gap_within_noise(self) -> None:
        """Near an objective of 0, noise alone would leave a wide relative gap."""
        objective, bound = self._context.objective, self._context.bound
        noise = _NOISE * self._scaling.money
        if objective is not None and bound is not None and abs(objective - bound) <= noise:
            self._context.report_bound(objective)

    def _prices(self) -> list[float] | None:
        layout, of_links = self._layout, self._generation.best_prices
        if of_links is None:
            return None
        reduced = layout.reduced_costs(of_links)
        costs = {k: reduced[block.variables] for k, block in enumerate(layout.blocks)}
        duals = self._subproblems.each(Subproblem.duals, costs)
        prices = np.zeros(layout.row_count)
        prices[layout.link_rows] = of_links
        for k, block in enumerate(layout.blocks):
            if duals.get(k) is None:
                return None
            prices[block.rows] = duals[k]
        return [layout.sign * price + 0.0 for price in self._scaling.prices(prices)]

    def _reoptimised(self, values: Vector) -> Vector:
        """Each block's best point with its share of the linking rows, and of their slack."""
        layout = self._layout
        activity = layout.links.times(values)
        sharers = np.zeros(len(activity))
        for block in layout.blocks:
            sharers[block.links.rows] += 1
        below = np.maximum(activity - layout.link_lower, 0) / np.maximum(sharers, 1)
        above = np.maximum(layout.link_upper - activity, 0) / np.maximum(sharers, 1)
        tasks = {}
        for k, block in enumerate(layout.blocks):
            share = block.links.times(values[block.variables])
            tasks[k] = layout.cost[block.variables], block.links, share - below, share + above
        reoptimised = values.copy()
        for k, point in self._subproblems.each(Subproblem.solve_within, tasks).items():
            if point is not None:
                reoptimised[layout.blocks[k].variables] = point
        return reoptimised
