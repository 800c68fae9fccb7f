"""Moving a problem on in time, under a plan."""

from __future__ import annotations

import operator
from collections.abc import Mapping
from typing import Any

from prodplan.domain.calendar import calendar_of
from prodplan.domain.checking import misfit, plan_in, read_plan, tidy_and_check
from prodplan.domain.edits import with_ticks
from prodplan.domain.errors import DeclinedError, Fault, InputError
from prodplan.domain.plan import Plan
from prodplan.domain.problem import Problem, ProblemT
from prodplan.domain.records.plain import unstructure
from prodplan.domain.records.schema import columns_of
from prodplan.domain.result import Result
from prodplan.domain.wording import counted, quoted


def roll(
    problem: ProblemT, plan: Result | Plan | Mapping[str, Any], periods: int, *, freeze: int = 0
) -> ProblemT:
    """The problem as it will stand once the plan's first `periods` have been carried out.

    `freeze` decides the plan's next periods too. What had to be filled in is told as a
    ProdplanWarning. Raises InputError, or DeclinedError for a problem that cannot be rolled.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"{quoted(problem)} is not a problem. Read a file with prodplan.load.")
    check_can_roll(problem)
    periods, freeze = _whole("periods", periods, 1), _whole("freeze", freeze, 0)
    _check_horizon(problem, periods, freeze)
    tidy, _, faults = read_plan(problem, plan_in(plan, "result"))
    if faults:
        raise misfit(faults)
    tidy, evaluation = tidy_and_check(problem, tidy)
    if evaluation.violations:
        opening = (
            "The plan does not fit this problem, as it breaks these rules. Solve with it as the "
            "start, which repairs it, and roll the new plan."
        )
        raise InputError(map(Fault, (opening, *evaluation.violations)))
    return problem.rolled(tidy, periods, freeze)


def check_can_roll(problem: Problem) -> None:
    if type(problem).rolled is Problem.rolled:
        raise DeclinedError(
            f"A {problem.kind} problem cannot be rolled: it does not say in what state a plan's "
            "first periods leave it. Write the next problem by hand."
        )


def _whole(name: str, value: Any, least: int) -> int:
    if isinstance(value, bool) or not hasattr(value, "__index__") or value < least:
        raise InputError(f"{name} is {quoted(value)}. Give a whole number from {least}.")
    return operator.index(value)


def _check_horizon(problem: Problem, periods: int, freeze: int) -> None:
    count = problem.period_count
    has = f"the plan has {counted(count, 'period')}"
    # Without dates, no new period comes into view.
    if periods > (most := count - (calendar_of(problem) is None)):
        way_out = f"Roll at most {most:,}." if most else "Write the next problem by hand."
        end = "goes past the horizon" if periods > count else "leaves nothing of the horizon"
        raise InputError(f"A roll of {counted(periods, 'period')} {end}: {has}. {way_out}")
    if periods + freeze > count:
        raise InputError(
            f"Freezing {counted(freeze, 'period')} after a roll of {periods:,} goes past the "
            f"horizon: {has}. Freeze at most {count - periods:,}."
        )


def rest_of(problem: Problem, plan: Any, periods: int) -> dict[str, Any]:
    """A plan's rows after its first periods, with their locks, numbered as after a roll."""
    tidy, locks, _ = read_plan(problem, plan)
    rest = with_ticks(unstructure(tidy), locks)
    for name, table in columns_of(problem.plan_type).items():
        for column in columns_of(table.type).values() if table.shape == "table" else ():
            if column.is_period:
                later = (row for row in rest[name] if row[column.name] > periods)
                rest[name] = [row | {column.name: row[column.name] - periods} for row in later]
    return rest
