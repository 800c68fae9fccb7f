"""From a problem to a checked result."""

import json
import math
import threading

import attrs
import pandas
import pytest

import prodplan
from tests.core.toys import EXACT, VAN, Van, best_by_brute_force, load, random_van, solve_with
from tests.support import case


def test_a_solve_gives_the_optimum_and_all_that_reproduces_it(solver):
    van = random_van(1)
    result = prodplan.solve(van, EXACT, solver=solver, gap=0, seed=7, workers=1, time_limit=30)
    assert (result.status, result.stopped_by, result.gap) == ("optimal", None, 0)
    assert result.objective == best_by_brute_force(van) == pytest.approx(result.bound)
    assert (result.problem, result.method, result.solver) == ("van", "exact", solver)
    assert (result.seed, result.settings) == (7, {"time_limit": 30, "gap": 0, "workers": 1})
    assert {"python", "prodplan", "mip", f"{solver}box"} <= set(result.versions)
    assert prodplan.check(van, result.plan).objective == result.objective


def test_a_result_is_strict_json_whatever_the_method_adds():
    def run(van, context):
        import numpy

        context.add_stats(lost=math.nan, far=math.inf, count=numpy.int64(3))
        context.add_table("own", [{"values": numpy.arange(2.0)}])
        return load("a")

    result = solve_with(run, time_limit=math.inf)
    data = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert data["stats"] == {"lost": None, "far": None, "count": 3}
    assert data["tables"] == {"totals": [{"weight": 6}], "own": [{"values": [0, 1]}]}
    assert data["plan"] == {"picks": [{"parcel": "a"}]}


def test_tables_go_straight_into_pandas():
    result = prodplan.solve(case("lot-sizing/two-machines.json"), "runs")
    lots, stock = pandas.DataFrame(result.plan.lots), pandas.DataFrame(result.tables["stock"])
    assert list(lots.columns) == ["item", "machine", "period", "quantity", "setup", "carried"]
    assert lots["quantity"].sum() == pytest.approx(stock["made"].sum())
    assert (lots["setup"].dtype, lots["period"].dtype) == (bool, int)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"time_limit": 0}, "time_limit: 0 is out of range. It must be above 0"),
        ({"time_limit": math.nan}, "time_limit: nan is not a finite number"),
        ({"gap": -0.1}, "gap: -0.1 is out of range"),
        ({"workers": 0}, "workers: 0 is out of range"),
        ({"seed": 1.5}, "seed: 1.5 is not a whole number"),
        ({"solver": "higs"}, "Did you mean highs?"),
        ({"options": {"depth": 2}}, "Options of exact, depth: there is no such field"),
        ({"start": [1]}, "The start is not a plan for van"),
    ],
)
def test_bad_settings_are_named(settings, words):
    with pytest.raises(prodplan.InputError) as raised:
        prodplan.solve(VAN, EXACT, **settings)
    assert words in str(raised.value)


def test_a_path_or_another_problems_method_is_refused():
    with pytest.raises(prodplan.InputError, match=r"Read a file with prodplan\.load"):
        prodplan.solve("shop.toml")
    with pytest.raises(prodplan.InputError, match="van/exact is not a method for lot-sizing"):
        prodplan.solve(case("lot-sizing/backlog.json"), EXACT)


def test_progress_is_heard_in_the_callers_thread_and_only_when_it_is_news():
    def run(van, context):
        for names in ("d", "a", "b", "bc"):
            context.report(load(names))
        context.report_bound(50)
        context.report_bound(60)

    heard = []
    result = solve_with(
        run, isolate=True, on_progress=lambda step: heard.append((threading.get_ident(), step))
    )
    assert {thread for thread, _ in heard} == {threading.get_ident()}
    assert [step[1:] for _, step in heard] == [(4, None), (30, None), (38, None), (38, 50)]
    assert tuple(step for _, step in heard) == result.history


