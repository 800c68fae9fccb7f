"""Shortens the loading of compiled code, which takes most of a solve of one second."""

from __future__ import annotations

import contextlib
import gc
import sys
from collections.abc import Iterator
from typing import Any

# numba imports all of SciPy's linear algebra only to see whether this is there. No kernel uses it.
_BLAS = "scipy.linalg.cython_blas"


@contextlib.contextmanager
def quick_loading() -> Iterator[None]:
    """Hides BLAS from numba, and collects no garbage, of which importing makes next to none."""
    with contextlib.ExitStack() as undoing:
        if gc.isenabled():
            gc.disable()
            undoing.callback(gc.enable)
        if _BLAS not in sys.modules:
            modules: dict[str, Any] = sys.modules
            modules[_BLAS] = None
            undoing.callback(modules.pop, _BLAS)
        yield
