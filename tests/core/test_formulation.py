"""What an exact model, a relaxation and an approximation may each claim."""

import attrs
import pytest

import prodplan
from tests.core.toys import EXACT, IMPOSSIBLE, RELAXED, VAN, Van, build, fill, load


def solved(build, problem=VAN, solver="highs", **declared):
    method = prodplan.Formulation("trial", Van, build, **declared)
    return prodplan.solve(problem, method, solver=solver, gap=0, isolate=False)


def test_an_exact_model_proves_its_plan(solver):
    result = solved(build, solver=solver)
    assert (result.status, result.plan, result.bound) == ("optimal", load("bc"), 38)
    assert (result.stats["variables"], result.stats["constraints"]) == (4, 1)


def test_a_relaxation_gives_a_bound_and_no_plan(solver):
    result = prodplan.solve(VAN, RELAXED, solver=solver, isolate=False)
    assert (result.status, result.plan, result.objective) == ("bound-only", None, None)
    assert result.bound == result.model_objective == pytest.approx(46)


def test_an_approximation_gives_a_plan_and_no_bound(solver):
    def rough(van, model):
        read = build(van, model)
        model.objective = 2 * model.objective
        return read

    result = solved(rough, solver=solver, nature="approximation")
    assert (result.status, result.bound, result.gap) == ("feasible", None, None)
    assert (result.objective, result.model_objective) == (38, pytest.approx(76))


@pytest.mark.parametrize(
    ("nature", "infeasible", "unbounded"),
    [
        ("exact", "infeasible", "unbounded"),
        ("relaxation", "infeasible", "no-plan"),
        ("approximation", "no-plan", "no-plan"),
    ],
)
def test_a_model_without_a_solution_proves_only_what_its_nature_allows(
    solver, nature, infeasible, unbounded
):
    def endless(van, model):
        model.objective = model.add_var()
        return lambda: load("")

    assert solved(build, IMPOSSIBLE, solver, nature=nature).status == infeasible
    assert solved(endless, VAN, solver, nature=nature).status == unbounded


def test_without_remedies_of_its_own_a_problem_is_told_which_row_must_give(solver):
    result = prodplan.solve(IMPOSSIBLE, EXACT, solver=solver, isolate=False)
    assert result.reasons == ("No plan exists unless the limit of capacity rises by 0.5.",)


def test_a_model_that_lacks_a_rule_is_rejected(solver):
    result = solved(lambda van, model: build(attrs.evolve(van, capacity=11), model), solver=solver)
    assert (result.status, result.violations) == ("rejected", ("The load weighs 11.",))
    assert result.model_objective == pytest.approx(50)


@pytest.mark.parametrize(("error", "bound"), [(5, 43), (-5, None)])
def test_a_model_with_a_wrong_objective_is_not_called_optimal(solver, error, bound):
    def wrong(van, model):
        read = build(van, model)
        model.objective = model.objective + error
        return read

    result = solved(wrong, solver=solver)
    assert (result.status, result.objective) == ("feasible", 38)
    assert result.bound == pytest.approx(bound)


def test_a_reader_may_use_the_context(solver):
    def priced(van, model, context):
        take, capacity = fill(van, model)
        context.add_stats(seed=context.seed)

        def read(context):
            plan = load(each.name for each in take if take[each].x > 0.5)
            context.add_table("prices", [context.duals(model, {"capacity": capacity})])
            return plan

        return read

    result = solved(priced, attrs.evolve(VAN, capacity=10.5), solver)
    assert (result.status, result.tables["prices"]) == ("optimal", [{"capacity": 0}])


def test_a_plan_spoilt_by_solver_noise_is_read_again_with_the_integers_fixed(solver):
    def leaky(van, model):
        take, _ = fill(van, model)

        def read(context):
            leak = "" if all(var.lb == var.ub for var in take.values()) else "d"
            return load([*(each.name for each in take if take[each].x > 0.5), *leak])

        return read

    result = solved(leaky, solver=solver)
    assert (result.status, result.plan) == ("optimal", load("bc"))


def test_a_reader_may_give_up(solver):
    result = solved(lambda van, model: fill(van, model) and (lambda: None), solver=solver)
    assert (result.plan, result.bound) == (None, 38)


def test_a_missing_reader_is_named():
    with pytest.raises(TypeError, match="must return the function that reads the plan"):
        solved(fill)


def test_a_formulation_may_do_its_own_solving_and_still_export(tmp_path):
    method = prodplan.Formulation("trial", Van, build, run=lambda van, context: load("a"))
    assert prodplan.solve(VAN, method, isolate=False).objective == 30
    prodplan.export(VAN, method, tmp_path / "model.lp")
    assert "capacity:" in (tmp_path / "model.lp").read_text()


def test_a_formulation_may_decline():
    def declines(van, options):
        return "It is too heavy. Use a lorry." if van.capacity > 5 else None

    with pytest.raises(prodplan.DeclinedError, match=r"trial declines this problem\. It is too"):
        solved(build, declines=declines)
    assert solved(build, attrs.evolve(VAN, capacity=5), declines=declines).objective == 20
