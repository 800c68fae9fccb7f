"""The steps of a solve that run beside the method, in the worker."""

from __future__ import annotations

import time
from collections.abc import Callable

import attrs

from prodplan.context import Context
from prodplan.job import Job
from prodplan.ledger import Entry, Ledger
from prodplan.method import call_with_some

# A planner is waiting to hear why there is no plan; the least change matters less.
_SECONDS_FOR_REMEDIES = 10.0


def run_job(tell: Callable[[Entry], None], job: Job) -> None:
    """A user's solve: the method, and the way out where no plan exists."""
    ledger = run_method(tell, job)
    if ledger.proven == "infeasible" and ledger.plan is None:
        now = time.monotonic()
        seconds = min(_SECONDS_FOR_REMEDIES, max(job.deadline - now, 0.5))
        context = Context(attrs.evolve(job, started=now, time_limit=seconds), lambda _: None)
        tell(("changes", (list(job.problem.remedies(context)),)))


def run_method(tell: Callable[[Entry], None], job: Job) -> Ledger:
    """Runs the method, unless the problem is plainly infeasible, and checks what it returns."""
    context = Context(job, tell)
    if obstacles := list(job.problem.obstacles()):
        context.report_infeasible(*obstacles)
        return context._ledger
    if job.start is not None:
        _take_start(context, job)
    try:
        plan = call_with_some(job.choice.method.run, job.problem, context, job.choice.options)
    finally:
        context._dismiss_helpers()
    if plan is not None:
        _take_final_plan(context, job, plan)
    if context.time_left == 0:
        context._note("stop", "time-limit")
    ledger = context._ledger
    unexplained = not (ledger.proven or ledger.stopped_by or ledger.reasons)
    if ledger.plan is None and ledger.bound is not None and unexplained:
        context._note("proof", "bound-only")
    return ledger


def _take_start(context: Context, job: Job) -> None:
    evaluation = context.report(job.start)
    if evaluation.feasible:
        context._start = context.plan
    else:
        context.warn(f"The starting plan was not used. {evaluation.violations[0]}")


def _take_final_plan(context: Context, job: Job, plan: object) -> None:
    if not isinstance(plan, job.problem.plan_type):
        expected = job.problem.plan_type.__name__
        raise TypeError(f"the method gave a {type(plan).__name__} where a {expected} was due")
    tidy, evaluation = context._check(plan)
    if not evaluation.feasible:
        context._note("rejection", tidy, evaluation)
    elif tidy != context.plan:
        context.report(plan)
