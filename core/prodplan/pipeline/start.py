"""A user's start, read against a problem that may have changed since it was made."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import attrs

from prodplan.domain.calendar import calendar_of
from prodplan.domain.checking import check, misfit, plan_in, read_plan
from prodplan.domain.edits import Places, locked_places
from prodplan.domain.errors import Fault, InputError
from prodplan.domain.problem import Problem
from prodplan.domain.records.located import Located
from prodplan.domain.records.plain import unstructure
from prodplan.domain.records.schema import columns_of
from prodplan.domain.records.values import day_of
from prodplan.domain.result import Result
from prodplan.domain.source import source_of, with_source
from prodplan.domain.wording import counted
from prodplan.registry.discovery import replanner_for
from prodplan.registry.hooks import Replanner

Row = tuple[str, int]


@attrs.frozen
class Replanning:
    """What a solve from a start has, where the problem has a replanner."""

    replanner: Replanner
    locked: Places
    warnings: tuple[str, ...]


def take_start(problem: Problem, start: Any) -> tuple[Problem, Any, Replanning | None]:
    """The problem with the start's locks, the start's plan, and how to plan again from it."""
    given = plan_in(start, "start")
    if not (given is None or isinstance(given, problem.plan_type | Mapping)):
        raise InputError(f"The start is not a plan for {problem.kind}. Give a result or its plan.")
    if given is None or (replanner := replanner_for(problem)) is None:
        return problem, given, None
    plan, locks, faults = read_plan(problem, given, unique=False)
    warnings: tuple[str, ...] = ()
    if faults:
        data = given if isinstance(given, Mapping) else unstructure(given)
        strays = _stray_rows(problem, faults)
        past = {row for row, fault in strays.items() if _is_past(problem, data, fault)}
        unknown = {row: fault for row, fault in strays.items() if row not in past}
        if held := [fault for (table, at), fault in unknown.items() if at in locks.get(table, ())]:
            raise InputError([Fault("A locked row cannot be kept. Mend it, or untick it."), *held])
        count = sum(len(data[table]) for table in {table for table, _ in strays})
        if 2 * len(unknown) > count - len(past):
            raise misfit(faults)
        plan, locks, _ = read_plan(problem, _without(data, strays), unique=False)
        warnings = (_left_out(list(unknown.values())),) if unknown else ()
    if locks:
        problem = with_source(replanner.lock(problem, plan, locks), source_of(problem))
    return problem, plan, Replanning(replanner, locked_places(plan, locks), warnings)


def _stray_rows(problem: Problem, faults: list[Fault]) -> dict[Row, Fault]:
    """The rows that name what the problem does not have. Any other fault is an error."""
    tables, strays = columns_of(problem.plan_type), dict[Row, Fault]()
    for fault in faults:
        if fault.table is None or fault.row is None:
            raise InputError(faults)
        column = columns_of(tables[fault.table].type).get(fault.field or "")
        if column is None or not column.is_link:
            raise InputError(faults)
        strays.setdefault((fault.table, fault.row), fault)
    return strays


def _is_past(problem: Problem, data: Mapping[str, Any], fault: Fault) -> bool:
    """Whether the row is of a period that has passed, as after a roll."""
    row, calendar = data[fault.table or ""][fault.row], calendar_of(problem)
    value = row.get(fault.field) if isinstance(row, Mapping) else None
    if calendar and (day := day_of(value)):
        return day < calendar.start
    return isinstance(data, Located) and isinstance(value, str) and value in data.gone


def _without(data: Mapping[str, Any], rows: Mapping[Row, Any]) -> Mapping[str, Any]:
    gone = defaultdict(set)
    for table, at in rows:
        gone[table].add(at)
    kept = {name: [x for at, x in enumerate(data[name]) if at not in gone[name]] for name in gone}
    return {**data, **kept}


def _left_out(faults: list[Fault]) -> str:
    first = "The first is " * (len(faults) > 1)
    return (
        f"The start has {counted(len(faults), 'row')} for which the problem has no place, and "
        f"goes without. {first}{faults[0]}"
    )


def lives_on(problem: Problem, start: Any) -> bool:
    """Whether a solve builds on this start: it is repaired, or it keeps every rule as it is."""
    return replanner_for(problem) is not None or check(problem, start).feasible


def check_locks_were_kept(problem: Problem, replanning: Replanning | None, result: Result) -> None:
    """Raises InputError where no plan keeps the locks, unless none plainly exists without them."""
    if result.status != "infeasible" or not (replanning and replanning.locked):
        return
    if not any(problem.obstacles()):
        rows = counted(len(replanning.locked), "locked row")
        opening = f"No plan keeps the start's {rows}. Untick or change a row, or ease the problem."
        raise InputError(map(Fault, (opening, *result.reasons)))
