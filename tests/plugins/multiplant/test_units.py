import random

import attrs
import pytest

import prodplan
from prodplan_multiplant import Intake, Lot, MultiPlant, Plant, Process, Product, Resource
from tests.plugins.units import assert_same_answer, scaled, seeds, shuffled
from tests.support import EXPECTED, case

WAYS = [("direct", {}), *(("dantzig-wolfe", {"by": by}) for by in ("period", "both"))]
TABLES = ("plants", "resources", "lots", "intakes", "processes", "products")


def random_season(seed, choices):
    """Two mills press beet to juice, which they boil to sugar or sell as syrup."""
    draw = random.Random(seed)

    def pick(*values):
        return draw.choice(values)

    plants, resources, intakes, processes = [], [], [], []
    for name in ("North", "South"):
        press, pan = f"{name} press", f"{name} pan"
        costs = (pick(0, 30), pick(0, 80, 400)) if choices else ()
        plants.append(Plant(name, [1, pick(0, 1, 1)], *costs))
        resources += [Resource(press, name, pick(20, 45)), Resource(pan, name, [pick(0, 30), 25])]
        juice = {"juice": pick(0.7, "sugar * 4")}
        intakes.append(
            Intake(press, name, cost=pick(0, 1), yields=juice, uses={press: "sugar * 2"})
        )
        least = pick(0, 12, 30) * choices
        processes += [
            Process(pan, name, 1, {"juice": 1}, {"Sugar": 0.3}, {pan: 0.6}, min_run=least),
            Process(f"{name} tap", name, 0.5, {"juice": 1}, {"Syrup": 0.9}),
        ]
    lots = [
        Lot(
            name,
            [pick(0, 35, 90), pick(20, 60)],
            pick(1, 3),
            pick(None, {"North": 1}, {"North": 2, "South": 0.5}),
            {"sugar": pick(0.14, 0.2)},
            must_take=draw.random() < 0.15,
        )
        for name in "AB"
    ]
    products = [
        Product("Sugar", pick(0, 40, 60), min=pick(0, 0, 9, 25), due=[pick(0, 0, 3), 0]),
        Product("Syrup", pick(2, 9), max=pick(None, 40, 40)),
    ]
    return MultiPlant(2, plants, lots, intakes, products, processes, resources)


def in_units(problem, units, *, lots_alone=False):
    """With `lots_alone`, materials and processes keep their unit."""
    quantity, time, money = units
    made = 1 if lots_alone else quantity

    def times(amounts, factor):
        return amounts and {
            name: f"({x}) * {factor!r}" if isinstance(x, str) else x * factor
            for name, x in amounts.items()
        }

    def lot(each):
        each = scaled(each, available=quantity, cost=money / quantity)
        return attrs.evolve(each, freight=times(each.freight, money / quantity))

    def intake(each):
        yields, uses = times(each.yields, made / quantity), times(each.uses, time / quantity)
        return attrs.evolve(scaled(each, cost=money / quantity), yields=yields, uses=uses)

    def process(each):
        each = scaled(each, cost=money / made, min_run=made)
        return attrs.evolve(each, uses=times(each.uses, time / made))

    targets = dict.fromkeys(("min", "max", "due", "period_min"), made)
    changed = attrs.evolve(
        problem,
        plants=[scaled(each, period_cost=money, startup_cost=money) for each in problem.plants],
        resources=[scaled(each, capacity=time) for each in problem.resources],
        lots=[*map(lot, problem.lots)],
        intakes=[*map(intake, problem.intakes)],
        processes=[*map(process, problem.processes)],
        products=[scaled(each, price=money / made, **targets) for each in problem.products],
    )
    return shuffled(changed, TABLES, seed=0), money


@pytest.mark.parametrize("choices", [False, True])
@pytest.mark.parametrize("seed", seeds(6, hard=(19, 27, 45, 108, 119, 246, 303)))
def test_units_and_row_order_change_nothing(seed, choices):
    def change(problem, units):
        return in_units(problem, units, lots_alone=seed % 3 == 2)

    assert_same_answer(random_season(seed, choices), change, WAYS, seed)


@pytest.mark.parametrize("choices", [False, True])
@pytest.mark.parametrize("seed", seeds(4, hard=(5, 8, 148)))
def test_a_huge_number_stands_for_no_limit(seed, choices):
    """Where both lots and capacity are huge, only prices keep a plan small."""
    season = random_season(seed, choices)

    def unlimited(huge):
        lots = [attrs.evolve(each, available=huge, must_take=False) for each in season.lots]
        resources = [attrs.evolve(each, capacity=huge) for each in season.resources]
        changes = [{"lots": lots}, {"resources": resources}, {"lots": lots, "resources": resources}]
        sugar, syrup = season.products
        products = [
            attrs.evolve(sugar, max=huge if not sugar.price else 50),
            attrs.evolve(syrup, max=huge if syrup.price < 3 and seed % 3 < 2 else 40),
        ]
        return attrs.evolve(season, products=products, **changes[seed % 3])

    huge = (1e9, 1e15)[seed % 2]
    assert_same_answer(unlimited(3000), lambda *_: (unlimited(huge), 1), WAYS[:2], seed)


@pytest.mark.parametrize("method", ["direct", "consolidate"])
@pytest.mark.parametrize("name", ["huge-for-unlimited", "plants-in-kilograms"])
def test_cases_with_large_numbers(name, method, solver):
    name = f"verdicts/{name}.json"
    result = prodplan.solve(case(name), method, solver=solver, gap=0, isolate=False)
    assert (result.status, result.warnings) == (EXPECTED[name]["status"], ())
    assert result.objective == pytest.approx(EXPECTED[name]["objective"])
