"""A whole simulation run as one linear program, with a start and a finish for every part."""

from __future__ import annotations

from collections.abc import Callable
from typing import Annotated

import attrs

import prodplan
from prodplan import Field
from prodplan.toolkit import label, mip, too_large
from prodplan_flowline.analysis.buffer_limits import BufferLimits
from prodplan_flowline.analysis.line import PAPER, Line
from prodplan_flowline.analysis.sampling import Purpose, Sample
from prodplan_flowline.plan import BufferPlan
from prodplan_flowline.problem import FlowLine

Grid = list[list["mip.Var"]]
"""A variable for each station and part."""


@attrs.frozen
class Options:
    parts: Annotated[int, Field("Parts after the warm-up", min=1)] = 5_000
    warm_up: Annotated[int, Field("Parts before the output is counted", min=0)] = 500


def build(
    problem: FlowLine, model: mip.Model, options: Options, context: prodplan.Context[BufferPlan]
) -> Callable[[prodplan.Context], None]:
    line, limits = Line.of(problem), BufferLimits.of(problem)
    count = options.warm_up + options.parts
    # In the slowest station's time for a part, so that the user's unit cannot upset the solver.
    unit = line.slowest.own_time
    times = (Sample(line, Purpose.MODEL, context.seed).draw(count) / unit).tolist()
    start, finish = (
        [
            [model.add_var(f"{event}[{stage.name},{w + 1}]") for w in range(count)]
            for stage in line.stages
        ]
        for event in ("start", "finish")
    )
    for times_of in (start, finish):
        label(model, times_of, "station", "part")
    # 1.
    model.objective = mip.minimize(mip.xsum(time for row in start + finish for time in row))
    process_in_turn(line, model, start, finish, times)
    pass_parts_on(limits, model, start, finish)
    wait_for_space(line, limits, model, start, finish)

    def read(context: prodplan.Context[BufferPlan]) -> None:
        warm = finish[-1][options.warm_up - 1].x if options.warm_up else 0.0
        elapsed = unit * (finish[-1][-1].x - warm)
        context.report(limits.plan(limits.least), options.parts / elapsed if elapsed else None)

    return read


def process_in_turn(
    line: Line, model: mip.Model, start: Grid, finish: Grid, times: list[list[float]]
) -> None:
    """2 and 4. Their slacks are the times blocked and starved."""
    for k, stage in enumerate(line.stages):
        for w, time in enumerate(times[k]):
            model.add_constr(finish[k][w] - start[k][w] >= time, f"work[{stage.name},{w + 1}]")
            if w:
                model.add_constr(start[k][w] >= finish[k][w - 1], f"turn[{stage.name},{w + 1}]")


def pass_parts_on(limits: BufferLimits, model: mip.Model, start: Grid, finish: Grid) -> None:
    """3. Its slack is the wait in the buffer."""
    for k, name in enumerate(limits.names):
        for w, left in enumerate(finish[k]):
            model.add_constr(start[k + 1][w] >= left, f"pass[{name},{w + 1}]")


def wait_for_space(
    line: Line, limits: BufferLimits, model: mip.Model, start: Grid, finish: Grid
) -> None:
    """5. Before service it holds back the start, in a form that also serves a buffer of 0."""
    for k, (name, size) in enumerate(zip(limits.names, limits.least, strict=True)):
        held, freeing, lag = (
            (start[k], finish[k + 1], size + 1)
            if line.blocks_before
            else (finish[k], start[k + 1], size)
        )
        for w in range(lag, len(held)):
            model.add_constr(held[w] >= freeing[w - lag], f"space[{name},{w + 1}]")


def declines(problem: FlowLine, options: Options) -> str | None:
    if problem.total_buffer is not None or problem.target_rate is not None:
        return "It gives the rate for given buffers, and cannot choose them. Use simulation-search."
    variables = 2 * len(problem.stations) * (options.warm_up + options.parts)
    return too_large(variables, "Set fewer parts, or use simulation-search.")


@prodplan.hookimpl
def prodplan_methods() -> list[prodplan.Method]:
    return [
        prodplan.Formulation(
            "continuous-lp",
            FlowLine,
            build,
            nature="approximation",
            summary="A simulation run in continuous time, as one linear program.",
            source=f"{PAPER}, equations 1 to 5",
            options=Options,
            declines=declines,
        )
    ]
