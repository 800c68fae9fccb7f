import random

import attrs
import pytest

from prodplan_stochastic import Item, StochasticLotSizing
from tests.plugins.units import assert_same_answer, scaled, seeds, shuffled


def random_problem(seed):
    draw = random.Random(seed)
    items = [
        Item(
            name,
            [draw.choice([0, 40, 100]), draw.choice([5, 60]), draw.choice([30, 120])],
            draw.choice([0, 4, 20]),
            draw.choice([0.8, 0.95, 0.99]),
            unit_time=draw.choice([0.5, 1]),
            setup_time=draw.choice([0, 10]),
            setup_cost=draw.choice([0, 40, 150]),
            holding_cost=draw.choice([0.5, 2]),
            initial_inventory=draw.choice([0, 50]),
        )
        for name in "AB"
    ]
    return StochasticLotSizing(3, items, [draw.choice([70, 160, 300]) for _ in range(3)])


def in_units(problem, units):
    quantity, time, money = units
    factors = dict.fromkeys(("mean", "std", "initial_inventory"), quantity)
    factors |= {"unit_time": time / quantity, "setup_time": time}
    factors |= {"holding_cost": money / quantity, "setup_cost": money}
    items = [scaled(item, **factors) for item in problem.items]
    return shuffled(attrs.evolve(scaled(problem, capacity=time), items=items), ["items"], 1), money


@pytest.mark.parametrize("seed", seeds(4))
def test_units_and_row_order_change_nothing(seed):
    ways = [("fix-and-optimize", {}), ("cycles", {})]
    assert_same_answer(random_problem(seed), in_units, ways, seed, gap=1e-4, rel=2e-4)
