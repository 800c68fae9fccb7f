"""More processes for one solve."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import TYPE_CHECKING, Any

import attrs

from prodplan.worker.pool import pool

if TYPE_CHECKING:
    from prodplan.context import Context
    from prodplan.job import Job

# In a helper's process: the state that its calls work on.
_kept: list[Any] = []


class Helper:
    """A process that keeps some state, a warm model say, between calls."""

    def __init__(
        self, context: Context, make_state: Callable[..., Any], args: tuple[Any, ...]
    ) -> None:
        self._listener = context._apply
        self._worker = pool.borrow() if context.workers > 1 and context._job.isolated else None
        self._dismissed = False
        if self._worker is None:
            self._state = make_state(context, *args)
        else:
            job = attrs.evolve(context._job, workers=1, start=None)
            self._worker.submit(_keep_state, job, make_state, args, listener=self._listener)

    def submit(self, function: Callable[..., Any], *args: Any) -> Future[Any]:
        """Queues `function(state, *args)`. Calls run in turn; an error comes from the future."""
        if self._dismissed:
            raise RuntimeError("This helper has been dismissed.")
        if self._worker is not None:
            return self._worker.submit(_call_on_state, function, args, listener=self._listener)
        future: Future[Any] = Future()
        try:
            future.set_result(function(self._state, *args))
        except Exception as error:
            future.set_exception(error)
        return future

    def dismiss(self) -> None:
        """Frees the process, and ends any call that is still running. The solve's end does too."""
        worker, self._worker, self._dismissed = self._worker, None, True
        if worker is None:
            return
        if worker.idle:
            with contextlib.suppress(Exception):
                worker.submit(_drop_state, listener=self._listener).result(timeout=0.3)
        pool.give_back(worker)


def _keep_state(tell: Any, job: Job, make_state: Callable[..., Any], args: Any) -> None:
    from prodplan.context import Context

    _kept.clear()
    try:
        _kept.append(make_state(Context(job, tell), *args))
    except Exception as error:
        # Raised by the first call, whose future someone is waiting on.
        _kept.append(_Failure(error))


@attrs.frozen
class _Failure:
    error: Exception


def _call_on_state(_: Any, function: Callable[..., Any], args: Any) -> Any:
    if isinstance(_kept[0], _Failure):
        raise _kept[0].error
    return function(_kept[0], *args)


def _drop_state(_: Any) -> None:
    _kept.clear()


def _own_context(context: Context) -> Context:
    return context


def map_on_helpers(context: Context, function: Callable[..., Any], items: list[Any]) -> list[Any]:
    """The work behind `Context.map`."""
    count = min(context.workers, len(items))
    if count < 2 or not context._job.isolated:
        return [function(context, item) for item in items]
    free = [context.helper(_own_context) for _ in range(count)]
    everyone = list(free)
    running: dict[Future[Any], Helper] = {}
    futures = []
    try:
        for item in items:
            if not free:
                for done in wait(running, return_when=FIRST_COMPLETED).done:
                    done.result()
                    free.append(running.pop(done))
            helper = free.pop()
            futures.append(helper.submit(function, item))
            running[futures[-1]] = helper
        return [future.result() for future in futures]
    finally:
        for helper in everyone:
            helper.dismiss()
