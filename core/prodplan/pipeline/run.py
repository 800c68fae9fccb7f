"""One run of a method, in the process where it runs. It hosts the method's context."""

from __future__ import annotations

import contextlib
import functools
import threading
import time
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import attrs

from prodplan.domain.checking import tidy_and_check
from prodplan.domain.errors import DeclinedError
from prodplan.domain.evaluation import Change, Evaluation
from prodplan.domain.plan import Plan
from prodplan.domain.problem import Problem
from prodplan.domain.result import Result
from prodplan.domain.source import Source
from prodplan.method.context import Context
from prodplan.method.formulated import Formulated
from prodplan.method.formulation import SolveOnce
from prodplan.method.helper import Helper
from prodplan.method.host import News
from prodplan.method.method import Method, call_with_some
from prodplan.pipeline.helpers import InlineHelper, ProcessHelper, map_on
from prodplan.pipeline.incumbent import Event, Tell
from prodplan.pipeline.job import Job
from prodplan.registry.discovery import remedies_for
from prodplan.registry.hooks import Replanner

# A planner is waiting to hear why there is no plan; the least change matters less.
_SECONDS_FOR_REMEDIES = 10.0
# What the method leaves for going back towards a start, and the most that this may take.
_SETTLING_SHARE, _SECONDS_FOR_SETTLING = 0.3, 20.0


def run_job(tell: Tell, job: Job) -> None:
    """A user's solve: the method, and the way out where no plan exists."""
    run = Run(job, tell)
    run.execute()
    if run.incumbent.proven == "infeasible" and run.incumbent.plan is None:
        # The proof stands where the model for the remedies is too large.
        with contextlib.suppress(DeclinedError):
            reasons, changes = _remedies(job)
            run.note("reasons", reasons)
            run.note("changes", changes)


def _remedies(job: Job) -> tuple[list[str], list[Change]]:
    """The causes that the search for remedies reports, and the changes that it finds."""
    now = time.monotonic()
    seconds = min(_SECONDS_FOR_REMEDIES, max(job.deadline - now, 0.5))
    with contextlib.closing(
        Run(attrs.evolve(job, started=now, time_limit=seconds, replanning=None))
    ) as run:
        changes = list(job.problem.remedies(run.context))
        return run.incumbent.reasons, changes


def _context_for(job: Job, tell: Tell) -> Context:
    return Run(job, tell).context


def _itself(context: Context) -> Context:
    return context


class _Checked(NamedTuple):
    given: Any
    plan: Plan
    evaluation: Evaluation
    model_objective: float | None = None


