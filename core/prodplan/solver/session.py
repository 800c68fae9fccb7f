"""Runs a stored model: scaled, on a solver that stays warm, and read back in its own units."""

from __future__ import annotations

import functools
import math
import time
from collections.abc import Callable
from typing import Any

import attrs
import mip
import numpy as np
from mip import OptimizationStatus as Status

from prodplan.solver.engine import Answer, Ending, Engine, Request
from prodplan.solver.far_limits import keeps_far_limits, without_far_limits
from prodplan.solver.program import Floats, Program
from prodplan.solver.scaling import Scaled, Scaler
from prodplan.solver.storage import Storage
from prodplan.solver.verdicts import solve_and_confirm

EngineClass = Callable[[Any], Engine]

_STATUSES: dict[Ending, Any] = {
    "optimal": Status.OPTIMAL,
    "feasible": Status.FEASIBLE,
    "infeasible": Status.INFEASIBLE,
    "unbounded": Status.UNBOUNDED,
    "stopped": Status.NO_SOLUTION_FOUND,
    "error": Status.ERROR,
}
# In the solver's units. Scaled back up, such a value could pass for a real quantity.
_ROUNDING_ERROR = 1e-9
_SHORTEST_RERUN = 0.01


def _accessors(limit: str) -> tuple[Callable[[Any], Any], Callable[[Any, Any], None]]:
    return lambda self: self.limits[limit], lambda self, value: self.limits.update({limit: value})


