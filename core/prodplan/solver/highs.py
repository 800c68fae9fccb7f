"""HiGHS through python-mip, with the gaps of that interface closed."""

from __future__ import annotations

import contextlib
import importlib
import logging
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import cffi
import highsbox
import mip

_LIBRARY_FILE = {"win32": "bin/highs.dll", "darwin": "lib/libhighs.dylib"}.get(
    sys.platform, "lib/libhighs.so"
)
# Left alone, mip prefers highspy, whose wheel hides the C API.
os.environ.setdefault("PMIP_HIGHS_LIBRARY", str(Path(highsbox.highs_dist_dir(), _LIBRARY_FILE)))
_interface = importlib.import_module("mip.highs")
logging.getLogger("mip.highs").setLevel(logging.ERROR)

# The part of the C API that mip lacks, or declares for an older HiGHS.
_ffi = cffi.FFI()
_ffi.cdef("""
    typedef void (*Callback)(int, const char*, const void*, void*, void*);
    int Highs_setCallback(void*, Callback, void*);
    int Highs_startCallback(void*, int);
    int Highs_stopCallback(void*, int);
    const void* Highs_getCallbackDataOutItem(const void*, const char*);
    int Highs_setSparseSolution(void*, int, const int*, const double*);
""")
_library = _ffi.dlopen(os.environ["PMIP_HIGHS_LIBRARY"])
_IMPROVING_SOLUTION, _SEARCH_TICK = 4, 6
_INTERRUPTED = 17
_SECONDS_BETWEEN_BOUNDS = 0.2
_SOLVED = (mip.OptimizationStatus.OPTIMAL, mip.OptimizationStatus.FEASIBLE)
_UNDECIDED = [mip.OptimizationStatus[name] for name in ("ERROR", "NO_SOLUTION_FOUND", "FEASIBLE")]
_this_thread = threading.local()


