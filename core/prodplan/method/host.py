"""What a context needs from the floors above it. The pipeline hands it in."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, Literal, Protocol, TypeAlias

import attrs

from prodplan.domain.evaluation import Change, Evaluation
from prodplan.domain.problem import Problem
from prodplan.domain.result import Result
from prodplan.method.formulated import Formulated
from prodplan.method.helper import Helper
from prodplan.method.method import Method

News: TypeAlias = Literal[
    "plan",
    "choice",
    "bound",
    "model_objective",
    "rejection",
    "proof",
    "stop",
    "reasons",
    "changes",
    "warning",
    "doubt",
    "solver_use",
    "table",
    "stats",
]
"""The kinds of thing that a solve can have found."""


@attrs.frozen(kw_only=True)
class Settings:
    solver: str
    gap: float
    workers: int
    seed: int
    deadline: float
    """On the monotonic clock."""


class BestSoFar(Protocol):
    """The best that has been found so far."""

    @property
    def plan(self) -> Any: ...

    @property
    def objective(self) -> float | None: ...

    @property
    def bound(self) -> float | None: ...

    @property
    def settled(self) -> bool: ...


class Host(Protocol):
    @property
    def incumbent(self) -> BestSoFar: ...

    @property
    def start(self) -> Any: ...

    @property
    def has_remedies(self) -> bool: ...

    def note(self, news: News, *arguments: Any) -> None: ...

    def report(self, plan: Any, model_objective: float | None) -> Evaluation: ...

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
    ) -> Result: ...

    def formulate(self, problem: Problem, name: str | None, options: Any) -> Formulated: ...

    def remedies(self, problem: Problem) -> Iterable[Change]: ...

    def map(self, function: Callable[..., Any], items: list[Any]) -> list[Any]: ...

    def helper(self, make_state: Callable[..., Any], args: tuple[Any, ...]) -> Helper: ...
