"""A start that people have edited, locked, or made for yesterday's problem."""

import itertools
import json
import random

import attrs
import pytest

import prodplan
from prodplan_lotsizing import FirmLot, Item, Lot, LotPlan, LotSizing, Machine
from tests.plugins.lotsizing.tiny_plants import random_plant

BAKERY = LotSizing(
    ["Mon", "Tue", "Wed"],
    [
        Item("Rye", [60, 40, 50], 2, 30, 80, 0.5),
        Item("Spelt", [0, 30, 45], 3, 30, 80, 0.5),
        Item("Rolls", [120, 0, 90], 1, 15, 40, 1),
    ],
    [Machine("Oven", 480)],
)


def solve(problem, method=None, **settings):
    return prodplan.solve(problem, method, **{"isolate": False, "time_limit": 20} | settings)


def rows_of(plan):
    return [lot._asdict() for lot in plan.lots]


def typed(*lots):
    return {"lots": [dict(zip([*Lot._fields[:4], "lock"], lot, strict=False)) for lot in lots]}


def made(plan):
    return {lot[:3]: lot.quantity for lot in plan.lots if lot.quantity}


@pytest.fixture(scope="module")
def best():
    return solve(BAKERY, gap=0)


def cheapest_filling(problem, lots):
    """Every way to set the cells, on one machine, with the rows left in their order."""
    costs = []
    for marks in itertools.product([False, True], repeat=2 * len(lots)):
        rows = [Lot(*lot, *marks[2 * at : 2 * at + 2]) for at, lot in enumerate(lots)]
        if problem.arrange_plan(LotPlan(tuple(rows))).lots == tuple(rows):
            evaluation = problem.evaluate(LotPlan(rows))
            costs += [evaluation.objective] * evaluation.feasible
    return min(costs)


@pytest.mark.parametrize("rule", ["none", "adjacent", "unlimited"])
@pytest.mark.parametrize("seed", range(6))
def test_blanks_are_filled_as_cheaply_as_by_trying_every_way(seed, rule):
    draw = random.Random(seed)
    items = [Item(x, setup_cost=[draw.randint(1, 9) for _ in range(3)]) for x in "AB"]
    ready = None if rule == "none" else draw.choice([None, "A"])
    problem = LotSizing(3, items, [Machine("M", initial_setup=ready)], rule)
    counts = draw.sample([1, 1, 2], 3)
    lots = [(x, "M", t, 5) for t, n in enumerate(counts, 1) for x in draw.sample("AAB", n)]
    lots = list(dict.fromkeys(lots))
    assert prodplan.check(problem, typed(*lots)).objective == cheapest_filling(problem, lots)


@pytest.mark.parametrize("seed", range(30))
def test_a_best_plan_costs_the_same_with_its_setups_left_blank(seed):
    problem = random_plant(seed, 3, 2, 3)
    if (result := solve(problem, "plant", gap=0)).plan:
        rows = [lot[:4] for lot in result.plan.lots if lot.quantity or lot.setup]
        evaluation = prodplan.check(problem, typed(*rows))
        assert evaluation.violations == []
        assert evaluation.objective == pytest.approx(result.objective)
    else:
        assert result.status == "infeasible"


def test_a_cell_that_is_filled_in_stays():
    plan = typed(("Rye", "Oven", 1, 60), ("Rye", "Oven", 2, 90))
    assert prodplan.check(BAKERY, plan).stats["setups"] == 1
    plan["lots"][0]["carried"] = False
    assert prodplan.check(BAKERY, plan).stats["setups"] == 2


