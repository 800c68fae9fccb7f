"""The constraints that every model has: capacity, and stock with its backlog."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import prodplan
from prodplan.toolkit import denoise, mip
from prodplan_routing.analysis.plant import Plant

Key = tuple[int, int]
"""A machine or a product, and a period."""
Terms = Mapping[Key, Mapping["mip.Var", float]]
"""For each key, the variables of a sum with their coefficients."""
Rows = dict[Key, "mip.Constr"]

# Below this, simplex is as quick as the barrier method.
_VARIABLES_FOR_BARRIER = 2000
# Variables a row, from which the primal simplex method wins.
_WIDE = 50


def total(terms: Mapping[mip.Var, float]) -> mip.LinExpr:
    return mip.LinExpr(list(terms), list(terms.values()))


def limit_capacity(
    plant: Plant, model: mip.Model, work: Terms, cells: Iterable[Key] | None = None
) -> Rows:
    """No machine works longer than it can, in these cells or else in all that have work."""
    return {
        (m, t): model.add_constr(
            total(work.get((m, t), {})) <= plant.machines[m].capacity[t],
            f"capacity[{plant.machines[m].name},{t + 1}]",
        )
        for m, t in sorted(work if cells is None else cells)
    }


def balance_stock(plant: Plant, model: mip.Model, finished: Terms) -> Rows:
    """Output and net stock meet demand. Stock and backlog enter the objective at their costs."""
    rows = {}
    for p, product in enumerate(plant.products):
        before: dict[mip.Var, float] = {}
        opening = product.initial_inventory
        # To end with no more stock than this is to finish no more than the demand needs.
        most_left = mip.INF if plant.sell_surplus else max(opening - sum(product.demand), 0.0)
        for t in plant.periods:
            label = f"[{product.name},{t + 1}]"
            most_stock = most_left if t == plant.periods[-1] else mip.INF
            most_late = mip.INF if product.max_backlog is None else product.max_backlog[t]
            stock = model.add_var("stock" + label, ub=most_stock, obj=-product.holding_cost)
            backlog = model.add_var("backlog" + label, ub=most_late, obj=-product.backlog_cost)
            supply = total({**before, **finished.get((p, t), {}), stock: -1.0, backlog: 1.0})
            rows[p, t] = model.add_constr(supply == product.demand[t] - opening, "balance" + label)
            before, opening = {stock: 1.0, backlog: -1.0}, 0.0
    return rows


def choose_lp_method(model: mip.Model) -> None:
    """The barrier method is far the quickest on a large model, unless that is very wide."""
    if model.num_cols >= _VARIABLES_FOR_BARRIER:
        wide = model.num_cols >= _WIDE * model.num_rows
        model.lp_method = mip.LP_Method.PRIMAL if wide else mip.LP_Method.BARRIER


def add_capacity_value(
    plant: Plant, context: prodplan.Context, worth: Mapping[Key, float] | None
) -> None:
    """Tells what one more unit of time adds to the profit, by machine and period."""
    if worth is None:
        return
    size = min(max(worth.values(), default=0.0), 1.0)
    rows = []
    bottlenecks: list[dict[str, Any]] = []
    for m, machine in enumerate(plant.machines):
        values = [max(denoise(worth.get((m, t), 0.0), size), 0.0) for t in plant.periods]
        rows += [
            {"machine": machine.name, "period": period, "value": value}
            for period, value in enumerate(values, 1)
        ]
        if best := max(values):
            bottlenecks.append(
                {"machine": machine.name, "mean_value": denoise(sum(values) / len(values), size)}
                | {"best_value": best, "period": values.index(best) + 1}
            )
    context.add_table("capacity_value", rows)
    context.add_table("bottlenecks", sorted(bottlenecks, key=lambda row: -row["mean_value"]))
