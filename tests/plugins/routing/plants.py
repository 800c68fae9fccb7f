"""Small plants for the tests, and their optimum from a model that shares no code with ours."""

import itertools
import random

import numpy as np
from scipy.optimize import linprog

import prodplan
from prodplan_routing import Machine, Operation, Product, Routing

METHODS = ("flow", "column-generation", "partition", "product-mix", "path")


def solve(problem, method=None, **settings):
    return prodplan.solve(problem, method, **{"gap": 0, "isolate": False, **settings})


def lathe_shop(**product):
    """Shafts are turned on a fast or a slow lathe, and ground a period later."""
    fields = {"demand": [0, 10, 20], "price": 10, "holding_cost": 1, "backlog_cost": 2, **product}
    return Routing(
        ["Mon", "Tue", "Wed"],
        [Machine("Fast", 8), Machine("Slow", 12), Machine("Grinder", 30)],
        [Product("Shaft", **fields)],
        [
            Operation("Shaft", 1, "Fast", time=1, cost=1, lead=1),
            Operation("Shaft", 1, "Slow", time=2, cost=3, lead=1),
            Operation("Shaft", 2, "Grinder", time=1, cost=0.5),
        ],
    )


def random_plant(seed):
    """Re-entrant, and often odd: free steps, closed machines, routes longer than the horizon."""
    draw = random.Random(seed)
    periods, likeness = draw.randint(1, 6), draw.choice(["none", "cost and lead", "all", "all"])
    slowness = {f"M{m}": draw.choice([1, 1.5, 2]) for m in range(draw.randint(1, 4))}

    def series(*values):
        return [draw.choice(values) for _ in range(periods)]

    def terms():
        return (
            draw.choice([0, 0.4, 0.5, 1, 1, 1.3, 2]),
            draw.randint(0, 3),
            draw.choice([0, 0, 0, 1, 1, 2]),
        )

    products, operations = [], []
    for name in "ABC"[: draw.randint(1, 3)]:
        products.append(
            Product(
                name,
                series(0, 3, 8, 12.5),
                series(0, 9, 12, 20),
                holding_cost=draw.choice([0, 0.5, 2]),
                backlog_cost=draw.choice([0, 1, 4]),
                initial_inventory=draw.choice([0, 5, 15, 30]),
                max_backlog=draw.choice([None, None, series(0, 4, 20)]),
            )
        )
        for step in range(1, draw.randint(1, 3) + 1):
            shared = terms()
            for machine in draw.sample(list(slowness), draw.randint(1, min(3, len(slowness)))):
                time, cost, lead = terms()
                if likeness != "none":
                    cost, lead = shared[1:]
                if likeness == "all":
                    time = shared[0] * slowness[machine]
                operations.append(Operation(name, step, machine, time, cost, lead))
    draw.shuffle(operations)
    machines = [Machine(name, series(0, 4, 9, 15, 30)) for name in slowness]
    return Routing(periods, machines, products, operations, sell_surplus=draw.random() < 0.3)


def reference(problem):
    """The status and profit, from a dense LP on every route, with cumulative constraints."""
    count, names = problem.period_count, [machine.name for machine in problem.machines]
    finishes = len(problem.products) * count
    gains, work, output = [], [], []
    for p, product in enumerate(problem.products):
        own = [op for op in problem.operations if op.product == product.name]
        steps = [[op for op in own if op.step == s] for s in sorted({op.step for op in own})]
        for route in itertools.product(*steps):
            for t in range(count - sum(op.lead for op in route)):
                times, made = np.zeros((len(names), count)), np.zeros(finishes)
                for op in route:
                    times[names.index(op.machine), t] += op.time
                    t += op.lead
                made[p * count + t : (p + 1) * count] = 1
                gains.append(product.price[t] - sum(op.cost for op in route))
                work.append(times.ravel())
                output.append(made)
    work = np.reshape(work, (len(gains), len(names) * count)).T
    output = np.reshape(output, (len(gains), finishes)).T
    owed = np.ravel([np.cumsum(each.demand) - each.initial_inventory for each in problem.products])
    limits = np.ravel([machine.capacity for machine in problem.machines])
    if not problem.sell_surplus:
        work = np.vstack([work, output[count - 1 :: count]])
        limits = np.append(limits, np.maximum(owed[count - 1 :: count], 0))
    late = [most for each in problem.products for most in each.max_backlog or [None] * count]
    holding = np.repeat([each.holding_cost for each in problem.products], count)
    backlog = np.repeat([each.backlog_cost for each in problem.products], count)
    answer = linprog(
        np.concatenate([-np.array(gains), holding, backlog]),
        np.hstack([work, np.zeros((len(work), 2 * finishes))]),
        limits,
        np.hstack([output, -np.eye(finishes), np.eye(finishes)]),
        owed,
        [(0, None)] * (len(gains) + finishes) + [(0, most) for most in late],
        options={"presolve": False},
    )
    status = {0: "optimal", 2: "infeasible", 3: "unbounded"}[answer.status]
    return status, -answer.fun if status == "optimal" else None
