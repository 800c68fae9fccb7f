import re

import pytest

import prodplan
from prodplan.testing import check_method, generated
from prodplan_routing import Machine, Operation, Product, Routing
from prodplan_routing.analysis.plant import Plant
from prodplan_routing.methods.partition import partitions
from prodplan_routing.methods.path import column_count
from prodplan_routing.methods.product_mix import capacity_sets
from prodplan_routing.model.network import Network
from prodplan_routing.search.tracing import all_paths
from tests.plugins.routing.plants import METHODS, lathe_shop, random_plant, reference, solve
from tests.support import EXPECTED, SOLVERS, case, cases_of, warnings_of_the_solve

TAKEN_BY = {
    "uniform": METHODS,
    "non-uniform": ("flow", "column-generation", "partition", "path"),
    "six-by-six": ("flow", "column-generation"),
    "ten-by-eight": ("flow", "column-generation"),
}


def takers(name):
    stem = name.removeprefix("routing/").removesuffix(".json")
    return TAKEN_BY.get(stem, ("flow", "column-generation", "path"))


def one_step_each(times):
    """A plant with one product for each mapping from machines to times."""
    machines = sorted({machine for step in times for machine in step})
    return Routing(
        1,
        [Machine(name, 100) for name in machines],
        [Product(str(number), 10, 5) for number in range(1, len(times) + 1)],
        [
            Operation(str(number), 1, machine, time)
            for number, step in enumerate(times, 1)
            for machine, time in step.items()
        ],
    )


# The benchmark holds ten-by-eight.json to its value.
@pytest.mark.parametrize("name", [name for name in cases_of("routing") if "ten" not in name])
def test_cases(name, solver):
    for method in takers(name):
        result = solve(case(name), method, solver=solver)
        assert result.status == EXPECTED[name]["status"], method
        assert result.objective == pytest.approx(EXPECTED[name].get("objective")), method


@pytest.mark.parametrize("name", cases_of("routing"))
def test_a_refusal_names_methods_that_would_do(name):
    problem = case(name)
    for method in set(METHODS) - set(takers(name)):
        with pytest.raises(prodplan.DeclinedError) as caught:
            solve(problem, method)
        assert set(re.search(r"Use (\S+) or ([\w-]+)", str(caught.value)).groups()) <= set(
            takers(name)
        )


@pytest.mark.parametrize("seed", range(40))
def test_all_methods_reach_the_optimum_of_another_model(seed):
    problem = random_plant(seed)
    status, profit = reference(problem)
    for method in prodplan.methods("routing"):
        if not method.declines(problem):
            result = solve(problem, method, solver=SOLVERS[seed % 2])
            assert (result.status, warnings_of_the_solve(result)) == (status, ()), method.name
            assert result.objective == pytest.approx(profit, abs=1e-6), method.name


def test_the_random_plants_cover_every_method_and_outcome():
    problems = [random_plant(seed) for seed in range(40)]
    assert {reference(each)[0] for each in problems} == {"optimal", "infeasible", "unbounded"}
    for method in prodplan.methods("routing"):
        assert sum(not method.declines(each) for each in problems) >= 20


@pytest.mark.parametrize("method", METHODS)
def test_the_contract(method):
    design = {"stages": 2, "machines": 3, "products": 2, "periods": 14, "passes": 2}
    problems = generated("routing", 1, alternatives="uniform", utilisation=1.1, **design)
    results = check_method(method, problems, reference="flow")
    assert [result.status for result in results] == ["optimal"] * 2


@pytest.mark.parametrize("method", METHODS)
def test_worth_lies_between_the_gain_from_more_time_and_the_loss_from_less(method, solver):
    problem = case("routing/uniform.json")
    result = solve(problem, method, solver=solver)
    capacity = {machine.name: machine.capacity[0] for machine in problem.machines}
    rows = sorted(result.tables["capacity_value"], key=lambda row: row["value"])
    assert rows[0]["value"] == 0 < rows[-1]["value"]
    for row in (rows[0], rows[-4], rows[-1]):
        place = {"table": "machines", "record": row["machine"], "period": row["period"]}
        less, more = (
            reference(problem.with_changes([prodplan.Change("", "capacity", hours, **place)]))[1]
            for hours in (capacity[row["machine"]] - 0.1, capacity[row["machine"]] + 0.1)
        )
        assert more - result.objective - 1e-5 <= row["value"] / 10 <= result.objective - less + 1e-5


