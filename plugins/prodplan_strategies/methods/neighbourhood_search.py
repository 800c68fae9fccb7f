"""Frees a part of the best plan's integers at a time, and solves for those."""

from __future__ import annotations

import math
import time

import prodplan
from prodplan import Context, Formulated, Problem
from prodplan.toolkit import np
from prodplan_strategies.search.improvement import Improvement
from prodplan_strategies.search.incumbent import Incumbent
from prodplan_strategies.search.model import Options, Split, formulate, splits_of
from prodplan_strategies.search.neighbourhoods import Neighbourhoods
from prodplan_strategies.search.windows import Pass, relax_and_fix
from prodplan_strategies.search.workers import Workers

# The opening takes this share of the time, and longer only for want of a plan.
_SHARE_TO_OPEN, _MOST_TO_OPEN = 0.1, 30.0
_WINDOWS = 6


def run(problem: Problem, context: Context, options: Options) -> None:
    workers = Workers(context)
    built = formulate(problem, context, options)
    splits = splits_of(built, options.by)
    workers.share(built)
    best = Incumbent(context, built)
    neighbourhoods = Neighbourhoods(built, splits, context.seed, by_matrix=options.by is None)
    improvement = Improvement(built, best, workers, neighbourhoods)
    _open(context, built, best, workers, improvement, splits[0])
    if best.values is not None:
        improvement.run()
    best.finish()
    rows = [
        {"shape": shape.name, "tries": shape.tries, "successes": shape.successes}
        | {"size": round(shape.size)}
        for shape in neighbourhoods.shapes
    ]
    context.add_table("neighbourhoods", rows)
    context.add_stats(neighbourhoods=sum(shape.tries for shape in neighbourhoods.shapes))


def _open(
    context: Context,
    built: Formulated,
    best: Incumbent,
    workers: Workers,
    improvement: Improvement,
    split: Split,
) -> None:
    """The whole model gives a bound, and either it or relax-and-fix the first plan."""
    seconds = min(_SHARE_TO_OPEN * context.time_left, _MOST_TO_OPEN)
    due, width = time.monotonic() + seconds, math.ceil(split.size / _WINDOWS)
    quick = Pass(split.groups, split.size, width, width, 2 * seconds, overtime=seconds)

    def has_opened(bound: float) -> bool:
        if built.nature == "exact":
            context.report_bound(bound)
        return time.monotonic() > due and (best.values is not None or workers.has_answer)

    if best.values is None and context.workers > 1:
        workers.submit(quick, relax_and_fix, quick, None)
    best.solve_whole(seconds, on_bound=has_opened)
    if best.values is None and context.workers == 1 and not best.should_stop():
        workers.submit(quick, relax_and_fix, quick, None)
    improvement.take_answers(0.0)
    if best.values is None and not best.should_stop():
        # Doing nothing is often allowed, at a price.
        matrix = built.matrix
        nothing = np.where(matrix.integer, np.clip(0.0, matrix.lower, matrix.upper), np.nan)
        best.offer(built.solve(context, fixed=nothing.round(), time_limit=seconds)[1])
    while best.values is None and not best.should_stop():
        seconds *= 3
        best.solve_whole(min(seconds, best.time_left), on_bound=has_opened, max_solutions=1)
        improvement.take_answers(0.0)


@prodplan.hookimpl
def prodplan_methods() -> list[prodplan.Strategy]:
    return [
        prodplan.Strategy(
            "neighbourhood-search",
            run,
            summary="Frees a part of the best plan's integers at a time, on all workers.",
            source="prodplan, after Helber and Sahling (2010)",
            options=Options,
        )
    ]
