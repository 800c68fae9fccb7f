import attrs
import pytest

from tests.plugins.routing.plants import METHODS, random_plant
from tests.plugins.units import assert_same_answer, scaled, seeds, shuffled

WAYS = [
    *((method, {}) for method in METHODS),
    ("flow", {"head_start": "always"}),
    ("column-generation", {"head_start": "always"}),
]


def in_units(problem, units):
    quantity, time, money = units
    amounts = dict.fromkeys(("demand", "initial_inventory", "max_backlog"), quantity)
    prices = dict.fromkeys(("price", "holding_cost", "backlog_cost"), money / quantity)
    changed = attrs.evolve(
        problem,
        machines=[scaled(each, capacity=time) for each in problem.machines],
        products=[scaled(each, **amounts, **prices) for each in problem.products],
        operations=[
            scaled(each, time=time / quantity, cost=money / quantity) for each in problem.operations
        ],
    )
    return shuffled(changed, ("machines", "products", "operations"), seed=0), money


@pytest.mark.parametrize("seed", seeds(6, hard=(18, 25, 111, 385)))
def test_units_and_row_order_change_nothing(seed):
    assert_same_answer(random_plant(seed), in_units, WAYS, seed)
