"""The parts of a result's page that depend on whether it has a Gantt chart."""

from __future__ import annotations

from typing import NamedTuple

import attrs

from prodplan.domain.edits import with_ticks
from prodplan.domain.gantt import Gantt
from prodplan.domain.problem import Problem
from prodplan.domain.records.plain import unstructure
from prodplan.domain.records.schema import columns_of
from prodplan.domain.result import Result
from prodplan.report.attention import ROWS_SHOWN, attention_grids
from prodplan.report.interactive import MOST_ROWS_FILTERED, Interactive, interactive
from prodplan.report.shifts import shifts_of
from prodplan.report.tables import MOST_ROWS, Grid, grid


class Body(NamedTuple):
    grids: list[Grid]
    attention: list[Grid]
    """Those that need attention, which come first among the grids."""
    interactive: Interactive | None


def body_of(result: Result, gantt: Gantt | None) -> Body:
    problem, named = result.instance, _grids(result, gantt)
    shifts = shifts_of(gantt) if gantt else []
    urgent = attention_grids(problem, dict(named), shifts) if problem else []
    # One that the top of the page cuts short is open below, and so is printed whole.
    grids = [attrs.evolve(each, is_open=each.count > ROWS_SHOWN) for each in urgent]
    grids += [each for _, each in named if each not in urgent]
    scripted = interactive(problem, gantt, shifts, grids) if problem and gantt else None
    return Body(grids, urgent, scripted)


def _grids(result: Result, gantt: Gantt | None) -> list[tuple[str, Grid]]:
    """The headline tables, then the rest of the plan, then what follows from it."""
    problem = result.instance
    labels = problem.period_labels if problem else ()
    plan = {} if result.plan is None else with_ticks(unstructure(result.plan), result.locks)
    headlines = list((problem.headline_tables if problem else ()) or plan)
    tables = [*plan.items(), *result.tables.items()]
    tables.sort(key=lambda each: [*headlines, each[0]].index(each[0]))
    periods = _period_columns(problem) if problem else {}
    grids = []
    for name, rows in tables:
        made = grid(
            name,
            rows,
            labels=labels,
            period_columns={"period", *periods.get(name.removeprefix("rejected_"), ())},
            headline=name in headlines,
            omits=gantt.omits.get(name, ()) if gantt else (),
            most_rows=MOST_ROWS_FILTERED if gantt else MOST_ROWS,
        )
        # Beside a Gantt chart, most tables say the same again.
        grids.append((name, attrs.evolve(made, is_open=name in headlines) if gantt else made))
    return grids


def _period_columns(problem: Problem) -> dict[str, list[str]]:
    return {
        name: [column.name for column in columns_of(table.type).values() if column.is_period]
        for name, table in columns_of(problem.plan_type).items()
        if table.shape == "table"
    }
