"""Fills the annealer's records from a shop, and moves schedules in and out of them."""

from __future__ import annotations

from typing import Any

import numpy as np

from prodplan_lotsizing.model.schedule import Schedule, lots_in_order
from prodplan_lotsizing.model.shop import Cell, Shop
from prodplan_lotsizing.search.arrays import item_arrays
from prodplan_lotsizing.search.kernels import CARRY_RULES
from prodplan_lotsizing.search.lot_annealing import records
from prodplan_lotsizing.search.lot_annealing.records import ABSENT, Plant
from prodplan_lotsizing.search.lot_sizes import may_fall_short

_MOST_RUNS = 200


def plant_of(shop: Shop) -> Plant:
    count, machines, periods = len(shop.items), len(shop.centres), len(shop.periods)
    state = np.zeros(1, records.STATE)
    state["machines"], state["periods"] = machines, periods
    state["rule"] = CARRY_RULES[shop.carry_over]
    state["cost_stride"] = "costs_by_period" in shop.features
    for name in ("storage", "components", "changeovers"):
        state[f"has_{name}"] = name in shop.features
    items, links = _items(shop)
    shifts, limits = _shifts(shop), _limits(shop)
    cells = np.zeros((count, len(shifts)), records.CELL)
    cells["decided"][:, : shop.problem.frozen_periods * machines] = True
    for i, m, t in shop.firm:
        cells["decided"][i, t * machines + m] = True
    return Plant(
        state,
        items,
        *_operations(shop),
        _changeovers(shop),
        shifts,
        np.zeros((3, len(shifts), max(1, *map(len, shop.items_on))), records.LOT),
        cells,
        _stocks(shop),
        limits,
        links,
        np.zeros(max(count, len(shifts), len(limits)), records.QUEUE),
        np.zeros(_MOST_RUNS, records.LOT),
    )


def _items(shop: Shop) -> tuple[Any, Any]:
    arrays, items = item_arrays(shop), np.zeros(len(shop.items), records.ITEM)
    links: list[tuple[float, int]] = []
    for name in ("safety_cost", "space", "size", "may_wait", "may_lose"):
        items[name] = getattr(arrays, name)[:, 0]
    items["unmet_cost"] = (arrays.backlog_cost + arrays.lost_sale_cost)[:, 0]
    items["multiple"] = [item.lot_multiple or 0.0 for item in shop.items]
    items["kind"], items["level"] = shop.changeovers.kinds, shop.levels
    items["may_fall_short"] = [may_fall_short(shop, i) for i in range(len(items))]
    items["plans_ahead"] = items["may_lose"] | (items["may_wait"] & ~items["may_fall_short"])
    resources = {resource.name: at for at, resource in enumerate(shop.problem.resources, 1)}
    for i in shop.parents_first:
        item = items[i]
        item["first_part"] = len(links)
        links += [(factor, c) for c, factor in shop.components[i].items()]
        item["last_part"] = item["first_use"] = len(links)
        links += [(amount, resources[name]) for name, amount in (shop.items[i].uses or {}).items()]
        item["last_use"] = len(links)
    return items, np.array(links, records.LINK)


def _operations(shop: Shop) -> tuple[Any, Any]:
    shape, varies = (len(shop.centres), len(shop.items)), "costs_by_period" in shop.features
    operations = np.zeros(shape, records.OPERATION)
    costs = np.zeros((len(shop.periods) if varies else 1, *shape), records.COST)
    for m, own in enumerate(shop.items_on):
        for i in own:
            x = shop.operations[i][m]
            operations[m, i] = x.unit_time, x.setup_time, x.min_lot, x.lead_time, True
            costs["setup"][:, m, i], costs["unit"][:, m, i] = x.setup_cost, x.unit_cost
    return operations, costs


def _changeovers(shop: Shop) -> Any:
    matrices = shop.changeovers.matrices
    rows = [[[tuple(x or (-1.0, 0.0)) for x in line] for line in matrix] for matrix in matrices]
    return np.array(rows, records.CHANGEOVER)


