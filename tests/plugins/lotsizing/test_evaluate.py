import attrs
import pytest

import prodplan
from prodplan_lotsizing import Item, Lot, LotPlan, LotSizing, Machine

SHOP = LotSizing(
    ["Mon", "Tue", "Wed"],
    [
        Item("A", [10, 10, 10], setup_time=5, setup_cost=100, holding_cost=2, initial_inventory=4),
        Item("B", [0, 8, 0], 2, setup_time=3, setup_cost=40, backlog_cost=7, machines=["M1"]),
    ],
    [Machine("M1", 20, max_overtime=[5, 0, 0], overtime_cost=3), Machine("M2", 20)],
)
GOOD = [
    Lot("A", "M1", 1, 18, setup=True, carried=True),
    Lot("A", "M1", 2, 8),
    Lot("B", "M1", 3, 8, setup=True),
]


def violations(lots, **changes):
    return prodplan.check(attrs.evolve(SHOP, **changes), LotPlan(lots)).violations


def with_lot(at, **changes):
    return [lot._replace(**changes) if index == at else lot for index, lot in enumerate(GOOD)]


def test_the_cost_of_a_plan_worked_out_on_paper():
    evaluation = prodplan.check(SHOP, LotPlan(GOOD))
    assert not evaluation.violations
    assert evaluation.parts == {"setups": 140, "holding": 44, "backlog": 56, "overtime": 9}
    assert evaluation.objective == 249
    assert [row["sequence"] for row in evaluation.tables["schedule"]] == [
        "A (18)→",
        "→A (8)",
        "B (8)",
    ]
    assert [row["stock"] for row in evaluation.tables["stock"][:3]] == [12, 10, 0]


@pytest.mark.parametrize(
    ("lots", "words"),
    [
        (with_lot(0, carried=False), "M1, Tue: A is made with no setup"),
        (with_lot(2, setup=False), "M1, Wed: B is made with no setup"),
        (
            with_lot(0, quantity=21),
            "M1, Mon: the work takes 26, and the capacity with overtime is 25",
        ),
        (with_lot(2, quantity=9), "M1, Wed: the work takes 21, and the capacity is 20"),
        (with_lot(2, machine="M2"), "M2, Wed: B may not run on this machine"),
        (with_lot(1, quantity=7), "A is 1 short of its demand at the end of Wed"),
        (with_lot(2, quantity=6), "B is 2 short of its demand at the end of Wed"),
        (with_lot(1, carried=True), "A is carried both in and on"),
        (with_lot(1, carried=True, setup=True), "A is carried both in and on"),
        ([*GOOD, Lot("A", "M2", 1, 0, carried=True)], "A is carried on without having been set up"),
        (
            [
                GOOD[0]._replace(quantity=15),
                GOOD[1]._replace(quantity=11),
                GOOD[2],
                Lot("B", "M1", 1, 0, True, True),
            ],
            "A and B are carried on",
        ),
        (with_lot(1, item="C"), '"C" is not among the items'),
        (with_lot(1, machine="M3"), '"M3" is not among the machines'),
        (with_lot(1, period=4), "there is no period 4"),
        (with_lot(1, quantity=-1), "at least 0"),
        (with_lot(1, quantity=float("nan")), "not a finite number"),
        ([*GOOD, GOOD[1]], "duplicate"),
    ],
)
def test_each_kind_of_broken_plan_is_caught(lots, words):
    [violation] = violations(lots)
    assert words in violation


def test_an_item_without_a_backlog_cost_is_never_late():
    lots = [
        GOOD[0]._replace(quantity=5),
        GOOD[1]._replace(quantity=20),
        GOOD[2],
        Lot("A", "M2", 3, 1, True),
    ]
    assert violations(lots) == ["A is 1 short of its demand at the end of Mon."]


def test_nothing_is_carried_without_carry_over():
    assert violations(GOOD, carry_over="none") == [
        'M1, Mon: A is carried on, but carry_over is "none".'
    ]


def test_an_unlimited_carry_survives_only_an_undisturbed_period():
    through = with_lot(1, carried=True)
    assert not violations(through, carry_over="unlimited")
    disturbed = [*through, Lot("B", "M1", 2, 0, setup=True)]
    assert "another setup replaces it" in violations(disturbed, carry_over="unlimited")[0]
    disturbed[1] = disturbed[1]._replace(setup=True)
    assert not violations(disturbed, carry_over="unlimited")


def test_the_initial_setup_counts_as_carried_in():
    machines = [attrs.evolve(SHOP.machines[0], initial_setup="A"), SHOP.machines[1]]
    lots = [Lot("A", "M1", 1, 18), Lot("A", "M2", 2, 8, setup=True), GOOD[2]]
    assert not violations(lots, machines=machines)
    assert "carried both in and on" in violations(GOOD, machines=machines)[0]


def test_solver_noise_is_no_violation():
    assert not violations(with_lot(1, quantity=8 - 1e-7))
    assert violations(with_lot(1, quantity=8 - 1e-3))
