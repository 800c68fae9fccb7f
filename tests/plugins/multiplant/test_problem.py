import attrs
import pytest

import prodplan
from prodplan_multiplant import (
    Delivery,
    Intake,
    Lot,
    MultiPlant,
    Plant,
    Process,
    Product,
    Resource,
    Run,
    SeasonalShift,
    SeasonPlan,
)
from tests.support import ROOT, case

PRESS = Intake("Press", "Mill", "oil > 0.1", "2 * oil", {"must": "oil"}, {"Hours": 1})
BOTTLE = Process("Bottle", "Mill", 1, {"must": 1}, {"Oil": 2}, min_run=4)
GROVE = Lot("Grove", [50, 50, 50], 3, {"Mill": 1}, {"oil": 0.2, "kind": "green"})


def mill(**fields):
    given = {
        "periods": ["Oct", "Nov", "Dec"],
        "plants": [Plant("Mill", period_cost=10, startup_cost=7), Plant("Shed")],
        "lots": [GROVE],
        "intakes": [PRESS],
        "processes": [BOTTLE],
        "products": [Product("Oil", 30)],
        "resources": [Resource("Hours", "Mill", 45)],
    }
    return MultiPlant(**given | fields)


def pressing(*tons):
    return SeasonPlan(
        [Delivery("Grove", "Press", t, each) for t, each in enumerate(tons, 1) if each],
        [Run("Bottle", t, each / 5) for t, each in enumerate(tons, 1) if each],
    )


def test_profit_has_every_part_and_an_idle_period_is_paid_for():
    evaluation = prodplan.check(mill(), pressing(40, 0, 20))
    assert evaluation.feasible
    costs = {"lots": -180, "freight": -60, "intakes": -24, "processes": -12, "plants": -37}
    assert evaluation.parts == {"sales": 720, **costs}
    assert evaluation.objective == 407
    assert [row["made"] for row in evaluation.tables["schedule"]] == [16, 8]
    destinations = [row["goes_to"] for row in evaluation.tables["destinations"]]
    assert destinations == ["Press (40)", "", "Press (20)"]


@pytest.mark.parametrize(
    ("fields", "violation"),
    [
        ({"lots": [attrs.evolve(GROVE, available=30)]}, "40 is taken, and 30 is available"),
        ({"lots": [attrs.evolve(GROVE, available=[0, 9, 9])]}, "40 is taken, and 0 is available"),
        ({"lots": [attrs.evolve(GROVE, must_take=True)]}, "Nov: 0 is taken, and all 50 must be"),
        ({"lots": [attrs.evolve(GROVE, freight={"Shed": 0})]}, "no freight to Mill"),
        ({"seasonal_shifts": [SeasonalShift("oil", -0.1)]}, "Press does not accept it"),
        ({"seasonal_shifts": [SeasonalShift("oil", 0.1)]}, "12 of must is made, and 8 is used"),
        ({"resources": [Resource("Hours", "Mill", 39)]}, "needs 40, and there is 39"),
        ({"processes": [attrs.evolve(BOTTLE, min_run=9)]}, "runs at 8, and its min_run is 9"),
        ({"plants": [Plant("Mill", [0, 1, 1])]}, "Mill, Oct: the plant has work, and it is not"),
        ({"products": [Product("Oil", 1, min=17)]}, "16 is made in the season, and its min is 17"),
        ({"products": [Product("Oil", 1, max=15)]}, "its max is 15"),
        ({"products": [Product("Oil", 1, due=[0, 17, 0])]}, "Nov: 16 is made by then, and 17"),
        ({"products": [Product("Oil", 1, period_min=1)]}, "Nov: 0 is made, and its period_min"),
    ],
)
def test_each_rule_is_checked(fields, violation):
    assert violation in " ".join(prodplan.check(mill(**fields), pressing(40)).violations)


