"""The methods of a comparison, and the options that each of them gets."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from typing import Any, TypeAlias

import attrs

from prodplan.domain.errors import DeclinedError, Fault, InputError
from prodplan.domain.problem import Problem
from prodplan.domain.records.schema import columns_of
from prodplan.domain.records.values import parse_typed
from prodplan.domain.wording import quoted, suggestion
from prodplan.files.overrides import Typed
from prodplan.method.method import Method
from prodplan.registry.selection import Choice, Registry

Named: TypeAlias = str | Method
Methods: TypeAlias = Named | Iterable[Named] | Mapping[str, Named | tuple[Named, Mapping[str, Any]]]


@attrs.frozen
class Configuration:
    """A method, a preset or `auto`, with the options that are meant for it alone."""

    label: str
    method: Named
    options: Mapping[str, Any] = attrs.Factory(dict)

    @property
    def automatic(self) -> bool:
        return isinstance(self.method, str) and self.method.rpartition("/")[2] == "auto"

    def candidates(self, registry: Registry, kind: str) -> list[Method]:
        """The methods that it may stand for. Raises InputError where this kind has none."""
        if isinstance(self.method, Method):
            if self.method.problem.kind != kind:
                raise InputError(f"{self.method.full_name} is not a method for {kind}.")
            return [self.method]
        if self.method in ("auto", f"{kind}/auto"):
            return [entry.method for entry in registry.usable(kind)]
        return [registry.find(kind, self.method)[0].method]

    def choose(self, registry: Registry, problem: Problem, shared: Mapping[str, Any]) -> Choice:
        """The method to run, with those of the shared options that it has."""
        try:
            candidates = self.candidates(registry, problem.kind)
        except InputError as error:
            raise DeclinedError(str(error)) from None
        refusals = []
        for method in candidates:
            columns = columns_of(method.options)
            options = {
                name: parse_typed(value, columns[name]) if isinstance(value, Typed) else value
                for name, value in shared.items()
                if name in columns
            }
            try:
                chosen = method if self.automatic else self.method
                return registry.choose(problem, chosen, {**options, **self.options})
            except DeclinedError as error:
                refusals.append(str(error))
        raise DeclinedError(" ".join(refusals) or f"{problem.kind} has no method.")


def configurations_of(methods: Methods) -> list[Configuration]:
    if isinstance(methods, Mapping):
        configurations = [
            Configuration(str(label), *given)
            if isinstance(given, tuple)
            else Configuration(str(label), given)
            for label, given in methods.items()
        ]
    else:
        several = isinstance(methods, Iterable) and not isinstance(methods, str)
        given: Any = methods if several else [methods]
        configurations = [
            Configuration(getattr(method, "name", method), method) for method in given
        ]
    by_label: dict[str, Configuration] = {}
    for configuration in configurations:
        if not (
            isinstance(configuration.method, str | Method)
            and isinstance(configuration.options, Mapping)
        ):
            raise InputError(
                f"{quoted(configuration.label)} is not a method. Give a name or a Method, or in a "
                "mapping a pair of one and its options."
            )
        if by_label.setdefault(configuration.label, configuration) != configuration:
            raise InputError(
                f"Two methods are called {configuration.label}. "
                "Give a mapping of labels to methods."
            )
    if not by_label:
        raise InputError("There is nothing to compare. Give at least one method.")
    return list(by_label.values())


def refuse_misspellings(
    configurations: Iterable[Configuration],
    options: Iterable[str],
    registry: Registry,
    kinds: Collection[str],
) -> None:
    """A method that no problem knows, or an option that no method has, is a slip of the hand."""
    known: dict[str, object] = {}
    for configuration in configurations:
        refusals: list[Fault] = []
        for kind in kinds:
            try:
                for method in configuration.candidates(registry, kind):
                    known |= columns_of(method.options)
            except InputError as error:
                refusals += error.faults
        if len(refusals) == len(kinds):
            raise InputError(refusals)
    for name in options:
        if name not in known:
            advice = suggestion(name, known) if known else "They have none, so leave it out."
            raise InputError(f"None of these methods has an option {quoted(name)}. {advice}")
