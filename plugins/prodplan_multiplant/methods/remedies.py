"""The least change to a problem with which a plan exists."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator

import attrs

from prodplan import Change, Context
from prodplan.toolkit import adjustment, listed, number
from prodplan_multiplant.analysis.targets import Target
from prodplan_multiplant.model.choices import Choices
from prodplan_multiplant.model.season import Cell, Season, choose_lp_method, declines_for_size
from prodplan_multiplant.problem import MultiPlant

_RESOURCES_NAMED = 4


def remedies(problem: MultiPlant, context: Context) -> Iterator[Change]:
    """The least that targets and `must_take` must give. Without them, doing nothing is a plan."""
    if declines_for_size(problem):
        return
    season = Season(problem)
    Choices(season, context).add_min_runs(or_decline=False)
    model = context.model()
    _, rows = season.program.fill(model)
    choose_lp_method(model, context)
    soft = [*season.target_rows.values(), *season.must_take_rows.values()]
    moves = context.stretch(model, {row: rows[row] for row in soft}) or {}
    capacities = {key: rows[row] for key, row in season.capacity_rows.items()}
    duals = context.duals(model, capacities) or {}
    missing = {key: -moves[row] for key, row in season.target_rows.items() if row in moves}
    left = {key: -moves[row] for key, row in season.must_take_rows.items() if row in moves}
    changes = [_lowered(problem, *each) for each in missing.items()]
    changes += _released(problem, left)
    noise = 1e-9 * max(map(abs, duals.values()), default=0.0)
    if changes and (full := [key for key, dual in duals.items() if abs(dual) > noise]):
        changes[-1] = attrs.evolve(
            changes[-1], message=f"{changes[-1].message} {_bottlenecks(problem, full)}"
        )
    yield from changes


def _lowered(problem: MultiPlant, target: Target, missing: float) -> Change:
    return adjustment(
        problem,
        target.field,
        target.amount,
        max(0.0, target.amount - missing),
        table="products",
        record=target.product,
        period=target.period,
        called={"min": "season's min", "due": "total due"}.get(target.field),
    )


def _released(problem: MultiPlant, left: dict[Cell, float]) -> Iterator[Change]:
    by_lot: dict[str, list[str]] = defaultdict(list)
    for (lot, period), units in left.items():
        by_lot[lot].append(f"{number(units)} in {problem.period_name(period)}")
    for lot, amounts in by_lot.items():
        message = f"Set must_take of {lot} to false: there is no room for {listed(amounts)}."
        yield Change(message, "must_take", False, table="lots", record=lot)


def _bottlenecks(problem: MultiPlant, full: Iterable[Cell]) -> str:
    periods: dict[str, list[str]] = defaultdict(list)
    for resource, period in sorted(full):
        periods[resource].append(problem.period_name(period))
    worst = sorted(periods, key=lambda name: -len(periods[name]))[:_RESOURCES_NAMED]
    places = "; ".join(f"{name} in {listed(periods[name])}" for name in worst)
    return f"More capacity would narrow the shortfall at {places}."
