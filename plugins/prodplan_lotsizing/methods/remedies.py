"""The least change to a problem with which a plan exists."""

from __future__ import annotations

from collections.abc import Iterator

import attrs

from prodplan import Change, Context
from prodplan.toolkit import adjustment
from prodplan_lotsizing.model.plant.model import PlantModel, plant_size
from prodplan_lotsizing.model.plant.variables import Limit
from prodplan_lotsizing.model.runs import RunsModel, runs_size
from prodplan_lotsizing.model.schedule import plan_of
from prodplan_lotsizing.model.shop import Shift, Shop
from prodplan_lotsizing.problem import LotSizing
from prodplan_lotsizing.reasons import takers_of, without_machine
from prodplan_lotsizing.search.packing import lot_for_lot

_LARGEST_ELASTIC_MODEL = 50_000
# Per large lot. Stock that is not there is the last thing that a planner can supply.
_RELUCTANCE = {"safety_stock": 3.0, "initial_inventory": 100.0}


def remedies(problem: LotSizing, context: Context) -> list[Change]:
    """The least easing of the planner's limits with which a plan exists, where one is found."""
    changes = _changes(problem.for_methods(), context)
    if not any(problem.obstacles()):
        for reason in takers_of(problem, changes):
            context.report_no_plan(reason)
    return changes


def _changes(problem: LotSizing, context: Context) -> list[Change]:
    first = [
        Change(f"Let {x.name} run on any machine.", "machines", None, table="items", record=x.name)
        for x in without_machine(problem)
    ]
    eased = _least_changes(problem.with_changes(first), context)
    if eased is None and (lowered := list(_minimums_down_to_firm_lots(problem))):
        first += lowered
        eased = _least_changes(problem.with_changes(first), context)
    stock = [change for change in eased or () if change.field == "initial_inventory"]
    if stock and (problem.storage or any(item.max_stock for item in problem.items)):
        # The stock is rounded up, and so may pass a limit that it just kept.
        first += stock
        eased = _least_changes(problem.with_changes(first), context)
    return [] if eased is None else first + eased


def _minimums_down_to_firm_lots(problem: LotSizing) -> Iterator[Change]:
    """A firm lot under the minimum needs a setup to inherit, and there may be none to have."""
    for item in problem.items:
        firm = (lot.quantity for lot in problem.firm_lots if lot.item == item.name)
        if (least := min(filter(None, firm), default=item.min_lot)) < item.min_lot:
            yield adjustment(
                problem, "min_lot", item.min_lot, least, table="items", record=item.name
            )


def _least_changes(problem: LotSizing, context: Context) -> list[Change] | None:
    if (moves := _least_moves(Shop(problem), context)) is None:
        return None
    in_order = sorted(moves, key=lambda each: (each.table or "", each.row, each.field, each.period))
    return [_change(problem, limit, moves[limit]) for limit in in_order]


def _change(problem: LotSizing, limit: Limit, move: float) -> Change:
    owner = getattr(problem, limit.table)[limit.row] if limit.table else problem
    before, period = getattr(owner, limit.field), None
    if not isinstance(before, int | float):
        before, period = before[limit.period], limit.period + 1
    move = -move if limit.field == "safety_stock" else move
    after = before + round(move) if limit.field == "max_lots" else max(before + move, 0.0)
    record = owner.name if limit.table else None
    return adjustment(
        problem, limit.field, before, after, table=limit.table, record=record, period=period
    )


def _least_moves(shop: Shop, context: Context) -> dict[Limit, float] | None:
    model, seconds = context.model(), context.time_left / 2
    if not shop.features and runs_size(shop) <= _LARGEST_ELASTIC_MODEL:
        rows = RunsModel(shop, model, soft_capacity=True).capacity_rows
        if (missing := context.stretch(model, rows, time_limit=seconds)) is not None:
            return _as_limits(shop, missing)
    elif shop.features and plant_size(shop) <= _LARGEST_ELASTIC_MODEL:
        limits = PlantModel(shop, model, soft_limits=True).variables.limits
        weights = {limit: _RELUCTANCE.get(limit.field, 1.0) / limit.size for limit in limits}
        if (moves := context.stretch(model, limits, weights, time_limit=seconds)) is not None:
            return moves
    # The time that a simple plan lacks is a remedy only if that plan keeps every other rule.
    simple, problem = lot_for_lot(shop), shop.problem
    unlimited = [attrs.evolve(machine, capacity=None) for machine in problem.machines]
    evaluation = attrs.evolve(problem, machines=unlimited).evaluate(plan_of(shop, simple.schedule))
    return _as_limits(shop, simple.overload) if evaluation.feasible else None


def _as_limits(shop: Shop, missing: dict[Shift, float]) -> dict[Limit, float]:
    return {Limit("machines", m, "capacity", t, shop.lot_time): x for (m, t), x in missing.items()}
