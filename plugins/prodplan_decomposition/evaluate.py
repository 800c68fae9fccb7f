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
# Large terms that cancel leave this share of their size.
_ROUNDING = 1e-9


def evaluate(problem: BlockLPData, plan: BlockPlan) -> Evaluation:
    values: dict[str, float] = defaultdict(float, plan.values)
    blocks = problem.variable_blocks()
    violations: list[str] = []
    by_block: dict[int | None, float] = defaultdict(float)
    solution: list[dict[str, Any]] = []
    for variable, size in zip(problem.variables, problem.sizes.variables, strict=True):
        value, block = values[variable.name], blocks.get(variable.name)
        violations += _breaches("variable", variable, value, 0.0, size)
        if problem.is_integer(variable) and abs(value - round(value)) > _WHOLE:
            violations.append(f"The variable {variable.name} is {value:.9g}, which is not whole.")
        by_block[block] += variable.objective * value
        if value:
            solution.append({"variable": variable.name, "block": block, "value": value})
    rows = []
    for row, size in zip(problem.constraints, problem.sizes.rows, strict=True):
        terms = [factor * values[name] for name, factor in row.terms.items()]
        level = math.fsum(terms)
        violations += _breaches("row", row, level, _ROUNDING * sum(map(abs, terms)), size)
        rows.append(
            {"row": row.name, "block": row.block, "level": denoise(level, size)}
            | {"lower": row.lower, "upper": row.upper}
        )
    in_master = by_block.pop(None, 0.0)
    parts = {"blocks": sum(by_block.values()), "master": in_master, "constant": problem.constant}
    money = min(max(map(abs, (*parts.values(), *by_block.values()))), 1.0)
    shares = [{"block": k, "objective": denoise(share, money)} for k, share in by_block.items()]
    return Evaluation(
        denoise(sum(parts.values()), money),
        parts={name: denoise(part, money) for name, part in parts.items()},
        violations=violations,
        tables={"solution": solution, "blocks": shares, "rows": rows},
        stats=problem.facts(),
    )


def _breaches(
    kind: str, limits: Variable | Constraint, value: float, rounding: float, size: float
) -> Iterator[str]:
    if limits.lower is not None and exceeds(-value - rounding, -limits.lower, size):
        rule = f"must be at least {number(limits.lower)}"
    elif limits.upper is not None and exceeds(value - rounding, limits.upper, size):
        rule = f"may be at most {number(limits.upper)}"
    else:
        return
    yield f"The {kind} {limits.name} is {number(value)}, and {rule}."
