"""A `mip.Model` that behaves the same on every solver."""

from __future__ import annotations

import contextlib
import math
import time
from collections.abc import Callable, Hashable, Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar

import mip
from mip import OptimizationStatus as MipStatus

from prodplan.domain.errors import CrashError, DeclinedError, InputError
from prodplan.domain.limits import MAX_VARIABLES
from prodplan.domain.problem import Sense
from prodplan.solver.engine import Engine, finite_bound
from prodplan.solver.outcome import Outcome
from prodplan.solver.program import Floats, Program
from prodplan.solver.session import Session

Key = TypeVar("Key", bound=Hashable)

# CBC and HiGHS copy names into buffers of 512 bytes.
_LONGEST_NAME = 120
# A solver may read a limit of 0 as no limit.
_SHORTEST_RUN = 0.01


def _engine_class(solver: str) -> type[Engine]:
    if solver == "highs":
        from prodplan.solver.highs import Highs

        return Highs
    if solver == "cbc":
        from prodplan.solver.cbc import Cbc

        return Cbc
    from prodplan.solver.gurobi import Gurobi

    return Gurobi


def _second_opinion(solver: str) -> Callable[[Any], Engine]:
    """CBC may call a search infeasible again, whatever its settings. HiGHS is loaded on need."""
    return lambda model: _engine_class("highs" if solver == "cbc" else solver)(model)


def _natively(name: str) -> Callable[..., Any]:
    return lambda session, *args, **named: getattr(session.model.go_native(), name)(*args, **named)


class _Session(Session):
    """With the calls that only python-mip's own interface to a solver can answer."""

    add_sos, add_lazy_constr, add_cut = map(_natively, ("add_sos", "add_lazy_constr", "add_cut"))
    generate_cuts, clique_merge = map(_natively, ("generate_cuts", "clique_merge"))
    get_emphasis, set_emphasis = map(_natively, ("get_emphasis", "set_emphasis"))
    get_pump_passes, set_pump_passes = map(_natively, ("get_pump_passes", "set_pump_passes"))
    get_max_iter, set_max_iter = map(_natively, ("get_max_iter", "set_max_iter"))
    get_mip_gap, set_mip_gap = map(_natively, ("get_mip_gap", "set_mip_gap"))
    get_mip_gap_abs, set_mip_gap_abs = map(_natively, ("get_mip_gap_abs", "set_mip_gap_abs"))
    feature_values, feature_names = map(_natively, ("feature_values", "feature_names"))
    set_lp_reopt_parameter = _natively("set_lp_reopt_parameter")
    update_conflict_graph = _natively("update_conflict_graph")
    get_log, read = map(_natively, ("get_log", "read"))

    def write(self, file_path: str) -> None:
        if file_path.lower().endswith(".bas"):
            self.model.go_native().write(file_path)
        else:
            from prodplan.solver.export import write_model

            write_model(self, Path(file_path))

    def var_get_branch_priority(self, var: mip.Var) -> Any:
        return 0

    def var_set_branch_priority(self, var: mip.Var, value: int) -> None:
        """HiGHS and CBC have no priorities, and on any solver they are only a hint."""


