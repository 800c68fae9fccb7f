"""What is left of a programme once some of its variables are fixed."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np

from prodplan.solver.program import Floats, Program

# Fixed values come from another solve, and keep its rows only to that solver's tolerance.
_SLACK = 1e-6


def restricted(program: Program, fixed: Floats, relaxed: Any) -> tuple[Program, Any] | None:
    """The programme of the variables that are NaN in `fixed`, without the rows that have none.

    Its entries are in the order of the rows. With it comes whether each row was kept. None where
    the fixed values alone break a row.
    """
    free = np.isnan(fixed)
    values = np.where(free, 0.0, fixed)
    terms = program.values * values[program.columns]
    used = program.row_sums(terms)
    lower, upper = program.row_lower - used, program.row_upper - used
    noise = _SLACK * np.maximum(program.row_maxima(abs(terms)), 1.0)
    entries = np.flatnonzero(free[program.columns] & (program.values != 0))
    entries = entries[np.argsort(program.rows[entries], kind="stable")]
    live = np.zeros(program.height, bool)
    live[program.rows[entries]] = True
    if np.any(~live & ((lower > noise) | (upper < -noise))):
        return None
    # What is left of terms that cancel would pass for a limit in some tiny unit.
    lower, upper = (np.where(abs(side) < 1e-11 * abs(used), 0.0, side) for side in (lower, upper))
    part = attrs.evolve(
        program,
        offset=program.offset + float(program.cost @ values),
        cost=program.cost[free],
        lower=program.lower[free],
        upper=program.upper[free],
        integer=(program.integer & ~relaxed)[free],
        row_lower=lower[live],
        row_upper=upper[live],
        rows=(np.cumsum(live, dtype=np.int32) - 1)[program.rows[entries]],
        columns=(np.cumsum(free, dtype=np.int32) - 1)[program.columns[entries]],
        values=program.values[entries],
    )
    return part, live
