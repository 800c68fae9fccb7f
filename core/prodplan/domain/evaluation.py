"""What a problem says about a plan, and about itself when it has none."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import attrs

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Table: TypeAlias = Sequence[Mapping[str, Any]]
"""Rows of plain values. A column named `period` holds period numbers, shown as their labels."""


@attrs.frozen
class Evaluation:
    """A plan's true objective, its parts, the rules it breaks and what follows from it.

    The parts add up to the objective. The objective is None where the plan is too broken to have
    one. `warnings` tell of what the plan does that is allowed, but may not be meant.
    `assumptions` do so by top-level field, and are told only if the problem's file left it out.
    """

    objective: float | None
    parts: Mapping[str, float] = attrs.field(factory=dict, kw_only=True)
    violations: Sequence[str] = attrs.field(default=(), kw_only=True)
    tables: Mapping[str, Table] = attrs.field(factory=dict, kw_only=True)
    stats: Mapping[str, Any] = attrs.field(factory=dict, kw_only=True)
    warnings: Sequence[str] = attrs.field(default=(), kw_only=True)
    assumptions: Mapping[str, str] = attrs.field(factory=dict, kw_only=True)

    @property
    def feasible(self) -> bool:
        """Whether the plan keeps every rule."""
        return not self.violations

    @property
    def size(self) -> float:
        """What an error in the objective is measured against, in any unit of money."""
        parts = sum(abs(part) for part in self.parts.values() if part)
        size = max(abs(self.objective or 0.0), parts)
        return size if size > 1e-12 else 1.0


@attrs.frozen
class Change:
    """A new value for one field, which helps to make an infeasible problem feasible.

    Without `table` and `record` it is a top-level field. With `period`, it is one value of a
    series. `message` says the same to a planner.
    """

    message: str
    field: str
    value: Any
    table: str | None = attrs.field(default=None, kw_only=True)
    record: str | None = attrs.field(default=None, kw_only=True)
    period: int | None = attrs.field(default=None, kw_only=True)


@attrs.frozen
class Chart:
    """A picture for the report. `draw` fills an empty matplotlib figure `height` inches tall."""

    title: str
    draw: Callable[[Figure], None]
    caption: str = attrs.field(default="", kw_only=True)
    height: float = attrs.field(default=3.5, kw_only=True)
