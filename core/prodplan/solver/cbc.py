"""CBC through python-mip, kept quiet."""

from __future__ import annotations

import contextlib
import ctypes
import os
import sys
import threading
from collections.abc import Iterator
from typing import Any

import mip
from mip.cbc import SolverCbc

# CBC keeps global state, and so does the redirection.
_one_at_a_time = threading.RLock()


class Cbc(SolverCbc):
    def add_var(
        self, obj: float, lb: float, ub: float, var_type: str, column: Any = None, name: str = ""
    ) -> None:
        # A start finds its variables by name.
        super().add_var(obj, lb, ub, var_type, column, name or f"x{len(self.model.vars)}")

    def optimize(self, relax: bool = False, lp_preprocess: bool = False) -> Any:
        with _one_at_a_time, _stdout_discarded():
            # Only CBC's LP path starts from the last basis and tells unbounded from infeasible.
            linear = relax or not self.model.num_int
            status = super().optimize(linear, lp_preprocess)
            if status == mip.OptimizationStatus.INFEASIBLE and not linear:
                relaxed = super().optimize(True)
                if relaxed == mip.OptimizationStatus.UNBOUNDED:
                    return relaxed
            return status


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
