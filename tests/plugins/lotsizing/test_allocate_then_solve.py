import pytest

import prodplan
from prodplan_lotsizing import Item, LotSizing, Machine
from prodplan_lotsizing.model.schedule import Schedule
from prodplan_lotsizing.model.shop import Shop
from prodplan_lotsizing.search.allocation import allocate
from tests.support import EXPECTED, case, cases_of


def one_period(sizes, capacities):
    items = [Item(f"P{at}", size, setup_cost=1) for at, size in enumerate(sizes)]
    return LotSizing(1, items, [Machine(f"M{at}", time) for at, time in enumerate(capacities)])


def test_an_item_loads_its_machine_in_every_period_of_its_lots():
    items = [Item(name, 0) for name in "ABC"]
    shop = Shop(LotSizing(2, items, [Machine("M1", 400), Machine("M2", 390)]))
    lots = {(0, 0, 0): 280, (1, 0, 0): 170, (0, 0, 1): 250, (2, 0, 1): 150}
    assert allocate(shop, Schedule(lots, frozenset(lots), frozenset())) == {0: 0, 1: 1, 2: 1}


def test_the_thesis_settings_give_up_where_repair_succeeds():
    # Largest first gives 3 + 2 + 2 and 3 + 2, and only 3 + 3 and 2 + 2 + 2 fit.
    problem = one_period([3, 3, 2, 2, 2], [6, 6])
    as_published = prodplan.solve(problem, "thesis-heuristic", workers=1)
    assert as_published.status == "no-plan"
    assert "repair=true" in as_published.reasons[0]
    repaired = prodplan.solve(problem, "allocate-then-solve", workers=2)
    assert (repaired.status, repaired.objective, repaired.stats["repairs"]) == ("optimal", 5, 1)
    assert "fell_back" not in repaired.stats


def test_it_falls_back_on_the_full_model_where_an_item_must_be_split():
    result = prodplan.solve(one_period([9], [5, 5]), "allocate-then-solve", workers=1)
    assert (result.objective, result.stats["fell_back"]) == (2, True)


@pytest.mark.parametrize("name", cases_of("lot-sizing"))
def test_it_has_a_plan_for_every_feasible_case(name):
    result = prodplan.solve(case(name), "allocate-then-solve", workers=1)
    if optimum := EXPECTED[name].get("objective"):
        assert result.bound - 1e-2 <= optimum <= result.objective + 1e-2
    else:
        assert result.status == "infeasible"
