"""Passes on what a search finds, as far as the nature of its model allows."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Literal, TypeAlias

from prodplan import Context, Plan
from prodplan.toolkit import report_no_solution

Nature: TypeAlias = Literal["exact", "relaxation", "approximation"]
Reader: TypeAlias = Callable[[Sequence[float]], Plan | None]


class Findings:
    def __init__(self, context: Context, read_plan: Reader, nature: Nature) -> None:
        self._context, self._read_plan, self._nature = context, read_plan, nature
        self.wants_plans = nature != "relaxation"
        self.is_settled = False
        if not self.wants_plans:
            context.report_bound_only()

    def plan(self, values: Sequence[float], objective: float) -> bool:
        """False where the values make a plan that breaks the rules."""
        if not self.wants_plans:
            return True
        plan = self._read_plan(values)
        return plan is not None and self._context.report(plan, objective).feasible

    def bound(self, bound: float | None) -> None:
        if self._nature != "approximation":
            self._context.report_bound(bound)

    def close_gap(self, noise: float) -> None:
        """Near an objective of 0, noise alone would leave a wide relative gap."""
        objective, bound = self._context.objective, self._context.bound
        if objective is not None and bound is not None and abs(objective - bound) <= noise:
            self.bound(objective)

    def no_solution(self, status: str) -> None:
        """The model is infeasible or unbounded."""
        self.is_settled = True
        report_no_solution(self._context, status, self._nature)
