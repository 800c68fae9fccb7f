import functools
import itertools

import attrs
import pytest

import prodplan
from prodplan import Change
from prodplan.testing import check_method, generated
from prodplan_multiplant import Intake, Lot, MultiPlant, Plant, Process, Product, Resource
from tests.support import EXPECTED, ROOT, SOLVERS, case, cases_of

WAYS = {
    "direct": ("direct", {}),
    **{by: ("dantzig-wolfe", {"by": by}) for by in ("period", "plant", "both")},
}
WITH_CHOICES = ("multi-plant/min-run.json", "multi-plant/plant-opening.json")
TINY = {"lots": 4, "periods": 2, "products": 3}


def solve(problem, way="direct", **settings):
    method, options = WAYS.get(way, (way, {}))
    settings = {"gap": 0, "isolate": False, "time_limit": 600, "options": options} | settings
    return prodplan.solve(problem, method, **settings)


def changed(problem, table, record, field, value, period=None):
    return problem.with_changes(
        [Change("", field, value, table=table, record=record, period=period)]
    )


SEASON = "multi-plant/season.json"
# The full season's decompositions have tests of their own.
SLOW = [(SEASON, "period", "highs"), *itertools.product([SEASON], ("plant", "both"), SOLVERS)]
RUNS = itertools.product(cases_of("multi-plant"), WAYS, SOLVERS)


@pytest.mark.parametrize(("name", "way", "solver"), [run for run in RUNS if run not in SLOW])
def test_cases(name, way, solver):
    problem, expected = case(name), EXPECTED[name]
    if way != "direct" and name in WITH_CHOICES:
        with pytest.raises(prodplan.DeclinedError, match="Use direct or consolidate"):
            solve(problem, way)
        return
    result = solve(problem, way, solver=solver, gap=5e-6)
    assert result.status == expected["status"]
    assert (result.objective or 0) == pytest.approx(expected.get("objective", 0), rel=1e-5)


def test_a_full_season_split_by_plant_closes_in_on_its_value():
    """With 731 linking rows, closing the gap takes most of the rounds."""
    result = solve(case(SEASON), "plant", gap=0.1)
    assert result.status == "optimal"
    assert result.objective <= EXPECTED[SEASON]["objective"] <= result.bound


@pytest.mark.parametrize(
    ("method", "design"),
    [
        ("direct", {"min_run": 0.2, "plant_costs": 2}),
        ("consolidate", {"min_run": 0.2, "plant_costs": 2}),
        ("dantzig-wolfe", {"plants": 3}),
    ],
)
def test_methods_keep_the_contract(method, design):
    check_method(method, generated("multi-plant", 1, **TINY, **design), reference="direct")


@pytest.mark.parametrize("design", [{"lots": 1}, {"periods": 1}, {"products": 1}, {"plants": 9}])
def test_odd_generated_seasons_have_plans(design):
    for problem in generated("multi-plant", 2, **TINY | design):
        assert solve(problem, "both").objective == pytest.approx(solve(problem).objective)


def test_the_cannery_is_within_five_percent_of_the_published_season():
    result = solve(prodplan.load(ROOT / "examples/cannery.toml"), "period")
    assert (result.status, result.objective) == ("optimal", pytest.approx(229_473, rel=0.05))


def test_a_full_season_closes_within_the_dissertations_97_rounds():
    result = solve(case(SEASON), "period", gap=5e-6)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(EXPECTED[SEASON]["objective"], rel=1e-5)
    assert result.stats["rounds"] <= 97


@functools.cache
def without_targets(*plants):
    season = case("multi-plant/two-plants.json")
    products = [Product(each.name, each.price, max=each.max) for each in season.products]
    return solve(attrs.evolve(season, products=products, plants=plants))


