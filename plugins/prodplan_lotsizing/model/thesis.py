"""What the four formulations of Karagul (2012) have in common. Numbers are its equations."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from prodplan.toolkit import listed, mip, too_large
from prodplan_lotsizing.model.constraints import (
    Terms,
    binaries,
    carried_in,
    carry_one_item,
    carry_variables,
    label_cells,
    limit_capacity,
    read_schedule,
    setup_costs,
    setup_times,
    total,
)
from prodplan_lotsizing.model.schedule import plan_of
from prodplan_lotsizing.model.shop import Cell, Shop
from prodplan_lotsizing.plan import LotPlan
from prodplan_lotsizing.problem import LotSizing

THESIS = "Karagul (2012)"
WAY_OUT = "Use runs or fix-and-optimize."

# Beyond this many times an item's demand, a big number lets lots through on rounding alone.
_SAFE_BIG_NUMBER = 1000


def declines_extensions(problem: LotSizing, variables_a_cell: float = 4) -> str | None:
    """The thesis has no unlimited carry-over, backlog or overtime."""
    used = {
        "unlimited carry-over": problem.carry_over == "unlimited",
        "backlog": any(item.backlog_cost is not None for item in problem.items),
        "overtime": any(any(machine.max_overtime) for machine in problem.machines),
    }
    if extensions := [name for name, present in used.items() if present]:
        return f"The published model has no {listed(extensions, 'or')}. {WAY_OUT}"
    cells = len(problem.items) * len(problem.machines) * problem.period_count
    return too_large(cells * variables_a_cell, "Use fix-and-optimize.")


def declines_with_shares(problem: LotSizing) -> str | None:
    return declines_extensions(problem, 4 + problem.period_count / 2)


def quantities(shop: Shop, model: mip.Model) -> dict[Cell, mip.Var]:
    return {cell: model.add_var("made" + shop.label(cell)) for cell in shop.cells()}


def make_only_when_on(shop: Shop, model: mip.Model, made: Terms, on: Terms) -> None:
    """6 and 14. The big number is in units, since one in time is too small for fast items."""
    longest = max(max(centre.capacity) for centre in shop.centres)
    big = []
    for item, net in zip(shop.items, shop.net, strict=True):
        most = longest / item.unit_time if item.unit_time else sum(net)
        big.append(min(most, _SAFE_BIG_NUMBER * sum(net)))
    for cell, quantity in made.items():
        model.add_constr(quantity <= big[cell[0]] * on[cell], "needs_setup" + shop.label(cell))


def production_states(shop: Shop, model: mip.Model) -> tuple[Terms, Terms, Terms]:
    """`on`, `setup` and `carried`, where a setup is a period on that was not carried in: 15."""
    on = binaries(shop, model, "on", shop.cells())
    carried = carry_variables(shop, model)
    setup = {}
    for cell, running in on.items():
        i, m, t = cell
        # An initial setup counts only if it is used. Forcing it would force the item to run.
        kept = running if shop.starts_set_up(cell) else carried_in(shop, carried, cell)
        setup[cell] = total([(1, running), (-1, kept)])
        if shop.carry_over != "none":
            model.add_constr(
                total([(2, carried.get(cell, 0)), (1, kept)]) <= running + on.get((i, m, t + 1), 0),
                "carry" + shop.label(cell),
            )
    return on, setup, carried


def balance_stock(shop: Shop, model: mip.Model, made: Terms) -> mip.LinExpr:
    """4, 7 and 8. Gives the holding cost, counted once however many machines there are."""
    costs = []
    for i, item in enumerate(shop.items):
        before: Any = item.initial_inventory
        for t in shop.periods:
            stock = model.add_var(f"stock[{item.name},{t + 1}]")
            supply = total([(1, before), *((1, made[i, m, t]) for m in shop.eligible[i])])
            model.add_constr(supply - stock == item.demand[t], f"balance[{item.name},{t + 1}]")
            costs.append((shop.holding_cost(i, t), stock))
            before = stock
    return total(costs)


def complete(
    shop: Shop, model: mip.Model, made: Terms, setup: Terms, carried: Terms
) -> Callable[[], LotPlan]:
    """Adds the objective, stock, capacity and the one carry-over, and gives the plan's reader."""
    model.objective = setup_costs(shop, setup) + balance_stock(shop, model, made)
    limit_capacity(shop, model, made, setup_times(shop, setup), extra={})
    carry_one_item(shop, model, carried)
    label_cells(shop, model, made, setup, carried)
    return lambda: plan_of(shop, read_schedule(made, setup, carried))