class Model(mip.Model):
    objective: Any
    solver: Any

    def __init__(self, solver: str, sense: Sense, seed: int, deadline: float) -> None:
        mip_sense = mip.MINIMIZE if sense == "min" else mip.MAXIMIZE
        engine_class = _engine_class(solver)
        # mip's own `solver` argument raises UnboundLocalError, so it makes one that is dropped.
        super().__init__("", mip_sense, "HIGHS" if solver == "highs" else "CBC")
        self.solver_name = solver.upper()
        self.solver = _Session(self, mip_sense, engine_class, _second_opinion(solver))
        self.seed = seed
        self.deadline = deadline
        self.outcome = Outcome("no-plan")
        self.ran_as_lp = False
        self._zero: mip.Var | None = None

    @property
    def doubt(self) -> str | None:
        """Why the last run could prove nothing."""
        return self.solver.doubt if isinstance(self.solver, Session) else None

    @property
    def is_stored(self) -> bool:
        """Whether its matrix says all of it, which SOS and callbacks prevent."""
        generators = self.cuts_generator or self.lazy_constrs_generator
        return isinstance(self.solver, Session) and not generators

    def load(self, program: Program, column_names: list[str], row_names: list[str]) -> None:
        """Fills an empty model from arrays."""
        self.solver.load(program, column_names, row_names)
        self.vars.update_vars(program.width)
        self.constrs.update_constrs(program.height)

    def hold(self, values: Floats, objective: float) -> None:
        """Gives the variables values that were found elsewhere, for a reader to read."""
        self.solver.hold(values, objective)
        self._status, self.outcome = MipStatus.FEASIBLE, Outcome("feasible", objective)

    def go_native(self) -> Any:
        """Moves the model, unscaled, to python-mip's own interface, which has SOS and callbacks."""
        if not isinstance(stored := self.solver, Session):
            return stored
        native = self._native_solver()
        native.set_verbose(0)
        for var, name in zip(self.vars, stored.column_names, strict=True):
            native.add_var(var.obj, var.lb, var.ub, var.var_type, None, name)
        for row in self.constrs:
            native.add_constr(row.expr, row.name)
        native.set_objective_const(self.objective_const)
        if math.isfinite(self.cutoff):
            native.set_cutoff(self.cutoff)
        self.solver = native
        if self.start:
            native.set_start(self.start)
        if self.status == MipStatus.OPTIMAL and stored.var_get_rc(self.vars[0]) is not None:
            # Cuts are generated from a solved LP.
            native.optimize(True)
        return native

    def _native_solver(self) -> Any:
        if self.solver_name == "CBC":
            from prodplan.solver.cbc import QuietCbc

            return QuietCbc(self, "", self.sense)
        if self.solver_name == "HIGHS":
            raise NotImplementedError("HiGHS has no SOS, cuts, callbacks or such. Use cbc.")
        try:
            from mip.gurobi import SolverGurobi

            return SolverGurobi(self, "", self.sense)
        except (mip.InterfacingError, FileNotFoundError) as error:
            raise InputError(
                f"For SOS, cuts and callbacks, python-mip needs a Gurobi licence of your own: "
                f"{str(error).rstrip('.')}. Set one up, or use cbc."
            ) from None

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
        if self.cuts_generator or self.lazy_constrs_generator or self.store_search_progress_log:
            self.go_native()
        seconds = max(min(max_seconds, self.deadline - time.monotonic()), _SHORTEST_RUN)
        # mip keeps an earlier limit when it is given none.
        return super().optimize(min(seconds, 1e9), *args, **kwargs)

    def run(
        self,
        *,
        seconds: float = math.inf,
        gap: float = 0.0,
        fixed_part: float = 0.0,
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
        session = self.solver
        if isinstance(session, Session):
            session.highs_options.update(highs_options or {})
            session.on_solution, session.on_bound = on_solution, on_bound
            session.fixed_part = fixed_part
        try:
            status = self.optimize(seconds, max_nodes or mip.INT_MAX - 1, relax=relax)
        finally:
            session.on_solution = session.on_bound = None
        self.outcome = self._outcome(status, linear, gap, fixed_part)
        return self.outcome

    def _outcome(self, status: MipStatus, linear: bool, gap: float, fixed_part: float) -> Outcome:
        if status == MipStatus.ERROR:
            raise CrashError(
                f"{self.solver_name} failed on the model. Numbers of very different sizes in "
                "one row are the usual cause: check the data for one, or try another solver."
            )
        if status in (MipStatus.INFEASIBLE, MipStatus.INT_INFEASIBLE):
            return Outcome("infeasible")
        if status == MipStatus.UNBOUNDED:
            # Only a session has made sure that there is a solution at all.
            return Outcome("unbounded" if isinstance(self.solver, Session) else "no-plan")
        if status == MipStatus.OPTIMAL:
            objective = float(self.objective_value)
            bound = (
                objective
                if linear
                else self._proven_bound(objective, gap * abs(objective - fixed_part))
            )
            return Outcome("optimal", objective, bound)
        if linear:
            return Outcome("no-plan")
        if status == MipStatus.FEASIBLE:
            return Outcome("feasible", float(self.objective_value), self._finite_bound())
        return Outcome("no-plan", None, self._finite_bound())

    def _finite_bound(self) -> float | None:
        return finite_bound(self.solver.get_objective_bound())

    def _proven_bound(self, objective: float, allowed: float) -> float:
        """The bound of a finished search, which a solver may leave at its last logged value."""
        bound = self._finite_bound()
        distance = allowed if bound is None else min(abs(objective - bound), allowed)
        return objective - distance if self.sense == mip.MINIMIZE else objective + distance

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
