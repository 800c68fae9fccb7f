"""Gurobi, through gurobipy, which unlike python-mip can use the licence that comes with it."""

from __future__ import annotations

import contextlib
import functools
import math
from collections.abc import Iterator
from typing import Any

import gurobipy
import mip
import numpy as np
from gurobipy import GRB
from scipy import sparse

from prodplan.domain.errors import DeclinedError, InputError
from prodplan.solver.engine import Answer, Compressed, Ending, Engine, Request, finite_bound
from prodplan.solver.program import Floats, Indices, Program

_VERDICTS: dict[int, Ending] = {
    GRB.OPTIMAL: "optimal",
    GRB.INFEASIBLE: "infeasible",
    GRB.CUTOFF: "infeasible",
    GRB.UNBOUNDED: "unbounded",
    GRB.INF_OR_UNBD: "unbounded",
    GRB.NUMERIC: "error",
}
_LP_METHODS = {
    mip.LP_Method.PRIMAL: 0,
    mip.LP_Method.DUAL: 1,
    mip.LP_Method.BARRIER: 2,
    mip.LP_Method.BARRIERNOCROSS: 2,
}


@functools.cache
def _environment() -> Any:
    try:
        return gurobipy.Env(params={"OutputFlag": 0})
    except gurobipy.GurobiError as error:
        raise InputError(
            f"Gurobi could not be started: {str(error).rstrip('.')}. Set up its licence, or use "
            "highs or cbc."
        ) from None


class Gurobi(Engine):
    def __init__(self, model: mip.Model) -> None:
        super().__init__(model)
        self._gurobi: Any = gurobipy.Model(env=_environment())
        self._columns: list[Any] = []
        self._rows: list[Any] = []

    def _add_columns(self, program: Program, first: int, entries: Compressed) -> None:
        kinds = np.where(program.integer[first:], GRB.INTEGER, GRB.CONTINUOUS)
        data = (each[first:] for each in (program.lower, program.upper, program.cost))
        added = self._gurobi.addMVar(len(kinds), *data, kinds).tolist()
        self._columns += added
        owners = np.repeat(np.arange(len(added)), np.diff(entries.starts))
        for j, i, value in zip(owners, entries.indices, entries.values, strict=True):
            self._gurobi.chgCoeff(self._rows[i], added[j], value)

    def _add_rows(self, program: Program, first: int, entries: Compressed) -> None:
        lower, upper = program.row_lower[first:], program.row_upper[first:]
        matrix = sparse.csr_matrix(entries[::-1], shape=(len(lower), program.width))
        senses = np.where(lower == upper, "=", np.where(lower == -np.inf, "<", ">"))
        sides = np.where(lower == -np.inf, upper, lower)
        self._rows += self._gurobi.addMConstr(matrix, self._columns, senses, sides).tolist()

    def _set_goal(self, program: Program) -> None:
        self._gurobi.ModelSense = GRB.MAXIMIZE if program.maximize else GRB.MINIMIZE
        self._gurobi.ObjCon = program.offset

    def _set(self, attribute: str, columns: Indices, values: Any) -> None:
        self._gurobi.setAttr(attribute, [self._columns[j] for j in columns], values.tolist())

    def _set_costs(self, program: Program, columns: Indices) -> None:
        self._set("Obj", columns, program.cost[columns])

    def _set_bounds(self, program: Program, columns: Indices) -> None:
        self._set("LB", columns, program.lower[columns])
        self._set("UB", columns, program.upper[columns])

    def _set_integrality(self, program: Program, columns: Indices) -> None:
        self._set("VType", columns, np.where(program.integer[columns], GRB.INTEGER, GRB.CONTINUOUS))

    def _set_row_bounds(self, program: Program, rows: Indices) -> None:
        sides = np.where(program.row_lower == -np.inf, program.row_upper, program.row_lower)
        self._gurobi.setAttr("RHS", [self._rows[i] for i in rows], sides[rows].tolist())

    def _run(self, program: Program, request: Request) -> Answer:
        self._gurobi.update()
        if request.start is not None:
            self._set("Start", *request.start)
        gurobi = self._gurobi.relax() if request.linear and self._gurobi.IsMIP else self._gurobi
        for name, value in self._parameters(program, request).items():
            gurobi.setParam(name, value)
        with _within_the_licence():
            gurobi.optimize()
        has_plan = not request.linear and gurobi.SolCount > 0
        ending = _VERDICTS.get(gurobi.Status) or ("feasible" if has_plan else "stopped")
        searched = not request.linear and ending in ("optimal", "feasible", "stopped")
        bound = finite_bound(getattr(gurobi, "ObjBound", None)) if searched else None
        if ending not in ("optimal", "feasible"):
            return Answer(ending, bound=bound)

        def read(attribute: str) -> Floats:
            return np.array(gurobi.getAttr(attribute), float)

        if request.linear:
            return Answer(ending, gurobi.ObjVal, gurobi.ObjVal, read("X"), read("RC"), read("Pi"))
        return Answer(ending, gurobi.ObjVal, bound, read("X"))

    def _parameters(self, program: Program, request: Request) -> dict[str, Any]:
        no_cutoff = -math.inf if program.maximize else math.inf
        return {
            # The workers are the parallelism, as with the other solvers.
            "Threads": max(self.model.threads, 1),
            "TimeLimit": request.seconds,
            "NodeLimit": request.max_nodes,
            "SolutionLimit": min(request.max_solutions, GRB.MAXINT),
            "Cutoff": request.cutoff if math.isfinite(request.cutoff) else no_cutoff,
            "MIPGap": self.model.max_mip_gap,
            "MIPGapAbs": self.model.max_mip_gap_abs,
            "IntFeasTol": self.model.integer_tol,
            "Seed": min(self.model.seed, GRB.MAXINT),
            "Presolve": -1 if request.presolve else 0,
            "Method": _LP_METHODS.get(self.model.lp_method, -1),
        }


@contextlib.contextmanager
def _within_the_licence() -> Iterator[None]:
    try:
        yield
    except gurobipy.GurobiError as error:
        if error.errno != GRB.Error.SIZE_LIMIT_EXCEEDED:
            raise
        raise DeclinedError(
            "The model is too large for Gurobi's free licence. Set up a full one, or use highs or "
            "cbc."
        ) from None
