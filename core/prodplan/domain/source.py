"""Where a problem came from. It is no field, so the same data from two files are equal."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeVar

import attrs

Loaded = TypeVar("Loaded")

_ATTRIBUTE = "__prodplan_source__"


@attrs.frozen
class Source:
    """A problem's file, the fields that were replaced, and the warnings from reading it."""

    file: str | None = None
    overrides: Mapping[str, Any] = attrs.Factory(dict)
    warnings: tuple[str, ...] = ()
    left_out: frozenset[str] = frozenset()
    """The top-level fields that the file never named."""

    def assumed(self, assumptions: Mapping[str, str]) -> list[str]:
        """Those of an evaluation's assumptions that rest on a default."""
        return [message for field, message in assumptions.items() if field in self.left_out]


def source_of(problem: object) -> Source:
    """It is empty for a problem that was made in Python, or that has been pickled."""
    return getattr(problem, _ATTRIBUTE, Source())


def with_source(problem: Loaded, source: Source) -> Loaded:
    """Notes the source on a problem that has just been made."""
    object.__setattr__(problem, _ATTRIBUTE, source)
    return problem