@pytest.mark.parametrize(("period_cost", "startup_cost"), [(1500, 500), (9000, 0), (0, 30000)])
def test_plant_opening_against_every_pair_of_stretches(period_cost, startup_cost):
    allowed = {"North": (1, 1, 1), "South": (1, 0, 1)}
    stretches = [range(0), *(range(a, b) for a, b in itertools.combinations(range(4), 2))]

    def profit(pair):
        plants = [
            Plant(name, tuple(is_open[t] * (t in stretch) for t in range(3)))
            for (name, is_open), stretch in zip(allowed.items(), pair, strict=True)
        ]
        costs = sum(period_cost * len(each) + startup_cost for each in pair if each)
        return without_targets(*plants).objective - costs

    plants = [Plant(name, is_open, period_cost, startup_cost) for name, is_open in allowed.items()]
    result = without_targets(*plants)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(
        max(map(profit, itertools.product(stretches, repeat=2)))
    )


def test_consolidate_is_within_half_a_percent(solver):
    name = "multi-plant/min-run.json"
    result = solve(case(name), "consolidate", solver=solver, gap=0.004, options={"passes": 1})
    assert result.stats["short_runs"] > 0
    assert result.objective >= 0.995 * EXPECTED[name]["objective"]
    assert result.bound == pytest.approx(EXPECTED["multi-plant/two-plants.json"]["objective"])


def test_consolidate_settles_long_runs_without_handing_over():
    for problem in generated("multi-plant", 4, lots=20, periods=6, products=14, min_run=0.1):
        result = solve(problem, "consolidate", options={"passes": 0})
        assert (result.status, "variables" in result.stats) == ("feasible", False)


@functools.cache
def profit_with(*edit):
    return solve(changed(case("multi-plant/must-take.json"), *edit)).objective


@pytest.mark.parametrize("way", ["direct", "period", "both"])
def test_shadow_prices_lie_between_re_solves_either_side(way, solver):
    problem = case("multi-plant/must-take.json")
    result, step = solve(problem, way, solver=solver), 0.01
    records = {each.name: each for each in (*problem.lots, *problem.resources, *problem.products)}

    def check(row, table, key, field):
        now = getattr(records[row[key]], field)
        now = now[row["period"] - 1] if "period" in row else now
        less, more = (
            profit_with(table, row[key], field, now + move, row.get("period"))
            for move in (-step, step)
        )
        rise, fall = (more - result.objective) / step, (result.objective - less) / step
        assert rise - 1e-3 <= row["shadow_price"] <= fall + 1e-3, row

    for row in result.tables["lot_prices"][::3]:
        check(row, "lots", "lot", "available")
    for row in result.tables["capacity_prices"][1::3]:
        check(row, "resources", "resource", "capacity")
    for row in result.tables["product_prices"]:
        check(row, "products", "product", "min" if row["shadow_price"] < 0 else "max")
    for row in result.tables["target_prices"]:
        check(row, "products", "product", row["target"])
    assert any(row["shadow_price"] for row in result.tables["capacity_prices"])


def test_each_use_of_a_lot_has_its_value():
    problem = MultiPlant(
        1,
        [Plant("Mill", startup_cost=1)],
        [Lot("Grove", 10, cost=1)],
        [
            Intake("Fine", "Mill", yields={"Oil": 0.5}, uses={"Press": 1}),
            Intake("Coarse", "Mill", yields={"Oil": 0.3}),
            Intake("Feed", "Mill", yields={"Oil": 0.2}),
        ],
        [Product("Oil", 20)],
        resources=[Resource("Press", "Mill", 4)],
    )
    tables = solve(problem).tables
    uses = [(row["value"], row["reduced_cost"]) for row in tables["use_values"]]
    assert uses == [(5, 0), (5, 0), (3, 2)]
    assert tables["capacity_prices"][0]["shadow_price"] == 4


def test_an_early_stop_has_a_plan_and_no_prices():
    problem = case("multi-plant/two-plants.json")
    early = solve(problem, "period", options={"max_rounds": 6})
    assert (early.status, "lot_prices" in early.tables) == ("feasible", False)
    mixed = solve(problem, "period", options={"max_rounds": 6, "polish": False})
    assert early.objective > mixed.objective + 1
    resumed = solve(problem, "period", start=early.plan)
    assert resumed.tables["rounds"][0]["objective"] >= early.objective - 1e-6


