"""Rolling a problem on under a plan."""

import datetime
import functools
import json

import attrs
import pytest

import prodplan
from prodplan_lotsizing import FirmLot, Item, Lot, LotPlan, LotSizing, Machine, Order
from tests.plugins.lotsizing.tiny_plants import random_plant, with_orders
from tests.support import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::prodplan.ProdplanWarning")

PERIODS = 4
SEEDS = range(60)


def solve(problem):
    return prodplan.solve(problem, "plant", gap=0, isolate=False)


@functools.cache
def solved(seed):
    """The first plant from this seed on that has a plan."""
    plants = (random_plant(100 * seed + more, 3, 2, PERIODS) for more in range(100))
    results = (solve(with_orders(x, seed, dated=False)) for x in plants if not any(x.obstacles()))
    return next(result for result in results if result.plan)


def rest_of(plan, done):
    return LotPlan([x._replace(period=x.period - done) for x in plan.lots if x.period > done])


def past_cost(problem, plan, done):
    """From the whole plan's own tables, so that it shares nothing with the roll."""
    tables, items = prodplan.check(problem, plan).tables, {x.name: x for x in problem.items}
    rates = {(x.item, x.machine): x.unit_cost for x in problem.rates if x.unit_cost is not None}
    overtime_costs = {x.name: x.overtime_cost for x in problem.machines}

    def past(table):
        return [row for row in tables[table] if row["period"] <= done]

    def then(cost, row):
        return cost[row["period"] - 1] if isinstance(cost, tuple) else cost or 0

    cost = sum(row["overtime"] * overtime_costs[row["machine"]] for row in past("load"))
    for row in past("timetable"):
        unit_cost = rates.get((row["item"], row["machine"]), items[row["item"]].unit_cost)
        cost += row["setup_cost"] + row["quantity"] * then(unit_cost, row)
    for row in past("stock"):
        item = items[row["item"]]
        cost += row["stock"] * then(item.holding_cost, row) + row["late"] * (item.backlog_cost or 0)
        cost += row.get("lost", 0) * (item.lost_sale_cost or 0)
        cost += max(then(item.safety_stock, row) - row["stock"], 0) * (item.safety_cost or 0)
    return cost


@pytest.mark.parametrize("seed", SEEDS)
def test_the_rest_of_a_plan_fits_the_next_problem_and_costs_the_whole_less_the_past(seed):
    result = solved(seed)
    for done in range(1, PERIODS):
        later = prodplan.roll(result.instance, result, done, freeze=seed % (PERIODS - done + 1))
        rest = prodplan.check(later, rest_of(result.plan, done))
        assert rest.violations == []
        past = past_cost(result.instance, result.plan, done)
        assert rest.objective == pytest.approx(result.objective - past, abs=1e-5)


def test_the_seeds_cover_every_feature():
    used = {feature for seed in SEEDS for feature in solved(seed).instance.features_used()}
    assert used == set(LotSizing.optional_features)


@pytest.mark.parametrize("seed", SEEDS[:20])
def test_the_rest_of_a_best_plan_is_a_best_plan(seed):
    result = solved(seed)
    later = prodplan.roll(result.instance, result.plan, 2)
    rest = prodplan.check(later, rest_of(result.plan, 2))
    assert solve(later).objective == pytest.approx(rest.objective, abs=1e-4)


@pytest.mark.parametrize("seed", SEEDS[:30])
def test_two_rolls_are_one_and_every_order_is_served_as_it_would_have_been(seed):
    problem, plan = solved(seed).instance, solved(seed).plan
    once = prodplan.roll(problem, plan, 1)
    twice, at_once = prodplan.roll(once, rest_of(plan, 1), 1), prodplan.roll(problem, plan, 2)
    assert prodplan.check(twice, rest_of(plan, 2)).objective == pytest.approx(
        prodplan.check(at_once, rest_of(plan, 2)).objective
    )
    assert [(x.name, x.due, pytest.approx(x.quantity)) for x in twice.orders] == [
        (x.name, x.due, x.quantity) for x in at_once.orders
    ]


def day(number):
    return datetime.date(2027, 3, number)


BAKERY = LotSizing(
    3,
    [Item("Rye", [5, 1, 2], backlog_cost=1, lead_time=0), Item("Yeast", [0, 0, 9], lead_time=2)],
    [Machine("Oven", [24, 40, 50])],
    "adjacent",
    orders=[
        Order("Rye", day(3), 10, "in part"),
        Order("Rye", day(2), 8, "served"),
        Order("Rye", day(10), 6, "next week"),
        Order("Rye", day(24), 7, "ahead"),
    ],
    start=day(1),
    period_length="week",
)
PLAN = LotPlan(
    [
        Lot("Yeast", "Oven", 1, 9, True),
        Lot("Rye", "Oven", 1, 15, True, True),
        Lot("Rye", "Oven", 2, 17),
    ]
)