class Session(Storage):
    def __init__(
        self, model: mip.Model, sense: str, engine_class: EngineClass, second_class: EngineClass
    ) -> None:
        """`second_class` gives the second opinion on a search."""
        super().__init__(model, sense)
        self.highs_options: dict[str, Any] = {}
        self.on_solution: Callable[[float], object] | None = None
        self.on_bound: Callable[[float], object] | None = None
        self.fixed_part = 0.0
        """Of the objective. The solver does not see it, so that its gap is on the rest."""
        self.doubt: str | None = None
        """Why the last run could prove nothing."""
        self.limits: dict[str, Any] = {
            "seconds": 1e9,
            "max_nodes": mip.INT_MAX - 1,
            "max_solutions": mip.INT_MAX,
            "cutoff": math.inf,
        }
        self._new_engine = functools.partial(engine_class, model)
        self._second_engine = functools.partial(second_class, model)
        self._engine: Engine | None = None
        self._scaler = Scaler()
        self._far_limits_bind = False
        self._start: list[tuple[mip.Var, float]] = []
        self._units: tuple[float, Floats] = 1.0, np.ones(0)
        self._answer = Answer("stopped")
        self._x: list[float] = []
        self._rc: list[float] = []
        self._pi: list[float] = []

    def optimize(self, relax: bool = False, lp_preprocess: bool = False) -> Any:
        linear = relax or not self.num_int()
        program, began = self.program(), time.monotonic()
        program = attrs.evolve(program, offset=program.offset - self.fixed_part)
        seconds = self.limits["seconds"]
        if not self._far_limits_bind and (relaxed := without_far_limits(program)):
            start, answer = self._start, self._solve(relaxed, linear, seconds)
            kept = answer.values is None or keeps_far_limits(program, relaxed, answer.values)
            if kept and answer.ending not in ("unbounded", "error"):
                self._take(answer)
                return self.get_status()
            self._far_limits_bind, self._scaler, self._start = True, Scaler(), start
            seconds = max(seconds - (time.monotonic() - began), _SHORTEST_RERUN)
        self._take(self._solve(program, linear, seconds))
        return self.get_status()

    def units(self) -> tuple[list[float], list[float], float]:
        """The work behind `Context.units`."""
        program = self.program()
        scaled = Scaler().scaled(without_far_limits(program) or program, search=False)
        return scaled.column_units.tolist(), scaled.row_units.tolist(), scaled.cost_unit

    def _solve(self, program: Program, linear: bool, seconds: float) -> Answer:
        scaled = self._scaler.scaled(program, search=not linear)
        self._units = scaled.cost_unit, scaled.column_units
        self.doubt = self._doubt(scaled)
        if not (self._engine and self._engine.can_become(scaled.program)):
            self._engine = self._new_engine()
        request = attrs.evolve(self._request(scaled, linear), seconds=seconds)
        new_engine = self._new_engine if linear else self._second_engine
        answer = solve_and_confirm(self._engine, new_engine, scaled.program, request)
        if self.doubt and answer.ending != "error":
            answer = answer._replace(ending="feasible" if answer.solved else "stopped", bound=None)
        return _unscaled(answer, scaled, self.fixed_part)

    def _request(self, scaled: Scaled, linear: bool) -> Request:
        start, self._start = self._start, []
        columns = np.array([var.idx for var, _ in start], np.int32)
        values = np.array([value for _, value in start], float) / scaled.column_units[columns]

        def on_solution(objective: float, solution: Floats) -> None:
            self._take(
                _unscaled(Answer("feasible", objective, values=solution), scaled, self.fixed_part)
            )
            self.model._status = Status.FEASIBLE
            assert self.on_solution
            self.on_solution(objective * scaled.cost_unit + self.fixed_part)

        def on_bound(bound: float) -> object:
            assert self.on_bound
            no_bound = math.inf if scaled.program.maximize else -math.inf
            return self.on_bound(
                no_bound if self.doubt else bound * scaled.cost_unit + self.fixed_part
            )

        return Request(
            **self.limits
            | {"cutoff": (self.limits["cutoff"] - self.fixed_part) / scaled.cost_unit},
            linear=linear,
            start=(columns, values) if start else None,
            highs_options=self.highs_options,
            on_solution=on_solution if self.on_solution else None,
            on_bound=on_bound if self.on_bound else None,
        )

    def _doubt(self, scaled: Scaled) -> str | None:
        if (at := scaled.doubtful_entry) is None:
            return None
        row, column = self.row_names[self._rows[at]], self.var_get_name(self._columns[at])
        return (
            f"The solver's proof was not trusted: in the row {row}, the factor "
            f"{abs(self._values[at]):.3g} of {column} is over a million times the row's other "
            "terms. Give a real limit in place of a huge number, or use a tighter model."
        )

    def _take(self, answer: Answer) -> None:
        self._answer = answer
        arrays = answer.values, answer.reduced_costs, answer.duals
        self._x, self._rc, self._pi = ([] if each is None else each.tolist() for each in arrays)

    def _keep(self, rows: list[int], columns: list[int]) -> None:
        super()._keep(rows, columns)
        self._scaler = Scaler()
        self._take(Answer("stopped"))

    def get_status(self) -> Any:
        return _STATUSES[self._answer.ending]

    def get_objective_value(self) -> float | None:
        return self._answer.objective

    def get_objective_bound(self) -> float:
        if self._answer.bound is not None:
            return self._answer.bound
        return math.inf if self.get_objective_sense() == mip.MAXIMIZE else -math.inf

    def var_get_x(self, var: mip.Var) -> float | None:
        return _at(self._x, var._idx)

    def var_get_rc(self, var: mip.Var) -> float | None:
        return _at(self._rc, var._idx)

    def constr_get_pi(self, constr: mip.Constr) -> float | None:
        return _at(self._pi, constr.idx)

    def constr_get_slack(self, constr: mip.Constr) -> float | None:
        row = self.constr_get_expr(constr)
        if not self._x or (over := row.x) is None:
            return None
        return float({"<": -over, ">": over, "=": -abs(over)}[row.sense])

    def _solutions(self) -> list[tuple[float, Floats]]:
        answer, (cost_unit, units) = self._answer, self._units
        if not self._engine or answer.objective is None or answer.values is None:
            return []
        saved = self._engine.saved_solutions() if answer.duals is None else []
        pool = [
            (objective * cost_unit + self.fixed_part, values * units) for objective, values in saved
        ]
        return pool or [(answer.objective, answer.values)]

    def get_num_solutions(self) -> int:
        return len(self._solutions())

    def get_objective_value_i(self, i: int) -> float:
        return self._solutions()[i][0]

    def var_get_xi(self, var: mip.Var, i: int) -> float:
        return float(self._solutions()[i][1][var.idx])

    def set_start(self, start: list[tuple[mip.Var, float]]) -> None:
        self._start = list(start)

    def set_processing_limits(
        self, seconds: float, max_nodes: int, max_solutions: int, *_: Any
    ) -> None:
        given = {"seconds": seconds, "max_nodes": max_nodes, "max_solutions": max_solutions}
        self.limits |= {k: v for k, v in given.items() if v not in (mip.INF, mip.INT_MAX)}

    get_max_seconds, set_max_seconds = _accessors("seconds")
    get_max_nodes, set_max_nodes = _accessors("max_nodes")
    get_max_solutions, set_max_solutions = _accessors("max_solutions")
    get_cutoff, set_cutoff = _accessors("cutoff")

    def set_verbose(self, verbose: int) -> None:
        """A worker's solver has no terminal to write to."""

    def get_verbose(self) -> int:
        return 0

    def set_num_threads(self, threads: int) -> None:
        """Parallel work comes from processes."""


def _at(values: list[float], index: int) -> float | None:
    return values[index] if 0 <= index < len(values) else None


def _unscaled(answer: Answer, scaled: Scaled, fixed_part: float) -> Answer:
    def times(value: Any, factor: Any, plus: float = 0.0) -> Any:
        return None if value is None else value * factor + plus

    values, money, units = answer.values, scaled.cost_unit, scaled.column_units
    if values is not None:
        values = np.where((abs(values) < _ROUNDING_ERROR) & (units > 1), 0.0, values * units)
    objective, bound = answer.objective, answer.bound
    if objective is not None and abs(objective) < _ROUNDING_ERROR and money > 1:
        objective = 0.0
    if objective is not None and bound is not None:
        bound = objective if abs(objective - bound) < _ROUNDING_ERROR else bound
    return Answer(
        answer.ending,
        times(objective, money, fixed_part),
        times(bound, money, fixed_part),
        values,
        times(answer.reduced_costs, money / units),
        times(answer.duals, money / scaled.row_units),
    )
