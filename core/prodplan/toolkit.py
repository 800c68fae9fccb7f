"""Small tools for plugin authors.

`mip` and `np` stand for python-mip and NumPy, imported on first use, so that listing a plugin
costs next to nothing. Use them with `from __future__ import annotations`.
"""

from __future__ import annotations

import importlib
import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

from prodplan.charting import heat_map, label_periods, shortened
from prodplan.evaluation import Change
from prodplan.limits import MAX_VARIABLES
from prodplan.text import listed, number, quoted, suggestion

__all__ = [
    "TOLERANCE",
    "adjustment",
    "denoise",
    "exceeds",
    "heat_map",
    "label_periods",
    "listed",
    "mip",
    "np",
    "number",
    "quoted",
    "read_text",
    "shortened",
    "suggestion",
    "too_large",
]

TOLERANCE = 1e-6


class _LazyModule:
    def __init__(self, name: str) -> None:
        self._module_name = name

    def __getattr__(self, attribute: str) -> Any:
        if attribute.startswith("_"):
            raise AttributeError(attribute)
        value = getattr(importlib.import_module(self._module_name), attribute)
        setattr(self, attribute, value)
        return value

    def __reduce__(self) -> tuple[Any, ...]:
        return _LazyModule, (self._module_name,)


if TYPE_CHECKING:
    import mip
    import numpy as np

    from prodplan.problem import Problem
else:
    mip = _LazyModule("mip")
    np = _LazyModule("numpy")


def exceeds(value: float, limit: float) -> bool:
    """Whether a value is over its limit by more than 1e-6 of the limit, and at least 1e-6."""
    return value - limit > TOLERANCE * max(1.0, abs(limit))


def denoise(value: float) -> float:
    """A solver's value without its noise: 24.999999999998 is 25, and -1e-13 is 0."""
    whole = round(value)
    return float(whole) if abs(value - whole) <= 1e-9 else float(f"{value:.12g}")


def read_text(path: Path) -> str:
    """A further file of a `Reader`'s format, limited and decoded as the first one is."""
    from prodplan.files import documents

    return documents.read_text(path)


def too_large(variables: float, way_out: str) -> str | None:
    """A reason to decline, where a model would have more variables than the stated limit."""
    if variables <= MAX_VARIABLES:
        return None
    return (
        f"Its model would have about {variables:,.0f} variables, and the limit is "
        f"{MAX_VARIABLES:,}. {way_out}"
    )


def adjustment(
    problem: Problem,
    field: str,
    before: float,
    needed: float,
    *,
    table: str | None = None,
    record: str | None = None,
    period: int | None = None,
    called: str | None = None,
) -> Change:
    """A `Change` that raises or lowers a number, rounded outward to what its message shows.

    `called` is the field's name in that message.
    """
    steps, way = (100 if abs(needed) >= 10 else 10_000), (1 if needed > before else -1)
    after = way * math.ceil(round(way * needed * steps, 5)) / steps + 0.0
    whose = f" of {record}" if record else ""
    when = f" in {problem.period_name(period)}" if period else ""
    message = (
        f"{'Raise' if way > 0 else 'Lower'} the {called or field}{whose}{when} by "
        f"{number(abs(after - before))}, from {number(before)} to {number(after)}."
    )
    return Change(message, field, after, table=table, record=record, period=period)
