"""HiGHS, through the C API of the library in highsbox."""

from __future__ import annotations

import contextlib
import importlib
import logging
import os
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import cffi
import highsbox
import mip
import numpy as np

from prodplan.solver.engine import Answer, Compressed, Ending, Engine, Request, finite_bound
from prodplan.solver.program import Indices, Program

_LIBRARY_FILE = {"win32": "bin/highs.dll", "darwin": "lib/libhighs.dylib"}.get(
    sys.platform, "lib/libhighs.so"
)
# Left alone, mip prefers highspy, whose wheel hides the C API.
os.environ.setdefault("PMIP_HIGHS_LIBRARY", str(Path(highsbox.highs_dist_dir(), _LIBRARY_FILE)))
_interface = importlib.import_module("mip.highs")
logging.getLogger("mip.highs").setLevel(logging.ERROR)
_api, _api_ffi = _interface.highslib, _interface.ffi

# The part of the C API that mip lacks, or declares for an older HiGHS.
_ffi = cffi.FFI()
_ffi.cdef("""
    typedef void (*Callback)(int, const char*, const void*, void*, void*);
    int Highs_setCallback(void*, Callback, void*);
    int Highs_startCallback(void*, int);
    const void* Highs_getCallbackDataOutItem(const void*, const char*);
    int Highs_setSparseSolution(void*, int, const int*, const double*);
""")
_library = _ffi.dlopen(os.environ["PMIP_HIGHS_LIBRARY"])
_IMPROVING_SOLUTION, _SEARCH_TICK = 4, 6
_SECONDS_BETWEEN_BOUNDS = 0.2
_FAILED, _HAS_SOLUTION = -1, 2
# Any other status, such as a limit, an interrupt or one of a later HiGHS, is no verdict.
_VERDICTS: dict[int, Ending] = {7: "optimal", 8: "infeasible", 9: "unbounded", 10: "unbounded"}
_ERRORS = range(1, 6)
_LP_METHODS: dict[Any, dict[str, Any]] = {
    mip.LP_Method.DUAL: {"solver": "simplex", "simplex_strategy": 1},
    mip.LP_Method.PRIMAL: {"solver": "simplex", "simplex_strategy": 4},
    mip.LP_Method.BARRIER: {"solver": "ipm", "run_crossover": "on"},
    mip.LP_Method.BARRIERNOCROSS: {"solver": "ipm", "run_crossover": "off"},
}
_this_thread = threading.local()


