"""What the two linear programs share."""

from __future__ import annotations

from typing import TypeAlias

from prodplan import Context
from prodplan.toolkit import mip

Grid: TypeAlias = "list[list[mip.Var]]"
"""A variable for each station, and for each period or part."""

_SECONDS_TO_CHECK = 3.0


def leave_time_to_check(model: mip.Model, context: Context) -> None:
    """The evaluator simulates the plan after the solver stops, and may have to compile first."""
    model.deadline -= min(_SECONDS_TO_CHECK, context.time_left / 5)
