"""The rules of a flow line and the true rate of a plan."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Mapping
from contextvars import ContextVar
from typing import Any

from prodplan import Evaluation
from prodplan.toolkit import listed
from prodplan_flowline.analysis.batch_means import Stop
from prodplan_flowline.analysis.line import Line, Performance, Sizes
from prodplan_flowline.analysis.markov_chain import is_small, solve_chain
from prodplan_flowline.analysis.sampling import Purpose
from prodplan_flowline.analysis.simulation import simulate
from prodplan_flowline.data import FlowLineData
from prodplan_flowline.plan import MOST_SPACES, BufferPlan

# `evaluate` is called with a plan alone, so a method that is short of time says so here.
_stop: ContextVar[Stop | None] = ContextVar("stop", default=None)


def evaluate(problem: FlowLineData, plan: BufferPlan) -> Evaluation:
    given = dict(plan.buffers)
    names = [station.name for station in problem.stations[:-1]]
    if missing := [name for name in names if name not in given]:
        return Evaluation(None, violations=[f"The plan has no buffer after {listed(missing)}."])
    sizes = tuple(given[name] for name in names)
    if sum(sizes) > MOST_SPACES:
        excess = f"The plan has {sum(sizes):,} spaces, and a line may have {MOST_SPACES:,}."
        return Evaluation(None, violations=[excess])
    line = Line.of(problem)
    found = measure(line, sizes)
    violations = list(_size_breaches(problem, given))
    if problem.total_buffer not in (None, sum(sizes)):
        violations.append(
            f"The buffers add up to {sum(sizes):,}, and total_buffer is {problem.total_buffer:,}."
        )
    if (target := problem.target_rate) is not None and not found.reaches(target):
        violations.append(
            f"The rate is {figure(found.rate)}, which is {figure(target - found.rate, 3)} short "
            f"of the target of {figure(target)}."
        )
    return Evaluation(
        found.rate if target is None else float(sum(sizes)),
        violations=violations,
        warnings=[_cut_short_warning(found)] if found.cut_short else [],
        tables={
            "stations": list(_station_rows(line, sizes, found)),
            "bottleneck": [_bottleneck_row(line, found)],
        },
        stats={
            "rate": found.rate,
            "rate_half_width": found.half_width,
            "wip": found.wip,
            "wip_half_width": found.wip_half_width,
            "flow_time": found.flow_time,
            "total_buffer": sum(sizes),
            "parts_simulated": found.parts_simulated,
            **problem.facts(),
        },
    )


def measure(line: Line, sizes: Sizes) -> Performance:
    """Exactly where that is quick, and otherwise on a sample that no method uses."""
    if is_small(line, sizes):
        return solve_chain(line, sizes)
    return simulate(line, sizes, Purpose.CHECK, stop=_stop.get())


@contextlib.contextmanager
def cut_short_when(stop: Stop | None) -> Iterator[None]:
    """Lets the evaluator's runs within this block end early."""
    token = _stop.set(stop)
    try:
        yield
    finally:
        _stop.reset(token)


def figure(rate: float, digits: int = 6) -> str:
    """A rate in a sentence. Rates can be small, so it is digits that count and not decimals."""
    return f"{float(f'{rate:.{digits}g}'):,.12g}"


def _size_breaches(problem: FlowLineData, given: Mapping[str, int]) -> Iterator[str]:
    *stations, last = problem.stations
    for station in stations:
        size = given[station.name]
        has = f"The buffer after {station.name} has size {size:,}"
        if station.buffer not in (None, size):
            yield f"{has}, and it is fixed at {station.buffer:,}."
        elif station.max_buffer is not None and size > station.max_buffer:
            yield f"{has}, and its max_buffer is {station.max_buffer:,}."
    if given.get(last.name):
        yield f"{last.name} is the last station, so it has no buffer."


def _cut_short_warning(found: Performance) -> str:
    return (
        f"The time limit cut the simulation short after {found.parts_simulated:,} parts, so the "
        "figures are rough and may be low. Raise the limit, or check the plan: that runs in full."
    )


def _bottleneck_row(line: Line, found: Performance) -> dict[str, Any]:
    """The slowest station is also the one that waits least."""
    return {
        "station": line.slowest.name,
        "own_rate": float(f"{line.slowest.own_rate:.12g}"),
        "working_or_down": round(found.rate * line.slowest.own_time, 10),
    }


def _station_rows(line: Line, sizes: Sizes, found: Performance) -> Iterator[dict[str, Any]]:
    for k, stage in enumerate(line.stages):
        shares = {
            "working": found.rate * stage.mean / stage.machines,
            "blocked": found.blocked[k],
            "starved": found.starved[k],
            "down": found.rate * stage.repair_time / stage.machines,
        }
        yield {
            "station": stage.name,
            **({"machines": stage.machines} if line.extra_machines else {}),
            "own_rate": float(f"{stage.own_rate:.12g}"),
            "buffer": sizes[k] if k < len(sizes) else None,
            **{state: round(share, 10) for state, share in shares.items()},
        }
