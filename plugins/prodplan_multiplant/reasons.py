"""Why no plan exists, and what would give one."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

import attrs

from prodplan import Change, Context
from prodplan.toolkit import adjustment, exceeds, listed, number
from prodplan_multiplant.ceilings import LOTS, Ceilings, total
from prodplan_multiplant.model.choices import Choices
from prodplan_multiplant.model.season import (
    Cell,
    Season,
    Target,
    choose_lp_method,
    declines_for_size,
    periods_of,
    targets_of,
)

if TYPE_CHECKING:
    from prodplan_multiplant.problem import MultiPlant, Product

_RESOURCES_NAMED = 4


def obstacles(problem: MultiPlant) -> Iterator[str]:
    """Lots that must be taken and cannot be, and targets that are out of reach even alone."""
    takeable = {(lot, period) for lot, _, period in problem.recipes}
    for lot in problem.lots:
        offers = enumerate(lot.available if lot.must_take else (), 1)
        if stranded := [t for t, units in offers if units and (lot.name, t) not in takeable]:
            yield (
                f"No plan exists: {lot.name} must be taken, and no open plant within its reach "
                f"accepts it in {listed(map(problem.period_name, stranded))}."
            )
    ceilings = Ceilings(problem)
    for product in filter(targets_of, problem.products):
        yield from _over_max(problem, product)
        yield from _out_of_reach(problem, product, ceilings)


def _over_max(problem: MultiPlant, product: Product) -> Iterator[str]:
    needed = 0.0
    for period, (least, due) in enumerate(zip(product.period_min, product.due, strict=True), 1):
        needed = max(needed + least, due)
        if product.max is not None and exceeds(needed, product.max):
            yield (
                f"No plan exists: by the end of {problem.period_name(period)}, {product.name} "
                f"needs {number(needed)}, and its max for the season is {number(product.max)}."
            )
            return


def _out_of_reach(problem: MultiPlant, product: Product, ceilings: Ceilings) -> Iterator[str]:
    periods = range(1, problem.period_count + 1)
    in_period = [ceilings.of_product(product.name, period) for period in periods]
    so_far = list(itertools.accumulate(in_period, lambda *both: total(both)))
    for target in targets_of(product):
        last = periods_of(target, problem)[-1]
        most, causes = (in_period if target.field == "period_min" else so_far)[last - 1]
        if exceeds(target.amount, most):
            needs = f"{product.name} needs {number(target.amount)} {_when(problem, target)}"
            allows = "allow" if len(causes) > 1 or LOTS in causes else "allows"
            limit = f"{listed(causes)} {allows} at most {number(most)}"
            short = f"{limit}, which is {number(target.amount - most)} short"
            yield f"No plan exists: {needs}, and {short if causes else 'no open plant makes it'}."
            return


def _when(problem: MultiPlant, target: Target) -> str:
    period = problem.period_name(target.period) if target.period else "the season"
    return f"by the end of {period}" if target.field == "due" else f"in {period}"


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
    duals = context.duals(model, {key: rows[row] for key, row in season.capacity_rows.items()})
    missing = {key: -moves[row] for key, row in season.target_rows.items() if row in moves}
    left = {key: -moves[row] for key, row in season.must_take_rows.items() if row in moves}
    changes = [_lowered(problem, *each) for each in missing.items()]
    changes += _released(problem, left)
    if changes and (full := [key for key, dual in (duals or {}).items() if abs(dual) > 1e-9]):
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