def _shifts(shop: Shop) -> Any:
    shifts = np.zeros(len(shop.periods) * len(shop.centres), records.SHIFT)
    shifts["size"] = shop.lot_time
    for m, centre in enumerate(shop.centres):
        own, machine = shifts[m :: len(shop.centres)], centre.machine
        own["machine"], own["period"] = m, shop.periods
        own["capacity"], own["limit"] = centre.capacity, centre.limit
        own["overtime_cost"], own["supplier"] = machine.overtime_cost, machine.supplier
        own["most_lots"] = len(shop.items) if machine.max_lots is None else machine.max_lots
        own["initial"], own["carries"] = min(centre.initial, default=-1), centre.carries
    return shifts


def _stocks(shop: Shop) -> Any:
    arrays = item_arrays(shop)
    stocks = np.zeros(arrays.due.shape, records.STOCK)
    stocks["due"], stocks["reserve"], stocks["target"] = arrays.due, arrays.reserve, arrays.target
    stocks["safety"], stocks["most"] = arrays.safety_stock, arrays.max_stock
    stocks["holding"] = arrays.holding_cost
    stocks["closes"][:, -1:] = arrays.may_wait & (not shop.problem.open_backlog)
    return stocks


def _limits(shop: Shop) -> Any:
    problem, sizes = shop.problem, np.array(shop.sizes)
    limits = np.zeros((1 + len(problem.resources), len(shop.periods)), records.LIMIT)
    limits["capacity"][0] = problem.storage or np.inf
    limits["size"][0] = (sizes * [item.space for item in shop.items]).mean() or 1.0
    for own, resource in zip(limits[1:], problem.resources, strict=True):
        amounts = [(item.uses or {}).get(resource.name, 0.0) for item in shop.items]
        own["capacity"], own["size"] = resource.capacity, (sizes * amounts).max() or 1.0
    return limits.ravel()


def load(shop: Shop, plant: Plant, schedule: Schedule) -> None:
    """Takes a schedule as the current one, and forgets the best."""
    plant.cells["made"], plant.shifts["count"] = ABSENT, 0
    for (m, t), items in lots_in_order(schedule).items():
        v = t * len(shop.centres) + m
        # A setup that is only carried through needs no lot.
        lots = [
            (schedule.quantity.get((i, m, t), 0.0), i)
            for i in items
            if (i, m, t) in schedule.setups or (i, m, t) in schedule.quantity
        ]
        plant.lots[0, v, : len(lots)], plant.shifts["count"][v] = lots, len(lots)
        for quantity, i in lots:
            plant.cells["made"][i, v] = quantity
    plant.state["best_cost"] = np.inf


def clear_prices(shop: Shop, plant: Plant) -> None:
    """Forgets all that follows from the lots."""
    arrays, stocks = item_arrays(shop), plant.stocks
    stocks["position"] = arrays.supply - arrays.due
    stocks["stock"] = stocks["cost"] = stocks["penalty"] = 0.0
    plant.shifts["kept_cost"] = plant.shifts["kept_penalty"] = 0.0
    plant.limits["used"] = plant.limits["penalty"] = 0.0
    plant.items["first_change"], plant.items["last_change"] = len(shop.periods), -1
    plant.items["touched"] = True
    plant.state["cost"] = plant.state["breaches"] = plant.items["breaches"] = 0


def schedule_in(shop: Shop, plant: Plant) -> Schedule:
    """The best schedule without a breach, or the current one where there was none."""
    has_best = plant.state["best_cost"][0] < np.inf
    lots, counts = (plant.lots[2], "best_count") if has_best else (plant.lots[0], "count")
    quantity: dict[Cell, float] = {}
    setups, carried, order = set(), set(), {}
    for m, centre in enumerate(shop.centres):
        ready, since = min(centre.initial, default=None), 0
        for t in shop.periods:
            v = t * len(shop.centres) + m
            own = lots[v, : plant.shifts[counts][v]].tolist()
            quantity |= {(i, m, t): made for made, i in own}
            inherits = bool(own) and own[0][1] == ready
            if inherits:
                carried |= {(own[0][1], m, earlier) for earlier in range(since, t)}
            order[m, t] = [i for _, i in own[inherits:]]
            setups |= {(i, m, t) for i in order[m, t]}
            if order[m, t] and centre.carries:
                ready, since = order[m, t][-1], t
            elif shop.carry_over != "unlimited":
                ready = None
    return Schedule(quantity, frozenset(setups), frozenset(carried), order)
