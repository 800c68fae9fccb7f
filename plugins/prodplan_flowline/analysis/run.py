"""What the two simulators have in common."""

from __future__ import annotations

import abc
import functools
from collections.abc import Callable
from typing import Any

from prodplan.toolkit import np
from prodplan_flowline.analysis.line import Line
from prodplan_flowline.analysis.sampling import Floats


class Run(abc.ABC):
    """A line with given buffers, which is fed one batch of processing times after another."""

    slots: int
    """About how many numbers it keeps."""

    def __init__(self, line: Line) -> None:
        self.starved = np.zeros(len(line.stages))
        """For how long each station's machines have had no part, in the batches tallied."""
        self.blocked = np.zeros(len(line.stages))
        self.time_in_line = 0.0
        """The work in process, integrated over the batches tallied."""

    @abc.abstractmethod
    def feed(self, times: Floats, tally: bool = False) -> float:
        """Runs until one more part has left for each column, and returns the time that took."""


@functools.cache
def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    import numba

    # The kernels allocate nothing, so there are no references to count.
    options: dict[str, Any] = {"nogil": True, "_nrt": False, "no_cfunc_wrapper": True}
    try:
        kernel: Callable[..., Any] = numba.njit(cache=True, **options)(function)
    except RuntimeError:
        # There is no folder that numba may write to.
        kernel = numba.njit(**options)(function)
    return kernel
