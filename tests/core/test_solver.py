"""The solvers' quirks, none of which may reach a plugin author."""

import math
import os
import random
import subprocess
import sys
import time

import mip
import pytest

from prodplan import DeclinedError
from prodplan.solver.elastic import stretch
from prodplan.solver.engine import Answer
from prodplan.solver.highs import Highs
from prodplan.solver.selection import new_model
from tests.support import SOLVERS


def fresh(solver, sense="min", seed=0, seconds=math.inf):
    return new_model(solver, sense, seed=seed, deadline=time.monotonic() + seconds)


def small_lp(solver, var_type=mip.CONTINUOUS):
    model = fresh(solver, "max")
    x, y = (model.add_var(name, ub=10, var_type=var_type) for name in "xy")
    row = model.add_constr(2 * x + 2 * y <= 25)
    model.objective = 3 * x + 2 * y + 100
    return model, x, y, row


def market_split(solver, seed=0, rows=5):
    """Easy to find solutions for, and hopeless to prove."""
    draw = random.Random(1)
    model = fresh(solver, seed=seed)
    chosen = [model.add_var(var_type=mip.BINARY) for _ in range(10 * rows)]
    misses = []
    for _ in range(rows):
        weights = [draw.randint(0, 99) for _ in chosen]
        over, under = model.add_var(), model.add_var()
        picked = mip.xsum(w * x for w, x in zip(weights, chosen, strict=True))
        model.add_constr(picked + under - over == sum(weights) // 2)
        misses += [over, under]
    model.objective = mip.xsum(misses) + 7
    return model, chosen


def run_python(code, **env):
    environment = {k: v for k, v in os.environ.items() if k != "PMIP_HIGHS_LIBRARY"} | env
    prelude = "import math\nfrom prodplan.solver.selection import new_model\n"
    return subprocess.run(
        [sys.executable, "-c", prelude + code], capture_output=True, text=True, env=environment
    )


SOLVE_AN_LP = """
model = new_model({!r}, "max", seed=0, deadline=math.inf)
x = model.add_var(ub=4)
model.add_constr(x <= 3)
model.objective = x
assert model.run().objective == 3
"""


def test_highs_loads_from_highsbox_even_beside_highspy(tmp_path):
    (tmp_path / "highspy").mkdir()
    (tmp_path / "highspy" / "__init__.py").touch()
    (tmp_path / "highspy" / "_core.py").touch()
    done = run_python(SOLVE_AN_LP.format("highs"), PYTHONPATH=str(tmp_path))
    assert (done.returncode, done.stderr) == (0, "")


def test_solvers_print_nothing(solver):
    done = run_python(SOLVE_AN_LP.format(solver) + "print('ours')")
    assert (done.returncode, done.stdout, done.stderr) == (0, "ours\n", "")


def test_the_solver_is_never_left_to_mip(monkeypatch):
    monkeypatch.setenv("SOLVER_NAME", "gurobi")
    assert fresh("highs").solver_name == "HIGHS"


@pytest.mark.parametrize("var_type", [mip.CONTINUOUS, mip.INTEGER])
def test_no_values_are_left_after_an_infeasible_resolve(any_solver, var_type):
    model, x, y, _ = small_lp(any_solver, var_type)
    assert model.run().solved
    model.add_constr(x + y >= 30)
    outcome = model.run()
    assert (outcome.status, outcome.objective, outcome.bound) == ("infeasible", None, None)
    assert x.x is None
    assert model.objective_value is None


def test_the_objective_outlives_a_changed_bound(any_solver):
    model, x, _, _ = small_lp(any_solver)
    outcome = model.run()
    x.ub = 1
    assert outcome.objective == model.objective_value == pytest.approx(135)


def test_an_optimal_lp_is_its_own_bound(any_solver):
    model, *_ = small_lp(any_solver)
    assert model.run().bound == model.objective_bound == pytest.approx(135)


def test_relaxing_lasts_for_one_run(any_solver):
    model, *_ = small_lp(any_solver, mip.INTEGER)
    runs = [model.run(relax=relax) for relax in (True, False, True)]
    assert [run.objective for run in runs] == pytest.approx([135, 134, 135])
    assert [run.bound for run in runs] == pytest.approx([135, 134, 135])


def test_an_lp_time_limit_counts_only_this_run(solver):
    draw = random.Random(0)
    model = fresh(solver, "max")
    xs = [model.add_var(ub=1) for _ in range(120)]
    for _ in range(80):
        model.add_constr(mip.xsum(draw.random() * x for x in xs) <= 10)
    solving = 0.0
    while solving < 1.2:
        model.objective = mip.xsum(draw.random() * x for x in xs)
        started = time.monotonic()
        assert model.run(seconds=0.8).status == "optimal"
        solving += time.monotonic() - started


def test_models_may_ask_for_different_thread_counts(any_solver):
    for threads in (1, 3, 2):
        model, *_ = small_lp(any_solver, mip.INTEGER)
        model.threads = threads
        assert model.run().objective == pytest.approx(134)


def test_highs_runs_after_the_caller_used_it_with_other_threads():
    theirs = """
import mip, prodplan.solver.highs
theirs = mip.Model(solver_name="HIGHS")
theirs.verbose, theirs.threads = 0, 3
theirs.add_var(obj=1)
theirs.optimize()
"""
    assert run_python(theirs + SOLVE_AN_LP.format("highs")).returncode == 0


def test_a_model_without_variables_is_solved(any_solver):
    model = fresh(any_solver)
    model.objective = mip.xsum([]) + 12
    outcome = model.run()
    assert (outcome.status, outcome.objective, outcome.bound) == ("optimal", 12, 12)


@pytest.mark.parametrize(
    ("row", "status"),
    [
        (lambda: mip.xsum([]) <= 5, "optimal"),
        (lambda: mip.xsum([]) >= 5, "infeasible"),
        (lambda: sum([]) <= 5, "optimal"),
        (lambda: sum([]) >= 5, "infeasible"),
    ],
)
def test_a_row_without_variables_counts(any_solver, row, status):
    model, *_ = small_lp(any_solver)
    model.add_constr(row())
    assert (model.num_rows, model.run().status) == (2, status)


def test_the_seed_reaches_highs():
    def path(seed):
        model, chosen = market_split("highs", seed)
        model.run(max_nodes=1)
        return tuple(round(x.x) for x in chosen)

    assert path(1) == path(1)
    assert len({path(seed) for seed in range(3)}) > 1


def test_a_start_needs_only_the_integers(any_solver):
    draw = random.Random(3)
    model = fresh(any_solver)
    xs = [model.add_var(var_type=mip.BINARY) for _ in range(60)]
    secret = [draw.randint(0, 1) for _ in xs]
    for _ in range(6):
        weights = [draw.randint(0, 999) for _ in xs]
        hit = sum(w * s for w, s in zip(weights, secret, strict=True))
        model.add_constr(mip.xsum(w * x for w, x in zip(weights, xs, strict=True)) == hit)
    count = model.add_var(obj=1)
    model.add_constr(count == mip.xsum(xs))
    outcome = model.run(start=dict(zip(xs, secret, strict=True)), max_nodes=1)
    assert outcome.objective == pytest.approx(sum(secret))


@pytest.mark.parametrize("var_type", [mip.CONTINUOUS, mip.INTEGER])
@pytest.mark.parametrize(("need", "status"), [(1, "unbounded"), (9, "infeasible")])
def test_unbounded_is_told_from_infeasible(any_solver, var_type, need, status):
    model = fresh(any_solver, "max")
    free, x, y = (model.add_var(var_type=var_type) for _ in range(3))
    model.add_constr(free - x >= 0)
    model.add_constr(x + y <= 4)
    model.add_constr(x + 2 * y >= need)
    model.objective = free + x
    assert model.run().status == status
    assert model.run().status == status


def test_the_solvers_agree_on_which_lps_are_infeasible_or_unbounded():
    def statuses(solver, seed):
        draw = random.Random(seed)
        model = fresh(solver)
        xs = [model.add_var(lb=draw.choice([0, -math.inf])) for _ in range(6)]
        for _ in range(5):
            row = mip.xsum(draw.choice([0, 0, 1, -1, 2.5, -4]) * x for x in xs)
            limit = draw.randint(-9, 9)
            model.add_constr(row == limit if draw.random() < 0.5 else row <= limit)
        for _ in range(3):
            model.objective = mip.xsum(draw.randint(-3, 6) * x for x in xs)
            yield model.run().status

    found = {name: [s for seed in range(120) for s in statuses(name, seed)] for name in SOLVERS}
    assert found["cbc"] == found["highs"]
    assert set(found["highs"]) == {"optimal", "infeasible", "unbounded"}


def test_an_objective_constant_counts(any_solver):
    model, *_ = small_lp(any_solver)
    model.objective_const = 7
    assert model.run().objective == pytest.approx(42)


def test_a_stopped_search_has_a_plan_and_a_valid_bound(solver):
    model, chosen = market_split(solver)
    outcome = model.run(seconds=1)
    assert outcome.status == "feasible"
    assert outcome.bound == pytest.approx(7)
    assert outcome.objective > 7
    assert all(x.x is not None for x in chosen)


def test_no_run_goes_past_the_deadline(any_solver):
    model, _ = market_split(any_solver)
    model.deadline = time.monotonic() + 0.2
    assert model.optimize() != mip.OptimizationStatus.OPTIMAL


def test_highs_tells_of_solutions_and_bounds_as_it_finds_them():
    model, _ = market_split("highs")
    objective = model.objective
    seen, bounds = [], []
    outcome = model.run(
        max_nodes=500,
        on_solution=lambda value: seen.append((value, objective.x)),
        on_bound=bounds.append,
    )
    assert len(seen) > 1
    assert all(told == pytest.approx(read) for told, read in seen)
    assert seen[-1][0] == pytest.approx(outcome.objective)
    assert bounds
    assert max(bounds) <= outcome.bound + 1e-6


def test_a_listener_can_stop_the_search_and_it_can_run_again():
    model, _ = market_split("highs")
    assert model.run(on_bound=lambda bound: bound > 0).status in ("feasible", "no-plan")
    assert model.run(max_nodes=50).status == "feasible"


def test_bounds_told_during_a_maximisation_are_upper_bounds():
    model, _ = market_split("highs")
    model.objective = mip.maximize(-1 * model.objective + 50)
    bounds = []
    model.run(max_nodes=200, on_bound=bounds.append)
    assert bounds
    assert min(bounds) >= 43 - 1e-6


@pytest.mark.parametrize("sense", ["min", "max"])
def test_duals_have_one_sign_on_both_solvers(any_solver, sense):
    model, x, y, row = small_lp(any_solver)
    sign = 1 if sense == "max" else -1
    model.objective = (mip.maximize if sense == "max" else mip.minimize)(sign * (3 * x + 2 * y))
    model.run()
    assert row.pi == pytest.approx(sign * 1.0)


def test_integers_can_be_fixed_and_freed_again(any_solver):
    model = fresh(any_solver, "max")
    opened, flow = model.add_var(var_type=mip.BINARY), model.add_var()
    model.add_constr(flow <= 100 * opened)
    row = model.add_constr(flow <= 8)
    model.objective = 5 * flow - 10 * opened
    model.run()
    with model.integers_fixed() as solved:
        assert solved
        assert row.pi == pytest.approx(5)
    row.rhs = 1
    assert model.run().objective == pytest.approx(0)


def test_stretch_finds_the_cheapest_rows_to_move(any_solver):
    model, x, y, row = small_lp(any_solver)
    need = model.add_constr(x + y >= 15)
    assert model.run().status == "infeasible"
    moves = stretch(model, {"room": row, "need": need}, {"need": 10}, math.inf)
    assert moves == pytest.approx({"room": 5})


def test_long_and_repeated_names_are_harmless(any_solver):
    model = fresh(any_solver, "max")
    xs = [model.add_var(name, ub=1, obj=1, var_type=mip.INTEGER) for name in ("é" * 900, "x", "x")]
    model.add_constr(mip.xsum(xs) <= 2.5, "r" * 900)
    assert model.run(start=dict.fromkeys(xs, 0)).objective == pytest.approx(2)


def test_an_unbounded_lp_is_never_called_infeasible(any_solver):
    """With right sides of 0 or more, making nothing keeps every row."""
    draw = random.Random(0)
    statuses = set()
    for _ in range(150):
        model = fresh(any_solver, "max")
        xs = [model.add_var(obj=draw.randint(1, 4)) for _ in range(3)]
        row = mip.xsum(draw.choice([-2, -1, 1, 2]) * x for x in xs)
        model.add_constr(row <= draw.randint(0, 9))
        model.add_constr(-1 * row <= draw.randint(0, 12))
        statuses.add(model.run().status)
    assert statuses == {"optimal", "unbounded"}


@pytest.mark.parametrize("var_type", [mip.CONTINUOUS, mip.INTEGER])
@pytest.mark.parametrize("lie", ["infeasible", "unbounded"])
def test_a_verdict_that_only_presolve_holds_is_overturned(monkeypatch, var_type, lie):
    honest = Highs._run

    def run(engine, program, request):
        lies = request.presolve and program.cost.any()
        return Answer(lie) if lies else honest(engine, program, request)

    monkeypatch.setattr(Highs, "_run", run)
    outcome = small_lp("highs", var_type)[0].run()
    assert (outcome.status, outcome.objective) == ("optimal", 134 + (var_type == mip.CONTINUOUS))


@pytest.mark.parametrize("status", [0, 6, 15, 18, 19, 99])
@pytest.mark.parametrize("var_type", [mip.CONTINUOUS, mip.INTEGER])
def test_an_unknown_status_of_highs_is_no_verdict(monkeypatch, status, var_type):
    monkeypatch.setattr(Highs, "_status", lambda _: status)
    outcome = small_lp("highs", var_type)[0].run()
    assert outcome.status == ("feasible" if var_type == mip.INTEGER else "no-plan")


def test_a_model_can_be_read_back_and_edited(any_solver):
    model, x, y, row = small_lp(any_solver)
    assert (model.var_by_name("y").idx, model.var_by_name("z"), x.column.coeffs) == (1, None, [2])
    assert (row.expr.expr, row.rhs, model.objective.const) == ({x: 2, y: 2}, 25, 100)
    assert model.run().objective == pytest.approx(135)
    row.expr = 4 * x + y
    assert model.run().objective == pytest.approx(131.25)
    y.column = mip.Column([row], [5])
    assert model.run().objective == pytest.approx(118.75)
    model.remove(x)
    assert (model.run().objective, y.x, model.num_nz) == pytest.approx((110, 5, 1))


def test_cbc_still_has_its_special_ordered_sets_and_lazy_rows():
    model, x, y, _ = small_lp("cbc", mip.INTEGER)
    model.add_sos([(x, 1), (y, 2)], 1)
    assert model.run().objective == pytest.approx(130)
    model, x, y, _ = small_lp("cbc", mip.INTEGER)
    model.add_lazy_constr(x <= 4)
    assert (model.run().objective, x.x) == pytest.approx((128, 4))
    assert model.num_solutions >= 1


@pytest.mark.parametrize("any_solver", ["gurobi"], indirect=True)
def test_gurobi_gets_one_thread_and_says_when_its_free_licence_is_too_small(any_solver):
    model, *_ = small_lp(any_solver, mip.INTEGER)
    model.run()
    assert model.solver._engine._gurobi.Params.Threads == 1
    model.add_constr(mip.xsum(model.add_vars(3000, ub=1)) <= 5)
    try:
        assert model.run().objective == pytest.approx(134)
    except DeclinedError as error:
        assert "too large for Gurobi's free licence" in str(error)
