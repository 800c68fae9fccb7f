"""The gate that every plan passes before a user sees it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import attrs

from prodplan.domain.calendar import calendar_of
from prodplan.domain.edits import Locks, blanks_in, locked_places, locks_in, take_locks, with_ticks
from prodplan.domain.errors import Fault, InputError
from prodplan.domain.evaluation import Evaluation
from prodplan.domain.plan import Plan
from prodplan.domain.problem import Problem, name_records, new_to
from prodplan.domain.records.links import link_faults
from prodplan.domain.records.located import Located
from prodplan.domain.records.plain import unstructure
from prodplan.domain.records.structure import Structurer
from prodplan.domain.result import Result
from prodplan.domain.source import source_of
from prodplan.domain.wording import quoted


class Reading(NamedTuple):
    """A plan with plain values in tuples, and its blanks filled."""

    plan: Plan
    locks: Locks
    faults: list[Fault]
    """Where it does not fit the problem: in its names, periods and bounds."""


def check(problem: Problem, plan: Plan | Mapping[str, Any]) -> Evaluation:
    """Evaluates a plan, or its tables as plain data: its objective and the rules it breaks."""
    return explained(problem, *tidy_and_check(problem, plan))


def checked_result(problem: Problem, given: Any, plan_file: str) -> Result:
    """A plan from outside as a result, which keeps it even if it breaks rules, to be mended."""
    plan, locks, faults = read_plan(problem, given)
    if faults:
        raise misfit(faults)
    arranged, evaluation = tidy_and_check(problem, plan)
    evaluation, source = explained(problem, arranged, evaluation), source_of(problem)
    return Result(
        problem=problem.kind,
        method="check",
        solver="none",
        solver_used=False,
        status="feasible" if evaluation.feasible else "rejected",
        objective=evaluation.objective,
        plan=arranged,
        locks=locks_in(arranged, locked_places(plan, locks)),
        parts=evaluation.parts,
        violations=evaluation.violations,
        warnings=tuple(warnings_of(problem, evaluation)),
        tables=evaluation.tables,
        stats=evaluation.stats,
        settings={"plan": plan_file},
        file=source.file,
        overrides=source.overrides,
        instance=problem,
    )


def warnings_of(problem: Problem, evaluation: Evaluation) -> list[str]:
    """All that there is to say of a problem's file, its data and a plan for it."""
    source = source_of(problem)
    own = [*evaluation.warnings, *source.warnings, *problem.data_warnings()]
    return own + source.assumed(evaluation.assumptions)


def misfit(faults: Sequence[Fault]) -> InputError:
    opening = "The plan does not fit this problem. Mend these rows, or give the plan made for it."
    return InputError([Fault(opening), *faults])


def plan_in(given: Any, role: str) -> Any:
    """The plan of a result, with its locks, or whatever else was given."""
    if not isinstance(given, Result):
        return given
    if given.plan is None:
        raise InputError(
            f"The {role} has no plan: its status is {given.status}. Give one that has."
        )
    return with_ticks(unstructure(given.plan), given.locks) if given.locks else given.plan


def explained(problem: Problem, plan: Plan, evaluation: Evaluation) -> Evaluation:
    """The evaluation, with the tables that only a plan for people gets."""
    if evaluation.objective is None:
        return evaluation
    tables = {**evaluation.tables, **problem.explain(plan, evaluation)}
    return attrs.evolve(evaluation, tables=tables)


def read_plan(problem: Problem, given: Any, *, unique: bool = True) -> Reading:
    """Without `unique`, a duplicate row is no fault."""
    plan_type, count = problem.plan_type, problem.period_count
    if not isinstance(given, plan_type | Mapping):
        raise InputError(
            f"{quoted(given)} is not a plan for {problem.kind}. Give a {plan_type.__name__}."
        )
    bare, locks, faults = take_locks(plan_type, given)
    structurer = Structurer(problem.period_labels, calendar_of(problem))
    plan = plan_type(**structurer.fields(plan_type, bare))
    faults += structurer.faults
    if blanks := blanks_in(plan_type, bare):
        faults += new_to(faults, link_faults(plan, problem, count, unique=False))
        plan = plan if faults else problem.complete_plan(plan, blanks)
    faults += new_to(faults, link_faults(plan, problem, count, unique=unique and not faults))
    return Reading(plan, locks, placed(given, plan, faults))


def placed(given: Any, plan: Plan, faults: list[Fault]) -> list[Fault]:
    """The faults of a plan's rows, each with its place in what was given."""
    named = name_records(plan, faults)
    return given.placed(named) if named and isinstance(given, Located) else named


def tidy_and_check(problem: Problem, given: Any) -> tuple[Plan, Evaluation]:
    """The plan as it was read and put in order, and its evaluation."""
    plan, _, faults = read_plan(problem, given)
    if faults:
        return plan, Evaluation(None, violations=tuple(map(str, faults)))
    plan = problem.arrange_plan(plan)
    evaluation = problem.evaluate(plan)
    objective = evaluation.objective
    if evaluation.feasible and (objective is None or not math.isfinite(objective)):
        return plan, attrs.evolve(
            evaluation, objective=None, violations=("The plan has no finite objective.",)
        )
    return plan, evaluation
