"""Finds how far the rows of an infeasible model must give way."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from typing import TypeVar

import mip

from prodplan.domain.wording import number
from prodplan.solver.model import Model

Key = TypeVar("Key", bound=Hashable)

# The sign of the slack that loosens a row of each sense.
_LOOSENING = {mip.LESS_OR_EQUAL: (-1,), mip.GREATER_OR_EQUAL: (1,), mip.EQUAL: (-1, 1)}
_ROWS_NAMED = 20


def stretch(
    model: Model, rows: Mapping[Key, mip.Constr], weights: Mapping[Key, float], seconds: float
) -> dict[Key, float] | None:
    """The work behind `Context.stretch`."""
    senses = {key: row.expr.sense for key, row in rows.items()}
    slacks = [
        (key, sign, model.add_var(column=mip.Column([row], [sign])))
        for key, row in rows.items()
        for sign in _LOOSENING[senses[key]]
    ]
    model.objective = mip.minimize(
        mip.xsum(weights.get(key, 1.0) * slack for key, _, slack in slacks)
    )
    # What is rounding error depends on the row's unit, which shows in its right side.
    noise = {key: 1e-7 * min(abs(row.rhs) or 1.0, 1.0) for key, row in rows.items()}
    if not model.run(seconds=seconds, gap=0.01).solved:
        return None
    return {key: -sign * slack.x for key, sign, slack in slacks if slack.x > noise[key]}


def rows_at_fault(model: Model) -> list[str]:
    """Reasons in the model's terms, for a problem that gives none in its own."""
    rows = dict(enumerate(model.constrs))
    moves = list((stretch(model, rows, {}, math.inf) or {}).items())
    reasons = [
        f"No plan exists unless the limit of {rows[index].name} "
        f"{'rises' if move > 0 else 'falls'} by {number(abs(move))}."
        for index, move in moves[:_ROWS_NAMED]
    ]
    if len(moves) > _ROWS_NAMED:
        reasons.append(f"{len(moves) - _ROWS_NAMED:,} more constraints must give way as well.")
    return reasons
