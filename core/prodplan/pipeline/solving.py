"""From a problem to a checked result: pick the method, run it in a worker, hold the deadline."""

from __future__ import annotations

import math
import queue
import threading
import time
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from os import PathLike
from typing import Annotated, Any

import attrs

from prodplan.domain.errors import CrashError, InputError
from prodplan.domain.plan import PlanT
from prodplan.domain.problem import Problem
from prodplan.domain.records.fields import Field
from prodplan.domain.records.structure import structure
from prodplan.domain.result import Interrupted, Progress, Result
from prodplan.domain.wording import quoted
from prodplan.method.method import Method
from prodplan.method.strategy import Strategy
from prodplan.pipeline.incumbent import Event, Incumbent
from prodplan.pipeline.job import Job
from prodplan.pipeline.run import run_job
from prodplan.pipeline.start import check_locks_were_kept, take_start
from prodplan.pipeline.worker.pool import core_count, pool
from prodplan.registry.selection import open_registry
from prodplan.solver.selection import solver_named

# After the deadline, the time that a method has to read and check its last plan.
_GRACE_SECONDS = 1.0
_POLL_SECONDS = 0.1


@attrs.frozen
class _Settings:
    time_limit: Annotated[float, Field(above=0)]
    gap: Annotated[float, Field(min=0, max=1)]
    workers: Annotated[int, Field(min=1, max=1024)]
    seed: Annotated[int, Field(min=0, max=2**31 - 1)]


def solve(
    problem: Problem[PlanT],
    method: str | Method | Strategy | None = None,
    *,
    solver: str = "highs",
    time_limit: float = 60.0,
    gap: float = 1e-4,
    workers: int | None = None,
    seed: int = 0,
    options: Any = None,
    start: Result | PlanT | Mapping[str, Any] | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    isolate: bool = True,
    registry: str | PathLike[str] | None = None,
) -> Result[PlanT, Problem[PlanT]]:
    """Solves a problem and returns the best plan that passed its evaluator.

    With no method, or "auto", the first in the registry's order that takes the problem is used.
    `time_limit` is in seconds and covers all the work. `workers` defaults to every core.
    `options` are the method's, as a mapping. `start` is an earlier result or plan, which
    lot sizing repairs and stays near. `on_progress` hears of each better plan or bound.
    `isolate=False` runs in this process, where a debugger works and exceptions pass through, but
    where nothing can end a solver that overruns.

    Raises InputError, DeclinedError, or on Ctrl-C Interrupted, which carries the result.
    """
    started = time.monotonic()
    if not isinstance(problem, Problem):
        raise InputError(f"{quoted(problem)} is not a problem. Read a file with prodplan.load.")
    catalogue = open_registry(registry)
    locked, start_plan, replanning = take_start(problem, start)
    job = Job(
        **checked_settings(time_limit, gap, workers, seed),
        solver=solver_named(solver),
        problem=locked,
        choice=catalogue.choose(locked, method or "auto", options),
        registry=catalogue,
        start=start_plan,
        replanning=replanning,
        isolated=isolate,
        started=started,
    )
    result = run(job, on_progress)
    check_locks_were_kept(problem, replanning, result)
    return result


def checked_settings(
    time_limit: float, gap: float, workers: int | None, seed: int
) -> dict[str, Any]:
    """These fields of a job, or an InputError."""
    given = {
        "time_limit": 1e9 if time_limit == math.inf else time_limit,
        "gap": gap,
        "workers": core_count() if workers is None else workers,
        "seed": seed,
    }
    return attrs.asdict(structure(_Settings, given, ""))


def run(
    job: Job,
    on_progress: Callable[[Progress], object] | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """Runs a job to its result. Another thread can interrupt an isolated job through `stop`."""
    incumbent = job.new_incumbent()

    def take(event: Event) -> None:
        steps = len(incumbent.history)
        incumbent.apply(event)
        if on_progress and len(incumbent.history) > steps:
            on_progress(incumbent.history[-1])

    try:
        _run_in_worker(job, incumbent, take, stop) if job.isolated else run_job(take, job)
    except KeyboardInterrupt:
        incumbent.note_stop("interrupt")
        raise Interrupted(job.result(incumbent)) from None
    return job.result(incumbent)


def _run_in_worker(
    job: Job, incumbent: Incumbent, take: Callable[[Event], None], stop: threading.Event | None
) -> None:
    # The listening thread only queues, so that `on_progress` runs in the caller's own thread.
    inbox: queue.SimpleQueue[Event | Future[None]] = queue.SimpleQueue()
    worker = pool.borrow()
    try:
        try:
            future = worker.submit(run_job, job, listener=inbox.put)
        except Exception as error:
            raise InputError(
                f"{job.choice.method.name} cannot be sent to a worker process ({error}). "
                "Let it make that object itself, or pass isolate=False."
            ) from None
        future.add_done_callback(inbox.put)
        while future.done() or time.monotonic() < job.deadline + _GRACE_SECONDS:
            if stop and stop.is_set() and not future.done():
                return incumbent.note_stop("interrupt")
            try:
                news = inbox.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                continue
            if isinstance(news, Future):
                return _note_ending(job, incumbent, news)
            take(news)
        incumbent.note_stop("time-limit")
    finally:
        pool.give_back(worker, spoilt=incumbent.stopped_by == "crash")
        # Reports that were on their way when the worker was stopped still count.
        while not inbox.empty():
            if not isinstance(news := inbox.get(), Future):
                incumbent.apply(news)
    return None


def _note_ending(job: Job, incumbent: Incumbent, future: Future[None]) -> None:
    try:
        future.result()
    except CrashError as error:
        incumbent.note_stop("crash")
        incumbent.note_reasons([f"{job.choice.blame} failed: {error}"])
        if notes := getattr(error, "__notes__", None):
            incumbent.note_stats({"traceback": notes[0]})
