"""Each rule that a plant's fields add, on plans that are worked out on paper."""

import attrs
import pytest

import prodplan
from prodplan_lotsizing import (
    Changeover,
    Component,
    FirmLot,
    Item,
    Lot,
    LotPlan,
    LotSizing,
    Machine,
    Rate,
    Resource,
)

M, SHOP = Machine("M"), Machine("Shop", supplier=True)


def plant(*items, machines=(M,), carry_over="none", **fields):
    return LotSizing(3, items, machines, carry_over, **fields)


def lot(item, period, quantity, machine="M", *, setup=True, carried=False):
    return Lot(item, machine, period, quantity, setup, carried)


def costs(problem, *lots):
    evaluation = prodplan.check(problem, LotPlan(lots))
    assert not evaluation.violations
    assert evaluation.objective == pytest.approx(sum(evaluation.parts.values()))
    return {name: cost for name, cost in evaluation.parts.items() if cost}


def breach(problem, *lots):
    [violation] = prodplan.check(problem, LotPlan(lots)).violations
    return violation


def column(problem, lots, name, table="stock", item=None):
    rows = prodplan.check(problem, LotPlan(lots)).tables[table]
    return [row[name] for row in rows if row.get("item") == item or item is None]


def test_costs_by_period():
    item = Item("A", 4, setup_cost=[10, 20, 40], holding_cost=[1, 3, 9], unit_cost=[2, 5, 7])
    assert costs(plant(item), lot("A", 1, 5), lot("A", 2, 8)) == {
        "setups": 30,
        "holding": 1 * 1 + 5 * 3 + 1 * 9,
        "units": 5 * 2 + 8 * 5,
    }


def test_a_rate_replaces_only_the_values_that_it_gives():
    item = Item("A", [0, 0, 9], 2, setup_time=3, setup_cost=10, unit_cost=1, min_lot=5)
    rates = [Rate("A", "M"), Rate("A", "N", unit_time=5, setup_cost=0, min_lot=2, lead_time=1)]
    problem = plant(item, machines=[M, Machine("N"), Machine("O")], rates=rates)
    lots = [lot("A", 1, 7), lot("A", 2, 2, "N")]
    assert costs(problem, *lots) == {"setups": 10, "units": 9}
    assert column(problem, lots, "run_time", "load")[:6] == [14, 0, 0, 0, 10, 0]
    assert column(problem, lots, "setup_time", "load")[:6] == [3, 0, 0, 0, 3, 0]
    assert column(problem, lots, "arrived") == [7, 0, 2]
    assert breach(problem, lot("A", 1, 9, "O")) == "O, period 1: A may not run on this machine."
    listed = attrs.evolve(problem, items=[attrs.evolve(item, machines=["O"])])
    assert costs(listed, lot("A", 1, 9, "O")) == {"setups": 10, "units": 9}


def test_only_a_row_with_a_setup_has_a_minimum():
    problem = plant(Item("A", [0, 7, 0], min_lot=5), carry_over="adjacent")
    assert costs(problem, lot("A", 1, 5, carried=True), lot("A", 2, 2, setup=False)) == {}
    assert breach(problem, lot("A", 1, 0, carried=True), lot("A", 2, 7, setup=False)) == (
        "M, period 1: A makes 0, and its min_lot is 5."
    )


def test_every_row_is_a_multiple():
    problem = plant(Item("A", lot_multiple=2.5), carry_over="adjacent")
    first = lot("A", 1, 7.5, carried=True)
    assert costs(problem, first, lot("A", 2, 5 + 1e-7, setup=False)) == {}
    assert breach(problem, first, lot("A", 2, 4, setup=False)) == (
        "M, period 2: A makes 4, which is no multiple of its lot_multiple of 2.5."
    )


