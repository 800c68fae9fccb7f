"""Plans for the report, made without a solve."""

import prodplan
from prodplan_lotsizing import Item, Lot, LotPlan, LotSizing, Machine, Order


def checked(problem, lots, **fields):
    """The result that `prodplan check` saves."""
    found = prodplan.check(problem, LotPlan(lots))
    usual = {"problem": problem.kind, "method": "check", "solver": "highs", "solver_used": False}
    usual |= {
        "status": "feasible" if found.feasible else "rejected",
        "settings": {"plan": "p.xlsx"},
    }
    usual |= {x: getattr(found, x) for x in ("objective", "parts", "violations", "tables")}
    return prodplan.Result(**usual | fields, plan=LotPlan(lots), instance=problem)


def just_in_time(problem):
    machines = problem.machines
    return [
        Lot(item.name, machines[at % len(machines)].name, period, due, True)
        for at, item in enumerate(problem.items)
        for period, due in enumerate(item.demand, 1)
        if due
    ]


def bakery(*more_lots, **fields):
    """The oven works overtime on Monday and is closed on Tuesday, and an order of buns is late."""
    items = [
        Item("Rye", [10, 20, 0], unit_time=2, setup_time=5, setup_cost=7, max_stock=25),
        Item("Buns", setup_time=4, backlog_cost=1),
        Item("Cake", [0, 6, 8], setup_time=2),
    ]
    machines = [
        Machine("Oven", [50, 0, 40], initial_setup="Buns", max_overtime=[40, 0, 0]),
        Machine("Hob", 10),
    ]
    orders = [Order("Buns", 1, 15, "SO-1"), Order("Buns", 2, 33, "SO-2")]
    lots = [
        Lot("Buns", "Oven", 1, 15),
        Lot("Rye", "Oven", 1, 30, setup=True, carried=True),
        Lot("Buns", "Oven", 3, 33, setup=True),
        Lot("Cake", "Hob", 2, 6, setup=True),
        Lot("Cake", "Hob", 3, 8, setup=True),
    ]
    problem = LotSizing(["Mon", "Tue", "Wed"], items, machines, orders=orders)
    return checked(problem, [*lots, *more_lots], **fields)


def large_shop():
    """1,000 items on 20 machines. Item n has a lot of n in every fourth of 24 periods."""
    items = [
        Item(f"J{n:04}", [n * (t % 4 == n // 20 % 4) for t in range(24)], 1 / n, setup_time=0.2)
        for n in range(1, 1001)
    ]
    problem = LotSizing(24, items, [Machine(f"M{n}", 20) for n in range(1, 21)])
    return checked(problem, just_in_time(problem))
