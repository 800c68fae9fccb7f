"""The rules of a block-angular model and the true objective of a plan."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from prodplan import Evaluation
from prodplan.toolkit import denoise, exceeds, number
from prodplan_decomposition.data import BlockLPData, Constraint, Variable
from prodplan_decomposition.plan import BlockPlan

_WHOLE = 1e-6
# A plan's values have 12 digits, so large terms that cancel leave this share of their size.
_ROUNDING = 1e-10


def evaluate(problem: BlockLPData, plan: BlockPlan) -> Evaluation:
    values: dict[str, float] = defaultdict(float, plan.values)
    blocks = problem.variable_blocks()
    violations: list[str] = []
    by_block: dict[int | None, float] = defaultdict(float)
    solution: list[dict[str, Any]] = []
    for variable in problem.variables:
        value, block = values[variable.name], blocks.get(variable.name)
        violations += _breaches("variable", variable, value, 0.0)
        if problem.is_integer(variable) and abs(value - round(value)) > _WHOLE:
            violations.append(f"The variable {variable.name} is {value:.9g}, which is not whole.")
        by_block[block] += variable.objective * value
        if value:
            solution.append({"variable": variable.name, "block": block, "value": value})
    rows = []
    for row in problem.constraints:
        terms = [factor * values[name] for name, factor in row.terms.items()]
        level = math.fsum(terms)
        violations += _breaches("row", row, level, _ROUNDING * sum(map(abs, terms)))
        rows.append(
            {"row": row.name, "block": row.block, "level": denoise(level)}
            | {"lower": row.lower, "upper": row.upper}
        )
    in_master = by_block.pop(None, 0.0)
    parts = {"blocks": sum(by_block.values()), "master": in_master, "constant": problem.constant}
    shares = [{"block": k, "objective": denoise(share)} for k, share in by_block.items()]
    return Evaluation(
        denoise(sum(parts.values())),
        parts={name: denoise(part) for name, part in parts.items()},
        violations=violations,
        tables={"solution": solution, "blocks": shares, "rows": rows},
        stats=problem.facts(),
    )


def _breaches(
    kind: str, limits: Variable | Constraint, value: float, rounding: float
) -> Iterator[str]:
    if limits.lower is not None and exceeds(-value - rounding, -limits.lower):
        rule = f"must be at least {number(limits.lower)}"
    elif limits.upper is not None and exceeds(value - rounding, limits.upper):
        rule = f"may be at most {number(limits.upper)}"
    else:
        return
    yield f"The {kind} {limits.name} is {number(value)}, and {rule}."
