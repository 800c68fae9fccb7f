"""The least change to a problem with which a plan exists."""

from __future__ import annotations

from collections.abc import Iterator

from prodplan import Change, Context
from prodplan.toolkit import adjustment
from prodplan_lotsizing.model.plant.model import PlantModel, plant_size
from prodplan_lotsizing.model.plant.variables import Limit
from prodplan_lotsizing.model.runs import RunsModel, runs_size
from prodplan_lotsizing.model.shop import Shop
from prodplan_lotsizing.problem import LotSizing
from prodplan_lotsizing.reasons import without_machine
from prodplan_lotsizing.search.packing import lot_for_lot

_LARGEST_ELASTIC_MODEL = 50_000
# Per large lot. Stock that is not there is the last thing that a planner can supply.
_RELUCTANCE = {"safety_stock": 3.0, "initial_inventory": 100.0}


def remedies(problem: LotSizing, context: Context) -> Iterator[Change]:
    """The least easing of the planner's limits with which a plan exists."""
    freed = [
        Change(
            f"Let {item.name} run on any machine.",
            "machines",
            None,
            table="items",
            record=item.name,
        )
        for item in without_machine(problem)
    ]
    yield from freed
    moves = _least_moves(Shop(problem.with_changes(freed)), context)
    for limit in sorted(
        moves, key=lambda each: (each.table or "", each.row, each.field, each.period)
    ):
        owner = getattr(problem, limit.table)[limit.row] if limit.table else problem
        before, period = getattr(owner, limit.field), None
        if not isinstance(before, int | float):
            before, period = before[limit.period], limit.period + 1
        move = -moves[limit] if limit.field == "safety_stock" else moves[limit]
        after = before + round(move) if limit.field == "max_lots" else max(before + move, 0.0)
        record = owner.name if limit.table else None
        yield adjustment(
            problem, limit.field, before, after, table=limit.table, record=record, period=period
        )


def _least_moves(shop: Shop, context: Context) -> dict[Limit, float]:
    model, seconds, missing = context.model(), context.time_left / 2, None
    if not shop.features and runs_size(shop) <= _LARGEST_ELASTIC_MODEL:
        rows = RunsModel(shop, model, soft_capacity=True).capacity_rows
        missing = context.stretch(model, rows, time_limit=seconds)
    elif shop.features and plant_size(shop) <= _LARGEST_ELASTIC_MODEL:
        limits = PlantModel(shop, model, soft_limits=True).variables.limits
        weights = {limit: _RELUCTANCE.get(limit.field, 1.0) / limit.size for limit in limits}
        if (moves := context.stretch(model, limits, weights, time_limit=seconds)) is not None:
            return moves
    if missing is None:
        missing = lot_for_lot(shop).overload
    return {Limit("machines", m, "capacity", t, shop.lot_time): x for (m, t), x in missing.items()}
