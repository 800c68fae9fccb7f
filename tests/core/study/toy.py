"""A problem whose answers are known, with methods that behave and misbehave on request."""

import os
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Literal, NamedTuple

import attrs

import prodplan


class Pick(NamedTuple):
    value: float


@attrs.frozen
class Picks(prodplan.Plan):
    picks: Sequence[Pick]


@attrs.frozen
class Toy(prodplan.Problem):
    """The objective is the value picked, and `best` cannot be beaten."""

    kind = "toy"
    plan_type = Picks

    best: float
    goal: Literal["min", "max"] = "min"
    log: str = ""
    """A folder in which each solve leaves a file as it starts."""
    gate: str = ""
    """A file that a solve waits for."""

    @property
    def sense(self):
        return self.goal

    def evaluate(self, plan):
        return prodplan.Evaluation(plan.picks[0].value)


@attrs.frozen
class Miss:
    miss: Annotated[float, prodplan.Field(min=0)] = 10.0


def exact(problem, context):
    if problem.log:
        (Path(problem.log) / f"{problem.best:g} {os.getppid()} {os.getpid()} {time.time()}").touch()
    while problem.gate and not Path(problem.gate).exists():
        time.sleep(0.02)
    context.report_bound(problem.best)
    context.add_stats(workers=context.workers)
    return Picks([Pick(problem.best)])


def rough(problem, context, options):
    context.report_bound(problem.best)
    return Picks([Pick(problem.best + (options.miss if problem.goal == "min" else -options.miss))])


def broken():
    raise ZeroDivisionError("a slip")


def dying():
    os._exit(7)


PICKY = prodplan.Method(
    "picky", Toy, exact, declines=lambda toy: "It is too large." if toy.best > 100 else None
)
EXACT = prodplan.Method("exact", Toy, exact)
ROUGH = prodplan.Method("rough", Toy, rough, options=Miss)
BROKEN = prodplan.Method("broken", Toy, broken)
DYING = prodplan.Method("dying", Toy, dying)


@prodplan.hookimpl
def prodplan_methods():
    return [PICKY, ROUGH, EXACT, BROKEN, DYING]