def test_a_safety_stock_without_a_cost_is_a_rule():
    problem = plant(Item("A", 4, holding_cost=1, safety_stock=[0, 0, 3]))
    assert costs(problem, lot("A", 1, 8), lot("A", 3, 7)) == {"holding": 4 + 0 + 3}
    assert breach(problem, lot("A", 1, 14)) == (
        "A is 1 short of its demand and its safety stock at the end of period 3."
    )
    assert breach(plant(Item("A", safety_stock=3)), lot("A", 2, 3)) == (
        "A is 3 short of its safety stock at the end of period 1."
    )


def test_a_safety_stock_with_a_cost_serves_demand_first():
    item = Item("A", 4, backlog_cost=9, safety_stock=3, safety_cost=2)
    assert costs(plant(item), lot("A", 1, 5), lot("A", 3, 11)) == {
        "backlog": 3 * 9,
        "safety_shortfall": (2 + 3 + 0) * 2,
    }


def test_demand_waits_for_a_safety_stock_that_comes_later():
    problem = plant(Item("A", [6, 0, 0], holding_cost=1, backlog_cost=10, safety_stock=[0, 4, 0]))
    lots = [lot("A", 1, 5), lot("A", 3, 1)]
    assert column(problem, lots, "late") == [5, 5, 0]
    assert costs(problem, *lots) == {"holding": 8, "backlog": 100}


def test_the_most_stock_of_an_item():
    problem = plant(Item("A", 2, max_stock=[4, 1, 9]))
    assert costs(problem, lot("A", 1, 5), lot("A", 3, 1)) == {}
    assert breach(problem, lot("A", 1, 6)) == (
        "A has 2 in stock, over its max_stock of 1, at the end of period 2."
    )


def test_all_items_share_the_storage_and_backlog_frees_none():
    late = Item("C", [9, 0, 0], backlog_cost=0)
    problem = plant(Item("A", 1, space=3), Item("B", 1), late, storage=[8, 4, 0])
    lots = [lot("A", 1, 3), lot("C", 3, 9), lot("B", 1, 3)]
    assert costs(problem, *lots) == {}
    assert column(problem, lots, "used", "storage") == [8, 4, 0]
    assert breach(attrs.evolve(problem, storage=[7, 4, 0]), *lots) == (
        "The stock takes 8 of room at the end of period 1, and the storage is 7."
    )


def test_receipts_arrive_whatever_the_plan():
    problem = plant(Item("A", 4, holding_cost=1, receipts=[0, 13, 0]))
    assert costs(problem, lot("A", 1, 4)) == {"holding": 9 + 5}
    assert breach(problem) == "A is 4 short of its demand at the end of period 1."


def test_a_lost_sale_does_not_come_back():
    problem = plant(Item("A", 4, holding_cost=1, lost_sale_cost=5))
    assert costs(problem, lot("A", 1, 1), lot("A", 2, 7)) == {"holding": 3, "lost_sales": 4 * 5}
    assert column(problem, [lot("A", 1, 1), lot("A", 2, 7)], "lost") == [3, 0, 1]


def test_backlog_stays_open_only_where_that_is_allowed():
    problem = plant(Item("A", 4, backlog_cost=2), Item("B", [0, 0, 1]), open_backlog=True)
    assert costs(problem, lot("A", 2, 5), lot("B", 3, 1)) == {"backlog": (4 + 3 + 7) * 2}
    assert "B is 1 short" in breach(problem, lot("A", 2, 5))
    closed = attrs.evolve(problem, open_backlog=False)
    assert "A is 7 short" in breach(closed, lot("A", 2, 5), lot("B", 3, 1))


def test_a_lot_reaches_stock_after_its_lead_time_or_never():
    problem = plant(Item("A", [0, 0, 4], holding_cost=1, unit_cost=2, lead_time=1))
    assert costs(problem, lot("A", 1, 4), lot("A", 3, 6)) == {"holding": 4, "units": 20}
    assert "A is 4 short of its demand at the end of period 3" in breach(problem, lot("A", 3, 4))


