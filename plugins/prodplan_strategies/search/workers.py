"""The processes that solve parts of a model. This one reads their answers as plans."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any

from prodplan import Context, Formulated, Helper


class Worker:
    """What a helper keeps."""

    built: Formulated

    def __init__(self, context: Context) -> None:
        self.context = context

    def keep(self, built: Formulated) -> None:
        self.built = built

    def call(self, function: Callable[..., Any], *args: Any) -> Any:
        return function(self.context, self.built, *args)


class Workers:
    """Make them first, so that they start up while the model is built."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self.idle = [context.helper(Worker) for _ in range(context.workers)]
        self._running: dict[Future[Any], tuple[Helper[Worker], Any]] = {}

    def share(self, built: Formulated) -> None:
        for helper in self.idle:
            helper.submit(Worker.keep, built)

    @property
    def tasks(self) -> list[Any]:
        """Those that are running, or whose answers have not been taken."""
        return [task for _, task in self._running.values()]

    @property
    def has_answer(self) -> bool:
        return any(future.done() for future in self._running)

    def submit(self, task: Any, function: Callable[..., Any], *args: Any) -> None:
        """Has an idle worker call `function(context, built, *args)`."""
        helper = self.idle.pop()
        self._running[helper.submit(Worker.call, function, *args)] = helper, task

    def answers(self, seconds: float | None = None) -> Iterator[tuple[Any, Any]]:
        """Each task that is done, with its answer, after waiting for the first."""
        done = wait(self._running, seconds, FIRST_COMPLETED).done
        for future in [each for each in self._running if each in done]:
            helper, task = self._running.pop(future)
            self.idle.append(helper)
            yield task, future.result()
