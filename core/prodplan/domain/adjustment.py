"""A change to one number of a problem, in words that a planner can follow."""

from __future__ import annotations

import math

from prodplan.domain.evaluation import Change
from prodplan.domain.problem import Problem
from prodplan.domain.wording import number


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
