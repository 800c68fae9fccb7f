"""A formulation's model as a strategy works on it: solved in parts, and read as a plan."""

from __future__ import annotations

import contextlib
import inspect
import itertools
import math
import time
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, Protocol

from prodplan.domain.evaluation import Evaluation
from prodplan.domain.problem import Problem, Sense
from prodplan.method.axes import Axis, axes_of
from prodplan.method.lazy_imports import mip, np
from prodplan.method.method import call_with_some
from prodplan.method.nature import Nature, Verdicts, report_no_solution
from prodplan.solver.outcome import Outcome

if TYPE_CHECKING:
    from prodplan.solver.program import Floats, Program

_LEAST_RISE = 3e-3


class Solve(Verdicts, Protocol):
    """The part of a `Context` that is needed here."""

    @property
    def model(self) -> Callable[[Sense], mip.Model]: ...

    @property
    def optimize(self) -> Callable[..., Outcome]: ...

    @property
    def report(self) -> Callable[..., Evaluation]: ...

    def report_bound(self, bound: float | None) -> None: ...


class Formulated:
    """What `Context.formulate` gives. Values are arrays with a number for each variable.

    `matrix` has the arrays `cost`, `lower`, `upper` and `integer` by variable, `row_lower` and
    `row_upper` by row, and `rows`, `columns` and `values` by coefficient, with `offset`,
    `maximize`, `height` and `width`. `axes` maps a name such as "item" to its `labels`, and to
    their places by `variables` and `rows`, where -1 is none. `start` holds what the formulation
    makes of the starting plan, with NaN for the rest, or is None.

    It can be sent to a helper. The copy there has no `model`, so it solves but reads no plan.
    """

    def __init__(
        self, name: str, nature: Nature, problem: Problem, model: mip.Model, read: Any
    ) -> None:
        self.name, self.nature, self.model = name, nature, model
        self.matrix: Program = model.solver.program()
        self.axes: Mapping[str, Axis] = axes_of(problem, model)
        self.start: Floats | None = None
        if model.start:
            self.start = np.full(self.matrix.width, np.nan)
            self.start[[var.idx for var, _ in model.start]] = [value for _, value in model.start]
        self._read = read
        self._names, self._row_names = model.solver.column_names, model.solver.row_names

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"model": None, "_read": None}

    def row_names(self) -> list[str]:
        """As `prodplan export` writes them."""
        from prodplan.solver.export import legal_names

        return legal_names(self._row_names, "row")

    def objective(self, values: Floats) -> float:
        """The model's objective at these values."""
        return float(self.matrix.cost @ values) + self.matrix.offset

    def tighten(self, context: Solve, time_limit: float) -> None:
        """Adds path inequalities to the end of `matrix`, where big-M rows make its LP weak.

        They cut off no solution. Rounds go on until the LP's bound, which is reported, stops
        rising, and the rows that bind are kept.
        """
        from prodplan.solver.path_cuts import Cut, Network, binding

        until, given, before = time.monotonic() + time_limit, self.matrix, math.inf
        network = Network(given)
        kept: list[Cut] = []
        fresh = list(network.short_cuts(until))
        while fresh and (left := until - time.monotonic()) > 0:
            self.matrix = given.with_rows(kept + fresh)
            outcome, solution = self.solve(context, relaxed=True, time_limit=left)
            if solution is None or outcome.objective is None:
                break
            self.report_outcome(context, outcome)
            kept = binding(kept + fresh, values := solution.tolist())
            if abs(outcome.objective - before) <= _LEAST_RISE * abs(outcome.objective):
                break
            fresh, before = list(network.violated_cuts(values, until)), outcome.objective
        self.matrix = given.with_rows(kept)

    def solve(
        self,
        context: Solve,
        *,
        fixed: Floats | None = None,
        relaxed: Any = False,
        start: Floats | None = None,
        max_solutions: int | None = None,
        on_values: Callable[[Floats], object] | None = None,
        **settings: Any,
    ) -> tuple[Outcome, Floats | None]:
        """Solves the model, or a part of it, and gives all the values where it has a solution.

        `fixed` and `start` are values, with NaN for a variable that they leave open. `relaxed` is
        true for the integers that need not be whole. The solver sees only the open variables and
        their rows. `on_values` is told of each better solution, where the solver tells of them.
        `settings` are those of `Context.optimize`, such as `time_limit`.
        """
        from prodplan.solver.restriction import restricted

        matrix = self.matrix
        fixed = np.full(matrix.width, np.nan) if fixed is None else fixed
        free = np.isnan(fixed)
        if (left := restricted(matrix, fixed, np.broadcast_to(relaxed, matrix.width))) is None:
            return Outcome("infeasible"), None
        part, live = left
        if not part.width:
            return Outcome("optimal", part.offset, part.offset), fixed.copy()
        model = context.model("max" if matrix.maximize else "min")
        row_names = itertools.chain(self._row_names, itertools.repeat("cut"))
        model.load(
            part, [*itertools.compress(self._names, free)], [*itertools.compress(row_names, live)]
        )
        if max_solutions:
            model.max_solutions = max_solutions
        if start is not None and part.integer.any():
            given = zip(model.vars, start[free].tolist(), strict=True)
            settings["start"] = {var: value for var, value in given if not math.isnan(value)}

        def values() -> Floats:
            whole, found = fixed.copy(), model.solver.values()
            whole[free] = np.where(part.integer, found.round() + 0.0, found)
            return whole

        if on_values:
            settings["on_solution"] = lambda _: on_values(values())
        outcome = context.optimize(model, **settings)
        return outcome, values() if outcome.solved else None

    def plan(self, context: Solve, values: Floats) -> Any:
        """What the formulation's reader makes of these values. A relaxation makes None of them."""
        if self.model is None:
            raise RuntimeError("A helper's copy reads no plan. Return the values instead.")
        if self.nature == "relaxation":
            return None
        self.model.hold(values, self.objective(values))
        return call_with_some(self._read, context=context)

    @property
    def reads_quickly(self) -> bool:
        """Whether plans can be read during a search. A reader that takes the context may solve."""
        with contextlib.suppress(TypeError):
            return not inspect.signature(self._read).parameters
        return True

    def report(self, context: Solve, values: Floats) -> bool:
        """Reports the plan of these values, and says whether it keeps the problem's rules."""
        plan = self.plan(context, values)
        return plan is not None and context.report(plan, self.objective(values)).feasible

    def report_outcome(self, context: Solve, outcome: Outcome) -> None:
        """Reports what a solve with nothing fixed proves, as far as the model's nature allows."""
        if self.nature != "approximation":
            context.report_bound(outcome.bound)
        if outcome.status in ("infeasible", "unbounded"):
            report_no_solution(context, outcome.status, self.nature, self.model)
