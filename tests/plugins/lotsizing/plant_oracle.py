"""The optimum of a tiny plant, from the rules as written and with no code of the product's.

Every way to run a machine in a period is listed. SciPy chooses among them, and the quantities.
"""

import itertools
import math
from collections import defaultdict
from typing import NamedTuple

from scipy.optimize import LinearConstraint, milp
from scipy.sparse import dok_array

# Far beyond what any tiny problem can use.
LARGEST_LOT = 2000


class State(NamedTuple):
    last: str | None
    carried: str | None


class Way(NamedTuple):
    """`rows` are pairs of an item and whether it has a setup, in running order."""

    before: State
    rows: tuple
    after: State
    time: float
    cost: float


class Program:
    def __init__(self):
        self.columns, self.rows = {}, []

    def variable(self, key, cost=0, most=math.inf, whole=False):
        self.columns[key] = cost, most, whole
        return key

    def between(self, low, terms, high):
        self.rows.append((low, list(terms), high))

    def solve(self):
        at = {key: index for index, key in enumerate(self.columns)}
        matrix = dok_array((len(self.rows), len(at)))
        for row, (_, terms, _) in enumerate(self.rows):
            for factor, key in terms:
                matrix[row, at[key]] += factor
        costs, most, whole = zip(*self.columns.values(), strict=True)
        lows, _, highs = zip(*self.rows, strict=True)
        rows = LinearConstraint(matrix.tocsr(), lows, highs)
        options = {"mip_rel_gap": 0, "presolve": False}
        found = milp(costs, constraints=rows, integrality=whole, bounds=(0, most), options=options)
        assert found.status in (0, 2), found.message
        return (math.inf, {}) if found.status else (found.fun, dict(zip(at, found.x, strict=True)))


def at(value, t):
    return value[t] if isinstance(value, tuple) else value


def field(problem, item, machine, name):
    rates = [x for x in problem.rates if (x.item, x.machine) == (item.name, machine.name)]
    given = [getattr(rate, name) for rate in rates if getattr(rate, name) is not None]
    return given[0] if given else getattr(item, name)


def items_on(problem, machine):
    def places(item):
        rated = [rate.machine for rate in problem.rates if rate.item == item.name]
        return (rated or [machine.name]) if item.machines is None else item.machines

    return [item for item in problem.items if machine.name in places(item)]


def setup(problem, machine, last, item, t):
    family = next((each.family for each in problem.items if each.name == last), None)
    wanted = itertools.product((machine.name, None), (last, family), (item.name, item.family))
    for key, row in itertools.product(wanted, problem.changeovers):
        if key == (row.machine, row.previous, row.next):
            return row.time, row.cost
    time, cost = (field(problem, item, machine, name) for name in ("setup_time", "setup_cost"))
    return time, at(cost, t)


def ways(problem, machine, t, before):
    items = items_on(problem, machine)
    rule = "none" if machine.supplier else problem.carry_over
    orders = (each for n in range(len(items) + 1) for each in itertools.permutations(items, n))
    for order in orders:
        last, time, cost = before.last, 0, 0
        for item in order:
            more = setup(problem, machine, last, item, t)
            last, time, cost = item.name, time + more[0], cost + more[1]
        setups = tuple((item.name, True) for item in order)
        choices = [setups]
        if before.carried and (problem.changeovers or (before.carried, True) not in setups):
            choices.append(((before.carried, False), *setups))
        afters = [State(last, last) if rule == "unlimited" else State(None, None)]
        if rule == "adjacent" and order and last != before.carried:
            afters.append(State(last, last))
        for rows, after in itertools.product(choices, afters):
            if machine.max_lots is None or len(rows) <= machine.max_lots:
                yield Way(before, rows, after, time, cost)


def add_machine(program, problem, machine):
    """One way a period, each from the state that the one before it leaves."""
    arriving = {State(machine.initial_setup, machine.initial_setup): []}
    for t in range(problem.period_count):
        leaving, chosen = defaultdict(list), []
        for state, entries in arriving.items():
            keys = []
            for way in ways(problem, machine, t, state):
                keys.append(program.variable(("way", machine.name, t, way), way.cost, 1, True))
                leaving[way.after].append(keys[-1])
            flow = [(1, key) for key in keys] + [(-1, key) for key in entries]
            program.between(t == 0, flow, t == 0)
            chosen += keys
        add_quantities(program, problem, machine, t, chosen)
        arriving = leaving