def test_direct_takes_a_start(solver):
    problem = case("multi-plant/plant-opening.json")
    first = solve(problem)
    assert solve(problem, start=first.plan, solver=solver).objective == pytest.approx(
        first.objective
    )


def test_an_impossible_target_is_explained_and_the_remedy_works():
    problem = case("multi-plant/impossible-target.json")
    result = solve(problem)
    assert "Paste can needs 3,000 in the season" in result.reasons[0]
    assert "North evaporator and South evaporator allow at most 543.5" in result.reasons[0]
    [change] = result.changes
    assert solve(problem.with_changes([change])).status == "optimal"
    assert solve(changed(problem, "products", "Paste can", "min", change.value + 0.02)).plan is None


@pytest.mark.parametrize("way", ["direct", "period", "both", "consolidate"])
@pytest.mark.parametrize(
    ("edits", "reason"),
    [
        ([("products", "Paste can", "max", None), ("products", "Paste can", "min", 520)], "Lower"),
        ([("products", "Choice can", "due", 400, 1)], "by the end of period 1"),
        ([("products", "Juice can", "period_min", 500)], "its max for the season is 960"),
        ([("lots", "G1", "must_take", True), ("lots", "G1", "available", 5000, 2)], "no room"),
        ([("lots", "G1", "must_take", True), ("plants", "North", "open", 0, 3)], "no open plant"),
    ],
)
def test_remedies_make_a_season_feasible(edits, reason, way):
    problem = case("multi-plant/two-plants.json")
    for edit in edits:
        problem = changed(problem, *edit)
    result = solve(problem, way)
    assert result.status == "infeasible"
    assert reason in " ".join(result.reasons)
    assert solve(problem.with_changes(result.changes)).status == "optimal"


def circle(loss, min_run, **product):
    """Rework feeds itself, and a product is an ingredient of another."""
    return MultiPlant(
        2,
        [Plant("Mill", period_cost=1)],
        [Lot("Grove", [10, 1])],
        [Intake("Press", "Mill", yields={"must": 1})],
        [Product("Oil", 2), Product("Soap", 5, **product)],
        [
            Process("Filter", "Mill", 0, {"must": 1}, {"Oil": 0.5, "dregs": 0.5}, min_run=min_run),
            Process("Rework", "Mill", 0, {"dregs": 1}, {"must": 1 - loss}),
            Process("Boil", "Mill", 0, {"Oil": 1}, {"Soap": 1}),
        ],
    )


@pytest.mark.parametrize("way", ["direct", "consolidate"])
def test_processes_in_a_circle(way):
    # Ten units are filtered twice over on average; one unit is too little for a run.
    assert solve(circle(0, min_run=5, max=4), way).objective == pytest.approx(4 * 5 + 6 * 2 - 1)


def test_a_min_run_that_no_supply_reaches_is_infeasible_with_a_remedy():
    problem = circle(0.5, min_run=50, min=1)
    for way in ("direct", "consolidate"):
        result = solve(problem, way)
        assert result.status == "infeasible"
        assert solve(problem.with_changes(result.changes)).objective == 0


@pytest.mark.parametrize("way", [*WAYS, "consolidate"])
def test_seasons_with_nothing_to_do_or_no_end(way, solver):
    plants, products = [Plant("Mill")], [Product("Oil", 2)]
    empty = MultiPlant(2, plants, [Lot("Grove", 0)], [Intake("Press", "Mill")], products)
    result = solve(empty, way, solver=solver)
    assert (result.status, result.objective) == ("optimal", 0)
    endless = attrs.evolve(empty, processes=[Process("Conjure", "Mill", outputs={"Oil": 1})])
    assert solve(endless, way, solver=solver).status == "unbounded"


def test_the_report_draws_odd_names_and_many_plants(tmp_path):
    problem = prodplan.generate("multi-plant", lots=40, plants=11, periods=2, products=3)
    lots = [attrs.evolve(problem.lots[0], name="$a_{b$ <script>", available=900), *problem.lots[1:]]
    solve(attrs.evolve(problem, lots=lots)).save(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Lots to plants" in page
    assert "The 30 largest of 40 lots" in page
    assert "could not be drawn" not in page