@pytest.mark.parametrize("method", [None, "plant"])
def test_a_locked_row_is_kept_and_stays_locked(method, tmp_path):
    start = typed(("Spelt", "Oven", "Mon", 7, True), ("Rye", "Oven", "Wed", 0, True))
    result = solve(BAKERY, method, start=start)
    firm = [FirmLot("Spelt", "Oven", 1, 7), FirmLot("Rye", "Oven", 3, 0)]
    assert result.objective == solve(attrs.evolve(BAKERY, firm_lots=firm)).objective
    assert made(result.plan)["Spelt", "Oven", 1] == 7
    result.save(tmp_path / "plan.json")
    again = prodplan.load_result(tmp_path / "plan.json")
    assert [again.plan.lots[at][:4] for at in again.locks["lots"]] == [("Spelt", "Oven", 1, 7)]
    assert made(solve(BAKERY, start=again).plan)["Spelt", "Oven", 1] == 7


@pytest.mark.parametrize(
    ("lots", "words"),
    [
        ([("Rye", "Oven", 1, 900, True)], "The lock on 900 of Rye on Oven in Mon cannot be kept"),
        ([("Rye", "Oven", 1, 10, True)], "No plan keeps the start's 1 locked row"),
        ([("Rolls", "Oven", 3, 1, True)], "the problem has a firm lot of 90 there"),
        ([("Rey", "Oven", 1, 60, True)], "A locked row cannot be kept"),
        ([("Rye", "Oven", 1, 60, "perhaps")], 'lock: "perhaps" is neither true nor false'),
        ([("Rye", "Oven", 1, -60)], "-60 is out of range"),
        ([("Leaflets", "Press", 1, 60)], "The plan does not fit this problem"),
    ],
)
def test_a_start_that_cannot_be_taken_is_an_error_and_nothing_is_written(
    cli, tmp_path, lots, words
):
    attrs.evolve(BAKERY, firm_lots=[FirmLot("Rolls", "Oven", 3, 90)]).save("shop.json")
    (tmp_path / "plan.json").write_text(text := json.dumps(typed(*lots)))
    ran = cli("solve", "shop.json", "--start", "plan.json", "-o", "plan.json")
    assert ran.status == 2 and words in ran.err
    assert (tmp_path / "plan.json").read_text() == text


def test_a_start_is_not_overwritten_by_a_result_without_a_plan(cli, best, tmp_path):
    BAKERY.save("shop.json")
    best.save("plan.json")
    ran = cli(
        "solve",
        "shop.json",
        "--with",
        "machines.capacity=9",
        "--start",
        "plan.json",
        "-o",
        "plan.json",
    )
    assert ran.status == 1 and "plan.json stays as it was" in ran.err
    assert prodplan.load_result("plan.json").plan == best.plan


def test_a_row_for_an_item_that_is_gone_is_left_out_and_told_of(best):
    start = {"lots": [*rows_of(best.plan), *typed(("Bagels", "Oven", 1, 5))["lots"]]}
    result = solve(BAKERY, start=start)
    assert result.plan == best.plan and result.tables["moved"] == []
    [warning] = result.warnings
    assert '"Bagels" is not among the items' in warning


def test_a_broken_start_is_repaired_and_the_result_says_what_changed(best):
    rolls = attrs.evolve(BAKERY.items[2], demand=[120, 0, 95])
    result = solve(attrs.evolve(BAKERY, items=[*BAKERY.items[:2], rolls]), "novel", start=best)
    assert result.warnings == (
        "The start breaks 1 rule. Rolls is 5 short of its demand at the end of Wed. The repair "
        "changed Rolls on Oven in Wed from 90 to 95.",
    )
    assert [tuple(row.values()) for row in result.tables["moved"]] == [
        ("Rolls", "Oven", 3, 90, 95, "larger")
    ]


def mangled(problem, seed):
    draw = random.Random(seed)
    cells = itertools.product(problem.items, problem.machines, range(1, 4))
    lots = [
        Lot(item.name, machine.name, t, draw.randint(0, 30), *draw.choices([True, False], k=2))
        for item, machine, t in draw.choices(list(cells), k=7)
    ]
    return LotPlan(lots)


