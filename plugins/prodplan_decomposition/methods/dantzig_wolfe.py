"""The blocks solved one by one, and a master that mixes their answers."""

from __future__ import annotations

import functools

import prodplan
from prodplan_decomposition.model.block_lp import add_prices, plan_of, program_of
from prodplan_decomposition.plan import BlockPlan
from prodplan_decomposition.problem import BlockLP
from prodplan_decomposition.search.dantzig_wolfe import decompose
from prodplan_decomposition.search.options import DecompositionOptions


def run(
    problem: BlockLP, context: prodplan.Context[BlockPlan], options: DecompositionOptions
) -> None:
    start = []
    if context.start is not None:
        given = dict(context.start.values)
        start = [{j: given.get(each.name, 0.0) for j, each in enumerate(problem.variables)}]
    read_plan = functools.partial(plan_of, problem)
    solution = decompose(context, program_of(problem), read_plan, options, start=start)
    if solution and solution.prices:
        add_prices(context, problem, solution.prices)


def declines(problem: BlockLP) -> str | None:
    if any(map(problem.is_integer, problem.variables)):
        return "The model has integer variables. Use direct, or drop them with --with relax=true."
    return None


@prodplan.hookimpl
def prodplan_methods() -> list[prodplan.Method]:
    return [
        prodplan.Method(
            "dantzig-wolfe",
            BlockLP,
            run,
            kind="decomposition",
            summary="Column generation over the blocks, for a model without integers.",
            source="Fruin, A Linear Programming Model of a Multiplant Tomato Packing Firm, "
            "chapters 4, 6 and 8",
            options=DecompositionOptions,
            declines=declines,
        )
    ]
