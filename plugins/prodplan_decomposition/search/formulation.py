"""Dantzig-Wolfe decomposition of any formulation."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence
from pathlib import Path
from typing import Any

from prodplan import Context, DeclinedError, Formulated, Problem
from prodplan.toolkit import listed, np
from prodplan_decomposition.formats.dec import write_blocks
from prodplan_decomposition.model.block_lp import split_linking_variables
from prodplan_decomposition.model.program import BlockProgram, ProgramRow, ProgramVariable
from prodplan_decomposition.search.dantzig_wolfe import decompose
from prodplan_decomposition.search.detection import Blocks, blocks_along, find_blocks
from prodplan_decomposition.search.layout import Matrix
from prodplan_decomposition.search.options import FormulationOptions

_SHARE_TO_DETECT, _SHARE_FOR_CUTS, _SHARE_FOR_THE_START = 0.05, 0.1, 0.1


def decompose_formulation(problem: Problem, context: Context, options: FormulationOptions) -> None:
    """Builds the formulation that the options name, splits it into blocks, and solves it so."""
    built = context.formulate(problem, options.formulation)
    if (blocks := blocks_of(context, built, options.by)) is None:
        raise DeclinedError(no_blocks(built))
    program = _program_of(built)
    assign(program, blocks)
    publish(context, program, blocks.found_by, options)
    if options.cuts:
        tighten(context, built, program)
    originals, start = split_linking_variables(program), []
    if built.start is not None:
        seconds = _SHARE_FOR_THE_START * context.time_left
        if (values := built.solve(context, fixed=built.start, time_limit=seconds)[1]) is not None:
            start = [dict(enumerate(values[originals].tolist()))]

    def read_plan(values: Sequence[float]) -> Any:
        return built.plan(context, np.array(values[: built.matrix.width]))

    decompose(context, program, read_plan, options, start=start, nature=built.nature)


def blocks_of(context: Context, built: Formulated, by: str | None) -> Blocks | None:
    if by is None:
        return find_blocks(built, _SHARE_TO_DETECT * context.time_left)
    if len((blocks := blocks_along(built, by)).names) < 2:
        raise DeclinedError(
            f"By {by}, {built.name} does not fall into blocks: nearly all its rows would link "
            "them. Split it by something else, or leave out `by`."
        )
    return blocks


def no_blocks(built: Formulated) -> str:
    axes = f" Or force a split, with by={listed(built.axes, 'or')}." if built.axes else ""
    return (
        f"No useful blocks were found in {built.name}: every split that was tried leaves one "
        f"large block, or nearly all rows as links. Solve it whole, with -m {built.name}.{axes}"
    )


def assign(program: BlockProgram, blocks: Blocks) -> None:
    names = [*blocks.names, None]
    places = zip(program.rows, blocks.of_rows.tolist(), strict=True)
    program.rows = [row._replace(block=names[at]) for row, at in places]


def tighten(context: Context, built: Formulated, program: BlockProgram) -> None:
    """Cuts within a block leave its solutions as they are, and make it quicker to price."""
    height = built.matrix.height
    built.tighten(context, _SHARE_FOR_CUTS * context.time_left)
    homes: dict[int, Hashable] = {}
    for row in program.rows:
        for j in row.terms if row.block is not None else ():
            homes[j] = row.block if homes.get(j, row.block) == row.block else None
    for at, terms in _terms_of(built, height).items():
        blocks = {homes.get(j) for j in terms}
        if len(blocks) == 1 and (block := blocks.pop()) is not None:
            program.add_row("cut", terms, upper=float(built.matrix.row_upper[at]), block=block)


def _terms_of(built: Formulated, first_row: int) -> dict[int, dict[int, float]]:
    matrix = built.matrix
    used = (matrix.values != 0) & (matrix.rows >= first_row)
    entries = matrix.rows[used], matrix.columns[used], matrix.values[used]
    return Matrix((matrix.height, matrix.width), *entries).by_row()


def _program_of(built: Formulated) -> BlockProgram:
    matrix = built.matrix
    program = BlockProgram("max" if matrix.maximize else "min", matrix.offset)
    columns = (each.tolist() for each in (matrix.cost, matrix.lower, matrix.upper, matrix.integer))
    program.variables = [ProgramVariable("", *each) for each in zip(*columns, strict=True)]
    terms = _terms_of(built, 0)
    rows = zip(built.row_names(), matrix.row_lower.tolist(), matrix.row_upper.tolist(), strict=True)
    program.rows = [
        ProgramRow(name, terms[at], lower, upper, None)
        for at, (name, lower, upper) in enumerate(rows)
    ]
    return program


def publish(
    context: Context, program: BlockProgram, found_by: str, options: FormulationOptions
) -> None:
    """Puts the blocks in the result, and in a .dec file where one is asked for."""
    members: dict[Hashable, list[ProgramRow]] = defaultdict(list)
    for row in program.rows:
        members[row.block].append(row)
    links = members.pop(None, [])
    if options.write_dec:
        names = [[row.name for row in rows] for rows in members.values()]
        write_blocks(Path(options.write_dec), names, [row.name for row in links])
    table, unplaced = [], set(range(len(program.variables)))
    for block, rows in (*members.items(), (None, links)):
        own = set(unplaced) if block is None else unplaced & {j for row in rows for j in row.terms}
        unplaced -= own
        integers = sum(program.variables[j].integer for j in own)
        table.append(
            {"block": block, "rows": len(rows), "variables": len(own), "integers": integers}
        )
    context.add_table("decomposition", table)
    context.add_stats(split_by=found_by, blocks=len(members), linking_rows=len(links))
