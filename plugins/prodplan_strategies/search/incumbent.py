"""The best values of a model so far, and their way to a checked plan."""

from __future__ import annotations

from typing import Any

from prodplan import Context, Formulated, Outcome
from prodplan.toolkit import TOLERANCE, np
from prodplan_strategies.search.model import Vector, cost_of

# A plan found at the deadline must still be read and checked.
_MOST_RESERVE, _SHARE_IN_RESERVE = 0.5, 0.01
_LATE = 0.2
_SHARE_FOR_THE_START = 0.25


class Incumbent:
    def __init__(self, context: Context, built: Formulated) -> None:
        self._context, self._built = context, built
        self.values: Vector | None = None
        self.cost = np.inf
        self.is_settled = False
        """Whether the model is solved. An approximation leaves the problem's gap open."""
        self._reported: Vector | None = None
        self._reserve = min(_SHARE_IN_RESERVE * context.time_left, _MOST_RESERVE)
        if built.start is not None:
            seconds = _SHARE_FOR_THE_START * context.time_left
            self.offer(built.solve(context, fixed=built.start, time_limit=seconds)[1])

    @property
    def time_left(self) -> float:
        return max(self._context.time_left - self._reserve, 0.0)

    @property
    def seconds_to_wait(self) -> float:
        """For a worker's last answer, which may come a little late."""
        return self._context.time_left + _LATE

    @property
    def gap(self) -> float:
        """0 for an approximation, which has no bound to wait for."""
        objective, bound = self._context.objective, self._context.bound
        if objective is None or self._built.nature != "exact":
            return 0.0
        return np.inf if bound is None else abs(objective - bound) / max(abs(objective), 1e-9)

    @property
    def gap_is_closed(self) -> bool:
        return self._context.should_stop(-np.inf)

    def should_stop(self) -> bool:
        return self.is_settled or self._context.should_stop(2 * self._reserve)

    def offer(self, values: Vector | None) -> float:
        """Keeps values that are no worse, and gives what they gain."""
        cost = cost_of(self._built, values)
        if values is None or cost > self.cost:
            return 0.0
        gain = self.cost - cost
        self.values, self.cost = values, cost
        return gain if gain > 1e-9 * abs(cost) else 0.0

    def report(self) -> None:
        """Reads and checks the best values, if they are new."""
        context, built, values = self._context, self._built, self.values
        if values is None or values is self._reported:
            return
        self._reported = values
        if not built.report(context, values):
            # A binary at 1e-7 times a big number lets a real quantity through.
            _, cleaned = built.solve(context, fixed=np.where(built.matrix.integer, values, np.nan))
            if cleaned is not None:
                built.report(context, cleaned)

    def take_proof(self, outcome: Outcome, *, is_whole: bool) -> None:
        """Of a solve with nothing fixed. Unless it `is_whole`, some integers were relaxed."""
        if is_whole or outcome.status != "unbounded":
            self._built.report_outcome(self._context, outcome)
        ends = ("optimal", "infeasible", "unbounded") if is_whole else ("infeasible",)
        self.is_settled |= outcome.status in ends

    def solve_whole(self, seconds: float, **settings: Any) -> None:
        """Runs the solver on the whole model, in this process."""
        context, built = self._context, self._built

        def take(values: Vector) -> None:
            if self.offer(values) and built.reads_quickly:
                built.report(context, values)

        outcome, values = built.solve(
            context, start=self.values, time_limit=seconds, on_values=take, **settings
        )
        self.offer(values)
        self.take_proof(outcome, is_whole=True)
        self.report()

    def finish(self) -> None:
        context, built = self._context, self._built
        self.report()
        if self.values is None:
            return
        if context.objective is None:
            context.report_no_plan(
                f"The solutions of {built.name} break the problem's rules. Solve with it alone "
                "to see which."
            )
        elif self.is_settled and built.nature == "exact" and context.bound is not None:
            noise = context.objective - built.objective(self.values)
            if abs(noise) <= TOLERANCE * max(abs(context.objective), 1.0):
                context.report_bound(context.bound + noise)
