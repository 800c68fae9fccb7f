"""Turns a name into a method with its options."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import attrs

from prodplan.domain.errors import DeclinedError, Fault, InputError, ProdplanError
from prodplan.domain.problem import Problem
from prodplan.domain.records.schema import columns_of
from prodplan.domain.wording import listed, quoted, suggestion
from prodplan.method.method import Method
from prodplan.method.pickling import pack, unpack
from prodplan.method.strategy import BoundStrategy, Strategy
from prodplan.registry.choice import Choice, with_options
from prodplan.registry.discovery import (
    Registration,
    StrategyRegistration,
    home_of,
    installed,
    problem_class,
    problem_classes,
    registered,
)
from prodplan.registry.formulations import first_formulation, formulations, why_no_formulation
from prodplan.registry.preferences import Preferences, bundled_preferences, read_preferences


@attrs.frozen
class Registry:
    """The installed methods and those registered here, under one set of preferences."""

    _preferences: Mapping[str, Preferences]
    _registered: Mapping[str, Registration | StrategyRegistration]

    def __reduce__(self) -> tuple[Any, ...]:
        # One registered method that cannot travel must not hold up the others.
        packed = {}
        for name, entry in self._registered.items():
            try:
                packed[name] = pack(entry)
            except Exception:
                continue
        return _unpack_registry, (self._preferences, packed)

    def preferences(self, kind: str) -> Preferences:
        return self._preferences.get(kind, Preferences())

    def kinds(self) -> list[str]:
        """Every known problem: those of the registry in its order, then the others."""
        known = problem_classes()
        return [kind for kind in dict.fromkeys([*self._preferences, *known]) if kind in known]

    def usable(self, kind: str) -> list[Registration]:
        """The usable methods of a problem, in order of preference."""
        preferences = self.preferences(kind)
        rank = {name: at for at, name in enumerate(preferences.methods)}
        usable = [
            entry for name, entry in self._all(kind).items() if name not in preferences.disabled
        ]
        return sorted(usable, key=lambda entry: rank.get(entry.method.name, len(rank)))

    def _all(self, kind: str) -> dict[str, Registration]:
        entries = (*installed().methods.values(), *self._registered.values())
        methods = (entry for entry in entries if isinstance(entry, Registration))
        return {entry.method.name: entry for entry in methods if entry.method.problem.kind == kind}

    def strategies(self, kind: str | None = None) -> dict[str, StrategyRegistration]:
        """By name. For a kind, only those for whose name it has no method of its own."""
        entries = (*installed().strategies.values(), *self._registered.values())
        found = (entry for entry in entries if isinstance(entry, StrategyRegistration))
        own = self._all(kind) if kind else {}
        return {entry.strategy.name: entry for entry in found if entry.strategy.name not in own}

    def names(self, kind: str) -> list[str]:
        """Every name that picks a method of this problem."""
        preferences = self.preferences(kind)
        return [
            *self._all(kind),
            *preferences.presets,
            *preferences.aliases,
            *self.strategies(kind),
        ]

    def find(self, kind: str, name: str) -> tuple[Registration, Mapping[str, Any]]:
        """The method behind a name, an alias, a preset or a pair, and the options that it sets."""
        owner, _, short = name.rpartition("/")
        if owner and owner != kind:
            raise InputError(f"{name} is not a method for {kind}. {self._advice(kind, short)}")
        if ":" in short and short not in self.names(kind):
            return self._find_pair(kind, *short.split(":", 1))
        preferences = self.preferences(kind)
        aliased = preferences.aliases.get(short, short)
        preset = preferences.presets.get(aliased)
        target = preferences.aliases.get(preset.method, preset.method) if preset else aliased
        if {short, aliased, target} & set(preferences.disabled):
            others = listed((entry.method.name for entry in self.usable(kind)), "or")
            advice = f"Use {others}." if others else "Take it off that list."
            raise InputError(f"{short} is disabled in the registry. {advice}")
        if entry := self._all(kind).get(target):
            return entry, preset.options if preset else {}
        if general := self.strategies(kind).get(target):
            bound = BoundStrategy(general.strategy, problem_class(kind))
            return Registration(bound, general.package), preset.options if preset else {}
        raise InputError(f"{kind} has no method {quoted(target)}. {self._advice(kind, target)}")

    def _find_pair(self, kind: str, name: str, inner: str) -> tuple[Registration, dict[str, Any]]:
        entry, preset = self.find(kind, name)
        if "formulation" not in columns_of(entry.method.options):
            advice = listed((f"{each}:{inner}" for each in self.strategies()), "or")
            raise InputError(f"{name} works on no formulation. Use {advice or name}.")
        self._find_formulation(kind, inner)
        return entry, {**preset, "formulation": inner}

    def _find_formulation(self, kind: str, name: str) -> None:
        """Raises InputError unless a strategy can work on the method of this name."""
        known = [entry.method.name for entry in formulations(self.usable(kind))]
        if name.removeprefix(f"{kind}/") not in self.names(kind):
            raise InputError(f"{kind} has no formulation {quoted(name)}. {suggestion(name, known)}")
        if reason := why_no_formulation(self.find(kind, name)[0].method):
            advice = f"Use {listed(known, 'or')}." if known else "Use it alone."
            raise InputError(f"{reason} {advice}")

    def formulation(self, problem: Problem, name: str | None, options: Any = None) -> Choice:
        """The formulation for a strategy. Raises DeclinedError where it cannot take the problem."""
        if name in (None, "auto"):
            return first_formulation(formulations(self.usable(problem.kind)), problem, options)
        self._find_formulation(problem.kind, str(name))
        return self.choose(problem, str(name), options)

    def _advice(self, kind: str, name: str) -> str:
        return suggestion(name, self.names(kind))

    def choose(
        self, problem: Problem, method: str | Method | Strategy, options: Any = None
    ) -> Choice:
        """The method to run. Raises DeclinedError where it cannot take the problem."""
        if method in ("auto", f"{problem.kind}/auto"):
            return self._first_that_takes(problem, options)
        if isinstance(method, Strategy):
            method = BoundStrategy(method, type(problem))
        if isinstance(method, Method):
            if not isinstance(problem, method.problem):
                raise InputError(f"{method.full_name} is not a method for {problem.kind}.")
            entry = installed().methods.get(method.full_name)
            entry = (
                entry if entry and entry.method is method else Registration(method, home_of(method))
            )
            choice = with_options(entry, {}, options)
        else:
            choice = with_options(*self.find(problem.kind, str(method)), options)
        if isinstance(choice.method, BoundStrategy):
            inner = self.formulation(problem, name := choice.options.formulation)
            named = attrs.evolve(choice.options, formulation=name or inner.method.name)
            return attrs.evolve(choice, options=named, formulation=inner)
        if lacking := choice.method.lacks(problem):
            words = listed((feature.words for feature in lacking), "or")
            others = listed((name for name, why in self.refusals(problem).items() if not why), "or")
            advice = f"Use {others}." if others else "No other method takes this problem either."
            raise DeclinedError(f"{choice.method.name} has no {words}. {advice}")
        if reason := choice.declines(problem):
            raise DeclinedError(f"{choice.method.name} declines this problem. {reason}")
        return choice

    def refusals(self, problem: Problem) -> dict[str, str | None]:
        """Why each usable method declines the problem at its default options, or None."""
        reasons: dict[str, str | None] = {}
        for entry in self.usable(problem.kind):
            try:
                reasons[entry.method.name] = with_options(entry, {}, None).declines(problem)
            except ProdplanError as error:
                reasons[entry.method.name] = str(error)
        return reasons

    def _first_that_takes(self, problem: Problem, options: Any) -> Choice:
        refusals = []
        for entry in self.usable(problem.kind):
            try:
                choice = with_options(entry, {}, options)
            except InputError:
                # The options may be meant for the method that takes over from this one.
                if not (reason := with_options(entry, {}, None).declines(problem)):
                    raise
            else:
                if not (reason := choice.declines(problem)):
                    return choice
            refusals.append(f"{entry.method.name}: {reason}")
        if not refusals:
            raise DeclinedError(f"{problem.kind} has no method. Install or register one.")
        raise DeclinedError("\n".join(["No method takes this problem.", *refusals]))


def _unpack_registry(preferences: Any, packed: Mapping[str, bytes]) -> Registry:
    entries = {}
    for name, payload in packed.items():
        try:
            entries[name] = unpack(payload)
        except Exception:
            continue
    return Registry(preferences, entries)


def open_registry(path: str | PathLike[str] | None = None) -> Registry:
    """The bundled registry, with a user's file laid over it."""
    preferences = dict(bundled_preferences())
    upper = {} if path is None else read_preferences(Path(path))
    for kind, chosen in upper.items():
        preferences[kind] = preferences.get(kind, Preferences()).under(chosen)
    registry = Registry(preferences, dict(registered))
    if faults := [attrs.evolve(f, source=str(path)) for f in _unknown_names(registry, upper)]:
        raise InputError(faults)
    return registry


def _unknown_names(registry: Registry, upper: Mapping[str, Preferences]) -> Iterator[Fault]:
    for kind, chosen in upper.items():
        if kind not in problem_classes():
            yield Fault(f"there is no such problem. {suggestion(kind, problem_classes())}", kind)
            continue
        methods, names = list(registry._all(kind)), registry.names(kind)
        for field, used, known in (
            ("methods", chosen.methods, methods),
            ("aliases", chosen.aliases.values(), names),
            ("presets", [preset.method for preset in chosen.presets.values()], names),
            ("disabled", chosen.disabled, names),
        ):
            for name in used:
                if name not in known:
                    message = f"there is no method {quoted(name)}. {suggestion(name, known)}"
                    yield Fault(message, kind, field=field)


def methods(
    problem: str | Problem | type[Problem] | None = None,
    *,
    registry: str | PathLike[str] | None = None,
) -> list[Method]:
    """The registered methods of one problem or of all, in order of preference."""
    catalogue = open_registry(registry)
    if problem is None:
        kinds = catalogue.kinds()
    else:
        kinds = [problem_class(problem).kind if isinstance(problem, str) else problem.kind]
    return [entry.method for kind in kinds for entry in catalogue.usable(kind)]
