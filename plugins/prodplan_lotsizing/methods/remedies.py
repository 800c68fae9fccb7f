"""The least change to a problem with which a plan exists."""

from __future__ import annotations

from collections.abc import Iterator

from prodplan import Change, Context
from prodplan.toolkit import adjustment
from prodplan_lotsizing.model.runs import RunsModel, runs_size
from prodplan_lotsizing.model.shop import Shop
from prodplan_lotsizing.problem import LotSizing
from prodplan_lotsizing.reasons import without_machine
from prodplan_lotsizing.search.packing import lot_for_lot

_LARGEST_ELASTIC_MODEL = 50_000


def remedies(problem: LotSizing, context: Context) -> Iterator[Change]:
    """The least extra capacity with which a plan exists."""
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
    for (m, t), extra in sorted(
        _missing_time(Shop.of(problem.with_changes(freed)), context).items()
    ):
        machine = problem.machines[m]
        before = machine.capacity[t]
        yield adjustment(
            problem,
            "capacity",
            before,
            before + extra,
            table="machines",
            record=machine.name,
            period=t + 1,
        )


def _missing_time(shop: Shop, context: Context) -> dict[tuple[int, int], float]:
    if runs_size(shop) <= _LARGEST_ELASTIC_MODEL:
        model = context.model()
        runs = RunsModel(shop, model, soft_capacity=True)
        missing = context.stretch(model, runs.capacity_rows, time_limit=context.time_left / 2)
        if missing is not None:
            return missing
    return lot_for_lot(shop).overload