def test_bottlenecks_sum_up_the_worth_of_capacity():
    # A unit on Tuesday earns 10 less 0.5 for grinding, and saves 2 of backlog on Wednesday.
    fast, slow = solve(lathe_shop()).tables["bottlenecks"]
    assert fast == {"machine": "Fast", "mean_value": pytest.approx(20 / 3)} | {
        "best_value": 11.5 - 1,
        "period": 2,
    }
    assert (slow["machine"], slow["best_value"]) == ("Slow", (11.5 - 3) / 2)


@pytest.mark.parametrize("method", METHODS)
def test_a_route_longer_than_the_horizon_makes_nothing(method):
    problem = Routing(
        2, [Machine("M", 9)], [Product("A", 1, 5, 0, 1)], [Operation("A", 1, "M", 1, 0, 10**14)]
    )
    result = solve(problem, method)
    assert (result.status, result.objective, result.plan.loads) == ("optimal", -3, ())


def test_capacity_sets_are_those_of_table_2_2():
    table_2_1 = {"A": {1, 2}, "B": {1, 3}, "C": {1}, "D": {2}, "E": {1, 2, 3}}
    sets = capacity_sets({job: frozenset(machines) for job, machines in table_2_1.items()})
    assert {tuple(sorted(machines)): "".join(sorted(jobs)) for machines, jobs in sets.items()} == {
        (1, 2): "ACD",
        (1, 3): "BC",
        (1,): "C",
        (2,): "D",
        (1, 2, 3): "ABCDE",
    }


def test_product_mix_declines_before_its_sets_explode():
    star = one_step_each([{"Hub": 1, f"M{number}": 1} for number in range(60)])
    with pytest.raises(prodplan.DeclinedError, match="more than max_sets, 1,000"):
        solve(star, "product-mix")
    assert solve(star, "partition").objective == 60 * 10 * 5


def test_product_mix_finds_a_disproportion_that_no_two_steps_show():
    ring = one_step_each([{"A": 1, "B": 2}, {"B": 1, "C": 2}, {"A": 1, "C": 3}])
    with pytest.raises(prodplan.DeclinedError, match="proportional times"):
        solve(ring, "product-mix")


def test_table_2_3_has_eleven_partitions():
    """Table 2.4 has nine, but operations 5 and 6 are not proportional, nor are 7 and 8."""
    a = [50, 40, 80, 35, 20, 60, 0, 0, 45, 50, 0, 0]
    b = [90, 60, 40, 70, 0, 0, 30, 60, 0, 0, 55, 0]
    c = [100, 90, 0, 0, 30, 45, 50, 75, 0, 0, 0, 15]
    rows = [zip("ABC", times, strict=True) for times in zip(a, b, c, strict=True)]
    problem = one_step_each([{name: time for name, time in row if time} for row in rows])
    groups = [[step[0].p + 1 for step in steps] for steps in partitions(Plant.of(problem)).values()]
    assert groups == [[1], [2], [3], [4], [5], [6], [7], [8], [9, 10], [11], [12]]


def test_path_counts_its_columns_without_listing_them():
    for seed in range(20):
        plant = Plant.of(random_plant(seed))
        assert column_count(plant) == len(all_paths(Network(plant)))
    vast = prodplan.generate("routing", stages=400, machines=9, periods=500, lead_variability=False)
    with pytest.raises(prodplan.DeclinedError, match="over 1,000,000,000,000,000 pairs"):
        solve(vast, "path")


def test_the_limit_of_path_is_an_option():
    assert solve(lathe_shop(), "path", options={"max_columns": 4}).status == "optimal"
    with pytest.raises(prodplan.DeclinedError, match=r"4 pairs .* max_columns is 3"):
        solve(lathe_shop(), "path", options={"max_columns": 3})


@pytest.mark.parametrize(
    ("method", "name"),
    [
        ("flow", "load(P1,2,S2M1,9)"),
        ("path", "release(P1,1,S1M1,S2M1)"),
        ("partition", "time(1,S1M2,1)"),
        ("product-mix", "capacity(S1M1,S1M2,1)"),
    ],
)
def test_an_exported_model_has_readable_names(method, name, tmp_path):
    problem = prodplan.generate("routing", stages=2, machines=2, alternatives="uniform")
    prodplan.export(problem, method, tmp_path / "model.lp")
    assert name in (tmp_path / "model.lp").read_text()