def test_with_dates_the_horizon_keeps_its_length_and_the_roll_says_what_it_filled_in():
    with pytest.warns(prodplan.ProdplanWarning) as warned:
        later = prodplan.roll(BAKERY, PLAN, 1, freeze=1)
    assert later == attrs.evolve(
        BAKERY,
        start=day(8),
        items=[
            Item("Rye", [6, 2, 0], backlog_cost=1),
            Item("Yeast", [0, 9, 0], lead_time=2, receipts=[0, 9, 0]),
        ],
        machines=[Machine("Oven", [40, 50, 50], "Rye")],
        orders=[Order("Rye", day(3), 3, "in part"), *BAKERY.orders[2:]],
        firm_lots=[FirmLot("Rye", "Oven", 1, 17)],
        frozen_periods=1,
    )
    assert [str(each.message) for each in warned] == [
        "For the week of 2027-03-22, the last value of capacity is repeated, demand and receipts "
        "are 0, and 1 order came into view. Fill in what you know."
    ]


def test_labels_move_with_the_periods():
    named = attrs.evolve(BAKERY, periods=["W9", "W10", "W11"])
    assert prodplan.roll(named, PLAN, 2).period_labels == ("W11", "2027-03-22", "2027-03-29")
    plain = LotSizing(["Mon", "Tue"], [Item("Rye", initial_inventory=3)])
    assert prodplan.roll(plain, {"lots": []}, 1).periods == ("Tue",)


@pytest.fixture
def files(cli, tmp_path):
    BAKERY.save("week.json")
    (tmp_path / "plan.json").write_text(json.dumps({"lots": [x._asdict() for x in PLAN.lots]}))
    (tmp_path / "next.json").write_text("kept")
    return tmp_path


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("--periods", 4), "A roll of 4 periods goes past the horizon"),
        (("--periods", 0), "periods is 0. Give a whole number from 1."),
        (("--periods", 2, "--freeze", 2), "Freeze at most 1."),
        (
            ("--periods", 3, "--with", "start=", "--with", "orders="),
            "leaves nothing of the horizon",
        ),
        (("--periods", 1, "--with", "machines.capacity=20"), "does not fit this problem"),
        (("--periods", 1, "--with", "machines.Oven.name=Kiln"), '"Oven" is not among the machines'),
        (("--periods", 1, "--rest", "plan.json"), "would overwrite the input"),
        (("--periods", 1, "--rest", "next.json"), "cannot hold both"),
    ],
)
def test_a_roll_that_cannot_be_made_writes_nothing(cli, files, arguments, words):
    ran = cli("roll", "week.json", "plan.json", "-o", "next.json", *arguments)
    assert ran.status == 2 and words in ran.err
    assert (files / "next.json").read_text() == "kept"


def test_the_rest_of_the_plan_can_be_saved_as_a_start(cli, files):
    ran = cli("roll", "week.json", "plan.json", "--periods", 1, "-o", "n.toml", "--rest", "r.json")
    assert ran.status == 0 and "Next: prodplan solve n.toml --start r.json" in ran.out
    assert prodplan.load_result("r.json").plan.lots == (Lot("Rye", "Oven", 1, 17),)


def test_a_problem_that_does_not_say_how_is_refused(cli):
    ran = cli("roll", ROOT / "examples/wafer_fab.toml", "plan.json", "--periods", 1, "-o", "n.json")
    assert ran.status == 2 and "A routing problem cannot be rolled" in ran.err


@pytest.mark.parametrize("dated", [True, False])
def test_a_workbook_from_before_the_roll_is_a_start_with_its_locks(cli, files, dated):
    undated = {"periods": ["A", "B", "C"], "start": None, "period_length": None, "orders": ()}
    attrs.evolve(BAKERY, **{} if dated else undated).save("week.json")
    lots = [{**lot._asdict(), "lock": True} for lot in PLAN.lots]
    (files / "plan.json").write_text(json.dumps({"lots": lots}))
    cli("check", "week.json", "plan.json", "-o", "plan.xlsx")
    cli("roll", "week.json", "plan.xlsx", "--periods", 1, "-o", "next.xlsx")
    result = cli("solve", "next.xlsx", "--start", "plan.xlsx", "--json").data
    assert [(x["period"], x["quantity"]) for x in result["plan"]["lots"] if "lock" in x] == [
        (1, 17)
    ]
    assert not any("no place" in warning for warning in result["warnings"])
