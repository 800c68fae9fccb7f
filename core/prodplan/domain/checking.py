"""The gate that every plan passes before a user sees it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import attrs

from prodplan.domain.errors import InputError
from prodplan.domain.evaluation import Evaluation
from prodplan.domain.plan import Plan
from prodplan.domain.problem import Problem, name_records
from prodplan.domain.records.links import link_faults
from prodplan.domain.records.located import Located
from prodplan.domain.records.structure import Structurer
from prodplan.domain.wording import quoted


def check(problem: Problem, plan: Plan | Mapping[str, Any]) -> Evaluation:
    """Evaluates a plan, or its tables as plain data: its objective and the rules it breaks."""
    return tidy_and_check(problem, plan)[1]


def tidy_and_check(problem: Problem, plan: Any) -> tuple[Plan, Evaluation]:
    """The plan with plain values in tuples, and its evaluation."""
    if not isinstance(plan, problem.plan_type | Mapping):
        expected = problem.plan_type.__name__
        raise InputError(f"{quoted(plan)} is not a plan for {problem.kind}. Give a {expected}.")
    structurer = Structurer(problem.period_labels)
    tidy = problem.plan_type(**structurer.fields(problem.plan_type, plan))
    faults = structurer.faults or list(link_faults(tidy, problem, problem.period_count))
    if faults:
        named = name_records(tidy, faults)
        violations = tuple(map(str, plan.placed(named) if isinstance(plan, Located) else named))
        return tidy, Evaluation(None, violations=violations)
    tidy = problem.arrange_plan(tidy)
    evaluation = problem.evaluate(tidy)
    objective = evaluation.objective
    if evaluation.feasible and (objective is None or not math.isfinite(objective)):
        return tidy, attrs.evolve(
            evaluation, objective=None, violations=("The plan has no finite objective.",)
        )
    return tidy, evaluation
