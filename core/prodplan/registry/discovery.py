"""Finds the installed plugins, one entry point at a time, so that a bad one spoils nothing."""

from __future__ import annotations

import contextlib
import importlib.metadata
import inspect
import sys
import threading
import traceback
import warnings
from collections.abc import Iterable
from typing import Any, TypeVar

import attrs
import pluggy

from prodplan.domain.errors import InputError, ProdplanWarning
from prodplan.domain.problem import Problem
from prodplan.domain.wording import quoted, suggestion
from prodplan.method.method import Method
from prodplan.method.strategy import Strategy
from prodplan.registry.hooks import Generator, Hooks, Reader, Remedies, Replanner

Registered = TypeVar("Registered")

GROUP = "prodplan"
_HOOKS = [name for name in vars(Hooks) if name.startswith("prodplan_")]


@attrs.frozen
class Registration:
    """A method, and the package that it comes from."""

    method: Method
    package: str


@attrs.frozen
class StrategyRegistration:
    strategy: Strategy
    package: str


@attrs.define
class Installed:
    """All that the plugins have registered. `failures` tells of those that could not."""

    problems: dict[str, type[Problem]] = attrs.Factory(dict)
    methods: dict[str, Registration] = attrs.Factory(dict)
    strategies: dict[str, StrategyRegistration] = attrs.Factory(dict)
    readers: list[Reader] = attrs.Factory(list)
    generators: dict[str, Generator] = attrs.Factory(dict)
    remedies: dict[type[Problem], Remedies] = attrs.Factory(dict)
    replanners: dict[type[Problem], Replanner] = attrs.Factory(dict)
    failures: list[str] = attrs.Factory(list)
    packages: dict[str, str] = attrs.Factory(dict)
    """The package that each plugin's top-level module belongs to."""

    def add_problem(self, problem: type[Problem]) -> None:
        known = self.problems.setdefault(problem.kind, problem)
        if not issubclass(problem, known):
            raise ValueError(f"the problem {problem.kind} already comes from {known.__module__}")

    def add_method(self, method: Method, package: str) -> None:
        if taken := self.methods.get(method.full_name):
            raise ValueError(
                f"{method.full_name} is a duplicate of the method in {taken.package}, "
                "so give it another name"
            )
        self.add_problem(method.problem)
        self.methods[method.full_name] = Registration(method, package)

    def add_strategy(self, strategy: Strategy, package: str) -> None:
        if taken := self.strategies.get(strategy.full_name):
            raise ValueError(
                f"{strategy.name} is a duplicate of the strategy in {taken.package}, "
                "so give it another name"
            )
        self.strategies[strategy.full_name] = StrategyRegistration(strategy, package)


_installed: Installed | None = None
_loading = threading.RLock()


def installed() -> Installed:
    """The plugins of this environment, loaded once."""
    global _installed
    with _loading:
        if _installed is None:
            found = Installed()
            # Ours come first, so that an outside plugin cannot take a bundled name.
            points = importlib.metadata.entry_points(group=GROUP)
            names = {dist: dist.name for dist in {point.dist for point in points} if dist}
            packages = [(names[point.dist] if point.dist else "?", point) for point in points]
            for package, point in sorted(packages, key=lambda p: (p[0] != "prodplan", p[0])):
                _load(point, package, found)
            _installed = found
            for failure in found.failures:
                warnings.warn(failure, ProdplanWarning, stacklevel=2)
        return _installed


def _load(point: importlib.metadata.EntryPoint, package: str, found: Installed) -> None:
    def fail(what: str, cause: object) -> None:
        found.failures.append(f"The plugin {point.name} of the package {package} {what}: {cause}.")

    try:
        found.packages.setdefault(point.module.partition(".")[0], package)
        # A plugin's chatter must not spoil the output of --json.
        with contextlib.redirect_stdout(sys.stderr):
            offered = _call_hooks(point.load(), point.name)
    except (Exception, SystemExit) as error:
        fail("is broken and was skipped", f"{type(error).__name__}: {error}".rstrip("."))
        return
    for thing in offered:
        try:
            _add(thing, package, found)
        except (ValueError, AttributeError) as error:
            fail("was skipped in part", error)