class Run:
    """Keeps what the method reports, and passes on to `tell` whatever is news."""

    def __init__(self, job: Job, tell: Tell = lambda _: None) -> None:
        self.incumbent = job.new_incumbent()
        self.start: Plan | None = None
        self._given = job
        settling = min(_SETTLING_SHARE * job.time_limit, _SECONDS_FOR_SETTLING)
        self._job = attrs.evolve(
            job,
            problem=job.problem.for_methods(),
            time_limit=job.time_limit - (settling if job.replanning else 0.0),
            replanning=None,
        )
        self.context: Context = Context(self._job.settings, self)
        self._tell = tell
        # Helpers report from their listening threads.
        self._lock = threading.RLock()
        self._helpers: list[Helper] = []
        self._last_checked: _Checked | None = None

    def execute(self) -> None:
        """Runs the method, unless the problem is plainly infeasible, and checks what it returns."""
        if obstacles := list(self._given.problem.obstacles()):
            self.context.report_infeasible(*obstacles)
            return
        if self._job.start is not None:
            self._take_start()
        if (plan := self._call_method()) is not None:
            self._take_final_plan(plan)
        if self.context.time_left == 0:
            self.note("stop", "time-limit")
        best = self.incumbent
        unexplained = not (best.proven or best.stopped_by or best.reasons)
        if best.plan is None and best.bound is not None and unexplained:
            self.note("proof", "bound-only")
        if self._given.replanning and best.plan is not None:
            self._settle(self._given.replanning.replanner)

    def close(self) -> None:
        """Frees the helpers."""
        while self._helpers:
            self._helpers.pop().dismiss()

    def _call_method(self) -> object:
        job, method = self._job, self._job.choice.method
        try:
            return call_with_some(
                method.run, job.problem, context=self.context, options=job.choice.options
            )
        except DeclinedError as error:
            if self.incumbent.plan is None:
                raise
            # A refusal that comes late, from a sub-solve say, must not cost the plan in hand.
            self.note("warning", f"{method.name} stopped early. {error}")
            return None
        finally:
            self.close()

    def _take_start(self) -> None:
        job, replanning = self._job, self._given.replanning
        if not (evaluation := self.report(job.start)).feasible:
            if not replanning:
                self.note("warning", f"The starting plan was not used. {evaluation.violations[0]}")
            elif repaired := replanning.replanner.repair(job.problem, job.start, self.context):
                self.report(repaired)
        self.start = self.incumbent.plan

    def _settle(self, replanner: Replanner) -> None:
        job = self._job
        deadline = min(self._given.deadline, time.monotonic() + _SECONDS_FOR_SETTLING)
        context: Context = Context(attrs.evolve(job.settings, deadline=deadline), self)
        chosen = self._check(replanner.settle(job.problem, job.start, self.start, context))
        if chosen.evaluation.feasible and chosen.plan != self.incumbent.plan:
            self.note("choice", chosen.plan, chosen.evaluation)

    def _take_final_plan(self, plan: Any) -> None:
        checked = self._check(plan)
        if not checked.evaluation.feasible:
            self.note("rejection", checked.plan, checked.evaluation, checked.model_objective)
        elif checked.plan != self.incumbent.plan:
            self.report(plan)

    def report(self, plan: Any, model_objective: float | None = None) -> Evaluation:
        estimate = None if model_objective is None else float(model_objective)
        checked = self._last_checked = self._check(plan)._replace(model_objective=estimate)
        if checked.evaluation.feasible:
            self.note("plan", checked.plan, checked.evaluation, estimate)
        return checked.evaluation

    def _check(self, plan: Any) -> _Checked:
        plan_type = self._job.problem.plan_type
        if not isinstance(plan, plan_type | Mapping):
            given = type(plan).__name__
            raise TypeError(f"the method gave a {given} where a {plan_type.__name__} was due")
        # A method often returns the plan that it has just reported, and evaluating can be slow.
        last = self._last_checked
        if last is not None and plan is last.given and plan == last.plan:
            return last
        checked = _Checked(plan, *tidy_and_check(self._job.problem, plan))
        same = last is not None and checked.plan == last.plan
        return checked._replace(model_objective=last.model_objective) if last and same else checked

    def note(self, news: News, *arguments: Any) -> None:
        self._apply((news, arguments))

    def _apply(self, event: Event) -> None:
        with self._lock:
            if self.incumbent.apply(event):
                self._tell(event)

    def solve(
        self,
        problem: Problem,
        method: str | Method,
        options: Any,
        *,
        time_limit: float,
        gap: float,
        start: Any,
        share: bool,
    ) -> Result:
        job = attrs.evolve(
            self._job,
            problem=problem,
            choice=self._job.registry.choose(problem, method, options),
            time_limit=time_limit,
            gap=gap,
            start=start,
            started=time.monotonic(),
            source=Source(),
            data_warnings=(),
        )
        inner = Run(job, self._share if share else self._share_solver_use)
        inner.execute()
        return job.result(inner.incumbent, for_people=False)

    def formulate(self, problem: Problem, name: str | None, options: Any) -> Formulated:
        choice = self._job.registry.formulation(problem, name, options)
        name, once, problem = choice.method.name, choice.method.run, problem.for_methods()
        assert isinstance(once, SolveOnce)
        if problem is not self._job.problem:
            # The start is a plan of this solve's problem, and the figures are about that too.
            other = Run(attrs.evolve(self._job, problem=problem), self._share_solver_use)
            return once.formulated(name, problem, other.context, choice.options)
        built = once.formulated(name, problem, self.context, choice.options)
        size = {"variables": built.matrix.width, "constraints": built.matrix.height}
        self.note("stats", {"formulation": name, **size})
        return built

    def _share(self, event: Event) -> None:
        # How the other method ended says nothing of how this one will.
        ending = event[0] in ("stop", "rejection", "model_objective")
        if not ending and event != ("proof", ("bound-only",)):
            self._apply(event)

    def _share_solver_use(self, event: Event) -> None:
        if event[0] == "solver_use":
            self._apply(event)

    @property
    def has_remedies(self) -> bool:
        problem = self._job.problem
        return type(problem).remedies is not Problem.remedies or remedies_for(problem) is not None

    def remedies(self, problem: Problem) -> Iterable[Change]:
        registered = remedies_for(problem)
        return registered.find(problem, self.context) if registered else ()

    def helper(self, make_state: Callable[..., Any], args: tuple[Any, ...]) -> Helper:
        if self._job.workers > 1 and self._job.isolated:
            there = functools.partial(_context_for, attrs.evolve(self._job, workers=1, start=None))
            self._helpers.append(ProcessHelper(there, self._apply, make_state, args))
        else:
            self._helpers.append(InlineHelper(make_state(self.context, *args)))
        return self._helpers[-1]

    def map(self, function: Callable[..., Any], items: list[Any]) -> list[Any]:
        count = min(self._job.workers, len(items))
        if count < 2 or not self._job.isolated:
            return [function(self.context, item) for item in items]
        return map_on([self.helper(_itself, ()) for _ in range(count)], function, items)