def test_a_lot_takes_its_components_in_its_own_period_unless_it_is_bought():
    items = Item("Cart", [0, 0, 3], lead_time=1), Item("Wheel", holding_cost=1)
    problem = plant(*items, machines=[M, SHOP], components=[Component("Cart", "Wheel", 4)])
    lots = [lot("Wheel", 1, 8), lot("Cart", 2, 2), lot("Cart", 2, 1, "Shop")]
    assert costs(problem, *lots) == {"holding": 8}
    assert column(problem, lots, "used", item="Wheel") == [0, 8, 0]
    assert breach(problem, lot("Wheel", 3, 12), lot("Cart", 2, 3)) == (
        "Wheel is 12 short of its use as a component at the end of period 2."
    )


def test_a_components_own_demand_waits_for_its_parents():
    items = Item("Cart", [0, 1, 0]), Item("Wheel", [3, 0, 0], holding_cost=1, backlog_cost=10)
    problem = plant(*items, components=[Component("Cart", "Wheel", 4)])
    lots = [lot("Wheel", 1, 5), lot("Cart", 2, 1), lot("Wheel", 3, 2)]
    assert column(problem, lots, "late", item="Wheel") == [2, 2, 0]
    assert costs(problem, *lots) == {"holding": 4, "backlog": 40}


def test_machines_share_a_resource_and_a_supplier_takes_none():
    item = Item("A", uses={"Crew": 2})
    problem = plant(
        item, machines=[M, Machine("N"), SHOP], resources=[Resource("Crew", [10, 9, 0])]
    )
    lots = [lot("A", 1, 2), lot("A", 1, 3, "N"), lot("A", 3, 50, "Shop")]
    assert costs(problem, *lots) == {}
    assert column(problem, lots, "used", "resources") == [10, 0, 0]
    assert breach(problem, lot("A", 2, 2), lot("A", 2, 3, "N")) == (
        "Crew, period 2: the lots use 10, and the capacity is 9."
    )


def test_a_supplier_keeps_no_setup():
    problem = plant(Item("A"), machines=[SHOP], carry_over="unlimited")
    assert "a supplier keeps no setup" in breach(problem, lot("A", 1, 1, "Shop", carried=True))


def test_a_row_counts_as_a_lot_if_it_has_a_setup_or_a_quantity():
    machine = Machine("M", initial_setup="A", max_lots=1)
    problem = plant(Item("A"), Item("B"), machines=[machine], carry_over="unlimited")
    assert costs(problem, lot("A", 1, 0, setup=False), lot("B", 1, 0)) == {}
    assert breach(problem, lot("A", 1, 1, setup=False), lot("B", 1, 0)) == (
        "M, period 1: there are 2 lots, and max_lots is 1."
    )


@pytest.mark.parametrize(
    ("lots", "words"),
    [
        ([], "M, period 1: A makes 0, and its firm lot is 5."),
        ([lot("A", 1, 6)], "M, period 1: A makes 6, and its firm lot is 5."),
        ([lot("A", 1, 5), lot("A", 3, 1)], "M, period 3: A makes 1, and its firm lot is 0."),
        ([lot("A", 1, 5), lot("B", 1, 2)], "M, period 1: B makes 2, and the period is frozen."),
    ],
)
def test_firm_lots_and_frozen_periods(lots, words):
    firm = [FirmLot("A", "M", 1, 5), FirmLot("A", "M", 3, 0)]
    problem = plant(Item("A"), Item("B"), firm_lots=firm, frozen_periods=1)
    assert costs(problem, lot("A", 1, 5), lot("B", 1, 0), lot("A", 2, 3), lot("B", 2, 2)) == {}
    assert breach(problem, *lots) == words


PAINTS = (
    Item("White", setup_time=1, setup_cost=1000, family="Light"),
    Item("Black", setup_time=2, setup_cost=2000, family="Dark"),
    Item("Grey", setup_time=4, setup_cost=4000, family="Dark"),
)
CHANGES = [Changeover("White", "Black", 10, 1), Changeover("Black", "White", 20, 30)]


