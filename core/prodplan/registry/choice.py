"""A method with its options, ready to run."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import attrs

from prodplan.domain.errors import CrashError, ProdplanError
from prodplan.domain.problem import Problem
from prodplan.domain.records.plain import unstructure
from prodplan.domain.records.structure import structure
from prodplan.method.method import Method
from prodplan.registry.discovery import Registration


@attrs.frozen
class Choice:
    method: Method
    package: str
    options: Any
    formulation: Choice | None = None
    """What a strategy works on."""

    @property
    def packages(self) -> tuple[str, ...]:
        return (self.package, self.formulation.package) if self.formulation else (self.package,)

    @property
    def blame(self) -> str:
        own = f"The method {self.method.name} of the package {self.package}"
        if inner := self.formulation:
            return f"{own}, on {inner.method.name} of the package {inner.package},"
        return own

    def declines(self, problem: Problem) -> str | None:
        try:
            return self.method.declines(problem, self.options)
        except ProdplanError:
            raise
        except Exception as error:
            raise CrashError(f"{self.blame} failed: {type(error).__name__}: {error}") from error


def with_options(entry: Registration, preset: Mapping[str, Any], options: Any) -> Choice:
    method = entry.method
    given = unstructure(options) if isinstance(options, method.options) else options or {}
    merged = {**preset, **given} if isinstance(given, Mapping) else given
    return Choice(
        method, entry.package, structure(method.options, merged, f"Options of {method.name}")
    )
