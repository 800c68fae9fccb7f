"""CBC, through python-mip's interface to it, and kept quiet."""

from __future__ import annotations

import contextlib
import ctypes
import itertools
import math
import os
import sys
import threading
from collections.abc import Iterator
from typing import Any

import mip
import numpy as np
from mip import OptimizationStatus as Status
from mip.cbc import SolverCbc, cbclib, ffi

from prodplan.solver.engine import Answer, Compressed, Ending, Engine, Request, finite_bound
from prodplan.solver.program import Floats, Indices, Program

_ENDLESS = 1e19
_ENDINGS: dict[Any, Ending] = {
    Status.OPTIMAL: "optimal",
    Status.FEASIBLE: "feasible",
    Status.INFEASIBLE: "infeasible",
    Status.UNBOUNDED: "unbounded",
    Status.ERROR: "error",
}
# CBC keeps global state, and so does the redirection.
_one_at_a_time = threading.RLock()


class QuietCbc(SolverCbc):
    def add_var(
        self, obj: float, lb: float, ub: float, var_type: str, column: Any = None, name: str = ""
    ) -> None:
        # A start finds its variables by name.
        super().add_var(obj, lb, ub, var_type, column, name or f"x{self.num_cols()}")

    def set_objective_const(self, const: float) -> None:
        # mip has no setter for CBC, and drops the constant in silence.
        self._objconst = const

    def optimize(self, relax: bool = False, lp_preprocess: bool = False) -> Any:
        with _one_at_a_time, _stdout_discarded():
            return super().optimize(relax, lp_preprocess)


class Cbc(Engine):
    def __init__(self, model: mip.Model) -> None:
        super().__init__(model)
        self._start_afresh()

    def _start_afresh(self) -> None:
        self._solver = QuietCbc(self.model, "", mip.MINIMIZE)
        self._solver.set_verbose(0)
        self._cbc = self._solver._model
        self._loaded, self._has_searched = None, False

    def solve(self, program: Program, request: Request) -> Answer:
        # A search changes the bounds in CBC's own copy, so only LPs follow each other on one.
        if self._loaded and (self._has_searched or not request.linear):
            self._start_afresh()
        self._has_searched = not request.linear
        return super().solve(program, request)

    def _add_columns(self, program: Program, first: int, entries: Compressed) -> None:
        data = (program.lower, program.upper, program.cost, program.integer)
        columns = zip(*(each[first:].tolist() for each in data), _lines(entries), strict=True)
        for j, (lower, upper, cost, whole, line) in enumerate(columns, first):
            cbclib.Cbc_addCol(self._cbc, b"x%d" % j, lower, upper, cost, bytes([whole]), *line)

    def _add_rows(self, program: Program, first: int, entries: Compressed) -> None:
        limits = (each[first:].tolist() for each in (program.row_lower, program.row_upper))
        for i, (lower, upper, line) in enumerate(zip(*limits, _lines(entries), strict=True), first):
            sense = b"=" if lower == upper else b"<" if lower == -math.inf else b">"
            # CBC would drop a row with no entry.
            line = line if line[0] else (1, [0], [0.0])
            cbclib.Cbc_addRow(self._cbc, b"r%d" % i, *line, sense, _right_side(lower, upper))

    def _set_goal(self, program: Program) -> None:
        self._solver.set_objective_sense(mip.MAXIMIZE if program.maximize else mip.MINIMIZE)
        self._solver.set_objective_const(program.offset)

    def _set_costs(self, program: Program, columns: Indices) -> None:
        for j in columns.tolist():
            cbclib.Cbc_setObjCoeff(self._cbc, j, program.cost[j])

    def _set_bounds(self, program: Program, columns: Indices) -> None:
        for j in columns.tolist():
            cbclib.Cbc_setColLower(self._cbc, j, program.lower[j])
            cbclib.Cbc_setColUpper(self._cbc, j, program.upper[j])

    def _set_integrality(self, program: Program, columns: Indices) -> None:
        for j in columns.tolist():
            (cbclib.Cbc_setInteger if program.integer[j] else cbclib.Cbc_setContinuous)(
                self._cbc, j
            )

    def _set_row_bounds(self, program: Program, rows: Indices) -> None:
        for i in rows.tolist():
            self._solver.constr_set_rhs(i, _right_side(program.row_lower[i], program.row_upper[i]))

    def _run(self, program: Program, request: Request) -> Answer:
        solver = self._solver
        solver.set_processing_limits(
            request.seconds, request.max_nodes, request.max_solutions, mip.INF, mip.INT_MAX
        )
        if math.isfinite(request.cutoff):
            solver.set_cutoff(request.cutoff)
        if request.start is not None and not request.linear:
            self._pass_start(program, *request.start)
        if not request.linear:
            # Preprocessing can cut the optimum off, and the search then proves a wrong one.
            cbclib.Cbc_setParameter(self._cbc, b"preprocess", b"off")
        # Only CBC's LP path starts from the last basis.
        ending = _ENDINGS.get(solver.optimize(request.linear), "stopped")
        bound = None if request.linear else finite_bound(solver.get_objective_bound())
        if ending not in ("optimal", "feasible"):
            return Answer(ending, bound=bound if ending == "stopped" else None)
        objective = float(solver.get_objective_value())
        if abs(objective) >= _ENDLESS:
            # Now and then CBC calls an unbounded LP optimal, at a huge value.
            return Answer("unbounded")
        values = _array(cbclib.Cbc_getColSolution(self._cbc), program.width)
        if not request.linear:
            return Answer(ending, objective, bound, values)
        reduced_costs = _array(cbclib.Cbc_getReducedCost(self._cbc), program.width)
        duals = _array(cbclib.Cbc_getRowPrice(self._cbc), program.height)
        return Answer(ending, objective, objective, values, reduced_costs, duals)

    def _pass_start(self, program: Program, columns: Indices, values: Floats) -> None:
        """CBC wants every integer, so those not given are 0."""
        start = dict.fromkeys(np.flatnonzero(program.integer).tolist(), 0.0)
        start.update(zip(columns.tolist(), values.tolist(), strict=True))
        names = [ffi.new("char[]", b"x%d" % j) for j in start]
        cbclib.Cbc_setMIPStart(self._cbc, len(start), names, list(start.values()))

    def saved_solutions(self) -> list[tuple[float, Floats]]:
        return [
            (
                self._solver.get_objective_value_i(k),
                _array(cbclib.Cbc_savedSolution(self._cbc, k), self._solver.num_cols()),
            )
            for k in range(cbclib.Cbc_numberSavedSolutions(self._cbc))
        ]


def _lines(entries: Compressed) -> Iterator[tuple[int, list[int], list[float]]]:
    indices, values = entries.indices.tolist(), entries.values.tolist()
    for first, last in itertools.pairwise(entries.starts.tolist()):
        yield last - first, indices[first:last], values[first:last]


def _right_side(lower: float, upper: float) -> float:
    return upper if lower == -math.inf else lower


def _array(pointer: Any, count: int) -> Floats:
    return np.frombuffer(ffi.buffer(pointer, 8 * count)[:]) if count else np.zeros(0)


@contextlib.contextmanager
def _stdout_discarded() -> Iterator[None]:
    """CBC's LP solver prints whatever `verbose` says."""
    saved, nowhere = os.dup(1), os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, 1)
    try:
        yield
    finally:
        if sys.platform != "win32":
            ctypes.CDLL(None).fflush(None)
        os.dup2(saved, 1)
        os.close(saved)
        os.close(nowhere)
