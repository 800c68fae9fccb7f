"""Makes the integers whole a window at a time, in passes with ever wider windows."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Annotated

import attrs

import prodplan
from prodplan import Context, Field, Problem
from prodplan_strategies.search import model
from prodplan_strategies.search.incumbent import Incumbent
from prodplan_strategies.search.windows import Pass, relax_and_fix
from prodplan_strategies.search.workers import Workers

_FIRST_WINDOWS, _WIDENING = 8, 1.5
# The first pass is to give a plan early.
_SHARE_FOR_THE_FIRST = 0.3


@attrs.frozen(kw_only=True)
class Options(model.Options):
    window: Annotated[
        int | None, Field("Groups that are whole at once, in one pass; absent, ever more", min=1)
    ] = None
    overlap: Annotated[
        float, Field("Share of a window that the next one decides again", min=0, below=1)
    ] = 0.5


def run(problem: Problem, context: Context, options: Options) -> None:
    workers = Workers(context)
    built = model.formulate(problem, context, options)
    split = model.splits_of(built, options.by)[0]
    workers.share(built)
    best, rows = Incumbent(context, built), []
    widths = [options.window] if options.window else list(_widths(split.size))
    share = 1.0 if options.window else _SHARE_FOR_THE_FIRST
    nodes = None if options.window else 1
    while widths or workers.tasks:
        while widths and workers.idle and not best.should_stop():
            width = min(widths.pop(0), split.size)
            step = max(round(width * (1 - options.overlap)), 1)
            plan = Pass(split.groups, split.size, width, step, share * best.time_left, nodes)
            workers.submit(plan, relax_and_fix, plan, best.values)
            share = 1.0
        if not (answers := list(workers.answers(best.seconds_to_wait))):
            break
        for plan, passed in answers:
            best.offer(passed.values)
            best.report()
            best.take_proof(passed.unfixed, is_whole=passed.unfixed_is_whole)
            objective = None if passed.values is None else built.objective(passed.values)
            rows.append(
                {"by": split.name, "window": plan.width, "step": plan.step}
                | {"steps_back": passed.steps_back, "objective": objective}
            )
        context.add_table("passes", rows)
        if best.is_settled or best.gap_is_closed:
            break
    best.should_stop()
    best.finish()


def _widths(groups: int) -> Iterator[int]:
    width = math.ceil(groups / _FIRST_WINDOWS)
    while width < groups:
        yield width
        width = math.ceil(_WIDENING * width)
    yield groups


@prodplan.hookimpl
def prodplan_methods() -> list[prodplan.Strategy]:
    return [
        prodplan.Strategy(
            "relax-and-fix",
            run,
            summary="Makes the integers whole a window at a time.",
            source="prodplan, after Pochet and Wolsey (2006)",
            options=Options,
        )
    ]