@pytest.mark.parametrize("start", [load("a"), {"picks": [{"parcel": "a"}]}, "result"])
def test_a_start_reaches_the_method_and_is_never_lost(start):
    def run(van, context):
        assert context.start == load("a")
        return load("d")

    start = solve_with(lambda van: load("a")) if start == "result" else start
    assert solve_with(run, start=start).plan == load("a")


def test_a_broken_start_is_left_out_with_a_warning():
    result = solve_with(lambda van, context: context.start or load("d"), start=load("ab"))
    assert result.plan == load("d")
    assert result.warnings == ("The starting plan was not used. The load weighs 11.",)


def test_a_result_without_a_plan_is_no_start():
    with pytest.raises(prodplan.InputError, match="its status is no-plan"):
        prodplan.solve(VAN, EXACT, start=solve_with(lambda van: None))


@attrs.frozen
class Blocked(Van):
    def obstacles(self):
        yield "The van is in the garage."

    def remedies(self, context):
        if self.capacity > 10:
            raise prodplan.DeclinedError("The model is too large.")
        yield prodplan.Change("Lighten a.", "weight", 1, table="parcels", record="a")


def test_an_obstacle_settles_the_case_without_the_method():
    problem = Blocked(10, VAN.parcels)
    result = solve_with(lambda van: 1 / 0, problem)
    assert (result.status, result.plan) == ("infeasible", None)
    assert result.reasons == ("The van is in the garage.", "Lighten a.")
    assert problem.with_changes(result.changes).parcels[0].weight == 1


def test_a_proof_outlives_remedies_that_are_too_large_to_find():
    result = solve_with(lambda van: None, Blocked(11, VAN.parcels))
    assert (result.status, result.reasons) == ("infeasible", ("The van is in the garage.",))


@pytest.mark.parametrize(
    "change",
    [
        prodplan.Change("More.", "capacity", 9, table="machines", record="Nowhere"),
        prodplan.Change("More.", "speed", 9),
        prodplan.Change("More.", "periods", 9, period=0),
    ],
)
def test_a_change_for_another_problem_is_refused(change):
    with pytest.raises(prodplan.InputError, match="belongs to another problem: More"):
        case("lot-sizing/backlog.json").with_changes([change])


def test_a_late_refusal_costs_no_plan():
    def run(van, context):
        raise prodplan.DeclinedError("The model is too large.")

    with pytest.raises(prodplan.DeclinedError, match="too large"):
        solve_with(run, isolate=True)
    result = solve_with(run, start=load("a"))
    assert (result.status, result.objective) == ("feasible", 30)
    assert result.warnings == ("trial stopped early. The model is too large.",)


@attrs.frozen
class Taste:
    names: str = "a"


@pytest.mark.parametrize(
    "run",
    [
        lambda van, context, options: load(options.names),
        lambda van, _, chosen: load(chosen.names),
        lambda van, options: load(options.names),
        lambda van, options, context: load(options.names[context.seed :]),
        lambda van, extra="", options=None: load(options.names + extra),
        lambda van, *, options: load(options.names),
        lambda *given: load(given[2].names),
    ],
)
def test_a_method_gets_the_arguments_that_it_asks_for(run):
    method = prodplan.Method("trial", Van, run, options=Taste)
    result = prodplan.solve(VAN, method, options={"names": "bc"}, isolate=False)
    assert (result.objective, result.options) == (38, {"names": "bc"})


@pytest.mark.parametrize(
    ("arguments", "settings", "words"),
    [
        (("a/b", Van, print), {}, "cannot name a method"),
        (("auto", Van, print), {}, "cannot name a method"),
        (("x", VAN, print), {}, "is a subclass of prodplan.Problem"),
        (("x", prodplan.Problem, print), {}, "has no `kind`"),
        (("x", Van, print), {"options": dict}, "are an attrs class"),
        (("x", Van, print), {"kind": "guess"}, "must be in"),
    ],
)
def test_a_badly_declared_method_fails_where_it_is_written(arguments, settings, words):
    with pytest.raises((TypeError, ValueError), match=words):
        prodplan.Method(*arguments, **settings)
