"""The blocks solved one by one, and a master that mixes their answers."""

from __future__ import annotations

import functools
from collections.abc import Sequence

import prodplan
from prodplan_decomposition.model.block_lp import (
    add_prices,
    plan_of,
    program_of,
    split_linking_variables,
)
from prodplan_decomposition.model.program import BlockProgram
from prodplan_decomposition.plan import BlockPlan
from prodplan_decomposition.problem import BlockLP
from prodplan_decomposition.search.dantzig_wolfe import decompose
from prodplan_decomposition.search.formulation import (
    assign,
    blocks_of,
    decompose_formulation,
    no_blocks,
    publish,
    tighten,
)
from prodplan_decomposition.search.options import FormulationOptions


def run(
    problem: BlockLP, context: prodplan.Context[BlockPlan], options: FormulationOptions
) -> None:
    if options.formulation not in (None, "direct"):
        return decompose_formulation(problem, context, options)
    program, start = program_of(problem), []
    model = functools.cache(lambda: context.formulate(problem, "direct"))
    if options.by is None and any(row.block is not None for row in program.rows):
        publish(context, program, "the model's own blocks", options)
    else:
        _find_blocks(model(), program, context, options)
    if options.cuts and any(map(problem.is_integer, problem.variables)):
        tighten(context, model(), program)
    originals = split_linking_variables(program)
    if context.start is not None:
        given = dict(context.start.values)
        start = [{j: given.get(problem.variables[k].name, 0.0) for j, k in enumerate(originals)}]

    def read_plan(values: Sequence[float]) -> BlockPlan:
        return plan_of(problem, values[: len(problem.variables)])

    solution = decompose(context, program, read_plan, options, start=start)
    if solution and solution.prices:
        add_prices(context, problem, solution.prices[: len(problem.constraints)])
    return None


def _find_blocks(
    built: prodplan.Formulated,
    program: BlockProgram,
    context: prodplan.Context,
    options: FormulationOptions,
) -> None:
    if (blocks := blocks_of(context, built, options.by)) is None:
        if built.matrix.integer.any() or options.write_dec:
            raise prodplan.DeclinedError(f"{no_blocks(built)} A .dec file can also state blocks.")
        context.warn("No useful blocks were found, so the master solves the whole model.")
        return
    assign(program, blocks)
    publish(context, program, blocks.found_by, options)
    rows = zip(program.rows, blocks.of_rows.tolist(), strict=True)
    table = [{"row": row.name, "block": at + 1 if at >= 0 else None} for row, at in rows]
    context.add_table("found_blocks", table)
    context.add_stats(blocks_found=len(blocks.names))


@prodplan.hookimpl
def prodplan_methods() -> list[prodplan.Method]:
    return [
        prodplan.Method(
            "dantzig-wolfe",
            BlockLP,
            run,
            kind="decomposition",
            summary="Column generation over the blocks, which keep their integers.",
            source="Fruin, A Linear Programming Model of a Multiplant Tomato Packing Firm, "
            "chapters 4, 6 and 8",
            options=FormulationOptions,
        )
    ]
