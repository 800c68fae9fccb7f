"""CBC through python-mip, kept quiet and held to its statuses."""

from __future__ import annotations

import contextlib
import ctypes
import os
import sys
import threading
from collections.abc import Iterator
from typing import Any

from mip import OptimizationStatus as Status
from mip.cbc import SolverCbc

_ENDLESS = 1e19
# CBC keeps global state, and so does the redirection.
_one_at_a_time = threading.RLock()


class Cbc(SolverCbc):
    def add_var(
        self, obj: float, lb: float, ub: float, var_type: str, column: Any = None, name: str = ""
    ) -> None:
        # A start finds its variables by name.
        super().add_var(obj, lb, ub, var_type, column, name or f"x{len(self.model.vars)}")

    def set_objective_const(self, const: float) -> None:
        # mip has no setter for CBC, and drops the constant in silence.
        self._objconst = const

    def optimize(self, relax: bool = False, lp_preprocess: bool = False) -> Any:
        with _one_at_a_time, _stdout_discarded():
            # Only CBC's LP path starts from the last basis and tells unbounded from infeasible.
            if relax or not self.model.num_int:
                return self._solve_lp()
            status = super().optimize(False, lp_preprocess)
            if status == Status.INFEASIBLE and super().optimize(True) == Status.UNBOUNDED:
                return Status.UNBOUNDED
            return status

    def _solve_lp(self) -> Any:
        """Now and then CBC calls an unbounded LP infeasible, or optimal at a huge value."""
        status = super().optimize(True)
        if status == Status.INFEASIBLE and self._has_a_solution():
            status = super().optimize(True)
            status = Status.UNBOUNDED if status == Status.INFEASIBLE else status
        if status == Status.OPTIMAL and abs(self.get_objective_value()) >= _ENDLESS:
            return Status.UNBOUNDED
        return status

    def _has_a_solution(self) -> bool:
        objective = self.model.objective
        self.model.objective = 0
        status = super().optimize(True)
        self.model.objective = objective
        return bool(status == Status.OPTIMAL)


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
