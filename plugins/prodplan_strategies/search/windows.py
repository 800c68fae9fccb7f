"""One pass of relax-and-fix."""

from __future__ import annotations

import math
import time
from typing import NamedTuple

from prodplan import Context, Formulated, Outcome
from prodplan.toolkit import np
from prodplan_strategies.search.model import Vector, quickly

# Later windows are smaller models, so an early one may take more than an even share of the time.
_HEAD_START = 1.5
_WINDOW_GAP = 1e-3


class Pass(NamedTuple):
    """The integers of `width` groups are whole at a time, and then those of `step` are fixed."""

    groups: Vector
    size: int
    width: int
    step: int
    seconds: float
    nodes: int | None = 1
    overtime: float = math.inf
    """How much longer it may take where a window has no solution yet."""

    @property
    def is_whole(self) -> bool:
        return self.width >= self.size


class Passed(NamedTuple):
    values: Vector | None
    unfixed: Outcome
    """Of the last window with nothing fixed, which is a relaxation of the model."""
    unfixed_is_whole: bool
    steps_back: int


def relax_and_fix(context: Context, built: Formulated, plan: Pass, best: Vector | None) -> Passed:
    """Gives up once the pass cannot beat the `best` values."""
    until, integer = time.monotonic() + plan.seconds, built.matrix.integer
    # An integer of no group bears on all of them, so it is decided first.
    groups, sign = np.maximum(plan.groups, 0), -1 if built.matrix.maximize else 1
    passed = Passed(None, Outcome("no-plan"), False, 0)
    values, first, end, back = np.zeros(len(groups)), 0, plan.width, plan.step
    while context.time_left:
        windows = 1 + max(math.ceil((plan.size - end) / plan.step), 0)
        seconds = max(until - time.monotonic(), 0.0) * min(_HEAD_START / windows, 1.0)
        fixed, relaxed = np.where(integer & (groups < first), values, np.nan), groups >= end
        follows = best is not None and not np.any(abs(fixed - best) > 0.5)
        outcome, found = _solve(
            context,
            built,
            fixed,
            relaxed,
            best if follows else None,
            seconds,
            plan.nodes,
            until + plan.overtime,
        )
        if not first:
            passed = passed._replace(unfixed=outcome, unfixed_is_whole=end >= plan.size)
        if found is None:
            if not first or outcome.status != "infeasible":
                break
            first, back = max(first - back, 0), 2 * back
            passed = passed._replace(steps_back=passed.steps_back + 1)
            continue
        if end >= plan.size:
            return passed._replace(values=found)
        bound = outcome.bound
        if best is not None and bound is not None and sign * (bound - built.objective(best)) > 0:
            break
        values, end, back = found, end + plan.step, plan.step
        first = end - plan.width
    return passed


def _solve(
    context: Context,
    built: Formulated,
    fixed: Vector,
    relaxed: Vector,
    start: Vector | None,
    seconds: float,
    nodes: int | None,
    latest: float,
) -> tuple[Outcome, Vector | None]:
    """A window, which overruns its time rather than end with no solution."""
    is_last = not (relaxed & built.matrix.integer).any()
    is_whole = is_last and np.isnan(fixed).all()
    outcome, values = built.solve(
        context,
        fixed=fixed,
        relaxed=relaxed,
        start=start,
        time_limit=seconds,
        gap=context.gap if is_last else max(context.gap, _WINDOW_GAP),
        **({} if is_whole else quickly(context, nodes)),
    )
    if (
        outcome.status == "no-plan"
        and (left := min(latest - time.monotonic(), context.time_left)) > 0
    ):
        return built.solve(context, fixed=fixed, relaxed=relaxed, max_solutions=1, time_limit=left)
    return outcome, values
