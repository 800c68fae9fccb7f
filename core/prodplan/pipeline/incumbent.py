"""Keeps the best of what a method reports, and draws the verdict from it.

The worker and the caller each keep an incumbent and apply the same events, so the caller holds the
best checked plan even when the worker dies.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import Any

from prodplan.domain.evaluation import Change, Evaluation, Table
from prodplan.domain.plan import Plan
from prodplan.domain.problem import Problem
from prodplan.domain.records.plain import unstructure
from prodplan.domain.result import Progress, Status, StoppedBy, gap_between, is_closed
from prodplan.domain.wording import number
from prodplan.method.host import News

Event = tuple[News, tuple[Any, ...]]
"""The name of a `note_` method of the incumbent, and its arguments."""
Tell = Callable[[Event], None]

# A bound may pass a plan by this share through solver tolerances alone.
_BOUND_NOISE = 1e-5
# No solver closes a gap further than this.
_EXACT = 1e-8


class Incumbent:
    def __init__(self, problem: Problem, wanted_gap: float, started: float) -> None:
        self.plan: Plan | None = None
        self.evaluation: Evaluation | None = None
        self.bound: float | None = None
        self.model_objective: float | None = None
        self.proven: Status | None = None
        self.stopped_by: StoppedBy | None = None
        self.reasons: list[str] = []
        self.history: list[Progress] = []
        self._problem = problem
        self._sign = 1 if problem.sense == "min" else -1
        self._wanted_gap = wanted_gap
        self._started = started
        self._rejected: tuple[Plan, Evaluation] | None = None
        self._changes: list[Change] = []
        self._warnings: list[str] = []
        self._doubt = ""
        self._tables: dict[str, Table] = {}
        self._stats: dict[str, Any] = {}
        self._solver_used = False

    @property
    def objective(self) -> float | None:
        return self.evaluation.objective if self.evaluation else None

    @property
    def gap_closed(self) -> bool:
        return is_closed(gap_between(self.objective, self._sound_bound()), self._wanted_gap)

    @property
    def settled(self) -> bool:
        """A large cost that no plan can avoid must not make a search content too soon."""
        if self.proven in ("infeasible", "unbounded"):
            return True
        if not self.gap_closed:
            return False
        is_exact = (gap_between(self.objective, self._sound_bound()) or 0.0) <= _EXACT
        return is_exact or is_closed(self._variable_gap(), self._wanted_gap)

    @cached_property
    def _unavoidable(self) -> float:
        return self._problem.unavoidable_objective()

    def _variable_gap(self) -> float | None:
        """The gap on the part of the objective that a plan can change."""
        objective, bound = self.objective, self._sound_bound()
        if objective is None or bound is None or gap_between(objective, bound) == 0:
            return gap_between(objective, bound)
        gap = gap_between(objective - self._unavoidable, bound - self._unavoidable)
        # What no plan can avoid is itself a bound.
        return min(gap or 0.0, 1.0) if self._unavoidable else gap

    def _fixed_part(self) -> dict[str, float | None]:
        if not self._unavoidable:
            return {}
        return {"fixed_cost": self._unavoidable, "variable_gap": self._variable_gap()}

    def progress(self) -> Progress:
        seconds = round(time.monotonic() - self._started, 4)
        return Progress(seconds, self.objective, self._sound_bound())

    def apply(self, event: Event) -> bool:
        """Takes an event in, and says whether it was news."""
        name, arguments = event
        return getattr(self, f"note_{name}")(*arguments) is not False

    def note_plan(self, plan: Plan, evaluation: Evaluation, estimate: float | None) -> bool:
        assert evaluation.objective is not None
        best = self.objective
        gain = 1.0 if best is None else self._sign * (best - evaluation.objective)
        # Of two equal plans the later wins: a method's own tables describe its last plan.
        if gain < -1e-12 * abs(evaluation.objective):
            return False
        self.plan, self.evaluation, self.model_objective = plan, evaluation, estimate
        if gain > 0:
            self.history.append(self.progress())
        return True

    def note_choice(self, plan: Plan, evaluation: Evaluation) -> None:
        """The plan to hand out, which may cost more than the best."""
        before, self.bound = self.objective, self._sound_bound()
        self.plan, self.evaluation, self.model_objective = plan, evaluation, None
        if self.objective != before:
            self.history.append(self.progress())

    def note_bound(self, bound: float) -> bool:
        if self.bound is not None and self._sign * (bound - self.bound) <= 0:
            return False
        self.bound = bound
        self.history.append(self.progress())
        return True

    def note_model_objective(self, value: float) -> None:
        self.model_objective = value

    def note_rejection(self, plan: Plan, evaluation: Evaluation, estimate: float | None) -> None:
        self._rejected = plan, evaluation
        if estimate is not None:
            self.model_objective = estimate

    def note_proof(self, status: Status) -> None:
        self.proven = status

    def note_stop(self, cause: StoppedBy) -> None:
        self.stopped_by = cause

    def note_reasons(self, reasons: Iterable[str]) -> None:
        self.reasons += reasons

    def note_changes(self, changes: list[Change]) -> None:
        self._changes += changes
        self.reasons += [change.message for change in changes]

    def note_warning(self, message: str) -> None:
        self._warnings.append(message)

    def note_doubt(self, message: str) -> bool:
        first, self._doubt = not self._doubt, self._doubt or message
        return first

    def note_solver_use(self) -> bool:
        news, self._solver_used = not self._solver_used, True
        return news

    def note_table(self, name: str, rows: Table) -> None:
        self._tables[name] = rows

    def note_stats(self, stats: Mapping[str, Any]) -> None:
        self._stats.update(stats)

    def _sound_bound(self) -> float | None:
        """The bound, unless a checked plan shows it to be wrong."""
        objective = self.objective
        if not self.evaluation or objective is None or self.bound is None:
            return self.bound
        beyond = self._sign * (self.bound - objective)
        if beyond <= 0:
            return self.bound
        return objective if beyond <= _BOUND_NOISE * self.evaluation.size else None

    def _status(self) -> Status:
        if self._rejected:
            return "rejected"
        if self.proven == "unbounded":
            return "unbounded"
        if self.plan is not None:
            return "optimal" if self.gap_closed else "feasible"
        if self.proven == "bound-only" and self.bound is None:
            return "no-plan"
        return self.proven or "no-plan"

    def verdict(self) -> dict[str, Any]:
        """The fields of a result that follow from the reports."""
        status = self._status()
        settled = status in ("optimal", "infeasible", "unbounded")
        bound = None if status in ("infeasible", "unbounded", "rejected") else self._sound_bound()
        doubts = [self._doubt] if self._doubt and not settled else []
        fields: dict[str, Any] = {
            "status": status,
            "stopped_by": None if settled and self.stopped_by == "time-limit" else self.stopped_by,
            "bound": bound,
            "model_objective": self.model_objective,
            "reasons": tuple(dict.fromkeys(self.reasons or self._plain_reasons(status))),
            "changes": tuple(self._changes),
            "warnings": tuple(dict.fromkeys([*self._warnings, *doubts, *self._contradictions()])),
            "history": tuple(self.history),
            "stats": self._stats,
            "solver_used": self._solver_used,
        }
        if self._rejected:
            plan, evaluation = self._rejected
            return fields | {
                "violations": tuple(evaluation.violations),
                "tables": {f"rejected_{name}": rows for name, rows in unstructure(plan).items()},
                "stats": {**self._stats, **evaluation.stats},
            }
        if self.evaluation is None or status == "unbounded":
            return fields | {"tables": self._tables}
        return fields | {
            "plan": self.plan,
            "objective": self.objective,
            "gap": gap_between(self.objective, bound),
            "warnings": (*fields["warnings"], *self.evaluation.warnings),
            "parts": dict(self.evaluation.parts),
            "tables": {**self.evaluation.tables, **self._tables},
            "stats": {**self._stats, **self.evaluation.stats, **self._fixed_part()},
        }

    def _plain_reasons(self, status: Status) -> list[str]:
        if status == "no-plan" and self.stopped_by == "time-limit":
            return ["No plan was found in the time allowed. Raise the time limit."]
        if status == "no-plan" and self.stopped_by == "interrupt":
            return ["The solve was interrupted before it found a plan."]
        reason = {
            "no-plan": "The method ended without a plan or a proof. Try another method.",
            "infeasible": "No plan exists: the method proved that the rules cannot all be kept.",
            "unbounded": "The objective can improve without end, so a limit must be missing.",
            "rejected": "The method's plan breaks the problem's rules. Try another method.",
        }.get(status)
        return [reason] if reason else []

    def _contradictions(self) -> Iterable[str]:
        if self.objective is None:
            return
        if self.bound is not None and self._sound_bound() is None:
            yield (
                f"The method's bound of {number(self.bound)} was dropped: a checked plan reaches "
                f"{number(self.objective)}."
            )
        if self.proven == "infeasible":
            yield "The method called the problem infeasible, but this plan keeps every rule."