def paint_shop(carry_over="unlimited", machine=M, changeovers=CHANGES):
    return plant(*PAINTS, machines=[machine], carry_over=carry_over, changeovers=changeovers)


def test_the_order_of_the_rows_decides_the_changeovers():
    white, black, grey = (lot(item.name, 1, 1) for item in PAINTS)
    assert costs(paint_shop(), white, black, grey) == {"setups": 1000 + 1 + 4000}
    assert costs(paint_shop(), black, white) == {"setups": 2000 + 30}
    assert column(paint_shop(), [black, white], "setup_time", "load") == [2 + 20, 0, 0]
    assert column(paint_shop(), [black, white], "sequence", "schedule") == ["Black (1), White (1)"]


def test_a_changeover_is_from_the_last_setup_however_long_ago():
    lots = lot("White", 1, 1), lot("Black", 3, 1)
    assert costs(paint_shop(), *lots) == {"setups": 1000 + 1}
    assert costs(paint_shop(machine=Machine("M", initial_setup="Black")), *lots) == {"setups": 31}
    assert costs(paint_shop("none"), *lots) == {"setups": 1000 + 2000}
    assert costs(paint_shop(machine=Machine("M", supplier=True)), *lots) == {"setups": 3000}


def test_the_first_row_that_matches_counts():
    pairs = [("White", "Black"), ("White", "Dark"), ("Light", "Black"), ("Light", "Dark")]
    rows = [Changeover(*pair, machine=machine) for machine in ("M", None) for pair in pairs]
    rows = [attrs.evolve(row, cost=rank) for rank, row in enumerate(rows)]
    for rank in range(len(rows)):
        problem = paint_shop(changeovers=rows[rank:][::-1])
        assert costs(problem, lot("White", 1, 1), lot("Black", 1, 1)) == {"setups": 1000 + rank}


def test_only_the_first_item_of_a_family_pays():
    problem = paint_shop(changeovers=[Changeover("Dark", "Dark")])
    white, black, grey = (lot(item.name, 1, 1) for item in PAINTS)
    assert costs(problem, black, grey, white) == {"setups": 2000 + 1000}
    assert costs(problem, black, white, grey) == {"setups": 2000 + 1000 + 4000}


def test_an_item_that_is_carried_in_may_be_set_up_again_later():
    problem = paint_shop(machine=Machine("M", initial_setup="White"))
    lots = lot("White", 1, 2, setup=False), lot("Black", 1, 1), lot("White", 1, 3, carried=True)
    assert costs(problem, *lots, lot("White", 2, 1, setup=False)) == {"setups": 1 + 30}
    assert column(problem, lots, "made", item="White") == [5, 0, 0]
    assert "duplicate" in breach(problem, *lots[1:], lot("White", 1, 1))
    assert "Without changeovers, join the two" in breach(
        attrs.evolve(problem, changeovers=()), *lots
    )


def test_the_row_carried_in_is_first_and_the_one_carried_on_is_last():
    problem = paint_shop(machine=Machine("M", initial_setup="White"))
    assert breach(problem, lot("Black", 1, 1), lot("White", 1, 2, setup=False)) == (
        "M, period 1: White has no setup, so its row must come first, before Black."
    )
    assert breach(problem, lot("Black", 1, 1, carried=True), lot("Grey", 1, 1)) == (
        "M, period 1: Black is carried on, so its row must come last, after Grey."
    )


def test_without_changeovers_the_rows_are_put_in_running_order():
    problem = plant(*PAINTS, machines=[Machine("M", initial_setup="Grey")], carry_over="adjacent")
    lots = lot("White", 1, 1, carried=True), lot("Black", 1, 1), lot("Grey", 1, 1, setup=False)
    assert problem.arrange_plan(LotPlan(lots)).lots == lots[::-1]
