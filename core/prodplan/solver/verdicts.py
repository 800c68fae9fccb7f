"""A second opinion on `infeasible` and `unbounded`, which solvers confuse and misjudge."""

from __future__ import annotations

import functools
import math
import time
from collections.abc import Callable

import attrs
import numpy as np

from prodplan.solver.engine import Answer, Engine, Request
from prodplan.solver.program import Floats, Program

# Without presolve a search may never end, so it gets as long as the first one took, or this.
_LEAST_SECONDS = 0.2


def solve_and_confirm(
    engine: Engine, new_engine: Callable[[], Engine], program: Program, request: Request
) -> Answer:
    """`infeasible` stands if no solution is found with no objective either, and without presolve.

    `unbounded` needs a solution, and a ray along which the objective improves.
    """
    started = time.monotonic()
    first = engine.solve(program, request)
    if first.ending not in ("infeasible", "unbounded") or math.isfinite(request.cutoff):
        return first

    def left() -> float:
        return max(started + request.seconds - time.monotonic(), _LEAST_SECONDS)

    @functools.cache
    def has_ray() -> bool | None:
        return _has_ray(new_engine, program, left())

    aimless = attrs.evolve(program, cost=np.zeros(program.width))
    if request.linear:
        found = engine.solve(aimless, Request(linear=True, seconds=left(), presolve=False))
    elif first.ending == "unbounded" or has_ray() is not False:
        found = new_engine().solve(aimless, Request(linear=False, seconds=left()))
    else:
        seconds = min(max(time.monotonic() - started, _LEAST_SECONDS), left())
        found = new_engine().solve(aimless, Request(linear=False, seconds=seconds, presolve=False))
    if not found.solved:
        stands = found.ending == "infeasible" or (first.ending, has_ray()) == ("infeasible", False)
        return Answer("infeasible" if stands else "stopped")
    if has_ray():
        return Answer("unbounded")
    again = new_engine().solve(program, attrs.evolve(request, seconds=left(), presolve=False))
    return Answer("error") if again.ending in ("infeasible", "unbounded") else again


def _has_ray(new_engine: Callable[[], Engine], program: Program, seconds: float) -> bool | None:
    """Whether some direction keeps every row and improves the objective. None where undecided."""
    gain = program.cost if program.maximize else -program.cost
    if not np.any(((gain > 0) & np.isinf(program.upper)) | ((gain < 0) & np.isinf(program.lower))):
        return False

    def open_side(limits: Floats, step: float) -> Floats:
        return np.where(np.isinf(limits), step, 0.0)

    cone = attrs.evolve(
        program,
        maximize=True,
        offset=0.0,
        cost=gain,
        lower=open_side(program.lower, -1.0),
        upper=open_side(program.upper, 1.0),
        row_lower=open_side(program.row_lower, -math.inf),
        row_upper=open_side(program.row_upper, math.inf),
    )
    best = new_engine().solve(cone, Request(linear=True, seconds=seconds))
    if best.ending != "optimal" or best.objective is None:
        return None
    return best.objective > 1e-7
