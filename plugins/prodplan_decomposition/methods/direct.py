"""The model as it is, with no regard to its blocks."""

from __future__ import annotations

from collections.abc import Callable

import prodplan
from prodplan.toolkit import mip
from prodplan_decomposition.model.block_lp import add_prices, plan_of, program_of
from prodplan_decomposition.plan import BlockPlan
from prodplan_decomposition.problem import BlockLP


def build(
    problem: BlockLP, model: mip.Model, context: prodplan.Context[BlockPlan]
) -> Callable[[], BlockPlan]:
    variables, rows = program_of(problem).fill(model)
    if context.start is not None and model.num_int:
        given, pairs = dict(context.start.values), zip(problem.variables, variables, strict=True)
        model.start = [(var, given.get(each.name, 0.0)) for each, var in pairs if each.integer]

    # Without a `context` argument, this is also called during a search, when there are no duals.
    def read() -> BlockPlan:
        plan = plan_of(problem, [variable.x for variable in variables])
        if duals := context.duals(model, dict(enumerate(rows))):
            add_prices(context, problem, list(duals.values()))
        return plan

    return read


@prodplan.hookimpl
def prodplan_methods() -> list[prodplan.Method]:
    return [
        prodplan.Formulation(
            "direct",
            BlockLP,
            build,
            summary="The whole model at once, with its integers.",
            source="prodplan",
        )
    ]