@pytest.mark.parametrize("seed", range(30))
def test_any_start_reaches_the_method_as_a_plan_where_one_exists(seed):
    problem = random_plant(seed, 3, 2, 3)
    supports = [feature.name for feature in LotSizing.optional_features]
    idle = prodplan.Method("idle", LotSizing, lambda _, context: context.start, supports=supports)
    result = solve(problem, idle, start=mangled(problem, seed))
    assert result.stopped_by is None
    assert (result.plan is None) == (solve(problem, "plant").status == "infeasible")


@pytest.mark.parametrize("seed", range(10))
def test_with_a_gap_of_0_a_start_does_not_change_the_optimum(seed):
    problem = random_plant(seed, 3, 2, 3)
    fresh = solve(problem, "plant", gap=0)
    again = solve(problem, "plant", gap=0, start=mangled(problem, seed))
    assert (again.status, again.objective) == (fresh.status, pytest.approx(fresh.objective))


def twins(demand):
    """Either machine makes any item at the same cost."""
    items = [
        Item(f"P{i}", [due, due], setup_cost=9, holding_cost=1) for i, due in enumerate(demand)
    ]
    return LotSizing(2, items, [Machine("A", 200), Machine("B", 200)], "none")


@pytest.mark.parametrize("method", [None, "plant", "runs"])
def test_no_lot_moves_for_nothing(method):
    lots = [(f"P{i}", "AB"[(i + t) % 2], t, 10) for t in (1, 2) for i in (3, 1, 2, 0)]
    result = solve(twins([10, 10, 10, 11]), method, start=typed(*lots), gap=0)
    assert result.status == "optimal"
    assert {(row["item"], row["change"]) for row in result.tables["moved"]} == {("P3", "larger")}
    assert [x.item for x in result.plan.lots if x[1:3] == ("A", 1)] == ["P3", "P1"]


def test_a_saving_too_small_for_the_lots_that_it_moves_is_left_and_told_of():
    items = [Item(f"P{i}", [10, 10], setup_cost=[500, 10.1], holding_cost=1) for i in range(10)]
    start = typed(*((item.name, "Machine", t, 10) for item in items for t in (1, 2)))
    problem = LotSizing(2, [attrs.evolve(items[0], demand=[11, 10]), *items[1:]], carry_over="none")
    steady, cheapest = solve(problem, start=start), solve(problem, start=start, gap=0)
    assert (cheapest.status, cheapest.objective) == ("optimal", pytest.approx(5100))
    assert (steady.status, steady.bound) == ("feasible", pytest.approx(5100, abs=0.6))
    assert 5100 < steady.objective <= 5101 and steady.stats["lots_as_before"] >= 0.85
    assert "more than the cheapest found" in steady.warnings[-1]


def test_a_lot_that_changes_its_place_is_told_as_one_move():
    problem = LotSizing(2, [Item("Rye", [0, 5], holding_cost=1)], carry_over="none")
    result = solve(problem, start=typed(("Rye", "Machine", 1, 5)))
    changes = [row["change"] for row in result.tables["moved"]]
    assert changes == ["moved to period 2", "moved from period 1"]


def test_check_writes_a_plan_with_its_violations(cli, tmp_path):
    BAKERY.save("shop.json")
    (tmp_path / "plan.json").write_text(json.dumps(typed(("Rye", "Oven", "Mon", 150, True))))
    ran = cli("check", "shop.json", "plan.json", "-o", "out.json")
    result = prodplan.load_result("out.json")
    assert (ran.status, result.status, result.locks) == (1, "rejected", {"lots": (0,)})
    assert result.plan.lots == (Lot("Rye", "Oven", 1, 150, True),)
    assert result.violations[0] == "Spelt is 30 short of its demand at the end of Tue."
    ran = cli(
        "check", "shop.json", "plan.json", "--with", "machines.Oven.name=Kiln", "-o", "out.json"
    )
    assert ran.status == 2 and "does not fit" in ran.err
    assert prodplan.load_result("out.json") == result
