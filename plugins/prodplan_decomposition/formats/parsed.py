"""A model while it is being read."""

import math
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import attrs

from prodplan import Fault, InputError, ProdplanWarning

# Solvers write "no limit" as a huge number.
_ENDLESS = 1e20


def fault_at(path: Path, line: int | None, message: str) -> Fault:
    return Fault(message, source=f"{path}, line {line}" if line else str(path))


def file_error(path: Path, line: int | None, message: str) -> InputError:
    return InputError(fault_at(path, line, message))


def warn(path: Path, message: str) -> None:
    warnings.warn(str(fault_at(path, None, message)), ProdplanWarning, stacklevel=2)


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    return enumerate(re.split(r"\r\n?|\n", text), 1)


@attrs.define
class ParsedVariable:
    objective: float = 0.0
    lower: float = 0.0
    upper: float = math.inf
    integer: bool = False


@attrs.define
class ParsedRow:
    terms: dict[str, float] = attrs.field(factory=dict)
    lower: float = -math.inf
    upper: float = math.inf
    block: int | None = None


@attrs.define
class ParsedModel:
    variables: dict[str, ParsedVariable] = attrs.field(factory=dict)
    rows: dict[str, ParsedRow] = attrs.field(factory=dict)
    maximize: bool = False
    constant: float = 0.0

    def variable(self, name: str) -> ParsedVariable:
        """The variable of this name, which is new if need be."""
        if name not in self.variables:
            self.variables[name] = ParsedVariable()
        return self.variables[name]

    def fields(self) -> dict[str, Any]:
        return {
            "variables": [_record(name, each) for name, each in self.variables.items()],
            "constraints": [_record(name, each) for name, each in self.rows.items()],
            "maximize": self.maximize,
            "constant": self.constant,
        }


def _record(name: str, parsed: ParsedVariable | ParsedRow) -> dict[str, Any]:
    return attrs.asdict(parsed, recurse=False) | {
        "name": name,
        "lower": None if parsed.lower <= -_ENDLESS else parsed.lower,
        "upper": None if parsed.upper >= _ENDLESS else parsed.upper,
    }
