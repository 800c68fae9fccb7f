"""The unit of quantity, time or money, and the order of rows, change no verdict and no cost."""

import random

import attrs
import pytest

import prodplan
from prodplan_lotsizing import Component
from tests.plugins.lotsizing.tiny import random_problem, takers, unscreened
from tests.plugins.lotsizing.tiny_plants import random_plant
from tests.support import EXPECTED, case, cases_of

EXACT = ["classical", "modified", "novel", "novel-shift", "runs", "plant"]
FACTORS = [1e-6, 1e-3, 1e3, 1e6, 1e9]
# The powers of quantity, time and money in each field. Resources and room count as time.
POWERS = {
    name: powers
    for names, powers in {
        "demand initial_inventory min_lot lot_multiple safety_stock max_stock receipts": (1, 0, 0),
        "quantity": (1, 0, 0),
        "setup_time capacity max_overtime time storage": (0, 1, 0),
        "unit_time uses space": (-1, 1, 0),
        "setup_cost cost": (0, 0, 1),
        "holding_cost backlog_cost unit_cost safety_cost lost_sale_cost": (-1, 0, 1),
        "overtime_cost": (0, -1, 1),
    }.items()
    for name in names.split()
}


def restated(problem, draw, quantity=1, time=1, money=1):
    """With its tables' rows shuffled, and each amount that many times as large."""

    def scaled(value, factor):
        if isinstance(value, dict):
            return {key: scaled(each, factor) for key, each in value.items()}
        if isinstance(value, list | tuple):
            return [scaled(each, factor) for each in value]
        return value and value * factor

    def converted(record):
        fields = attrs.asdict(record, recurse=False)
        for name, value in fields.items():
            if name in POWERS and not isinstance(record, Component):
                q, t, m = POWERS[name]
                fields[name] = scaled(value, quantity**q * time**t * money**m)
            elif isinstance(value, tuple) and value and attrs.has(type(value[0])):
                fields[name] = [converted(row) for row in draw.sample(value, len(value))]
        return type(record)(**fields)

    return converted(problem)


def outcome(problem, method, solver, money=1):
    result = prodplan.solve(unscreened(problem), method, solver=solver, gap=0, isolate=False)
    return result.status, (result.objective or 0) / money


def assert_same_in_other_units(problem, methods, solver, draw):
    status, cost = outcome(problem, methods[-1], solver)
    for method in methods:
        for unit in ("quantity", "time", "money"):
            units = {unit: draw.choice(FACTORS)}
            other = restated(problem, draw, **units)
            found = outcome(other, method, solver, units.get("money", 1))
            assert found == (status, pytest.approx(cost, 1e-5, 1e-5)), (method, units)
            assert any(other.obstacles()) == any(problem.obstacles()), units


@pytest.mark.parametrize("seed", range(6))
def test_plain_problems(seed, solver):
    problem = random_problem(seed, 2, 1 + seed % 2, 3, extensions=seed % 3 == 2)
    assert_same_in_other_units(problem, takers(problem, EXACT), solver, random.Random(seed))


@pytest.mark.parametrize("seed", range(10))
def test_plants(seed, solver):
    problem = random_plant(100 + seed, 3 - seed % 2, 1 + seed % 2, 3)
    assert_same_in_other_units(problem, ["plant"], solver, random.Random(seed))


@pytest.mark.parametrize("name", cases_of("units"))
def test_cases(name, solver):
    problem, expected = case(name), pytest.approx(EXPECTED[name]["objective"], 1e-6)
    for method in takers(problem, EXACT):
        assert outcome(problem, method, solver) == ("optimal", expected), method
