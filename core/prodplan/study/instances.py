"""The problems of a comparison, each under a name of its own."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

from prodplan.domain.errors import InputError
from prodplan.domain.problem import Problem
from prodplan.domain.wording import quoted

Source: TypeAlias = Problem | str | PathLike[str]
Sources: TypeAlias = Source | Iterable[Source] | Mapping[str, Source]


def named_sources(problems: Sources) -> dict[str, Source]:
    """A file goes by its name, or by its path where two share a name."""
    if isinstance(problems, Mapping):
        named = {str(name): _checked(source) for name, source in problems.items()}
    elif isinstance(problems, str) or not isinstance(problems, Iterable):
        named = _with_names([_checked(problems)])
    else:
        named = _with_names([_checked(source) for source in problems])
    if not named:
        raise InputError("There is nothing to compare on. Give at least one problem.")
    return named


def _checked(source: Any) -> Source:
    if not isinstance(source, Problem | str | PathLike):
        raise InputError(f"{quoted(source)} is neither a problem nor the path of a file.")
    return source


def _with_names(sources: list[Source]) -> dict[str, Source]:
    # Patterns that overlap give a file twice.
    distinct: dict[object, Source] = {}
    for source in sources:
        identity = id(source) if isinstance(source, Problem) else os.path.abspath(source)  # noqa: PTH100
        distinct.setdefault(identity, source)
    uses = Counter(map(_short_name, distinct.values()))
    named: dict[str, Source] = {}
    for number, source in enumerate(distinct.values(), 1):
        name = _short_name(source)
        if uses[name] > 1:
            name = f"{name} {number}" if isinstance(source, Problem) else Path(source).as_posix()
        while name in named:
            name += f" {number}"
        named[name] = source
    return named


def _short_name(source: Source) -> str:
    if isinstance(source, Problem):
        return source.name or source.kind
    return Path(source).name or os.fspath(source)
