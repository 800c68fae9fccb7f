from collections import Counter

import attrs
import pytest

import prodplan
from prodplan_routing import Load, LoadPlan
from tests.plugins.routing.plants import lathe_shop, solve
from tests.support import case

LOADS = [
    Load("Shaft", 1, "Fast", 1, 8),
    Load("Shaft", 1, "Slow", 1, 6),
    Load("Shaft", 2, "Grinder", 2, 14),
    Load("Shaft", 1, "Fast", 2, 8),
    Load("Shaft", 2, "Grinder", 3, 8),
]


def check(loads, problem=None):
    return prodplan.check(problem or lathe_shop(), LoadPlan(loads))


def test_profit_and_its_parts():
    evaluation = check(LOADS, lathe_shop(price=[99, 10, 12]))
    assert evaluation.feasible
    assert evaluation.parts == {
        "revenue": 14 * 10 + 8 * 12,
        "operations": -(16 * 1 + 6 * 3 + 22 * 0.5),
        "holding": -4,
        "backlog": -2 * 8,
    }
    assert evaluation.objective == sum(evaluation.parts.values())


def test_tables():
    tables = {
        name: [tuple(row.values()) for row in rows] for name, rows in check(LOADS).tables.items()
    }
    assert tables["releases"] == [("Shaft", 1, 14), ("Shaft", 2, 8)]
    assert tables["routes"] == [
        ("Shaft", "Fast → Grinder", 1, 16),
        ("Shaft", "Slow → Grinder", 1, 6),
    ]
    assert tables["utilisation"][:2] == [("Fast", 16, 24, 66.7, 2), ("Slow", 12, 36, 33.3, 1)]
    assert tables["load"][3] == ("Slow", 1, 12, 12)
    assert tables["stock"][1:] == [("Shaft", 2, 10, 8, 14, 4, 0), ("Shaft", 3, 20, 0, 8, 0, 8)]


def test_an_empty_plan_pays_for_its_stock_and_backlog():
    assert check([], lathe_shop(initial_inventory=4)).objective == -4 - 2 * (6 + 26)


@pytest.mark.parametrize(
    ("loads", "expected"),
    [
        (
            [Load("Shaft", 1, "Fast", 1, 9), Load("Shaft", 2, "Grinder", 2, 9)],
            "Fast, Mon: the work takes 9, and the capacity is 8.",
        ),
        (LOADS[:-1], "Shaft, step 2, Wed: 8 units arrive from step 1, but 0 are loaded."),
        (LOADS[-1:], "Shaft, step 2, Wed: 0 units arrive from step 1, but 8 are loaded."),
        (
            [Load("Shaft", 1, "Fast", 3, 1)],
            "Shaft, step 1, Wed: Fast has a lead of 1, so this load would come off it after the "
            "last period.",
        ),
        (
            [Load("Shaft", 1, "Grinder", 1, 1)],
            "Shaft, step 1, Mon: Grinder cannot do this step. Use Fast or Slow.",
        ),
        (
            [Load("Shaft", 3, "Grinder", 1, 1)],
            "Shaft, step 3, Mon: there is no such step. The last is 2.",
        ),
    ],
)
def test_a_broken_rule_is_named(loads, expected):
    assert list(check(loads).violations) == [expected]


def test_units_cannot_wait_between_steps():
    waiting = [Load("Shaft", 1, "Fast", 1, 8), Load("Shaft", 2, "Grinder", 3, 8)]
    assert len(check(waiting).violations) == 2


def test_backlog_is_held_to_its_limit():
    assert check(LOADS, lathe_shop(max_backlog=8)).feasible
    assert list(check(LOADS, lathe_shop(max_backlog=[0, 0, 7.9])).violations) == [
        "Shaft is 8 behind its demand at the end of Wed, and max_backlog is 7.9."
    ]


def test_a_surplus_needs_permission():
    stocked = lathe_shop(initial_inventory=9)
    [violation] = check(LOADS, stocked).violations
    assert "22 units are finished, but demand less opening stock is 21" in violation
    assert check(LOADS, attrs.evolve(stocked, sell_surplus=True)).parts["revenue"] == 220


@pytest.mark.parametrize(("error", "feasible"), [(1e-7, True), (1e-4, False)])
def test_only_rounding_is_forgiven(error, feasible):
    loads = [LOADS[0]._replace(quantity=8 + error), *LOADS[1:]]
    assert check(loads).feasible == feasible


def test_routes_add_up_to_the_loads():
    result = solve(case("routing/leads-and-costs.json"))
    loaded, routed = Counter(), Counter()
    for load in result.plan.loads:
        loaded[load.product, load.step, load.machine] += load.quantity
    for row in result.tables["routes"]:
        for step, machine in enumerate(row["route"].split(" → "), 1):
            routed[row["product"], step, machine] += row["quantity"]
    assert routed == pytest.approx(loaded)
