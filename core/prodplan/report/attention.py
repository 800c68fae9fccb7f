"""The tables that a report opens with, since their rows need a person's attention."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any

from prodplan.domain.problem import Problem
from prodplan.domain.result import Result
from prodplan.domain.wording import listed
from prodplan.report.shifts import Shift
from prodplan.report.tables import Grid, grid

ROWS_SHOWN = 6
"""Of each table, so that the Gantt chart stays near the top."""
_FULL = 0.995
"""From here on, a load reads 100%."""


def attention_grids(
    problem: Problem, grids: Mapping[str, Grid], shifts: Sequence[Shift]
) -> list[Grid]:
    """The problem's most urgent table, then the machines with no time to spare, then its others."""
    own = [grids.get(name) for name in problem.attention_tables]
    rows = sorted(_busy_machines(shifts, problem.period_labels), key=lambda row: -row["overtime"])
    has_overtime = any(row["overtime"] for row in rows)
    title = "overtime_and_full_machines" if has_overtime else "full_machines"
    machines = grid(title, rows, omits=() if has_overtime else ("overtime", "overtime_in"))
    return [each for each in (*own[:1], machines, *own[1:]) if each and each.rows]


def is_all_clear(result: Result, urgent: Sequence[Grid]) -> bool:
    """It is said only of a result that has the tables which would tell otherwise."""
    names = result.instance.attention_tables if result.instance else ()
    is_known = result.plan is not None and any(name in result.tables for name in names)
    return is_known and not (urgent or result.violations or result.reasons or result.warnings)


def _busy_machines(shifts: Sequence[Shift], labels: Sequence[str]) -> Iterator[dict[str, Any]]:
    busy = defaultdict(list)
    for shift in shifts:
        if shift.overtime or (shift.capacity and shift.used >= _FULL * shift.capacity):
            busy[shift.machine].append(shift)
    for machine, own in busy.items():
        yield {
            "machine": machine,
            "overtime": sum(shift.overtime for shift in own),
            "overtime_in": _ranges([shift.period for shift in own if shift.overtime], labels),
            "full_in": _ranges([shift.period for shift in own if not shift.overtime], labels),
        }


def _ranges(periods: Sequence[int], labels: Sequence[str]) -> str:
    """For instance "Mon to Wed and Fri"."""
    words = []
    for _, run in groupby(enumerate(periods), key=lambda each: each[1] - each[0]):
        names = [labels[period - 1] for _, period in run]
        words += [f"{names[0]} to {names[-1]}"] if len(names) > 2 else names
    return listed(words)
