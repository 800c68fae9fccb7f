"""More processes for one solve."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any

import attrs

from prodplan.method.context import Context
from prodplan.method.helper import Helper
from prodplan.pipeline.incumbent import Tell
from prodplan.pipeline.worker.pool import pool

# In a helper's process: the state that its calls work on.
_kept: list[Any] = []


class InlineHelper(Helper):
    """Runs each call as it is submitted, where there is to be no other process."""

    def __init__(self, state: Any) -> None:
        self._state = state
        self._dismissed = False

    def submit(self, function: Callable[..., Any], *args: Any) -> Future[Any]:
        _refuse_if(self._dismissed)
        future: Future[Any] = Future()
        try:
            future.set_result(function(self._state, *args))
        except Exception as error:
            future.set_exception(error)
        return future

    def dismiss(self) -> None:
        self._dismissed = True


class ProcessHelper(Helper):
    """There, `make_context(tell)` gives the context whose reports reach `listener` here."""

    def __init__(
        self,
        make_context: Callable[[Tell], Context],
        listener: Tell,
        make_state: Callable[..., Any],
        args: tuple[Any, ...],
    ) -> None:
        self._listener = listener
        self._dismissed = False
        self._worker = pool.borrow()
        self._worker.submit(_keep_state, make_context, make_state, args, listener=listener)

    def submit(self, function: Callable[..., Any], *args: Any) -> Future[Any]:
        _refuse_if(self._dismissed)
        return self._worker.submit(_call_on_state, function, args, listener=self._listener)

    def dismiss(self) -> None:
        if self._dismissed:
            return
        self._dismissed = True
        if self._worker.idle:
            with contextlib.suppress(Exception):
                self._worker.submit(_drop_state, listener=self._listener).result(timeout=0.3)
        pool.give_back(self._worker)


def _refuse_if(dismissed: bool) -> None:
    if dismissed:
        raise RuntimeError("This helper has been dismissed.")


def _keep_state(
    tell: Tell, make_context: Callable[[Tell], Context], make_state: Callable[..., Any], args: Any
) -> None:
    _kept.clear()
    try:
        _kept.append(make_state(make_context(tell), *args))
    except Exception as error:
        # Raised by the first call, whose future someone is waiting on.
        _kept.append(_Failure(error))


@attrs.frozen
class _Failure:
    error: Exception


def _call_on_state(_: Tell, function: Callable[..., Any], args: Any) -> Any:
    if isinstance(_kept[0], _Failure):
        raise _kept[0].error
    return function(_kept[0], *args)


def _drop_state(_: Tell) -> None:
    _kept.clear()


def map_on(helpers: list[Helper], function: Callable[..., Any], items: list[Any]) -> list[Any]:
    """`function(state, item)` on whichever helper is free. They are all dismissed afterwards."""
    free = list(helpers)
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
        for helper in helpers:
            helper.dismiss()
