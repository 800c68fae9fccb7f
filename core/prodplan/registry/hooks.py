"""The hooks through which a plugin registers things, and the things that it can register."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, Generic

import attrs
import pluggy

from prodplan.domain.edits import Locks
from prodplan.domain.evaluation import Change, Table
from prodplan.domain.problem import Problem, ProblemT
from prodplan.method.context import Context
from prodplan.method.method import Method, NoOptions
from prodplan.method.strategy import Strategy

hookspec = pluggy.HookspecMarker("prodplan")
hookimpl = pluggy.HookimplMarker("prodplan")


@attrs.frozen
class Reader:
    """A file format of a plugin's own.

    `recognises(path, head)` sees the start of the file as text. `read(path, text)` gives what a
    JSON problem file would hold, `problem` included, or raises InputError.
    """

    name: str
    recognises: Callable[[Path, str], bool]
    read: Callable[[Path, str], Mapping[str, Any]]


@attrs.frozen
class Generator:
    """Makes instances of a problem, as `generate(options, seed)`."""

    problem: type[Problem]
    generate: Callable[[Any, int], Problem]
    options: type = attrs.field(default=NoOptions, kw_only=True)


@attrs.frozen
class Remedies(Generic[ProblemT]):
    """Finds the changes that make an infeasible problem feasible, as `find(problem, context)`.

    It stands apart from the problem's class, so that the class need import no model.
    """

    problem: type[ProblemT]
    find: Callable[[ProblemT, Context], Iterable[Change]]


@attrs.frozen
class Replanner(Generic[ProblemT]):
    """Takes a start as a plan that people have been told, to be repaired and kept where it can be.

    `lock(problem, start, locks)` gives the problem in which the locked rows are decided, or raises
    InputError. Before the method, `repair(problem, start, context)` gives a plan near the start
    that keeps the rules, or None. After it, `settle(problem, start, repaired, context)` gives the
    plan to hand out in place of the best. `moves(problem, start, plan)` is the table `moved`.
    """

    problem: type[ProblemT]
    lock: Callable[[ProblemT, Any, Locks], ProblemT] = attrs.field(kw_only=True)
    repair: Callable[[ProblemT, Any, Context], Any] = attrs.field(kw_only=True)
    settle: Callable[[ProblemT, Any, Any, Context], Any] = attrs.field(kw_only=True)
    moves: Callable[[ProblemT, Any, Any], Table] = attrs.field(kw_only=True)


class Hooks:
    @hookspec
    def prodplan_problems(self) -> list[type[Problem]]:
        """The problem classes. The problem of a registered method needs no mention."""
        raise NotImplementedError

    @hookspec
    def prodplan_methods(self) -> list[Method | Strategy]:
        """The methods and strategies."""
        raise NotImplementedError

    @hookspec
    def prodplan_readers(self) -> list[Reader]:
        """The file formats."""
        raise NotImplementedError

    @hookspec
    def prodplan_generators(self) -> list[Generator]:
        """The generators, at most one a problem."""
        raise NotImplementedError

    @hookspec
    def prodplan_remedies(self) -> list[Remedies]:
        """The searches for a way out where no plan exists, at most one a problem."""
        raise NotImplementedError

    @hookspec
    def prodplan_replanners(self) -> list[Replanner]:
        """The ways to plan again from an earlier plan, at most one a problem."""
        raise NotImplementedError
