"""The blocks solved one by one, and a master that mixes their answers."""

from __future__ import annotations

from collections.abc import Sequence

import prodplan
from prodplan_decomposition.model.block_lp import (
    add_prices,
    plan_of,
    program_of,
    split_linking_variables,
)
from prodplan_decomposition.plan import BlockPlan
from prodplan_decomposition.problem import BlockLP
from prodplan_decomposition.search.dantzig_wolfe import decompose
from prodplan_decomposition.search.options import DecompositionOptions


def run(
    problem: BlockLP, context: prodplan.Context[BlockPlan], options: DecompositionOptions
) -> None:
    program, start = program_of(problem), []
    originals = split_linking_variables(program)
    if context.start is not None:
        given = dict(context.start.values)
        start = [{j: given.get(problem.variables[k].name, 0.0) for j, k in enumerate(originals)}]

    def read_plan(values: Sequence[float]) -> BlockPlan:
        return plan_of(problem, values[: len(problem.variables)])

    solution = decompose(context, program, read_plan, options, start=start)
    if solution and solution.prices:
        add_prices(context, problem, solution.prices[: len(problem.constraints)])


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
