"""The steps of a solve that run beside the method, in the worker."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Callable
from typing import Any

import attrs

from prodplan.context import Context
from prodplan.errors import DeclinedError
from prodplan.evaluation import Change
from prodplan.job import Job
from prodplan.ledger import Entry, Ledger
from prodplan.method import call_with_some

# A planner is waiting to hear why there is no plan; the least change matters less.
_SECONDS_FOR_REMEDIES = 10.0


def run_job(tell: Callable[[Entry], None], job: Job) -> None:
    """A user's solve: the method, and the way out where no plan exists."""
    ledger = run_method(tell, job)
    if ledger.proven == "infeasible" and ledger.plan is None:
        # The proof stands where the model for the remedies is too large.
        with contextlib.suppress(DeclinedError):
            tell(("changes", (_remedies(job),)))


def _remedies(job: Job) -> list[Change]:
    now = time.monotonic()
    seconds = min(_SECONDS_FOR_REMEDIES, max(job.deadline - now, 0.5))
    context = Context(attrs.evolve(job, started=now, time_limit=seconds), lambda _: None)
    try:
        return list(job.problem.remedies(context))
    finally:
        context._dismiss_helpers()


def run_method(tell: Callable[[Entry], None], job: Job) -> Ledger:
    """Runs the method, unless the problem is plainly infeasible, and checks what it returns."""
    context = Context(job, tell)
    if obstacles := list(job.problem.obstacles()):
        context.report_infeasible(*obstacles)
        return context._ledger
    if job.start is not None:
        _take_start(context, job)
    if (plan := _call_method(context, job)) is not None:
        _take_final_plan(context, plan)
    if context.time_left == 0:
        context._note("stop", "time-limit")
    ledger = context._ledger
    unexplained = not (ledger.proven or ledger.stopped_by or ledger.reasons)
    if ledger.plan is None and ledger.bound is not None and unexplained:
        context._note("proof", "bound-only")
    return ledger


def _call_method(context: Context, job: Job) -> object:
    method, options = job.choice.method, job.choice.options
    try:
        return call_with_some(method.run, job.problem, context=context, options=options)
    except DeclinedError as error:
        if context.plan is None:
            raise
        # A refusal that comes late, from a sub-solve say, must not cost the plan in hand.
        context.warn(f"{method.name} stopped early. {error}")
        return None
    finally:
        context._dismiss_helpers()


def _take_start(context: Context, job: Job) -> None:
    evaluation = context.report(job.start)
    if evaluation.feasible:
        context._start = context.plan
    else:
        context.warn(f"The starting plan was not used. {evaluation.violations[0]}")


def _take_final_plan(context: Context, plan: Any) -> None:
    tidy, evaluation = context._check(plan)
    if not evaluation.feasible:
        context._note("rejection", tidy, evaluation)
    elif tidy != context.plan:
        context.report(plan)
