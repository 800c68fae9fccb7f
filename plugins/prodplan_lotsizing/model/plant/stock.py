"""Stock, and the demand that is late or lost.

The model may serve demand later than it could, but never gains by it, so at its optimum it agrees
with the evaluator.
"""

from __future__ import annotations

from collections import defaultdict
from typing import Any

from prodplan_lotsizing.analysis.stock import history_of
from prodplan_lotsizing.model.constraints import Sum, total
from prodplan_lotsizing.model.plant.variables import Limit, Variables


def arrivals(variables: Variables, i: int) -> dict[int, Sum]:
    """An item's quantities, by the period in which they reach stock."""
    arriving: dict[int, Sum] = defaultdict(list)
    for cell in variables.cells[i]:
        arriving[variables.shop.arrival(cell)].append((1, variables.made.get(cell, 0)))
    return arriving


def uses(variables: Variables, parents: dict[int, float]) -> dict[int, Sum]:
    """What these parents take of a component in each period. What is bought takes nothing."""
    taken = defaultdict(list)
    for parent, factor in parents.items():
        for cell in variables.cells[parent]:
            if not variables.shop.centres[cell[1]].machine.supplier:
                taken[cell[2]].append((factor, variables.made.get(cell, 0)))
    return taken


def balance_stock(variables: Variables, i: int) -> None:
    shop, model, item = variables.shop, variables.model, variables.shop.items[i]
    arriving, taken = arrivals(variables, i), uses(variables, shop.parents[i])
    stock = variables.stock[i] = [
        model.add_var(f"stock[{item.name},{t + 1}]") for t in shop.periods
    ]
    variables.costs += [(shop.holding_cost(i, t), stock[t]) for t in shop.periods]
    late, lost = _allow_backlog(variables, i), _allow_lost_sales(variables, i)
    before: Any = item.initial_inventory
    if shop.features:
        before += variables.leeway(Limit("items", i, "initial_inventory", 0, shop.sizes[i]))
    for t in shop.periods:
        supply = [(1, before), *arriving[t], (1, item.receipts[t] if item.receipts else 0)]
        before = total([(1, stock[t]), (-1, late[t])])
        left = total([*supply, (1, lost[t]), (-1, total(taken[t])), (-1, before)])
        model.add_constr(left == item.demand[t], f"balance[{item.name},{t + 1}]")


def _allow_backlog(variables: Variables, i: int) -> list[Any]:
    shop, item = variables.shop, variables.shop.items[i]
    late: list[Any] = [0] * len(shop.periods)
    if item.backlog_cost is None:
        return late
    variables.late[i] = late
    for t in shop.periods if shop.problem.open_backlog else shop.periods[:-1]:
        late[t] = variables.model.add_var(f"late[{item.name},{t + 1}]")
        variables.costs.append((item.backlog_cost, late[t]))
        if shop.parents[i] or item.safety_stock:
            # What has been served cannot be taken back, for a parent or for the safety stock.
            growth = [(1, late[t]), (-1, late[t - 1] if t else 0)]
            variables.require(growth, item.demand[t], f"only_demand_waits[{item.name},{t + 1}]")
    return late


def _allow_lost_sales(variables: Variables, i: int) -> list[Any]:
    item = variables.shop.items[i]
    if item.lost_sale_cost is None:
        return [0] * len(item.demand)
    lost = variables.lost[i] = [
        variables.model.add_var(f"lost[{item.name},{t}]", ub=due) if due else 0
        for t, due in enumerate(item.demand, 1)
    ]
    variables.costs += [(item.lost_sale_cost, each) for each in lost]
    return lost


def keep_safety_stock(variables: Variables, i: int) -> None:
    item, size = variables.shop.items[i], variables.shop.sizes[i]
    for t, (stock, safety) in enumerate(
        zip(variables.stock[i], item.safety_stock or (), strict=False)
    ):
        label = f"[{item.name},{t + 1}]"
        if safety and item.safety_cost is None:
            limit = Limit("items", i, "safety_stock", t, size)
            variables.limit(limit, [(-1, stock)], -safety, f"safety{label}")
        elif safety and item.safety_cost:
            under = variables.model.add_var(f"under_safety{label}")
            variables.costs.append((item.safety_cost, under))
            variables.require([(-1, stock), (-1, under)], -safety, f"safety{label}")


def limit_stock(variables: Variables, i: int) -> None:
    item, size = variables.shop.items[i], variables.shop.sizes[i]
    for t, most in enumerate(item.max_stock or ()):
        limit, name = Limit("items", i, "max_stock", t, size), f"max_stock[{item.name},{t + 1}]"
        variables.limit(limit, [(1, variables.stock[i][t])], most, name)


def limit_storage(variables: Variables) -> None:
    shop = variables.shop
    stocks = [variables.stock.get(i) or _fixed_stock(variables, i) for i in range(len(shop.items))]
    size = max(item.space * size for item, size in zip(shop.items, shop.sizes, strict=True))
    for t, most in enumerate(shop.problem.storage or () if size else ()):
        room = [(item.space, stock[t]) for item, stock in zip(shop.items, stocks, strict=True)]
        variables.limit(Limit(None, 0, "storage", t, size), room, most, f"storage[{t + 1}]")


def _fixed_stock(variables: Variables, i: int) -> list[float]:
    shop = variables.shop
    flows = arrivals(variables, i), uses(variables, shop.parents[i])
    arrived, used = ([total(flow[t]).const for t in shop.periods] for flow in flows)
    return history_of(shop.items[i], arrived, used, shop.sizes[i]).stock