@pytest.mark.parametrize(
    ("intake", "published"),
    [
        ("FMC, selected", (0.204, 0.306, 0.068, 0.216)),
        ("Dole, unselected", (0.34, 0.68, 0.033, 0.348)),
        ("Paste and juice", (0, 0, 0.099, 0.14)),
        ("Sauce and catsup", (0, 0, 0.079, 0.14)),
    ],
)
def test_formulas_give_the_published_yields_of_grower_1(intake, published):
    yields = prodplan.load(ROOT / "examples/cannery.toml").recipes["Grower 1", intake, 1].yields
    solids = "sauce solids" if intake.startswith("Sauce") else "solids"
    found = [yields.get(name, 0) for name in ("round choice", "round standard", solids, "waste")]
    assert found == pytest.approx(published, abs=0.0006)


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("min(oil, 0.1) + max(1, 2, 3) * abs(-2) ** 2", 12.1),
        ("kind == 'green' and not 0.3 < oil <= 1 or missing", 1),
        ("5 if kind != 'green' else oil / 4", 0.05),
        (" 2\n+ true", 3),
    ],
)
def test_what_a_formula_can_say(formula, value):
    problem = mill(intakes=[attrs.evolve(PRESS, cost=formula)])
    assert problem.recipes["Grove", "Press", 1].cost == pytest.approx(value)


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("oyl * 2", r'unknown trait "oyl" for Grove in Oct\. Did you mean oil\?'),
        ("1 / (oil - 0.2)", "divides by zero"),
        ("9 ** 9 ** 9 ** 9", "too large"),
        ("10 ** 100", "too large"),
        ("oil.real", r"attribute \.real"),
        ("kind.upper()", r"attribute \.upper"),
        ("kind * 99999999999", "text for a number"),
        ("kind", "text for a number"),
        ("(-1) ** 0.5", "no value"),
        ("round(oil)", "do not have"),
        ("[oil][0]", "do not have"),
        ("oil ^ 2", r"with \*\*"),
        ("=oil", "no = in front"),
        ("yield * 2", "cannot be called yield"),
        ("", "cannot be read"),
        ("(" * 400 + "1" + ")" * 400, "cannot be read"),
        ("-" * 900 + "1", "too deeply|cannot be read"),
        ("oil + " * 200 + "1", "over 1,000 characters"),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_formula_names_its_intake(formula, cause):
    for change in ({"accepts": formula}, {"cost": formula}, {"yields": {"must": formula}}):
        with pytest.raises(prodplan.InputError, match=rf"\(Press\).*({cause})"):
            mill(intakes=[attrs.evolve(PRESS, **change)])


def test_a_lot_that_is_not_accepted_needs_no_other_traits():
    picky = attrs.evolve(PRESS, accepts="kind == 'green'")
    problem = mill(intakes=[picky], lots=[GROVE, Lot("Leaves", 9, traits={"kind": "dry"})])
    assert {lot for lot, _, _ in problem.recipes} == {"Grove"}


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"processes": []}, "yields, must: this material is made and never used"),
        ({"intakes": [Intake("Press", "Mill")]}, "inputs, must: .* used and never made"),
        ({"intakes": [attrs.evolve(PRESS, yields={"must": "-oil"})]}, "gives -0.2 for Grove"),
        ({"resources": [Resource("Hours", "Shed", 1)]}, "this resource is at Shed"),
        ({"seasonal_shifts": [SeasonalShift("oyl", 1)]}, "no lot has this trait"),
        ({"seasonal_shifts": [SeasonalShift("kind", 1)]}, "Grove has text"),
        ({"plants": [Plant("Mill", 0.5)]}, "neither 0 nor 1"),
        ({"products": [Product("Oil", 1, min=3, max=2)]}, "above the max"),
        ({"lots": []}, "the table is empty"),
    ],
)
def test_faults_in_the_data(fields, message):
    with pytest.raises(prodplan.InputError, match=message):
        mill(**fields)


@pytest.mark.parametrize("name", ["season.json", "season.toml", "season.xlsx", "season/"])
def test_a_season_survives_every_format(tmp_path, name):
    for number, problem in enumerate(
        [case("multi-plant/must-take.json"), prodplan.load(ROOT / "examples/cannery.toml")]
    ):
        problem.save(f"{tmp_path}/{number}{name}")
        assert prodplan.load(f"{tmp_path}/{number}{name}") == problem


def test_the_generator_makes_a_full_season_and_refuses_an_absurd_one():
    problem = prodplan.generate("multi-plant", seed=3)
    sizes = map(len, (problem.lots, problem.plants, problem.period_labels, problem.products))
    assert list(sizes) == [96, 2, 10, 58]
    assert sum(any(product.due) for product in problem.products) == 8
    # Table 7-1 adds up to 301,248,000 pounds.
    assert sum(sum(lot.available) for lot in problem.lots) == pytest.approx(150_624, rel=0.15)
    assert problem == prodplan.generate("multi-plant", seed=3)
    with pytest.raises(prodplan.InputError, match="smaller"):
        prodplan.generate("multi-plant", periods=10**9)
