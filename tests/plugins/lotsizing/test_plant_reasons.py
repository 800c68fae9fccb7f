"""Why a plant has no plan, and the changes that give it one."""

import pytest

import prodplan
from prodplan_lotsizing import (
    Changeover,
    Component,
    FirmLot,
    Item,
    LotSizing,
    Machine,
    Rate,
    Resource,
)
from prodplan_lotsizing.methods import remedies
from tests.plugins.lotsizing.tiny import unscreened
from tests.plugins.lotsizing.tiny_plants import random_plant

DAYS = ["Mon", "Tue", "Wed"]
OVEN = Machine("Oven", 10)


def plant(*items, machines=(OVEN,), **fields):
    return LotSizing(DAYS, items, machines, "none", **fields)


# The problem, its reason if a quick proof has one, and the fields that its remedy changes.
IMPOSSIBLE = {
    "no machine for a component": (
        plant(Item("A", 1), Item("B", machines=[]), components=[Component("A", "B")]),
        "B has demand, and its list of machines is empty.",
        {"machines"},
    ),
    "lead time": (
        plant(Item("A", 3, initial_inventory=4, lead_time=2)),
        "A is 2 short by the end of Tue, and no new lot can arrive by then, since its lead_time "
        "is 2.",
        {"initial_inventory"},
    ),
    "frozen": (
        plant(Item("A", 3), frozen_periods=2, firm_lots=[FirmLot("A", "Oven", 1, 5)]),
        "A is 1 short by the end of Tue, and no new lot can arrive by then, since frozen_periods "
        "is 2.",
        {"initial_inventory"},
    ),
    "lead times add up": (
        plant(
            Item("A", [0, 2, 0], lead_time=1),
            Item("B", lead_time=1),
            components=[Component("A", "B", 3)],
        ),
        "B is 6 short by the end of Mon, and no new lot can arrive by then, since its lead_time "
        "is 1.",
        {"initial_inventory"},
    ),
    "most stock": (
        plant(Item("A", 1, receipts=[0, 9, 0], max_stock=5)),
        "A has at least 7 in stock at the end of Tue, and its max_stock is 5.",
        {"max_stock"},
    ),
    "storage": (
        plant(Item("A", safety_stock=2, space=3), Item("B", 1, initial_inventory=5), storage=9),
        "the stock takes at least 10 of room at the end of Mon, and the storage is 9.",
        {"storage"},
    ),
    "resource": (
        plant(Item("A", [1, 5, 0], uses={"Crew": 2}), resources=[Resource("Crew", 5)]),
        "by the end of Tue, Crew needs at least 12 units and has 10, which is 2 short. Most of it "
        "goes to A (12).",
        {"capacity"},
    ),
    "components take time": (
        plant(Item("A", 2, setup_time=1), Item("B"), components=[Component("A", "B", 4)]),
        "by the end of Mon, Oven needs at least 11 units of time and has 10, which is 1 short. "
        "Most of it goes to B (8) and A (3).",
        {"capacity"},
    ),
    "the quickest rate and changeover": (
        plant(
            Item("A", [0, 0, 30], setup_time=9),
            Item("B"),
            machines=[OVEN, Machine("Grill", 10)],
            rates=[Rate("A", "Oven", unit_time=2), Rate("A", "Grill", unit_time=3)],
            changeovers=[Changeover("B", "A", 4)],
        ),
        "by the end of Wed, Oven and Grill together need at least 64 units of time and have 60, "
        "which is 4 short. Most of it goes to A (64).",
        {"capacity"},
    ),
    "too few lots": (
        plant(Item("A", 1), Item("B", 1), machines=[Machine("Oven", 10, max_lots=1)]),
        None,
        {"max_lots"},
    ),
    "stock that is rounded up passes the storage": (
        plant(Item("A", [0, 1 / 3, 0], lead_time=2, space=3), storage=1),
        "A is 0.3333 short by the end of Tue, and no new lot can arrive by then, since its "
        "lead_time is 2.",
        {"initial_inventory", "storage"},
    ),
    "a firm lot with no setup to inherit": (
        LotSizing(
            DAYS,
            [Item("A", min_lot=8)],
            [OVEN],
            firm_lots=[FirmLot("A", "Oven", 1, 0), FirmLot("A", "Oven", 2, 5)],
        ),
        None,
        {"min_lot"},
    ),
}


def solve(problem):
    return prodplan.solve(problem, "plant", gap=1, isolate=False)


@pytest.mark.parametrize("name", IMPOSSIBLE)
def test_each_reason_and_its_remedy(name):
    problem, reason, fields = IMPOSSIBLE[name]
    result = solve(problem)
    assert result.status == "infeasible"
    assert next(problem.obstacles(), None) == (reason and f"No plan exists: {reason}")
    assert {change.field for change in result.changes} == fields
    assert solve(problem.with_changes(result.changes)).plan


@pytest.mark.parametrize("seed", range(5))
def test_a_reason_is_a_proof_and_the_remedies_give_a_plan(seed):
    problems = [random_plant(1000 * seed + number, 3, 2, 4) for number in range(16)]
    for problem in (each for each in problems if any(each.obstacles())):
        assert solve(unscreened(problem)).status == "infeasible"
        assert solve(problem.with_changes(solve(problem).changes)).plan
    assert any(any(each.obstacles()) for each in problems)


@pytest.mark.parametrize("name", IMPOSSIBLE)
def test_a_plant_too_large_for_a_model_gets_no_remedy_that_falls_short(name, monkeypatch):
    monkeypatch.setattr(remedies, "_LARGEST_ELASTIC_MODEL", 0)
    problem = IMPOSSIBLE[name][0]
    changes = solve(problem).changes
    assert changes or name not in ("components take time", "no machine for a component")
    assert not changes or solve(problem.with_changes(changes)).plan
