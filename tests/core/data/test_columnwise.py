"""A table that is converted a column at a time gives what its rows give one by one."""

import datetime
import math
import random
import types

import pytest

import prodplan
from prodplan_lotsizing import LotSizing

SOUND = {
    "item": ["Rye", "7", 7],
    "due": [1, 2.0, 9, "2027-03-09", datetime.date(2027, 3, 2), datetime.datetime(2027, 3, 2, 8)],
    "quantity": [0, 1, 1.0, 2.5, 1e15],
    "name": [None, "", "A", 1],
}
BAD = [None, True, -1, math.nan, math.inf, 10**400, "x\ud800", "", [1], 0.5]


def outcome(orders):
    try:
        problem = LotSizing(
            2,
            [{"name": "Rye"}, {"name": "7"}],
            start="2027-03-01",
            period_length="week",
            orders=orders,
        )
    except prodplan.InputError as error:
        return str(error)
    return repr(problem.orders)


@pytest.mark.parametrize("field", SOUND)
def test_both_ways_give_the_same_records_and_faults(field):
    rng = random.Random(field)
    for value in (*SOUND[field], *BAD):
        rows = [{name: rng.choice(values) for name, values in SOUND.items()} for _ in range(6)]
        rng.choice(rows)[field] = value
        # Only plain dicts go by columns.
        assert outcome(rows) == outcome([types.MappingProxyType(row) for row in rows])
