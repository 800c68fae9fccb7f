"""Tiny random problems, and their optima by enumeration."""

import itertools
import math
import random

import attrs
from scipy.optimize import linprog

import prodplan
from prodplan_lotsizing import Item, LotSizing, Machine


class Unscreened(LotSizing):
    """Leaves it to the method to find out that there is no plan."""

    def obstacles(self):
        return ()

    def remedies(self, context):
        return ()


def unscreened(problem):
    return Unscreened(**attrs.asdict(problem, recurse=False))


def takers(problem, names):
    by_name = {method.name: method for method in prodplan.methods("lot-sizing")}
    return [name for name in names if not by_name[name].declines(problem)]


def random_problem(seed, items, machines, periods, *, extensions=True):
    """Uses every field, with capacities near enough to the load that some draws have no plan."""
    draw = random.Random(seed)
    names = [f"M{m}" for m in range(machines)]
    rule = draw.choice(["adjacent", "adjacent", "none"] + ["unlimited"] * 2 * extensions)
    made = [
        Item(
            f"P{i}",
            [draw.choice([0, draw.randint(1, 12), draw.randint(1, 12)]) for _ in range(periods)],
            unit_time=draw.choice([1, 1, 0.4, 1.5, 0]),
            setup_time=draw.choice([0, 2, 4]),
            setup_cost=draw.choice([0, 15, 40, 70]),
            holding_cost=draw.choice([0, 1, 3, 9]),
            initial_inventory=draw.choice([0, 0, 5.5, 14]),
            backlog_cost=draw.choice([None, None, 4, 0]) if extensions else None,
            machines=draw.choice([None, None, [draw.choice(names)]]),
        )
        for i in range(items)
    ]
    usual = 9 * items / machines
    return LotSizing(
        periods,
        made,
        [
            Machine(
                name,
                [round(usual * draw.choice([0, 0.7, 1, 1, 1.3, 2]), 1) for _ in range(periods)],
                initial_setup=draw.choice(
                    [None] + [x.name for x in made if x.runs_on(name) and rule != "none"]
                ),
                max_overtime=draw.choice([0, 0, 6]) if extensions else 0,
                overtime_cost=draw.choice([0, 5]),
            )
            for name in names
        ],
        carry_over=rule,
    )


def _machine_patterns(problem, machine):
    """Every legal sequence of (items set up, items that can run) for one machine."""
    names = [item.name for item in problem.items if item.runs_on(machine.name)]
    subsets = [
        frozenset(c) for size in range(len(names) + 1) for c in itertools.combinations(names, size)
    ]
    paths = {((), machine.initial_setup)}
    for _ in range(problem.period_count):
        longer = set()
        for history, kept in paths:
            for setups in subsets:
                step = (*history, (setups, setups | {kept} - {None}))
                carriable = {
                    "none": set(),
                    "adjacent": setups - {kept} | {None},
                    "unlimited": setups or {kept},
                }[problem.carry_over]
                longer |= {(step, out) for out in carriable or {None}}
        paths = longer
    return {history for history, _ in paths}


def _quantity_cost(problem, patterns):
    """The least holding, backlog and overtime cost of fixed setups, from SciPy's LP solver."""
    periods, columns = range(problem.period_count), {}
    for machine, pattern in zip(problem.machines, patterns, strict=True):
        for t, (_, running) in enumerate(pattern):
            columns["over", machine.name, t] = machine.overtime_cost, machine.max_overtime[t]
            columns |= {("make", name, machine.name, t): (0, None) for name in running}
    for item, t in itertools.product(problem.items, periods):
        may_be_late = item.backlog_cost is not None and t < periods[-1]
        columns["stock", item.name, t] = item.holding_cost, None
        columns["late", item.name, t] = item.backlog_cost or 0, None if may_be_late else 0
    balances, dues, loads, rooms = [], [], [], []
    for item, t in itertools.product(problem.items, periods):
        row = {("make", item.name, m.name, u): 1 for m in problem.machines for u in range(t + 1)}
        balances.append(row | {("stock", item.name, t): -1, ("late", item.name, t): 1})
        dues.append(sum(item.demand[: t + 1]) - item.initial_inventory)
    for machine, pattern in zip(problem.machines, patterns, strict=True):
        for t, (setups, _) in enumerate(pattern):
            row = {("make", x.name, machine.name, t): x.unit_time for x in problem.items}
            loads.append(row | {("over", machine.name, t): -1})
            rooms.append(
                machine.capacity[t] - sum(x.setup_time for x in problem.items if x.name in setups)
            )
    a_ub, a_eq = (
        [[row.get(key, 0) for key in columns] for row in rows] for rows in (loads, balances)
    )
    costs, limits = zip(*columns.values(), strict=True)
    solved = linprog(costs, a_ub, rooms, a_eq, dues, [(0, limit) for limit in limits])
    return solved.fun if solved.status == 0 else math.inf


def brute_force(problem):
    """The optimum, or infinity where there is no plan."""
    cost_of = {item.name: item.setup_cost for item in problem.items}

    def setup_cost(patterns):
        return sum(cost_of[name] for each in patterns for setups, _ in each for name in setups)

    def may_meet_demand(patterns):
        for item in problem.items:
            on = [t for each in patterns for t, (_, runs) in enumerate(each) if item.name in runs]
            first = min(on, default=problem.period_count)
            waits = item.backlog_cost is not None and on
            if not waits and sum(item.demand[:first]) > item.initial_inventory:
                return False
        return True

    everything = itertools.product(*(_machine_patterns(problem, m) for m in problem.machines))
    best = math.inf
    for patterns in sorted(filter(may_meet_demand, everything), key=setup_cost):
        if setup_cost(patterns) >= best:
            break
        best = min(best, setup_cost(patterns) + _quantity_cost(problem, patterns))
    return best
