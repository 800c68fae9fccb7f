"""Tiny random problems without a plant's fields."""

import random

import attrs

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
