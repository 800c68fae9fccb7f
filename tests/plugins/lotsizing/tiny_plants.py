"""Tiny random problems that mix all of a plant's fields."""

import datetime
import itertools
import random

import attrs

import prodplan
from prodplan_lotsizing import (
    Changeover,
    Component,
    FirmLot,
    Item,
    LotSizing,
    Machine,
    Order,
    Rate,
    Resource,
)


def random_plant(seed, items, machines, periods):
    """Each field is used in some draws. About one in four has no plan."""
    draw = _Draw(seed, periods)
    names = [f"M{m}" for m in range(machines)]
    style = draw.choice([None, None, "items", "families", "mixed"])
    rule = draw.choice(["none", "unlimited", "unlimited"] + ["adjacent"] * 2 * (not style))
    components = _components(draw, items) if draw.chance(0.45) else []
    parts = {row.component for row in components}
    has_crew = draw.chance(0.2)
    made = [_item(draw, f"P{i}", names, f"P{i}" in parts, style, has_crew) for i in range(items)]
    rates = _rates(draw, made, names) if draw.chance(0.3) else []
    load = 11 * (items + len(components)) / machines
    problem = LotSizing(
        periods,
        made,
        [_machine(draw, name, load) for name in names],
        rule,
        open_backlog=draw.chance(0.4),
        storage=draw.series(14, 25, 40) if draw.chance(0.15) else None,
        frozen_periods=int(periods > 1 and draw.chance(0.12)),
        rates=rates,
        components=components,
        resources=[Resource("Crew", draw.series(8, 20, 35))] * has_crew,
        changeovers=_changeovers(draw, made, names, style),
    )
    for m, machine in enumerate(problem.machines):
        ready = attrs.evolve(machine, initial_setup=draw.choice([None, draw.name(made)]))
        changed = [*problem.machines[:m], ready, *problem.machines[m + 1 :]]
        problem = _if_valid(problem, machines=changed)
    for _ in range(draw.choice([0, 0, 0, 1, 2]) + 2 * problem.frozen_periods):
        item, period = draw.choice(made), problem.frozen_periods or draw.randint(1, periods)
        quantity = draw.choice([0, 1, 2, 3]) * (item.lot_multiple or 4)
        firm = FirmLot(item.name, draw.choice(names), period, quantity)
        problem = _if_valid(problem, firm_lots=[*problem.firm_lots, firm])
    return problem


def with_orders(problem, seed, *, dated):
    """Some of the demand becomes orders, and one more order lies past the horizon."""
    draw, start = random.Random(seed), datetime.date(2027, 3, 1)
    items, orders = [], []
    for item in problem.items:
        own = list(item.demand)
        for t in range(len(own)):
            while own[t] and draw.random() < 0.6:
                units = min(own[t], draw.choice([1, 2.5, 4, 10]))
                own[t] -= units
                day = start + datetime.timedelta(7 * t + draw.randint(-9 * (not t), 6))
                due = day if dated and draw.random() < 0.8 else t + 1
                orders.append(Order(item.name, due, units, f"SO-{len(orders)}"))
        items.append(attrs.evolve(item, demand=own))
    orders.append(Order(items[0].name, problem.period_count + 1, 2, "ahead"))
    draw.shuffle(orders)
    dates = {"start": start, "period_length": "week"} if dated else {}
    return attrs.evolve(problem, items=items, orders=orders, **dates)


class _Draw(random.Random):
    def __init__(self, seed, periods):
        super().__init__(seed)
        self.periods = periods

    def chance(self, share):
        return self.random() < share

    def series(self, *values):
        return [self.choice(values) for _ in range(self.periods)]

    def cost(self, *values):
        return self.series(*values) if self.chance(0.15) else self.choice(values)

    def name(self, records):
        return self.choice(records).name


def _if_valid(problem, **changes):
    try:
        return attrs.evolve(problem, **changes)
    except prodplan.InputError:
        return problem


def _item(draw, name, machines, is_part, style, has_crew):
    backlog, lost = draw.choice([(None, None), (None, None), (4, None), (11, None), (None, 14)])
    safety = draw.series(0, 2, 5) if draw.chance(0.25) else None
    lead_time = draw.choice([1, 1, 2]) * draw.chance(0.15)
    demand = draw.series(0, 0, 3, 5, 7, 10) if not is_part or draw.chance(0.4) else 0
    return Item(
        name,
        demand,
        unit_time=draw.choice([1, 1, 0.5, 1.5, 0]),
        setup_time=draw.choice([0, 2, 4]),
        setup_cost=draw.cost(0, 15, 40, 70),
        # A dear component can be worth turning into a product that nobody ordered.
        holding_cost=draw.cost(0, 1, 3, 25 if is_part else 9),
        initial_inventory=draw.choice([0, 0, 5.5, 14]) + 8 * lead_time,
        backlog_cost=backlog,
        machines=[draw.choice(machines)] if draw.chance(0.2) else None,
        unit_cost=draw.cost(0, 1, 6) if draw.chance(0.3) else 0,
        min_lot=draw.choice([4, 9, 13]) * draw.chance(0.3),
        lot_multiple=draw.choice([1, 2, 3, 2.5]) if draw.chance(0.3) else None,
        safety_stock=safety,
        safety_cost=draw.choice([None, 1, 4]) if safety and not lost else None,
        max_stock=draw.series(6, 14, 20) if draw.chance(0.15) else None,
        space=draw.choice([1, 1, 0, 2]),
        receipts=draw.series(0, 0, 4, 9) if draw.chance(0.2) else None,
        lost_sale_cost=lost,
        lead_time=lead_time,
        uses={"Crew": draw.choice([0, 1, 2])} if has_crew else None,
        family=draw.choice(["F", "F", "F", "G", None]) if style in ("families", "mixed") else None,
    )


def _machine(draw, name, load):
    capacity = draw.series(*(round(load * share, 1) for share in (0, 0.7, 1, 1, 1, 1.3, 1.3, 2)))
    return Machine(
        name,
        None if draw.chance(0.15) else capacity,
        max_overtime=draw.choice([0, 0, 6]),
        overtime_cost=draw.choice([0, 5]),
        max_lots=draw.choice([1, 2, 2]) if draw.chance(0.25) else None,
        supplier=draw.chance(0.05 if name == "M0" else 0.3),
    )


def _components(draw, items):
    pairs = itertools.combinations(range(items), 2)
    return [
        Component(f"P{i}", f"P{j}", draw.choice([1, 1, 2, 0.5, 1.5]))
        for i, j in pairs
        if draw.chance(0.6)
    ]


def _rates(draw, items, machines):
    values = {
        "unit_time": [0.5, 2],
        "setup_time": [0, 5],
        "setup_cost": [0, 55],
        "unit_cost": [0, 3],
        "min_lot": [0, 8],
        "lead_time": [0, 1],
    }
    return [
        Rate(item.name, name, **{k: draw.choice(v) for k, v in values.items() if draw.chance(0.3)})
        for item, name in itertools.product(items, machines)
        if draw.chance(0.7)
    ]


def _changeovers(draw, items, machines, style):
    families = sorted({item.family for item in items} - {None})
    if style == "families":
        return [Changeover(x, x, draw.choice([0, 0, 1]), draw.choice([0, 0, 6])) for x in families]
    names = [item.name for item in items] + families if style else []
    return [
        Changeover(a, b, draw.choice([0, 1, 3, 7]), draw.choice([0, 5, 20, 90]), machine)
        for a, b in itertools.product(names, names)
        for machine in (None, draw.choice(machines))
        if draw.chance(0.15 if machine else 0.8 if style == "items" else 0.35)
    ]
