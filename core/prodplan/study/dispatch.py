"""Runs solves side by side: on this machine's cores, or on any executor."""

from __future__ import annotations

import contextlib
import queue
import threading
import warnings
from collections.abc import Callable, Generator, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Annotated, Any, TypeAlias, TypeVar

import attrs

from prodplan.domain.errors import DeclinedError, InputError, ProdplanError, ProdplanWarning
from prodplan.domain.records.fields import Field
from prodplan.domain.records.structure import structure
from prodplan.domain.wording import quoted
from prodplan.pipeline.job import Job
from prodplan.pipeline.worker.pool import core_count
from prodplan.study.task import Task, solve_task, task_for

Key = TypeVar("Key")
Answer: TypeAlias = dict[str, Any] | DeclinedError | str
"""A result as plain data, or the reason why none came."""

_SECONDS_TO_CONNECT = 10
_POLL_SECONDS = 0.2


@attrs.frozen
class Sharing:
    """`jobs` solves run at a time, on `workers` processes each. None leaves it to the executor."""

    jobs: Annotated[int | None, Field(min=1)]
    workers: Annotated[int | None, Field(min=1, max=1024)]


def share_cores(jobs: int | None, workers: int | None, local: bool) -> Sharing:
    """Whichever is not given takes up the cores that the other leaves."""
    given = structure(Sharing, {"jobs": jobs, "workers": workers}, "")
    if not local:
        return Sharing(given.jobs, given.workers or 1)
    cores = core_count()
    workers = given.workers or max(cores // (given.jobs or cores), 1)
    jobs = given.jobs or max(cores // workers, 1)
    if jobs * workers > cores:
        warnings.warn(
            f"{jobs} jobs of {workers} workers need {jobs * workers} cores, and there are "
            f"{cores}. The solves will slow each other down, and their times will not be fair.",
            ProdplanWarning,
            stacklevel=4,
        )
    return Sharing(jobs, workers)


def as_executor(given: Any) -> Any:
    """An executor as it is, and a Dask client as an executor."""
    if hasattr(given, "get_executor"):
        # Equal tasks are still separate runs, with times of their own.
        return given.get_executor(pure=False)
    if given is not None and not hasattr(given, "submit"):
        raise InputError(
            f"{quoted(given)} is no executor. Give a Dask client or a concurrent.futures executor."
        )
    return given


def connect(address: str) -> Any:
    """A client of the Dask scheduler at this address."""
    if not address.strip():
        raise InputError("The scheduler's address is empty. Give one such as tcp://host:8786.")
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'A scheduler needs Dask. Install the extra `cluster`, or "dask[distributed]".'
        ) from None
    try:
        return Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(
            f"No scheduler answers at {address} ({error}). Check the address, which reads like "
            "tcp://host:8786, and that `dask scheduler` runs there."
        ) from None


def answers(
    jobs: Mapping[Key, Job], executor: Any, at_a_time: int | None
) -> Generator[tuple[Key, Answer], None, None]:
    """Each job's answer, once, as it arrives. Closing this cancels what is left."""
    waiting = list(reversed(list(jobs)))
    running: dict[Future[Any], Key] = {}
    finished: queue.SimpleQueue[Future[Any]] = queue.SimpleQueue()
    with _submitter(executor, at_a_time) as submit:
        try:
            while waiting or running:
                has_room = at_a_time is None or len(running) < at_a_time
                # What has finished is saved first, however long the rest takes to send.
                if waiting and has_room and finished.empty():
                    key = waiting.pop()
                    future = _started(submit, jobs[key])
                    running[future] = key
                    future.add_done_callback(finished.put)
                    continue
                try:
                    future = finished.get(timeout=_POLL_SECONDS)
                except queue.Empty:
                    continue
                yield running.pop(future), _answer(future)
        finally:
            for future in running:
                future.cancel()


@contextlib.contextmanager
def _submitter(executor: Any, at_a_time: int | None) -> Iterator[Callable[[Task], Future[Any]]]:
    if executor is not None:
        yield lambda task: executor.submit(solve_task, task)
        return
    # Every solve has a process of its own, so a thread that waits for it is enough.
    stop = threading.Event()
    with ThreadPoolExecutor(at_a_time, "prodplan-compare") as threads:
        try:
            yield lambda task: threads.submit(solve_task, task, stop)
        finally:
            stop.set()


def _started(submit: Callable[[Task], Future[Any]], job: Job) -> Future[Any]:
    try:
        return submit(task_for(job))
    except Exception as error:
        failed: Future[Any] = Future()
        failed.set_exception(error)
        return failed


def _answer(future: Future[dict[str, Any]]) -> Answer:
    if future.cancelled():
        return "The executor cancelled this solve."
    error = future.exception()
    if error is None:
        return future.result()
    if isinstance(error, DeclinedError):
        return error
    if isinstance(error, ProdplanError):
        return str(error)
    return f"The solve could not be run. {type(error).__name__}: {error}"
