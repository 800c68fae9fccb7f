"""What a running method can do."""

import operator
import os
import time

import attrs
import pytest

import prodplan
from tests.core.processes import running, wait_for
from tests.core.toys import EXACT, IMPOSSIBLE, RELAXED, VAN, fill, load, solve_with
from tests.support import EXPECTED, case


def answer_of(function, problem=VAN, **settings):
    """What a function of the context gives inside a solve."""
    result = solve_with(
        lambda _, context: context.add_stats(answer=function(context)), problem, **settings
    )
    assert result.stopped_by != "crash", result.stats
    return result.stats["answer"]


def test_the_context_holds_the_users_settings():
    def settings(context):
        return context.seed, context.gap, context.workers, context.solver, context.time_left

    *given, left = answer_of(settings, seed=3, gap=0.5, workers=4, solver="CBC", time_limit=500)
    assert given == [3, 0.5, 4, "cbc"]
    assert 400 < left < 500


def test_a_method_is_told_to_stop_once_the_gap_is_closed():
    def stops(context):
        context.report_bound(38)
        return [context.report(load(names)) and context.should_stop() for names in ("a", "bc")]

    assert answer_of(stops) == [False, True]


def test_a_sub_solve_finds_a_method_by_name_and_counts_only_when_shared():
    name = "lot-sizing/two-machines.json"

    def run(problem, context):
        apart = context.solve(problem, "facility-location", gap=0)
        context.add_stats(apart=apart.objective, before=context.objective)
        context.solve(problem, "novel", gap=0, share=True)

    result = solve_with(run, case(name), isolate=True)
    assert (result.status, result.method, result.stats["before"]) == ("optimal", "trial", None)
    assert result.objective == pytest.approx(EXPECTED[name]["objective"])
    assert result.stats["apart"] == pytest.approx(result.objective)


def test_a_sub_solve_never_outlasts_the_deadline():
    def run(van, context):
        context.add_stats(left=context.time_left, stop=context.should_stop(reserve=1e6))

    method = prodplan.Method("inner", type(VAN), run)
    for asked, most, stopped_by in ((1e6, 500, "time-limit"), (7, 7, None)):

        def outer(van, context, asked=asked):
            context.solve(van, method, time_limit=asked, share=True)

        result = solve_with(outer, time_limit=500)
        assert most / 2 < result.stats["left"] <= most
        assert result.stopped_by == stopped_by


def test_a_shared_relaxation_gives_its_bound_but_not_its_status():
    def run(van, context):
        context.solve(van, RELAXED, share=True)
        context.report_no_plan("Nothing fits.")

    result = solve_with(run)
    assert (result.status, result.bound, result.model_objective) == ("no-plan", 46, None)


def test_an_infeasible_sub_problem_proves_nothing():
    result = solve_with(lambda van, c: c.add_stats(inner=c.solve(IMPOSSIBLE, EXACT).status))
    assert (result.status, result.stats["inner"]) == ("no-plan", "infeasible")


@pytest.mark.parametrize(
    ("settings", "elsewhere"),
    [({"workers": 2, "isolate": True}, 2), ({"workers": 1, "isolate": True}, 0), ({}, 0)],
)
def test_a_map_keeps_its_order_and_its_reports_count(settings, elsewhere):
    def run(van, context):
        def weigh(context, names):
            return context.report(load(names)).objective, os.getpid()

        values, pids = zip(*context.map(weigh, iter(["d", "bc", "a", "ab", "b"])), strict=True)
        context.add_stats(values=values, others=len(set(pids) - {os.getpid()}))
        context.add_stats(known=context.objective, none=context.map(weigh, []))

    result = solve_with(run, **settings)
    assert result.stats == {
        "values": (4, 38, 30, 50, 20),
        "others": elsewhere,
        "known": 38,
        "none": [],
    }
    assert result.plan == load("bc")


@pytest.mark.parametrize("workers", [1, 2])
def test_a_helper_keeps_its_state_and_passes_errors_through_the_future(workers):
    def use(context):
        helper = context.helper(lambda context, first: [first, context.seed], "x")
        helper.submit(list.append, "y")
        failed = helper.submit(operator.getitem, 9)
        state = helper.submit(list).result()
        helper.dismiss()
        with pytest.raises(RuntimeError, match="dismissed"):
            helper.submit(list)
        return state, str(failed.exception())

    state, error = answer_of(use, workers=workers, isolate=True, seed=5)
    assert state == ["x", 5, "y"]
    assert "list index out of range" in error


def test_a_busy_helper_ends_with_the_solve():
    def use(context):
        helper = context.helper(lambda context: None)
        pid = helper.submit(lambda _: os.getpid()).result()
        helper.submit(lambda _: time.sleep(600))
        return pid

    pid = answer_of(use, workers=2, isolate=True)
    assert wait_for(lambda: not running([pid]), 5)


def test_duals_are_the_worth_of_one_more_unit(solver):
    def prices(context):
        found = []
        for var_type, relax in (("C", False), ("B", True), ("B", False)):
            model = context.model("max")
            _, capacity = fill(attrs.evolve(VAN, capacity=10.5), model, var_type)
            found.append(context.duals(model, {"capacity": capacity}))
            context.optimize(model, relax=relax)
            found.append(context.duals(model, {"capacity": capacity})["capacity"])
        return found

    # The last parcel in is b, at 4 a unit of weight. With the integers fixed, room is worthless.
    assert answer_of(prices, solver=solver) == pytest.approx([None, 4, None, 4, None, 0])


def test_stretch_moves_the_cheapest_row(solver):
    def moves(context):
        model = context.model("max")
        fill(IMPOSSIBLE, model)
        rows = {name: model.constr_by_name(name) for name in ("capacity", "least_weight")}
        return context.stretch(model, rows, {"capacity": weight})

    weight = 1
    assert answer_of(moves, solver=solver) == pytest.approx({"capacity": 0.5})
    weight = 10
    assert answer_of(moves, solver=solver) == pytest.approx({"least_weight": -1})


@pytest.mark.parametrize("run", [lambda van: ["a"], lambda van, context: context.report(["a"])])
def test_what_is_no_plan_is_the_methods_fault_and_not_the_users(run):
    result = solve_with(run, isolate=True)
    assert result.stopped_by == "crash"
    assert "the method gave a list where a Load was due" in result.reasons[-1]
