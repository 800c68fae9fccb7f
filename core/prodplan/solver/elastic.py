"""Finds how far the rows of an infeasible model must give way."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import TypeVar

import mip

from prodplan.solver.model import Model

Key = TypeVar("Key", bound=Hashable)

# The sign of the slack that loosens a row of each sense.
_LOOSENING = {mip.LESS_OR_EQUAL: (-1,), mip.GREATER_OR_EQUAL: (1,), mip.EQUAL: (-1, 1)}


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
    if not model.run(seconds=seconds, gap=0.01).solved:
        return None
    return {key: -sign * slack.x for key, sign, slack in slacks if slack.x > 1e-7}
