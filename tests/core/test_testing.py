"""`prodplan.testing` passes good methods and catches each kind of bad one."""

import time

import attrs
import pytest

import prodplan
from prodplan.testing import check_method, generated
from tests.core.toys import EXACT, IMPOSSIBLE, RELAXED, VAN, Van, build, load, random_van


def method(run, **declared):
    return prodplan.Method("trial", Van, run, **declared)


def shifted(error):
    def wrong(van, model):
        read = build(van, model)
        model.objective = model.objective + error
        return read

    return prodplan.Formulation("trial", Van, wrong)


def with_capacity(capacity):
    return prodplan.Formulation(
        "trial", Van, lambda van, model: build(attrs.evolve(van, capacity=capacity), model)
    )


@pytest.mark.parametrize("good", [EXACT, RELAXED, method(lambda van: load(""))])
def test_a_good_method_passes(good):
    results = check_method(good, map(random_van, range(2)), reference=EXACT)
    assert [result.solver for result in results] == ["highs", "cbc"] * 2


def test_a_true_proof_and_some_refusals_pass():
    choosy = prodplan.Formulation("trial", Van, build, declines=lambda van: van == VAN and "No.")
    results = check_method(choosy, [VAN, IMPOSSIBLE], reference=EXACT, solvers=["cbc"])
    assert [result.status for result in results] == ["infeasible"]


@pytest.mark.parametrize(
    ("bad", "words"),
    [
        (method(lambda van: 1 / 0), "ZeroDivisionError"),
        (with_capacity(11), "Its plan breaks the rules. The load weighs 11."),
        (with_capacity(9), "Its bound is 34.0, but exact on highs has a checked plan at 38.0"),
        (shifted(5), "It is declared exact, but its model gives 43.0"),
        (shifted(-5), "bound of 33 was dropped"),
        (method(lambda van, context: context.report_bound(37)), "Its bound is 37.0"),
        (method(lambda van, context: context.report_infeasible()), "calls the problem infeasible"),
        (method(lambda van, context: context.report_unbounded()), "calls the problem unbounded"),
        (method(lambda van: None), "gave no plan, bound or proof"),
        (method(print, declines=lambda van: "No."), "declined every problem"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_a_bad_method_is_caught(bad, words):
    with pytest.raises(AssertionError) as raised:
        check_method(bad, [VAN], reference=EXACT, solvers=["highs"])
    assert words in str(raised.value)


def test_solvers_that_disagree_are_caught_without_a_reference():
    def run(van, context):
        return load("bc") if context.solver == "cbc" else context.report_bound(30)

    with pytest.raises(AssertionError, match="trial on highs, problem 1: Its bound is 30"):
        check_method(method(run), [VAN])


def test_a_method_that_finds_nothing_in_time_is_caught():
    slow = method(lambda van, context: time.sleep(context.time_left + 0.01))
    with pytest.raises(AssertionError, match="found nothing in the time allowed"):
        check_method(slow, [VAN], time_limit=0.05)


def test_generated_problems_differ_and_repeat():
    problems = generated("lot-sizing", count=3, items=2)
    assert len(set(problems)) == 3
    assert {len(problem.items) for problem in problems} == {2}
    assert problems == generated("lot-sizing", count=3, items=2)