class Highs(Engine):
    def __init__(self, model: mip.Model) -> None:
        super().__init__(model)
        self._highs = _api.Highs_create()
        # HiGHS has one thread count a process, so parallel work comes from processes.
        self._set(output_flag=False, threads=1, large_matrix_value=1e30)

    def __del__(self, destroy: Any = _api.Highs_destroy) -> None:
        # Destroying any model also ends this thread's scheduler, which a running search needs.
        # The garbage collector can do that inside a callback, so it waits until the run is over.
        if (waiting := getattr(_this_thread, "to_destroy", None)) is not None:
            waiting.append(self._highs)
        else:
            destroy(self._highs)

    def _set(self, **options: Any) -> None:
        for name, value in options.items():
            self._call("setStringOptionValue", name.encode(), str(value).lower().encode())

    def _call(self, function: str, *arguments: Any) -> None:
        passed = (_pointer(each) if isinstance(each, np.ndarray) else each for each in arguments)
        if getattr(_api, f"Highs_{function}")(self._highs, *passed) == _FAILED:
            raise mip.InterfacingError(f"HiGHS refused {function}, with {arguments[0]!r}.")

    def _add_columns(self, program: Program, first: int, entries: Compressed) -> None:
        data = (each[first:] for each in (program.cost, program.lower, program.upper))
        self._call("addCols", program.width - first, *data, len(entries.values), *entries)
        if len(whole := np.flatnonzero(program.integer[first:]) + first):
            self._set_integrality(program, whole.astype(np.int32))

    def _add_rows(self, program: Program, first: int, entries: Compressed) -> None:
        limits = program.row_lower[first:], program.row_upper[first:]
        self._call("addRows", program.height - first, *limits, len(entries.values), *entries)

    def _set_goal(self, program: Program) -> None:
        self._call("changeObjectiveSense", -1 if program.maximize else 1)
        self._call("changeObjectiveOffset", program.offset)

    def _set_costs(self, program: Program, columns: Indices) -> None:
        self._call("changeColsCostBySet", len(columns), columns, program.cost[columns])

    def _set_bounds(self, program: Program, columns: Indices) -> None:
        bounds = program.lower[columns], program.upper[columns]
        self._call("changeColsBoundsBySet", len(columns), columns, *bounds)

    def _set_integrality(self, program: Program, columns: Indices) -> None:
        kinds = program.integer[columns].astype(np.int32)
        self._call("changeColsIntegralityBySet", len(columns), columns, kinds)

    def _set_row_bounds(self, program: Program, rows: Indices) -> None:
        limits = program.row_lower[rows], program.row_upper[rows]
        self._call("changeRowsBoundsBySet", len(rows), rows, *limits)

    def _run(self, program: Program, request: Request) -> Answer:
        if not getattr(_this_thread, "has_scheduler", False):
            # The caller may have run HiGHS here with another thread count.
            _api.Highs_resetGlobalScheduler(1)
            _this_thread.has_scheduler = True
        # Otherwise an LP's time limit counts all earlier runs of this model.
        _api.Highs_zeroAllClocks(self._highs)
        self._set(**self._options(request))
        if request.start is not None:
            # Unlike mip, which fills a start with zeros, this lets HiGHS complete it.
            columns, values = (each.tolist() for each in request.start)
            _library.Highs_setSparseSolution(self._highs, len(columns), columns, values)
        until = time.monotonic() + request.seconds
        with self._listened_to(program, request):
            ending = self._ending(request)
        undecided = ending in ("error", "stopped")
        if request.linear and undecided and time.monotonic() < until - 0.1 * request.seconds:
            # From an old basis, the simplex method sometimes ends in an error or undecided.
            _api.Highs_clearSolver(self._highs)
            ending = self._ending(request)
        return self._answer(program, request, ending)

    def _options(self, request: Request) -> dict[str, Any]:
        return {
            "time_limit": request.seconds,
            "mip_max_nodes": request.max_nodes,
            "mip_max_improving_sols": request.max_solutions,
            "objective_bound": request.cutoff,
            "mip_rel_gap": self.model.max_mip_gap,
            "mip_abs_gap": self.model.max_mip_gap_abs,
            "random_seed": self.model.seed,
            "solve_relaxation": request.linear,
            "presolve": "choose" if request.presolve else "off",
            **request.highs_options,
            **_LP_METHODS.get(self.model.lp_method, {"solver": "choose"}),
        }

    def _ending(self, request: Request) -> Ending:
        with _destruction_put_off():
            failed = _api.Highs_run(self._highs) == _FAILED
        return "error" if failed else ending_of(self._status(), self._has_plan(request))

    def _status(self) -> int:
        return int(_api.Highs_getModelStatus(self._highs))

    def _has_plan(self, request: Request) -> bool:
        return not request.linear and self._info("Int", "primal_solution_status") == _HAS_SOLUTION

    def _info(self, kind: str, name: str) -> Any:
        value = _api_ffi.new({"Int": "int*", "Int64": "int64_t*", "Double": "double*"}[kind], -1)
        getattr(_api, f"Highs_get{kind}InfoValue")(self._highs, name.encode(), value)
        return value[0]

    def _answer(self, program: Program, request: Request, ending: Ending) -> Answer:
        # With no search begun, HiGHS leaves the count at -1 and the bound at 0.
        searched = not request.linear and self._info("Int64", "mip_node_count") >= 0
        bound = finite_bound(self._info("Double", "mip_dual_bound")) if searched else None
        if ending not in ("optimal", "feasible"):
            return Answer(ending, bound=bound if ending == "stopped" else None)
        values, reduced_costs = np.zeros((2, program.width))
        activities, duals = np.zeros((2, program.height))
        self._call("getSolution", values, reduced_costs, activities, duals)
        objective = float(_api.Highs_getObjectiveValue(self._highs))
        if request.linear:
            return Answer(ending, objective, objective, values, reduced_costs, duals)
        return Answer(ending, objective, bound, values)

    @contextlib.contextmanager
    def _listened_to(self, program: Program, request: Request) -> Iterator[None]:
        """Tells of each better solution and bound while the search runs."""
        on_solution, on_bound = request.on_solution, request.on_bound
        if request.linear or not (on_solution or on_bound):
            yield
            return
        errors: list[BaseException] = []
        next_bound_at, stop = 0.0, False

        def listen(event: int, _message: Any, data: Any, answer: Any, _user: Any) -> None:
            nonlocal next_bound_at, stop
            if errors:
                return
            if event == _IMPROVING_SOLUTION and on_solution:
                values = _ffi.buffer(_item(data, b"mip_solution"), 8 * program.width)
                on_solution(_item(data, b"objective_function_value")[0], np.frombuffer(values[:]))
            elif on_bound:
                if not stop and time.monotonic() >= next_bound_at:
                    next_bound_at = time.monotonic() + _SECONDS_BETWEEN_BOUNDS
                    stop = on_bound(_item(data, b"mip_dual_bound")[0]) is True
                # The answer's first field asks HiGHS to stop.
                _ffi.cast("int*", answer)[0] = stop

        callback = _ffi.callback("Callback", listen, onerror=lambda _, e, __: errors.append(e))
        _library.Highs_setCallback(self._highs, callback, _ffi.NULL)
        for event, listener in ((_IMPROVING_SOLUTION, on_solution), (_SEARCH_TICK, on_bound)):
            if listener:
                _library.Highs_startCallback(self._highs, event)
        try:
            yield
        finally:
            _library.Highs_setCallback(self._highs, _ffi.NULL, _ffi.NULL)
        if errors:
            raise errors[0]

    def write(self, path: Path, columns: Sequence[str], rows: Sequence[str]) -> None:
        """Writes the loaded programme under these names, in the format of the path's suffix."""
        for function, names in (("passColName", columns), ("passRowName", rows)):
            for index, name in enumerate(names):
                self._call(function, index, name.encode())
        self._call("writeModel", os.fsencode(path))


def ending_of(status: int, has_plan: bool) -> Ending:
    """What a model status of HiGHS amounts to."""
    if status in _ERRORS:
        return "error"
    return _VERDICTS.get(status) or ("feasible" if has_plan else "stopped")


def _pointer(array: Any) -> Any:
    return _api_ffi.from_buffer("double[]" if array.dtype == float else "int[]", array)


@contextlib.contextmanager
def _destruction_put_off() -> Iterator[None]:
    outer = getattr(_this_thread, "to_destroy", None)
    waiting: list[Any] = [] if outer is None else outer
    _this_thread.to_destroy = waiting
    try:
        yield
    finally:
        _this_thread.to_destroy = outer
        while outer is None and waiting:
            _api.Highs_destroy(waiting.pop())


def _item(data: Any, name: bytes) -> Any:
    return _ffi.cast("double*", _library.Highs_getCallbackDataOutItem(data, name))