def _call_hooks(plugin: object, name: str) -> list[Any]:
    manager = pluggy.PluginManager(GROUP)
    manager.add_hookspecs(Hooks)
    # pluggy is slow to look through all of a module's other names.
    routines = dict(inspect.getmembers(plugin, inspect.isroutine))
    marked = {each: hook for each, hook in routines.items() if hasattr(hook, f"{GROUP}_impl")}
    manager.register(hooks := type(name, (), marked), name)
    implemented = [hook.name for hook in manager.get_hookcallers(hooks) or ()]
    for hook in implemented:
        if hook not in _HOOKS:
            raise LookupError(f"there is no hook {hook}. {suggestion(hook, _HOOKS)}")
    for hook in _HOOKS:
        if hasattr(plugin, hook) and hook not in implemented:
            raise LookupError(f"{hook} is not marked as a hook. Put @prodplan.hookimpl above it")
    if not implemented:
        raise LookupError("it has no hook. Mark prodplan_methods with @prodplan.hookimpl")
    offered: list[Any] = []
    for hook in (each for each in _HOOKS if each in implemented):
        answers = getattr(manager.hook, hook)()
        if not (answers and all(isinstance(some, Iterable) for some in answers)):
            raise TypeError(f"{hook} must return a list")
        offered += (thing for some in answers for thing in some)
    return offered


def _add(thing: Any, package: str, found: Installed) -> None:
    if isinstance(thing, Method):
        found.add_method(thing, package)
    elif isinstance(thing, Strategy):
        found.add_strategy(thing, package)
    elif isinstance(thing, Reader):
        found.readers.append(thing)
    elif isinstance(thing, Generator):
        if found.generators.setdefault(thing.problem.kind, thing) is not thing:
            raise ValueError(f"{thing.problem.kind} already has a generator")
    elif isinstance(thing, Remedies):
        if found.remedies.setdefault(thing.problem, thing) is not thing:
            raise ValueError(f"{thing.problem.kind} already has remedies")
    elif isinstance(thing, Replanner):
        if found.replanners.setdefault(thing.problem, thing) is not thing:
            raise ValueError(f"{thing.problem.kind} already has a replanner")
    elif isinstance(thing, type) and issubclass(thing, Problem):
        found.add_problem(thing)
    else:
        raise ValueError(f"{quoted(thing)} is no problem, method, reader or generator")


registered: dict[str, Registration | StrategyRegistration] = {}
"""The methods and strategies that this process added with `register`."""


def register(method: Method | Strategy) -> None:
    """Makes a strategy, or a method and its problem, known by name in this process.

    Registering a name again replaces the earlier method, as re-running a notebook cell needs.
    """
    if not isinstance(method, Method | Strategy):
        raise InputError(f"{quoted(method)} is not a method. Give a Formulation or a Method.")
    if taken := (installed().methods | installed().strategies).get(method.full_name):
        raise InputError(
            f"{method.full_name} already comes from {taken.package}. Give yours another name."
        )
    if isinstance(method, Strategy):
        registered[method.full_name] = StrategyRegistration(method, home_of(method))
        return
    known = installed().problems.get(method.problem.kind, method.problem)
    if not issubclass(method.problem, known):
        raise InputError(
            f"The problem {known.kind} already comes from {known.__module__}. "
            "Give yours another kind."
        )
    registered[method.full_name] = Registration(method, home_of(method))


def home_of(method: Method | Strategy) -> str:
    """The top-level module that a method's code is in."""
    function = getattr(method.run, "build", method.run)
    function = getattr(function, "func", function)
    return str(getattr(function, "__module__", "?")).partition(".")[0]


def package_to_blame(error: BaseException) -> str:
    """The package of the last plugin whose code the error passed through."""
    packages = installed().packages
    blamed = "prodplan"
    for frame, _ in traceback.walk_tb(error.__traceback__):
        blamed = packages.get(str(frame.f_globals.get("__name__")).partition(".")[0], blamed)
    return blamed


def remedies_for(problem: Problem) -> Remedies | None:
    return _nearest(installed().remedies, problem)


def replanner_for(problem: Problem) -> Replanner | None:
    return _nearest(installed().replanners, problem)


def _nearest(known: dict[type[Problem], Registered], problem: Problem) -> Registered | None:
    """What is registered for the problem's class, or for the nearest that it derives from."""
    return next((known[each] for each in type(problem).__mro__ if each in known), None)


def problem_classes() -> dict[str, type[Problem]]:
    """Every known problem, by kind."""
    methods = (entry.method for entry in registered.values() if isinstance(entry, Registration))
    added = {method.problem.kind: method.problem for method in methods}
    return installed().problems | {
        kind: problem for kind, problem in added.items() if kind not in installed().problems
    }


def problem_class(kind: object) -> type[Problem]:
    """The problem of this kind."""
    known = problem_classes()
    name = str(kind).strip().lower()
    if kind in list(known):
        return known[str(kind)]
    if name not in known:
        raise InputError(f"There is no problem {quoted(kind)}. {suggestion(kind, known)}")
    return known[name]
