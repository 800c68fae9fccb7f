"""Another process of a solve, as a method sees it."""

from __future__ import annotations

import abc
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, Concatenate, Generic

from typing_extensions import TypeVar

State = TypeVar("State", default=Any)
Answer = TypeVar("Answer")


class Helper(abc.ABC, Generic[State]):
    """A process that keeps some state, a warm model say, between calls."""

    @abc.abstractmethod
    def submit(
        self, function: Callable[Concatenate[State, ...], Answer], *args: Any
    ) -> Future[Answer]:
        """Queues `function(state, *args)`. Calls run in turn; an error comes from the future."""

    @abc.abstractmethod
    def dismiss(self) -> None:
        """Frees the process, and ends any call that is still running. The solve's end does too."""
