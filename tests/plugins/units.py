"""The same problem in other units, and with its rows in another order, has the same answer."""

import itertools
import os
import random
from typing import NamedTuple

import attrs
import numpy as np
import pytest

import prodplan
from tests.support import SOLVERS


class Units(NamedTuple):
    """How many of the new unit make one of the old."""

    quantity: float = 1.0
    time: float = 1.0
    money: float = 1.0


CHANGES = [
    *(Units(**{name: factor}) for factor in (1e-6, 1e9) for name in Units._fields),
    Units(1e-6, 1e3, 1e-6),
    Units(1e9, 1e6, 1e9),
    Units(1e6, 1e-3, 1e-5),
    Units(1e-4, 1e7, 1e6),
    Units(),
]


def seeds(count, hard=()):
    """A quick sample, and seeds known to be hard. PRODPLAN_UNIT_SEEDS asks for a wider search."""
    return sorted({*range(int(os.environ.get("PRODPLAN_UNIT_SEEDS", count))), *hard})


def scaled(record, **factors):
    """The record with each of these fields, a number or a series, times its factor."""
    given = {name: getattr(record, name) for name in factors}
    changed = {
        name: np.multiply(value, factors[name]).tolist()
        for name, value in given.items()
        if value is not None
    }
    return attrs.evolve(record, **changed)


def shuffled(problem, tables, seed):
    draw = random.Random(seed)
    rows = {name: getattr(problem, name) for name in tables}
    return attrs.evolve(problem, **{name: draw.sample(x, len(x)) for name, x in rows.items()})


def assert_same_answer(problem, in_units, ways, seed, *, changes=CHANGES, gap=0.0, rel=2e-6):
    """Tries each method with its options in one change of units, on both solvers.

    As the seed counts up, every method meets every change. `in_units(problem, units)` gives the
    changed problem, and what its objective is as a multiple of the first one's.
    """

    def solve(problem, method, options, solver):
        settings = {"gap": gap, "isolate": False, "time_limit": 300}
        return prodplan.solve(problem, method, options=options, solver=solver, **settings)

    known = solve(problem, *ways[0], SOLVERS[0])
    assert known.status in ("optimal", "infeasible", "unbounded")
    noise = 1e-7 * sum(map(abs, known.parts.values())) or 1e-9
    for (at, way), solver in itertools.product(enumerate(ways), SOLVERS):
        units = changes[(seed + 3 * at) % len(changes)]
        changed, factor = in_units(problem, units)
        try:
            result = solve(changed, *way, solver)
        except prodplan.DeclinedError:
            with pytest.raises(prodplan.DeclinedError):
                solve(problem, *way, solver)
            continue
        where = f"{way} on {solver}, {units}: {result.objective}, {result.bound}, {result.reasons}"
        assert (result.status, len(result.warnings)) == (known.status, len(known.warnings)), where
        if known.status == "optimal":
            assert result.objective / factor == pytest.approx(known.objective, rel, noise), where
        if known.changes and not at:
            mended = solve(changed.with_changes(result.changes), *way, solver)
            assert mended.status in ("optimal", "unbounded"), (
                f"{mended.status} once mended: {where}"
            )
