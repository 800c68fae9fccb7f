"""Orders with due dates: as demand, in the table of what is late, and in the reasons."""

import datetime
import itertools
import random

import attrs
import pytest

import prodplan
from prodplan_lotsizing import Component, Item, Lot, LotPlan, LotSizing, Machine, Order, Resource
from tests.plugins.lotsizing.tiny_plants import random_plant, with_orders

MONDAY = datetime.date(2027, 3, 1)


def day(number):
    return MONDAY + datetime.timedelta(number - 1)


def weeks(*orders, count=3, item=None, capacity=None, **fields):
    items = [item or Item("Rye", setup_cost=50, holding_cost=1)]
    fields = {"start": MONDAY, "period_length": "week"} | fields
    return LotSizing(count, items, [Machine("Oven", capacity)], "none", orders=orders, **fields)


def solve(problem, method=None):
    return prodplan.solve(problem, method, gap=0, isolate=False)


def demand_of(problem):
    return [row["demand"] for row in prodplan.check(problem, {"lots": []}).tables["stock"]]


def test_a_date_falls_in_the_period_that_holds_it_and_an_overdue_one_in_the_first():
    dues = {day(-20): 1, day(1): 2, day(7): 4, day(8): 8, day(21): 16, 2: 32, "2027-03-15": 64}
    problem = weeks(*(Order("Rye", due, quantity) for due, quantity in dues.items()))
    assert demand_of(problem) == [7, 40, 80]
    assert problem.periods == 3
    assert problem.period_labels == ("2027-03-01", "2027-03-08", "2027-03-15")


@pytest.mark.parametrize("start", ["2027-11-01", "2027-11-15", "2028-01-28"])
def test_months_run_from_a_day_to_the_same_day_of_the_next(start):
    first = datetime.date.fromisoformat(start)
    days = [first + datetime.timedelta(n) for n in range(130)]
    problem = weeks(
        *(Order("Rye", x, 1) for x in days), count=4, start=start, period_length="month"
    )
    edges = [at for at, x in enumerate(days) if x.day == first.day]
    assert demand_of(problem) == [b - a for a, b in itertools.pairwise(edges)]


def test_orders_after_the_last_period_are_left_out_with_one_warning():
    problem = weeks(Order("Rye", 1, 5), Order("Rye", day(22), 9), Order("Rye", 4, 9))
    result = solve(problem)
    assert result.objective == 50
    [warning] = result.warnings
    assert warning.startswith("2 orders are due after the last period")


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"orders": [Order("Rey", 1, 5)]}, 'row 1 (Rey), item: "Rey" is not among the items. Did'),
        ({"orders": [Order("Rye", 0, 5)]}, "there is no period 0"),
        ({"orders": [Order("Rye", "2027-02-30", 5)]}, '"2027-02-30" is no date and no period'),
        ({"orders": [Order("Rye", day(2), 5)], "start": None}, "Set start and period_length"),
        ({"period_length": None}, "period_length: there is a start"),
        ({"start": "Monday"}, 'start: "Monday" is not a date'),
        ({"start": "9999-12-31"}, "start: 9999-12-31 is out of range"),
        ({"start": "2027-01-31", "period_length": "month"}, "not every month has a day 31"),
    ],
)
def test_bad_orders_and_dates_are_refused(fields, words):
    with pytest.raises(prodplan.InputError) as error:
        attrs.evolve(weeks(), **fields)
    assert words in str(error.value)


@pytest.mark.parametrize("method", ["fix-and-optimize", "plant", "novel", "relax-and-fix"])
def test_every_method_takes_orders(method):
    item = Item("Rye", [0, 5, 0], setup_cost=50, holding_cost=1)
    problem = weeks(Order("Rye", day(3), 10), Order("Rye", day(18), 40), item=item, capacity=99)
    assert solve(attrs.evolve(problem, carry_over="adjacent"), method).objective == 50 + 40


@pytest.mark.parametrize("name", ["p.json", "p.toml"])
def test_orders_and_dates_are_saved_and_read_again(name, tmp_path):
    problem = weeks(Order("Rye", day(3), 10, "A"), Order("Rye", 2, 4), Order("Rye", 2, 4))
    problem.save(tmp_path / name)
    assert prodplan.load(tmp_path / name) == problem


def late_rows(problem, *lots):
    rows = prodplan.check(problem, LotPlan([Lot(*lot, True) for lot in lots])).tables["late"]
    return [tuple(row.values()) for row in rows]


def test_orders_are_served_by_date_then_by_row_and_ahead_of_demand():
    orders = [("B", 5), ("A", 2), ("C", 5)]
    problem = weeks(
        *(Order("Rye", day(due), 10, name) for name, due in orders),
        item=Item("Rye", [10, 0, 0], backlog_cost=1),
        capacity=[15, 10, 20],
    )
    rows = late_rows(problem, *[("Rye", "Oven", t, q) for t, q in [(1, 15), (2, 10), (3, 15)]])
    assert [row[1:5] for row in rows] == [
        ("B", 5, "2027-03-05", "2027-03-08"),
        ("C", 5, "2027-03-05", "2027-03-08"),
        ("C", 5, "2027-03-05", "2027-03-15"),
        (None, 10, "2027-03-01", "2027-03-15"),
    ]


