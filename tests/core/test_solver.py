"""The solvers' quirks, none of which may reach a plugin author."""

import math
import os
import random
import subprocess
import sys
import time

import mip
import pytest

from prodplan import InputError
from prodplan.solver.elastic import stretch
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
def test_no_values_are_left_after_an_infeasible_resolve(solver, var_type):
    model, x, y, _ = small_lp(solver, var_type)
    assert model.run().solved
    model.add_constr(x + y >= 30)
    outcome = model.run()
    assert (outcome.status, outcome.objective, outcome.bound) == ("infeasible", None, None)
    assert x.x is None
    assert model.objective_value is None


def test_the_objective_outlives_a_changed_bound(solver):
    model, x, _, _ = small_lp(solver)
    outcome = model.run()
    x.ub = 1
    assert outcome.objective == model.objective_value == pytest.approx(135)


def test_an_optimal_lp_is_its_own_bound(solver):
    model, *_ = small_lp(solver)
    assert model.run().bound == model.objective_bound == pytest.approx(135)


def test_relaxing_lasts_for_one_run(solver):
    model, *_ = small_lp(solver, mip.INTEGER)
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


def test_models_may_ask_for_different_thread_counts(solver):
    for threads in (1, 3, 2):
        model, *_ = small_lp(solver, mip.INTEGER)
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


def test_a_model_without_variables_is_solved(solver):
    model = fresh(solver)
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
def test_a_row_without_variables_counts(solver, row, status):
    model, *_ = small_lp(solver)
    model.add_constr(row())
    assert (model.num_rows, model.run().status) == (2, status)


def test_the_seed_reaches_highs():
    model, *_ = small_lp("highs")
    model.seed = 42
    model.run()
    assert model.solver._get_int_option_value("random_seed") == 42


def test_a_start_needs_only_the_integers(solver):
    draw = random.Random(3)
    model = fresh(solver)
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
def test_unbounded_is_told_from_infeasible(solver, var_type, need, status):
    model = fresh(solver, "max")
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


def test_an_objective_constant_counts(solver):
    model, *_ = small_lp(solver)
    model.objective_const = 7
    assert model.run().objective == pytest.approx(42)


def test_a_stopped_search_has_a_plan_and_a_valid_bound(solver):
    model, chosen = market_split(solver)
    outcome = model.run(seconds=1)
    assert outcome.status == "feasible"
    assert outcome.bound == pytest.approx(7)
    assert outcome.objective > 7
    assert all(x.x is not None for x in chosen)


def test_no_run_goes_past_the_deadline(solver):
    model, _ = market_split(solver)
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
def test_duals_have_one_sign_on_both_solvers(solver, sense):
    model, x, y, row = small_lp(solver)
    sign = 1 if sense == "max" else -1
    model.objective = (mip.maximize if sense == "max" else mip.minimize)(sign * (3 * x + 2 * y))
    model.run()
    assert row.pi == pytest.approx(sign * 1.0)


def test_integers_can_be_fixed_and_freed_again(solver):
    model = fresh(solver, "max")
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


def test_stretch_finds_the_cheapest_rows_to_move(solver):
    model, x, y, row = small_lp(solver)
    need = model.add_constr(x + y >= 15)
    assert model.run().status == "infeasible"
    moves = stretch(model, {"room": row, "need": need}, {"need": 10}, math.inf)
    assert moves == pytest.approx({"room": 5})


def test_long_and_repeated_names_are_harmless(solver):
    model = fresh(solver, "max")
    xs = [model.add_var(name, ub=1, obj=1, var_type=mip.INTEGER) for name in ("é" * 900, "x", "x")]
    model.add_constr(mip.xsum(xs) <= 2.5, "r" * 900)
    assert model.run(start=dict.fromkeys(xs, 0)).objective == pytest.approx(2)


def test_gurobi_without_a_licence_is_an_input_error(monkeypatch):
    def refuse(model, *_):
        model._ownSolver, model.solver = False, None
        raise mip.InterfacingError("Gurobi environment could not be loaded, check your license.")

    monkeypatch.setattr(mip.Model, "__init__", refuse)
    with pytest.raises(InputError, match="licence of your own"):
        fresh("gurobi")


def test_gurobi_where_installed():
    pytest.importorskip("gurobipy")
    try:
        model, *_ = small_lp("gurobi", mip.INTEGER)
    except InputError as error:
        pytest.skip(str(error))
    outcome = model.run()
    assert (outcome.objective, outcome.bound) == pytest.approx((134, 134))
