"""The bound from column generation at the root, and plans from dives and the restricted master."""

from __future__ import annotations

import math
import random
from collections.abc import Iterable
from typing import Any

from prodplan import Context, Outcome
from prodplan.toolkit import TOLERANCE, np
from prodplan_decomposition.model.program import BlockProgram
from prodplan_decomposition.search.findings import Findings
from prodplan_decomposition.search.integer.bounds import Bounds, Propagation, Rounding
from prodplan_decomposition.search.integer.diving import next_bounds
from prodplan_decomposition.search.integer.node import Node
from prodplan_decomposition.search.integer.residual import Point, Residual
from prodplan_decomposition.search.integer.restricted_master import best_patterns
from prodplan_decomposition.search.layout import Vector
from prodplan_decomposition.search.options import DecompositionOptions
from prodplan_decomposition.search.scaling import Scaling

# Shares of the time that is left.
_FOR_THE_START, _FOR_THE_ROOT, _FOR_A_STEP, _TO_FINISH = 0.1, 0.7, 0.1, 0.3
_ROUNDS_A_STEP, _NODES = 30, 200
# The tolerances of the blocks' searches could add up to a smaller one.
_REAL_SHORTFALL = 1e-3


class PriceAndDive:
    """Costs and bounds are those of the scaled programme, made a minimisation."""

    def __init__(
        self,
        context: Context,
        given: BlockProgram,
        scaling: Scaling,
        findings: Findings,
        options: DecompositionOptions,
    ) -> None:
        self._context, self._findings, self._options = context, findings, options
        self._scaling, self._program = scaling, scaling.program
        self._propagation = Propagation(self._program)
        self._sign = 1.0 if given.sense == "min" else -1.0
        self._money = self._sign * scaling.money
        constant, step = Rounding.of(given)
        self._rounded = Rounding(constant / self._money, step / scaling.money).up
        self.values: Vector | None = None
        self.points: list[Point] = []
        self._cost, self._bound = math.inf, -math.inf
        self._history: list[dict[str, Any]] = []

    def run(self, start: Iterable[Point]) -> None:
        if (bounds := self._propagation.narrowed(self._propagation.given)) is None:
            return self._findings.no_solution("infeasible")
        self.points = list(start)
        if (prices := self._lp_prices(bounds)) is not None:
            self._first_plan(bounds)
            root = self._root(bounds, prices)
            if root and self._findings.wants_plans:
                self._find_plans(root)
        owes = self.values is None if self._findings.wants_plans else self._bound == -math.inf
        if owes and not self._findings.is_settled and self._context.time_left:
            # The blocks gave neither a plan nor a proof, so the whole model has the last word.
            outcome = self._complete(bounds, 1.0, first_only=True)
            if outcome.status in ("infeasible", "unbounded"):
                self._findings.no_solution(outcome.status)
        if self._is_closed(self._bound):
            self._findings.close_gap(TOLERANCE * max(abs(self._cost), 1.0) * abs(self._money))
        return None

    def _lp_prices(self, bounds: Bounds) -> dict[int, float] | None:
        """The LP relaxation's, which are a first guess. None where it has no best solution."""
        context, residual = self._context, Residual(self._program, bounds, merged=False)
        model = context.model(self._program.sense)
        rows = dict(zip(residual.rows.tolist(), residual.program.fill(model)[1], strict=True))
        outcome = context.optimize(model, relax=True, time_limit=_FOR_THE_START * context.time_left)
        if outcome.status in ("infeasible", "unbounded"):
            return None
        if outcome.bound is not None:
            context.add_stats(lp_bound=self._scaling.money * outcome.bound)
            self._take_bound(self._sign * outcome.bound)
        return {at: self._sign * dual for at, dual in (context.duals(model, rows) or {}).items()}

    def _first_plan(self, bounds: Bounds) -> None:
        """With its points the master keeps the linking rows from the first round on."""
        integers = np.flatnonzero(self._propagation.integer)
        for point in self.points:
            if len(point) == len(self._program.variables):
                values = np.round([point[j] for j in integers.tolist()])
                self._complete(bounds.fixing(integers, values), _FOR_THE_START)
        if self.values is None:
            self._complete(bounds, _FOR_THE_START, first_only=True)
        if self.values is not None:
            self.points.append(dict(enumerate(self.values.tolist())))

    def _root(self, bounds: Bounds, prices: dict[int, float]) -> Node | None:
        context = self._context
        node = Node(context, Residual(self._program, bounds, merged=True), self._options)
        generation, master = node.generation, node.generation.master
        context.add_stats(
            distinct_blocks=len(node.layout.blocks), processes=node.subproblems.processes
        )

        def is_enough() -> bool:
            self._take_bound(generation.bound)
            self._record(node)
            return self._has_converged(node) or generation.count == self._options.max_rounds

        verdict = node.generate(self.points, prices, _FOR_THE_ROOT * context.time_left, is_enough)
        self.points = node.points()
        if generation.shortfall > _REAL_SHORTFALL and self.values is None:
            self._findings.no_solution("infeasible")
        return node if master.phase == 2 and verdict != "infeasible" else None

    def _record(self, root: Node) -> None:
        generation, money = root.generation, self._money
        objective, bound = (
            money * cost + 0.0 if math.isfinite(cost) else None
            for cost in (generation.master.best_cost, generation.bound)
        )
        columns = len(generation.master.columns)
        self._history.append(
            {"round": generation.count, "phase": generation.master.phase, "objective": objective}
            | {"bound": bound, "columns": columns}
        )
        self._context.add_table("rounds", self._history)
        self._context.add_stats(rounds=generation.count, columns=columns)

    def _take_bound(self, bound: float) -> None:
        self._bound = max(self._bound, self._rounded(bound))
        self._findings.bound(self._money * self._bound + 0.0)

    def _is_closed(self, bound: float) -> bool:
        """Whether no plan within this bound is worth looking for."""
        gap = max(self._context.gap, 1e-9) * abs(self._cost)
        return self._cost < math.inf and self._rounded(bound) >= self._cost - max(gap, 1e-9)

    def _has_converged(self, node: Node) -> bool:
        """The master's value is the most that the bound can reach."""
        bound, most = node.generation.bound, node.generation.master.best_cost
        bound = max(bound, self._bound)
        reached = most < math.inf and self._rounded(bound) >= most - 1e-9 * abs(most)
        return reached or self._is_closed(bound) or self._context.should_stop()

    def _find_plans(self, root: Node) -> None:
        context, draw = self._context, random.Random(self._context.seed)
        for number in range(self._options.dives + 1):
            if self._is_closed(self._bound) or context.should_stop():
                return
            cost = self._cost
            if number != min(1, self._options.dives):
                self._dive(root, draw if number else None)
                context.add_stats(dives=max(number, 1))
            elif patterns := best_patterns(context, root, _TO_FINISH * context.time_left):
                self._complete(root.fixing(patterns), _TO_FINISH)
            is_new = self._cost < cost or not number
            if is_new and self.values is not None and not self._is_closed(self._bound):
                self._complete(root.agreeing(self.values), _FOR_A_STEP, nodes=_NODES)

    def _dive(self, node: Node, draw: random.Random | None) -> None:
        """The solver is asked to finish the plan whenever half of the open integers are fixed."""
        context, integer = self._context, self._propagation.integer
        open_before = np.sum(integer & np.less(*node.residual.bounds))
        while not context.should_stop():
            if (bounds := next_bounds(node, self._propagation, draw)) is None:
                self._complete(node.residual.bounds, _TO_FINISH)
                return
            if 2 * (still_open := np.sum(integer & np.less(*bounds))) <= open_before:
                open_before, outcome = still_open, self._complete(bounds, _TO_FINISH, nodes=_NODES)
                if outcome.status in ("optimal", "infeasible") or self._is_closed(self._bound):
                    return
            if (below := self._step(node, bounds)) is None:
                return
            node = below

    def _step(self, above: Node, bounds: Bounds) -> Node | None:
        """None where no better plan lies this way."""
        context = self._context
        node = Node(context, Residual(self._program, bounds, merged=True), self._options)

        def is_enough() -> bool:
            generation = node.generation
            has_mix = generation.master.phase == 2
            return self._has_converged(node) or (has_mix and generation.count >= _ROUNDS_A_STEP)

        seconds = _FOR_A_STEP * context.time_left
        verdict = node.generate(above.points(), above.prices(), seconds, is_enough)
        ended = verdict in ("infeasible", "unbounded", "stuck")
        return None if ended or self._is_closed(node.generation.bound) else node

    def _complete(
        self, bounds: Bounds, share: float, *, nodes: int | None = None, first_only: bool = False
    ) -> Outcome:
        """Hands the solver all that is open within the bounds, and reports a better plan."""
        if (narrowed := self._propagation.narrowed(bounds)) is None:
            return Outcome("infeasible")
        context, residual = self._context, Residual(self._program, narrowed, merged=False)
        model = context.model(self._program.sense)
        variables, _ = residual.program.fill(model)
        if first_only:
            model.max_solutions = 1
        seconds = share * context.time_left if model.num_int else math.inf
        outcome = context.optimize(model, time_limit=seconds, max_nodes=nodes)
        if outcome.objective is None or self._sign * outcome.objective >= self._cost:
            return outcome
        values = residual.whole_values(variable.x for variable in variables)
        integers = np.flatnonzero(self._propagation.integer)
        values[integers] = values[integers].round()
        objective = self._scaling.money * outcome.objective
        kept = self._findings.plan(self._scaling.values(values), objective)
        if not kept and model.num_int:
            # A binary at 1e-7 times a big number lets a real quantity through.
            self._complete(bounds.fixing(integers, values[integers]), share)
        else:
            self.values, self._cost = values, self._sign * outcome.objective
        return outcome
