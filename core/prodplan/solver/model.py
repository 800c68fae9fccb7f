"""A `mip.Model` that behaves the same on every solver."""

from __future__ import annotations

import contextlib
import math
import time
from collections.abc import Callable, Hashable, Iterator, Mapping
from typing import Any, TypeVar

import mip
from mip import OptimizationStatus as MipStatus

from prodplan.domain.errors import CrashError, DeclinedError, InputError
from prodplan.domain.limits import MAX_VARIABLES
from prodplan.domain.problem import Sense
from prodplan.solver.outcome import Outcome

Key = TypeVar("Key", bound=Hashable)

# CBC and HiGHS copy names into buffers of 512 bytes.
_LONGEST_NAME = 120
# Solvers write "no bound yet" as a huge number.
_NO_BOUND = 1e20
# A solver may read a limit of 0 as no limit.
_SHORTEST_RUN = 0.01


def _mended_interface(name: str) -> Any:
    if name == "highs":
        from prodplan.solver.highs import Highs

        return Highs
    if name == "cbc":
        from prodplan.solver.cbc import Cbc

        return Cbc
    return None


class Model(mip.Model):
    objective: Any

    def __init__(self, solver: str, sense: Sense, seed: int, deadline: float) -> None:
        mip_sense = mip.MINIMIZE if sense == "min" else mip.MAXIMIZE
        mended = _mended_interface(solver)
        try:
            super().__init__("", mip_sense, solver.upper())
        except (mip.InterfacingError, FileNotFoundError) as error:
            if solver != "gurobi":
                raise
            raise InputError(
                f"Gurobi could not be started: {str(error).rstrip('.')}. python-mip needs a "
                "licence of your own for it. Set one up, or use highs or cbc."
            ) from None
        if mended:
            # mip's own `solver` argument raises UnboundLocalError.
            self.solver = mended(self, "", mip_sense)
        self.verbose = 0
        self.seed = seed
        self.deadline = deadline
        self.outcome = Outcome("no-plan")
        self.ran_as_lp = False
        self._zero: mip.Var | None = None

    def add_var(self, name: str = "", *args: Any, **kwargs: Any) -> mip.Var:
        count = len(self.vars)
        if count >= MAX_VARIABLES:
            raise DeclinedError(
                f"The model has passed {MAX_VARIABLES:,} variables, which is the limit. "
                "Use another method, or a smaller problem."
            )
        return self.vars.add(_short(name, count), *args, **kwargs)

    def add_constr(self, lin_expr: Any, name: str = "", priority: Any = None) -> mip.Constr:
        # A row with no variables is common in real data, and CBC would drop it.
        if isinstance(lin_expr, bool):
            lin_expr = mip.LinExpr(const=0 if lin_expr else 1, sense=mip.LESS_OR_EQUAL)
        if not any(lin_expr.expr.values()):
            lin_expr = mip.LinExpr([self._zero_var()], [1], lin_expr.const, lin_expr.sense)
        return self.constrs.add(lin_expr, _short(name, len(self.constrs)), priority)

    def _zero_var(self) -> mip.Var:
        if self._zero is None:
            self._zero = self.add_var("always_zero", ub=0)
        return self._zero

    def optimize(self, max_seconds: float = mip.INF, *args: Any, **kwargs: Any) -> MipStatus:
        if not self.num_cols:
            self._zero_var()
        seconds = max(min(max_seconds, self.deadline - time.monotonic()), _SHORTEST_RUN)
        # mip keeps an earlier limit when it is given none.
        return super().optimize(min(seconds, 1e9), *args, **kwargs)

    def run(
        self,
        *,
        seconds: float = math.inf,
        gap: float = 0.0,
        relax: bool = False,
        start: Mapping[mip.Var, float] | None = None,
        max_nodes: int | None = None,
        highs_options: Mapping[str, Any] | None = None,
        on_solution: Callable[[float], object] | None = None,
        on_bound: Callable[[float], object] | None = None,
    ) -> Outcome:
        """Solves the model. The arguments are those of `Context.optimize`."""
        self.max_mip_gap = gap
        if start:
            self.start = list(start.items())
        linear = self.ran_as_lp = relax or not self.num_int
        with contextlib.ExitStack() as stack:
            if self.solver_name == "HIGHS":
                self.solver.tune(highs_options or {})
                if not linear:
                    stack.enter_context(self.solver.watched(on_solution, on_bound))
            status = self.optimize(seconds, max_nodes or mip.INT_MAX - 1, relax=relax)
        self.outcome = self._outcome(status, linear, gap)
        return self.outcome

    def _outcome(self, status: MipStatus, linear: bool, gap: float) -> Outcome:
        if status == MipStatus.ERROR:
            raise CrashError(
                f"{self.solver_name} failed on the model. Numbers of very different sizes are "
                "the usual cause: rescale the data, or try another solver."
            )
        if status in (MipStatus.INFEASIBLE, MipStatus.INT_INFEASIBLE):
            return Outcome("infeasible")
        if status in (MipStatus.UNBOUNDED, MipStatus.INF_OR_UNBD):
            return self._unbounded_or_infeasible(linear)
        if status == MipStatus.OPTIMAL:
            objective = float(self.objective_value)
            bound = objective if linear else self._proven_bound(objective, gap)
            return Outcome("optimal", objective, bound)
        if linear:
            return Outcome("no-plan")
        if status == MipStatus.FEASIBLE:
            return Outcome("feasible", float(self.objective_value), self._finite_bound())
        return Outcome("no-plan", None, self._finite_bound())

    def _finite_bound(self) -> float | None:
        bound = self.solver.get_objective_bound()
        return float(bound) if bound is not None and abs(bound) < _NO_BOUND else None

    def _proven_bound(self, objective: float, gap: float) -> float:
        """The bound of a finished search, which a solver may leave at its last logged value."""
        allowed = gap * abs(objective)
        bound = self._finite_bound()
        distance = allowed if bound is None else min(abs(objective - bound), allowed)
        return objective - distance if self.sense == mip.MINIMIZE else objective + distance

    def _unbounded_or_infeasible(self, linear: bool) -> Outcome:
        """Solvers call both unbounded. Only a model with a solution is."""
        objective = self.objective
        self.objective = 0
        status = self.optimize(relax=linear)
        self.objective = objective
        self._status = MipStatus.UNBOUNDED
        if status in (MipStatus.OPTIMAL, MipStatus.FEASIBLE):
            return Outcome("unbounded")
        stopped = status in (MipStatus.NO_SOLUTION_FOUND, MipStatus.TRUNCATED)
        return Outcome("no-plan" if stopped else "infeasible")

    def duals(self, rows: Mapping[Key, mip.Constr]) -> dict[Key, float] | None:
        """The work behind `Context.duals`."""
        if self.outcome.status != "optimal":
            return None
        if self.ran_as_lp:
            return {key: row.pi + 0.0 for key, row in rows.items()}
        with self.integers_fixed() as solved:
            return {key: row.pi + 0.0 for key, row in rows.items()} if solved else None

    @contextlib.contextmanager
    def integers_fixed(self) -> Iterator[bool]:
        """Solves the LP that is left at the solution's integers, and says whether that worked."""
        outcome, ran_as_lp = self.outcome, self.ran_as_lp
        integers = [var for var in self.vars if var.var_type != mip.CONTINUOUS]
        before = [(var, round(var.x), var.lb, var.ub) for var in integers]
        for var, value, _, _ in before:
            var.lb = var.ub = value
        # A plan found at the deadline is worth the moment that it takes to clean it.
        deadline, self.deadline = self.deadline, max(self.deadline, time.monotonic() + 0.5)
        try:
            yield self.run(relax=True).status == "optimal"
        finally:
            for var, _, lower, upper in before:
                var.lb, var.ub = lower, upper
            self.outcome, self.ran_as_lp, self.deadline = outcome, ran_as_lp, deadline


def _short(name: str, index: int) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 10]}~{index}"
