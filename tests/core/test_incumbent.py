"""The verdict that follows from what a method reports."""

import math

import attrs
import pytest

import prodplan
from prodplan.domain.result import gap_between
from tests.core.toys import VAN, Van, load, solve_with


@attrs.frozen
class CheapVan(Van):
    """The same problem with its sign turned."""

    sense = "min"

    def evaluate(self, plan):
        evaluation = super().evaluate(plan)
        return attrs.evolve(evaluation, objective=-evaluation.objective)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("plans", "bounds", "gap", "expected"),
    [
        (["a", "bc", "d"], [], 0, ("feasible", 38, None)),
        (["bc"], [46, 38, 40], 0, ("optimal", 38, 38)),
        (["bc"], [40], 0.05, ("feasible", 38, 40)),
        (["bc"], [40], 0.06, ("optimal", 38, 40)),
        (["bc"], [38.00003], 0, ("optimal", 38, 38.00003)),
        (["bc"], [38.0001], 0, ("feasible", 38, 38.0001)),
        (["bc"], [37.9999], 0, ("optimal", 38, 38)),
        (["abc", "a"], [math.inf, math.nan], 0, ("feasible", 30, None)),
        ([], [46], 0, ("bound-only", None, 46)),
        (["abc"], [], 0, ("no-plan", None, None)),
    ],
)
def test_the_best_plan_and_bound_decide_the_status(sign, plans, bounds, gap, expected):
    def run(van, context):
        for names in plans:
            context.report(load(names))
        for bound in bounds:
            context.report_bound(sign * bound)

    result = solve_with(run, VAN if sign > 0 else CheapVan(10, VAN.parcels), gap=gap)
    status, *figures = expected
    assert result.status == status
    assert [result.objective, result.bound] == [x and sign * x for x in figures]


def test_a_bound_that_a_plan_beats_is_dropped():
    result = solve_with(lambda van, context: context.report_bound(35) or load("bc"))
    assert (result.status, result.bound, result.gap) == ("feasible", None, None)
    assert "bound of 35 was dropped: a checked plan reaches 38" in result.warnings[0]


def test_a_plan_outweighs_a_claim_that_none_exists():
    result = solve_with(lambda van, context: context.report_infeasible() or load("a"))
    assert result.status == "feasible"
    assert "called the problem infeasible" in result.warnings[0]


def test_the_objective_is_the_evaluators_and_not_the_methods():
    def run(van, context):
        context.report(load("a"), 99)
        return load("a")

    result = solve_with(run)
    assert (result.objective, result.model_objective, result.parts) == (30, 99, {"value": 30})


@pytest.mark.parametrize(
    ("names", "violation"),
    [("ab", "The load weighs 11."), ("z", '"z" is not among the parcels'), ("dd", "duplicate")],
)
def test_a_broken_final_plan_is_rejected_and_kept_apart(names, violation):
    result = solve_with(lambda van, context: context.report_bound(46) or load(names))
    assert (result.status, result.plan, result.objective, result.bound) == ("rejected", *[None] * 3)
    assert violation in result.violations[0]
    assert result.tables == {"rejected_picks": [{"parcel": name} for name in names]}


def test_a_plan_without_a_finite_objective_is_rejected():
    @attrs.frozen
    class Lost(Van):
        def evaluate(self, plan):
            return prodplan.Evaluation(math.nan)

    result = solve_with(lambda van: load("a"), Lost(10, VAN.parcels))
    assert (result.status, result.violations) == (
        "rejected",
        ("The plan has no finite objective.",),
    )


@pytest.mark.parametrize(
    ("run", "status", "reason"),
    [
        (lambda van: None, "no-plan", "ended without a plan or a proof"),
        (lambda van, c: c.report_no_plan("Too foggy."), "no-plan", "Too foggy."),
        (lambda van, c: c.report_bound(9) or c.report_no_plan("Fog."), "no-plan", "Fog."),
        (lambda van, c: c.report_infeasible(), "infeasible", "No plan exists"),
        (lambda van, c: c.report_infeasible("No wheels."), "infeasible", "No wheels."),
        (lambda van, c: c.report_unbounded(), "unbounded", "a limit must be missing"),
        (lambda van, c: c.should_stop(1e6) and None, "no-plan", "Raise the time limit"),
    ],
)
def test_a_result_without_a_plan_says_why(run, status, reason):
    result = solve_with(run)
    assert (result.status, result.plan) == (status, None)
    assert reason in result.reasons[0]


def test_a_settled_case_was_not_stopped_by_the_clock():
    def run(van, context):
        context.should_stop(reserve=1e6)
        context.report_bound(38)
        return load(names)

    names = "bc"
    assert solve_with(run).stopped_by is None
    names = "a"
    assert solve_with(run).stopped_by == "time-limit"


@pytest.mark.parametrize(
    ("objective", "bound", "gap"),
    [(100, 90, 0.1), (-100, -110, 0.1), (0, 1e-10, 0), (0, 1, 1e9), (5, None, None)],
)
def test_the_gap_is_relative_to_the_objective(objective, bound, gap):
    assert gap_between(objective, bound) == pytest.approx(gap)
