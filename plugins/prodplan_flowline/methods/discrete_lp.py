"""A whole simulation run as one linear program, in periods with sampled capacities."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Annotated

import attrs

import prodplan
from prodplan import Field
from prodplan.toolkit import listed, mip, np, too_large
from prodplan_flowline.analysis.buffer_limits import BufferLimits, changed
from prodplan_flowline.analysis.line import PAPER, Line, Sizes
from prodplan_flowline.analysis.sampling import Purpose, Sample, Source
from prodplan_flowline.plan import BufferPlan
from prodplan_flowline.problem import FlowLine

Grid = list[list["mip.Var"]]
"""A variable for each station and period."""

_MOST_PARTS_SAMPLED = 200_000_000
_PARTS_AT_A_TIME = 20_000
_SMALL_BUFFER = 4
_SECONDS_TO_CHECK = 3.0
# Steepest-edge weights cost more to compute after a change of bounds than they save.
_DEVEX = {"simplex_dual_edge_weight_strategy": 1}


@attrs.frozen
class Options:
    periods: Annotated[int, Field("Periods after the warm-up", min=1)] = 10_000
    warm_up: Annotated[int, Field("Periods before the output is counted", min=0)] = 500
    period_length: Annotated[
        float | None, Field("Absent, the slowest station makes one part a period", above=0)
    ] = None

    def length_for(self, line: Line) -> float:
        return self.period_length or line.slowest.own_time


def build(
    problem: FlowLine, model: mip.Model, options: Options, context: prodplan.Context[BufferPlan]
) -> dict[int, mip.Var]:
    """Fills the model, and returns the size of each buffer that is not fixed."""
    line, limits = Line.of(problem), BufferLimits.of(problem)
    length, horizon = options.length_for(line), options.warm_up + options.periods
    sources = Sample(line, Purpose.MODEL, context.seed).sources
    # 8 and 9.
    made = [
        [
            model.add_var(f"made[{stage.name},{t + 1}]", ub=capacity if t >= k else 0)
            for t, capacity in enumerate(capacities(sources[k], length, horizon))
        ]
        for k, stage in enumerate(line.stages)
    ]
    # 10.
    stock = [
        [
            model.add_var(f"stock[{name},{t + 1}]", ub=min(most, limits.total))
            for t in range(horizon)
        ]
        for name, most in zip(limits.names, limits.most, strict=True)
    ]
    # 6, in parts. Dividing by the periods here makes the solver much slower.
    model.objective = mip.maximize(mip.xsum(made[-1][options.warm_up :]))
    balance_stock(limits, model, made, stock)
    return allocate_spaces(limits, model, stock)


def run(problem: FlowLine, context: prodplan.Context[BufferPlan], options: Options) -> None:
    line, limits, model = Line.of(problem), BufferLimits.of(problem), context.model("max")
    spaces, length = build(problem, model, options, context), options.length_for(line)
    context.add_stats(variables=model.num_cols, constraints=model.num_rows, period_length=length)
    if best := branch_and_bound(limits, model, spaces, context):
        sizes, output = best
        warn_where_inaccurate(context, line, sizes)
        context.report(limits.plan(sizes), output / (options.periods * length))


def capacities(source: Source, length: float, periods: int) -> list[int]:
    """Section 2.2: how many parts a station that never waits would finish in each period."""
    counts, clock = np.zeros(periods, dtype=int), 0.0
    while clock <= periods:
        ends = clock + np.cumsum(source.fill(np.empty(_PARTS_AT_A_TIME)) / length)
        # A part that ends with a period belongs to it, whatever the rounding.
        period = np.floor(ends[ends < periods + 1] - 1e-6).astype(int).clip(0)
        counts += np.bincount(period, minlength=periods)[:periods]
        clock = ends[-1]
    found: list[int] = counts.tolist()
    return found


def balance_stock(limits: BufferLimits, model: mip.Model, made: Grid, stock: Grid) -> None:
    """7: what a station makes in one period, the next can take in the period after."""
    for k, name in enumerate(limits.names):
        for t, level in enumerate(stock[k]):
            come, gone = [made[k][t], *stock[k][t - 1 : t]], [level, *made[k + 1][t + 1 : t + 2]]
            flow = mip.LinExpr(come + gone, [1] * len(come) + [-1] * len(gone), sense="=")
            model.add_constr(flow, f"balance[{name},{t + 1}]")


def allocate_spaces(limits: BufferLimits, model: mip.Model, stock: Grid) -> dict[int, mip.Var]:
    """11 and 12, for the buffers that are not fixed."""
    spaces = {
        k: model.add_var(f"spaces[{limits.names[k]}]", ub=limits.most[k], var_type=mip.INTEGER)
        for k in limits.free
    }
    for k, size in spaces.items():
        for t, level in enumerate(stock[k]):
            model.add_constr(level <= size, f"fits[{limits.names[k]},{t + 1}]")
    if spaces:
        model.add_constr(
            mip.xsum(spaces.values()) == limits.total - sum(limits.least), "total_buffer"
        )
    return spaces


def branch_and_bound(
    limits: BufferLimits,
    model: mip.Model,
    spaces: dict[int, mip.Var],
    context: prodplan.Context[BufferPlan],
) -> tuple[Sizes, float] | None:
    """The best sizes found, and their output.

    There are few integers and the relaxation is tight. A solver's own search spends most of its
    time on cuts, and cannot be stopped while it does.
    """
    best, to_beat, reserve = None, -math.inf, 0.0
    even = limits.even(limits.total)
    # The even allocation comes first: it is quick, it is a plan, and it is a good basis.
    nodes = [(math.inf, limits.least, limits.most)] * bool(spaces) + [(math.inf, even, even)]
    while nodes and not context.should_stop(reserve):
        bound, least, most = nodes.pop()
        if bound <= to_beat:
            continue
        for k, size in spaces.items():
            size.lb, size.ub = least[k], most[k]
        output = context.optimize(
            model, relax=True, time_limit=context.time_left - reserve, highs_options=_DEVEX
        ).objective
        if output is None and context.should_stop(reserve):
            break
        if output is None or output <= to_beat:
            continue
        sizes = [spaces[k].x if k in spaces else size for k, size in enumerate(least)]
        if fractional := [k for k in spaces if abs(sizes[k] - round(sizes[k])) > 1e-6]:
            k = fractional[0]
            below = math.floor(sizes[k])
            down = (output, least, changed(most, {k: below - most[k]}))
            up = (output, changed(least, {k: below + 1 - least[k]}), most)
            nodes += [down, up] if sizes[k] - below > 0.5 else [up, down]
        else:
            # Whole sizes make whole parts, so a better allocation makes at least one more.
            best = tuple(map(round, sizes)), output
            to_beat = max(output * (1 + context.gap), output + 0.99)
            reserve = reserve or min(_SECONDS_TO_CHECK, context.time_left / 2)
    return best


def warn_where_inaccurate(context: prodplan.Context[BufferPlan], line: Line, sizes: Sizes) -> None:
    def warn(cause: str, names: Sequence[str]) -> None:
        if names:
            context.warn(
                f"discrete-lp is inaccurate with {cause} {listed(names)}. The rate shown is the "
                "evaluator's and holds; simulation-search has no such error."
            )

    small = [line.stages[k].name for k, size in enumerate(sizes) if size < _SMALL_BUFFER]
    warn(f"buffers under {_SMALL_BUFFER} spaces, as behind", small)
    warn("an SCV over 1, as at", [stage.name for stage in line.stages if stage.service_scv > 1])


def declines(problem: FlowLine, options: Options) -> str | None:
    if problem.target_rate is not None:
        return "It takes given buffers or a total_buffer, not a target_rate. Use simulation-search."
    line, horizon = Line.of(problem), options.warm_up + options.periods
    parts = horizon * options.length_for(line) * sum(stage.own_rate for stage in line.stages)
    if parts > _MOST_PARTS_SAMPLED:
        return (
            f"It would sample {parts:.3g} parts, and the limit is {_MOST_PARTS_SAMPLED:,}. Set a "
            "shorter period_length, or use simulation-search."
        )
    variables = horizon * (2 * len(line.stages) - 1)
    return too_large(variables, "Set fewer periods, or use simulation-search.")


@prodplan.hookimpl
def prodplan_methods() -> list[prodplan.Method]:
    return [
        prodplan.Formulation(
            "discrete-lp",
            FlowLine,
            build,
            nature="approximation",
            summary="The paper's model: a simulation run in periods, as one program.",
            source=f"{PAPER}, section 2.2 and equations 6 to 12",
            options=Options,
            declines=declines,
            run=run,
        )
    ]
