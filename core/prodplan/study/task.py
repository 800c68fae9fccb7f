"""One solve as it travels to an executor, which may be on another machine."""

from __future__ import annotations

import contextlib
import importlib.metadata
import threading
import time
import zlib
from typing import Any

import attrs

from prodplan.domain.errors import CrashError
from prodplan.method.pickling import pack, unpack
from prodplan.pipeline.job import Job
from prodplan.pipeline.solving import run
from prodplan.pipeline.worker.pool import pool
from prodplan.solver.selection import new_model, solver_named

_SECONDS_TO_WARM_UP = 60.0
_POLL_SECONDS = 0.1


@attrs.frozen
class Task:
    """A job in bytes that any executor can carry, and the release that can read them."""

    version: str
    payload: bytes = attrs.field(repr=False)


def task_for(job: Job) -> Task:
    return Task(importlib.metadata.version("prodplan"), zlib.compress(pack(job), 1))


def solve_task(task: Task, stop: threading.Event | None = None) -> dict[str, Any]:
    """The result, as plain data. It reads no file."""
    if (version := importlib.metadata.version("prodplan")) != task.version:
        raise CrashError(
            f"A worker has prodplan {version}, and the client has {task.version}. "
            "Install the same release on both."
        )
    job: Job = unpack(zlib.decompress(task.payload))
    _warm_up(solver_named(job.solver), stop or threading.Event())
    return run(attrs.evolve(job, started=time.monotonic()), stop=stop).to_dict()


def _warm_up(solver: str, stop: threading.Event) -> None:
    """Starts the process before the clock, or whichever method comes first would pay for it."""
    worker = pool.borrow()
    try:
        loading = worker.submit(_load_solver, solver, listener=lambda _: None)
        give_up = time.monotonic() + _SECONDS_TO_WARM_UP
        while not (loading.done() or stop.is_set() or time.monotonic() > give_up):
            # What fails here fails in the solve too, and is told there.
            with contextlib.suppress(TimeoutError):
                loading.exception(_POLL_SECONDS)
    finally:
        pool.give_back(worker)


def _load_solver(_: object, solver: str) -> None:
    new_model(solver, "min", seed=0, deadline=time.monotonic())