class Highs(_interface.SolverHighs):  # type: ignore[name-defined]
    def __init__(self, model: mip.Model, name: str, sense: str) -> None:
        super().__init__(model, name, sense)
        self._objective: float | None = None
        self._bound: float | None = None
        self._start: list[tuple[mip.Var, float]] = []
        self.set_verbose(0)
        self._set_int_option_value("threads", 1)

    def __del__(self) -> None:
        # Destroying any model also ends this thread's scheduler, which a running search needs.
        # The garbage collector can do that inside a callback, so it waits until the run is over.
        if (waiting := getattr(_this_thread, "to_destroy", None)) is not None:
            waiting.append(self)
        else:
            super().__del__()

    def set_num_threads(self, threads: int) -> None:
        """HiGHS has one thread count a process, so parallel work comes from processes."""

    def set_start(self, start: list[tuple[mip.Var, float]]) -> None:
        # Kept for the run, since HiGHS forgets a start when the model changes.
        self._start = start

    def _pass_start(self) -> None:
        """Unlike mip, which fills a start with zeros, lets HiGHS complete it."""
        start, self._start = self._start, []
        if start:
            columns, values = [var.idx for var, _ in start], [value for _, value in start]
            _library.Highs_setSparseSolution(self._model, len(start), columns, values)

    def optimize(self, relax: bool = False, lp_preprocess: bool = False) -> Any:
        self._flush()
        if not getattr(_this_thread, "has_scheduler", False):
            # The caller may have run HiGHS here with another thread count.
            self._lib.Highs_resetGlobalScheduler(1)
            _this_thread.has_scheduler = True
        # Otherwise an LP's time limit counts all earlier runs of this model.
        self._lib.Highs_zeroAllClocks(self._model)
        self._set_int_option_value("random_seed", self.model.seed)
        self._forget_values()
        self._pass_start()
        # mip's own relaxation changes the model back, and that erases the objective value.
        self._set_bool_option_value("solve_relaxation", relax)
        linear = relax or not self.num_int()
        status = self._run()
        if linear and status in _UNDECIDED and time.monotonic() < self.model.deadline:
            # From an old basis, the simplex method sometimes ends in an error or undecided.
            self._lib.Highs_clearSolver(self._model)
            status = self._run()
        self._objective = super().get_objective_value() if status in _SOLVED else None
        optimal = status == mip.OptimizationStatus.OPTIMAL
        self._bound = (self._objective if optimal else None) if linear else self._search_bound()
        if status not in _SOLVED:
            self._forget_values()
        return status

    def _run(self) -> Any:
        try:
            with _destruction_put_off():
                return super().optimize()
        except mip.InterfacingError:
            return mip.OptimizationStatus.ERROR

    def _forget_values(self) -> None:
        self._x: list[float] = []
        self._rc: list[float] = []
        self._pi: list[float] = []

    def _search_bound(self) -> float | None:
        try:
            # With no search begun, HiGHS leaves the count at -1 and the bound at 0.
            nodes = _interface.ffi.new("int64_t*")
            self._lib.Highs_getInt64InfoValue(self._model, b"mip_node_count", nodes)
            return float(super().get_objective_bound()) if nodes[0] >= 0 else None
        except mip.InterfacingError:
            return None

    def get_status(self) -> Any:
        if self._lib.Highs_getModelStatus(self._model) != _INTERRUPTED:
            return super().get_status()
        found = self._has_primal_solution()
        return mip.OptimizationStatus["FEASIBLE" if found else "NO_SOLUTION_FOUND"]

    def get_objective_value(self) -> float | None:
        return self._objective

    def get_objective_bound(self) -> float | None:
        return self._bound

    def tune(self, options: Mapping[str, Any]) -> None:
        """Sets options by their HiGHS names. They stay on the model."""
        for name, value in options.items():
            self._set_string_option_value(name, str(value).lower())

    @contextlib.contextmanager
    def watched(
        self,
        on_solution: Callable[[float], object] | None,
        on_bound: Callable[[float], object] | None,
    ) -> Iterator[None]:
        """Tells of each better solution and bound while the search runs."""
        errors: list[BaseException] = []
        next_bound_at, stop = 0.0, False

        def listen(event: int, _message: Any, data: Any, answer: Any, _user: Any) -> None:
            nonlocal next_bound_at, stop
            if errors:
                return
            if event == _IMPROVING_SOLUTION and on_solution:
                self._x = _ffi.unpack(_item(data, b"mip_solution"), self.num_cols())
                self._objective = _item(data, b"objective_function_value")[0]
                self.model._status = mip.OptimizationStatus.FEASIBLE
                on_solution(self._objective)
            elif on_bound:
                if not stop and time.monotonic() >= next_bound_at:
                    next_bound_at = time.monotonic() + _SECONDS_BETWEEN_BOUNDS
                    stop = on_bound(_item(data, b"mip_dual_bound")[0]) is True
                # The answer's first field asks HiGHS to stop.
                _ffi.cast("int*", answer)[0] = stop

        listeners = {_IMPROVING_SOLUTION: on_solution, _SEARCH_TICK: on_bound}
        events = [event for event, listener in listeners.items() if listener]
        callback = _ffi.callback("Callback", listen, onerror=lambda _, e, __: errors.append(e))
        _library.Highs_setCallback(self._model, callback, _ffi.NULL)
        for event in events:
            _library.Highs_startCallback(self._model, event)
        try:
            yield
        finally:
            _library.Highs_setCallback(self._model, _ffi.NULL, _ffi.NULL)
        if errors:
            raise errors[0]

    def rename(self, columns: list[str], rows: list[str]) -> None:
        """Gives every column and row a new name."""
        self._flush()
        for index, name in enumerate(columns):
            self._lib.Highs_passColName(self._model, index, name.encode())
        for index, name in enumerate(rows):
            self._lib.Highs_passRowName(self._model, index, name.encode())

    def given_names(self) -> tuple[dict[int, str], dict[int, str]]:
        """The names that the author gave to columns and to rows, by index."""
        columns, rows = self._col_name_dict or {}, self._row_name_dict or {}
        return {at: name for name, at in columns.items()}, {at: name for name, at in rows.items()}


@contextlib.contextmanager
def _destruction_put_off() -> Iterator[None]:
    outer = getattr(_this_thread, "to_destroy", None)
    waiting: list[Highs] = []
    _this_thread.to_destroy = waiting
    try:
        yield
    finally:
        _this_thread.to_destroy = outer
        for solver in waiting:
            solver.__del__()


def _item(data: Any, name: bytes) -> Any:
    return _ffi.cast("double*", _library.Highs_getCallbackDataOutItem(data, name))