@pytest.mark.parametrize("seed", range(40))
def test_the_late_rows_add_up_to_the_cost_of_backlog_and_lost_sales(seed):
    problem = with_orders(random_plant(seed, 3, 2, 4), seed, dated=False)
    draw = random.Random(seed)
    lots = [Lot(x.name, "M0", draw.randint(1, 4), draw.randint(0, 25), True) for x in problem.items]
    evaluation, items = prodplan.check(problem, LotPlan(lots)), {x.name: x for x in problem.items}
    backlog = lost = 0
    for row in evaluation.tables["late"]:
        item, served = items[row["item"]], 5 if row["served"] == "not served" else row["served"]
        assert row["why"].endswith(".")
        if served == "lost":
            lost += item.lost_sale_cost * row["quantity"]
        else:
            backlog += (item.backlog_cost or 0) * row["quantity"] * (served - row["due"])
    parts = evaluation.parts
    assert (backlog, lost) == pytest.approx((parts["backlog"], parts.get("lost_sales", 0)))


def why(*items, machine=None, **fields):
    problem = LotSizing(["Mon", "Tue"], items, [machine or Machine("Oven")], "none", **fields)
    return solve(problem).tables["late"][0]["why"]


def rye(**fields):
    return Item("Rye", **{"demand": [10, 10], "backlog_cost": 2} | fields)


def test_a_why_is_a_fact_of_the_plan():
    assert why(rye(), machine=Machine("Oven", [4, 99])) == (
        "Oven is full in Mon: one more lot needs 6, and nothing is free."
    )
    assert why(rye(), machine=Machine("Oven", [0, 99])) == "Oven is closed in Mon."
    assert why(rye(setup_cost=70, holding_cost=5)) == (
        "Being late costs 20, less than a setup (70) on Oven in Mon."
    )
    assert why(rye(backlog_cost=None, lost_sale_cost=2, unit_cost=3)) == (
        "Losing the sale costs 20, less than the units (30) on Oven in Mon."
    )
    assert why(rye(), machine=Machine("Oven", [4, 99], None, 50, 7)) == (
        "Being late costs 12, less than overtime (42) on Oven in Mon."
    )
    assert why(rye(lead_time=1)) == "No lot can arrive by Mon, since its lead_time is 1."
    assert why(rye(), frozen_periods=1) == "The plan is frozen in Mon."
    flour = Item("Flour", lead_time=1, initial_inventory=6)
    assert why(rye(), flour, components=[Component("Rye", "Flour", 2)]) == (
        "The component Flour is short in Mon: one more lot needs 14, and nothing is free."
    )
    assert why(rye(uses={"Crew": 2}), resources=[Resource("Crew", [8, 99])]) == (
        "Crew is full in Mon: one more lot needs 12, and nothing is free."
    )
    assert why(rye(initial_inventory=4, safety_stock=4), frozen_periods=1).startswith(
        "Its stock of 4 is kept for its safety stock."
    )


def test_machines_that_are_full_alike_share_a_sentence():
    problem = LotSizing(["Mon", "Tue"], [rye()], [Machine(x, [2, 99]) for x in "ABC"], "none")
    assert solve(problem).tables["late"][0]["why"].startswith("A, B and C are full in Mon: ")


def test_a_plan_that_is_late_for_no_reason_is_given_none():
    problem = LotSizing(["Mon", "Tue"], [rye(setup_cost=1)], [Machine("Oven")], "none")
    [row] = late_rows(problem, ("Rye", "Oven", 2, 20))
    assert row[-1] == "No limit stands in the way of making 10 more on Oven in Mon."


def test_the_timetable_runs_each_lot_after_its_setup():
    items = [Item("Rye", 10, 2, 5), Item("Spelt", 4, 3, 7)]
    plan = {"lots": [Lot("Spelt", "Oven", 1, 4, True), Lot("Rye", "Oven", 1, 10, True)]}
    tables = prodplan.check(LotSizing(1, items, [Machine("Oven")]), plan).tables
    assert [(x["item"], x["start"], x["end"]) for x in tables["timetable"]] == [
        ("Spelt", 0, 19),
        ("Rye", 19, 44),
    ]
    assert tables["schedule"][0]["times"] == ["0 to 19: Spelt (4)", "19 to 44: Rye (10)"]


def test_an_overload_names_its_items_and_orders_largest_first():
    items = [
        Item("Rye", initial_inventory=90),
        Item("Cake", unit_time=0),
        Item("Cream", unit_time=2),
    ]
    orders = [
        Order("Rye", 1, 90, "in stock"),
        Order("Rye", 1, 50, "small"),
        Order("Cake", 1, 20, "large"),
        Order("Rye", 2, 500, "later"),
    ]
    problem = LotSizing(
        2, items, [Machine("Oven", 100)], orders=orders, components=[Component("Cake", "Cream", 3)]
    )
    assert (
        solve(problem)
        .reasons[0]
        .endswith(
            "Most of it goes to Cream (120) and Rye (50). The orders behind it, largest first, are "
            "large (20 Cake) and small (50 Rye)."
        )
    )


def test_an_overload_that_only_a_solver_finds_names_them_too():
    items = [Item("Rye", setup_time=30), Item("Spelt", setup_time=30)]
    orders = [
        Order(x.name, t, 20 + at, f"{x.name} {t}") for at, x in enumerate(items) for t in (1, 2)
    ]
    result = solve(LotSizing(2, items, [Machine("Oven", [101, 60])], "none", orders=orders))
    assert result.status == "infeasible"
    assert (
        "Spelt (" in result.reasons[0]
        and "largest first, are Spelt 1 (21 Spelt)" in result.reasons[0]
    )
