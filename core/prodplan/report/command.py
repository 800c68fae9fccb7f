"""The command that gives a result again."""

from __future__ import annotations

import json
import shlex
from collections.abc import Iterator
from typing import Any

from prodplan.domain.result import Result, strict_data


def is_check(result: Result) -> bool:
    """Whether the result is that of a plan which was given, not solved for."""
    return result.method == "check" and "plan" in result.settings


def command(result: Result) -> str:
    file, checked = _as_path(result.file or "FILE"), is_check(result)
    words = ["check", file, _as_path(str(result.settings["plan"]))] if checked else ["solve", file]
    for name, value in result.overrides.items():
        words += ["--with", f"{name}={_as_typed(value)}"]
    return shlex.join(["prodplan", *words, *(() if checked else _solve_options(result))])


def _solve_options(result: Result) -> Iterator[str]:
    yield from ("-m", result.method, "--solver", result.solver)
    for name in ("time_limit", "gap", "workers"):
        if name in result.settings:
            yield from (f"--{name.replace('_', '-')}", _as_typed(result.settings[name]))
    if "start" in result.settings:
        yield from ("--start", _as_path(str(result.settings["start"])))
    yield from ("--seed", str(result.seed))
    if "start" in result.settings:
        yield from ("--start", _as_path(str(result.settings["start"])))
    for name, value in result.options.items():
        yield from ("--set", f"{name}={_as_typed(value)}")


def _as_path(file: str) -> str:
    return f"./{file}" if file.startswith("-") else file


def _as_typed(value: Any) -> str:
    if isinstance(value, str):
        return value
    return json.dumps(strict_data(value), ensure_ascii=False).removesuffix(".0")
