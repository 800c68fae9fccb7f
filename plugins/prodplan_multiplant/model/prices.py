"""The shadow prices of a season, as in Tables 5-3 to 5-5 of the dissertation."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import Any

from prodplan import Context
from prodplan.toolkit import denoise
from prodplan_multiplant.model.season import Cell, Season

Rows = list[dict[str, Any]]


def add_prices(
    context: Context, season: Season, duals: Sequence[float], closed: Collection[Cell] = ()
) -> None:
    """Adds the tables that follow from the duals of the season's rows."""
    lots, uses = _lots_and_uses(season, duals, closed)
    context.add_table("lot_prices", lots)
    context.add_table("use_values", uses)
    context.add_table("capacity_prices", _capacities(season, duals, closed))
    context.add_table("product_prices", _products(season, duals))
    context.add_table(
        "target_prices",
        [
            {"product": target.product, "period": target.period, "target": target.field}
            | {"shadow_price": denoise(duals[row], 0)}
            for target, row in season.target_rows.items()
            if target.period
        ],
    )


def _lots_and_uses(
    season: Season, duals: Sequence[float], closed: Collection[Cell]
) -> tuple[Rows, Rows]:
    """A use is worth its yields less its costs and capacity, and a lot is worth its best use."""
    values = [variable.objective for variable in season.program.variables]
    size = max(map(abs, values), default=0.0)
    of_lots = set(season.lot_rows)
    for number, (row, dual) in enumerate(zip(season.program.rows, duals, strict=True)):
        if dual and number not in of_lots:
            for variable, amount in row.terms.items():
                values[variable] -= dual * amount
    ways: dict[Cell, dict[str, float]] = defaultdict(dict)
    for (lot, intake, period), variable in season.taken.items():
        if season.cell_of[variable] not in closed:
            ways[lot, period][intake] = denoise(values[variable], size)
    lots: Rows = []
    uses: Rows = []
    for (lot, period), worth in ways.items():
        best = max(worth, key=worth.__getitem__)
        price = worth[best] if (lot, period) in season.must_take_rows else max(worth[best], 0.0)
        lots.append({"lot": lot, "period": period, "shadow_price": price, "best_use": best})
        uses += [
            {"lot": lot, "period": period, "intake": intake}
            | {"value": value, "reduced_cost": denoise(price - value, size)}
            for intake, value in worth.items()
        ]
    return lots, uses


def _capacities(season: Season, duals: Sequence[float], closed: Collection[Cell]) -> Rows:
    rows: Rows = []
    for resource in season.problem.resources:
        for period in range(1, season.problem.period_count + 1):
            row = season.capacity_rows.get((resource.name, period))
            price = (
                0.0 if row is None or (resource.plant, period) in closed else denoise(duals[row], 0)
            )
            rows.append({"resource": resource.name, "period": period, "shadow_price": price})
    return rows


def _products(season: Season, duals: Sequence[float]) -> Rows:
    """What one more unit brings: positive at a product's max, negative at its min."""
    least = {each.product: row for each, row in season.target_rows.items() if each.field == "min"}
    rows: Rows = []
    for product in season.problem.products:
        price = sum(duals[row] for row in season.max_rows.get(product.name, ()))
        price += duals[least[product.name]] if product.name in least else 0.0
        rows.append({"product": product.name, "shadow_price": denoise(price, 0)})
    return rows
