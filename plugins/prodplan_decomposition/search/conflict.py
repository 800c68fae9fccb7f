"""Finds rows that cannot all be kept, and from which none can be spared."""

from __future__ import annotations

from collections.abc import Sequence

from prodplan import Context
from prodplan_decomposition.model.program import BlockProgram

_MOST_SOLVES = 200
_SHARE_OF_TIME = 0.5


def conflicting_rows(context: Context, program: BlockProgram, suspects: Sequence[int]) -> list[int]:
    """The deletion filter, on ever smaller groups of an infeasible programme's rows.

    It starts from the suspects if they conflict. Cut short, it may leave rows to spare.
    """
    reserve, solves = (1 - _SHARE_OF_TIME) * context.time_left, 0

    def conflict(rows: Sequence[int]) -> bool:
        return is_infeasible(context, program, rows, seconds=context.time_left - reserve)

    rows = list(suspects if suspects and conflict(suspects) else range(len(program.rows)))
    size = len(rows)
    while size > 1:
        size, at = (size + 1) // 2, 0
        while at < len(rows) and solves < _MOST_SOLVES and context.time_left > reserve:
            rest, solves = rows[:at] + rows[at + size :], solves + 1
            if rest and conflict(rest):
                rows = rest
            else:
                at += size
    return rows


def is_infeasible(
    context: Context,
    program: BlockProgram,
    rows: Sequence[int],
    *,
    seconds: float,
    relax: bool = False,
) -> bool:
    """Whether these rows and the variables' bounds are proven to have no solution."""
    part = BlockProgram()
    used = dict.fromkeys(j for row in rows for j in program.rows[row].terms)
    part.variables = [program.variables[j]._replace(objective=0.0) for j in used]
    places = {j: place for place, j in enumerate(used)}
    for row in map(program.rows.__getitem__, rows):
        part.rows.append(row._replace(terms={places[j]: a for j, a in row.terms.items()}))
    model = context.model()
    part.fill(model)
    return context.optimize(model, time_limit=seconds, relax=relax).status == "infeasible"