def add_quantities(program, problem, machine, t, chosen):
    work = [(key[-1].time, key) for key in chosen]
    for item, has_setup in itertools.product(items_on(problem, machine), (False, True)):
        price = at(field(problem, item, machine, "unit_cost"), t)
        lot = program.variable(("lot", item.name, machine.name, t, has_setup), price)
        work.append((field(problem, item, machine, "unit_time"), lot))
        having = [key for key in chosen if (item.name, has_setup) in key[-1].rows]
        least = field(problem, item, machine, "min_lot") * has_setup
        program.between(-math.inf, [(1, lot), *((-LARGEST_LOT, key) for key in having)], 0)
        program.between(0, [(1, lot), *((-least, key) for key in having)], math.inf)
        if item.lot_multiple:
            count = program.variable(("count", lot), most=LARGEST_LOT, whole=True)
            program.between(0, [(1, lot), (-item.lot_multiple, count)], 0)
    if machine.capacity is not None:
        key = "overtime", machine.name, t
        overtime = program.variable(key, machine.overtime_cost, machine.max_overtime[t])
        program.between(-math.inf, [*work, (-1, overtime)], machine.capacity[t])


def lots(program, item, machines, t):
    keys = (("lot", item, each.name, t, flag) for each in machines for flag in (False, True))
    return [key for key in keys if key in program.columns]


def add_stock(program, problem, item):
    inside = [machine for machine in problem.machines if not machine.supplier]
    flow, served, supply = [], [], item.initial_inventory
    for t, due in enumerate(item.demand):
        for machine in problem.machines:
            made_in = t - field(problem, item, machine, "lead_time")
            flow += [(-1, key) for key in lots(program, item.name, [machine], made_in)]
        for row in (row for row in problem.components if row.component == item.name):
            flow += [(row.quantity, key) for key in lots(program, row.item, inside, t)]
        served.append((1, program.variable(("served", item.name, t))))
        supply += at(item.receipts or 0, t)
        most = item.max_stock[t] if item.max_stock else math.inf
        stock = program.variable(("stock", item.name, t), at(item.holding_cost, t), most)
        program.between(supply, [*flow, *served, (1, stock)], supply)
        key = "under", item.name, t
        under = program.variable(key, item.safety_cost or 0, 0 if item.safety_cost is None else 1e4)
        program.between(at(item.safety_stock or 0, t), [(1, stock), (1, under)], math.inf)
        if item.lost_sale_cost is not None:
            lost = program.variable(("lost", item.name, t), item.lost_sale_cost)
            program.between(due, [served[-1], (1, lost)], due)
            continue
        may_wait = item.backlog_cost is not None
        may_wait &= problem.open_backlog or t < problem.period_count - 1
        late = program.variable(("late", item.name, t), item.backlog_cost or 0, 1e4 * may_wait)
        program.between(sum(item.demand[: t + 1]), [*served, (1, late)], sum(item.demand[: t + 1]))


def add_shared_limits(program, problem, t):
    inside = [machine for machine in problem.machines if not machine.supplier]
    for resource in problem.resources:
        used = [
            ((item.uses or {}).get(resource.name, 0), key)
            for item in problem.items
            for key in lots(program, item.name, inside, t)
        ]
        program.between(0, used, resource.capacity[t])
    if problem.storage:
        room = [(item.space, ("stock", item.name, t)) for item in problem.items]
        program.between(0, room, problem.storage[t])
    firm = {(x.item, x.machine): x.quantity for x in problem.firm_lots if x.period == t + 1}
    for item, machine in itertools.product(problem.items, problem.machines):
        quantity = firm.get((item.name, machine.name), 0 if t < problem.frozen_periods else None)
        if quantity is not None:
            made = [(1, key) for key in lots(program, item.name, [machine], t)]
            program.between(quantity, made, quantity)


def best_plan(problem):
    """The optimum and its plan as plain data, or infinity and no lots where there is none."""
    program, rows = Program(), []
    for machine in problem.machines:
        add_machine(program, problem, machine)
    for item in problem.items:
        add_stock(program, problem, item)
    for t in range(problem.period_count):
        add_shared_limits(program, problem, t)
    optimum, values = program.solve()
    for _, machine, t, way in (k for k, value in values.items() if k[0] == "way" and value > 0.5):
        # A setup that is only kept has a row too.
        own = way.rows or [(way.after.carried, False)] * bool(way.after.carried)
        rows += [
            {"item": item, "machine": machine, "period": t + 1, "setup": has_setup}
            | {"quantity": max(values["lot", item, machine, t, has_setup], 0)}
            | {"carried": bool(way.after.carried) and place == len(own)}
            for place, (item, has_setup) in enumerate(own, 1)
        ]
    return optimum, {"lots": rows}
