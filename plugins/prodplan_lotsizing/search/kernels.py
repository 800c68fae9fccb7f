"""What the compiled annealers share. Importing this module imports numba."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

# The kernels allocate nothing, and counting references would cost more than their work.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
kernel: Callable[[Function], Function] = register_jitable(**_OPTIONS)
stage: Callable[[Function], Function] = numba.njit(cache=True, nogil=True, **_OPTIONS)
"""A kernel that Python can call, and that numba keeps on disk."""

NO_CARRY, ADJACENT, UNLIMITED = range(3)
CARRY_RULES = {"none": NO_CARRY, "adjacent": ADJACENT, "unlimited": UNLIMITED}


def record(*, floats: str = "", integers: str = "", flags: str = "") -> Any:
    """The type of an array of records, from the names of their fields."""
    kinds = (floats, np.float64), (integers, np.int64), (flags, np.bool_)
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


@kernel
def below(count: int) -> int:
    """A random whole number from 0 up to the count, and not including it."""
    return int(np.random.random() * count)


@kernel
def chance(probability: float) -> bool:
    return np.random.random() < probability
