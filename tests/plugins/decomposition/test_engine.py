import functools
import math

import attrs
import pytest

import prodplan
from prodplan.testing import check_method
from prodplan_decomposition import (
    BlockLP,
    BlockPlan,
    BlockProgram,
    Constraint,
    DecompositionOptions,
    Value,
    Variable,
    decompose,
)
from prodplan_decomposition.search import column_generation, master
from tests.plugins.decomposition.models import random_model, solve
from tests.support import ROOT, public_data


@pytest.fixture(scope="module")
def larger():
    models = (random_model(seed, [(0, 6), (-3, 4)], blocks=8) for seed in range(50))
    return next((each, r) for each in models if (r := solve(each, "direct")).status == "optimal")


@functools.cache
def solved_directly(seed):
    problem = random_model(seed)
    return problem, solve(problem, "direct")


def test_decomposition_agrees_with_direct_and_every_bound_holds(solver, monkeypatch):
    # Models this small would otherwise never have their masters purged.
    monkeypatch.setattr(master, "_ENTRIES_WORTH_PURGING", 10)
    monkeypatch.setattr(column_generation, "_ROUNDS_BETWEEN_PURGES", 2)
    settings = [{}, {"smoothing": 0}, {"box_step": False}, {"pricing_share": 0.4, "polish": False}]
    seen = []
    for seed in range(80):
        problem, direct = solved_directly(seed)
        result = solve(problem, solver=solver, **settings[seed % 4])
        seen.append(direct.status)
        assert (result.status, result.warnings) == (direct.status, ()), seed
        if direct.status == "optimal":
            assert result.objective == pytest.approx(direct.objective, abs=1e-6), seed
            sign = 1 if problem.sense == "min" else -1
            for row in result.tables["rounds"]:
                if row["bound"] is not None:
                    assert sign * (row["bound"] - direct.objective) <= 1e-6, seed
                if row["objective"] is not None:
                    assert sign * (row["objective"] - direct.objective) >= -1e-6, seed
        elif direct.status == "infeasible":
            changed = problem.with_changes(result.changes)
            assert solve(changed, "direct").status in ("optimal", "unbounded"), seed
    assert min(map(seen.count, ("optimal", "infeasible", "unbounded"))) >= 10


@pytest.mark.parametrize("method", ["direct", "dantzig-wolfe"])
def test_methods_keep_the_contract(method):
    check_method(method, [random_model(seed) for seed in range(5)], reference="direct")


def test_an_unbounded_block_is_held_by_a_link(solver):
    problem = BlockLP(
        [Variable("x", 2), Variable("y", 1)],
        [
            Constraint("inside", {"x": 1, "y": -1}, upper=1, block=1),
            Constraint("link", {"x": 1, "y": 1}, upper=9),
        ],
        maximize=True,
    )
    result = solve(problem, solver=solver)
    assert (result.status, dict(result.plan.values)) == ("optimal", {"x": 5, "y": 4})
    assert [row["price"] for row in result.tables["prices"]] == pytest.approx([0.5, 1.5])


def test_an_unbounded_master_is_found_whatever_its_status(monkeypatch):
    solve_master = master.Master.solve

    def misreported(*arguments):
        return solve_master(*arguments).replace("unbounded", "infeasible")

    monkeypatch.setattr(master.Master, "solve", misreported)
    for problem, direct in map(solved_directly, range(30)):
        assert solve(problem).status == direct.status


def test_the_first_bound_is_the_blocks_solved_alone(larger):
    problem, _ = larger
    inside = [row for row in problem.constraints if row.block is not None]
    alone = BlockLP(problem.variables, inside, problem.maximize, problem.constant)
    first = solve(problem).tables["rounds"][0]
    assert first["bound"] == pytest.approx(solve(alone, "direct").objective)


def test_every_stop_after_phase_one_has_a_plan(larger):
    problem, best = larger
    history = solve(problem).tables["rounds"]
    first = next(row["round"] for row in history if row["phase"] == 2)
    assert 1 < first < len(history) - 3
    assert solve(problem, max_rounds=first - 1).status == "no-plan"
    for most in range(first, first + 3):
        mixed, reoptimised = (
            solve(problem, max_rounds=most, polish=each) for each in (False, True)
        )
        assert (mixed.status, "prices" in mixed.tables) == ("feasible", False)
        misses = [abs(each.objective - best.objective) for each in (mixed, reoptimised)]
        assert misses[1] <= misses[0] + 1e-7


def test_a_starting_plan_skips_phase_one(larger):
    problem, best = larger
    first = solve(problem, start=best.plan).tables["rounds"][0]
    assert (first["phase"], first["objective"]) == (2, pytest.approx(best.objective))


def test_blocks_are_priced_in_other_processes(larger):
    problem, best = larger
    result = prodplan.solve(problem, "dantzig-wolfe", gap=0, workers=2, options={"processes": 2})
    assert (result.status, result.stats["processes"]) == ("optimal", 2)
    assert result.objective == pytest.approx(best.objective)


def test_an_outside_method_restarts_from_earlier_columns(larger):
    problem, best = larger
    numbers = {variable.name: j for j, variable in enumerate(problem.variables)}

    def read(values):
        return BlockPlan([Value(name, values[j]) for name, j in numbers.items()])

    def run(_, context):
        program = BlockProgram(problem.sense, problem.constant)
        for each in problem.variables:
            program.add_variable(each.name, each.objective, lower=each.lower, upper=each.upper)
        for row in problem.constraints:
            program.add_row(
                row.name,
                {numbers[name]: factor for name, factor in row.terms.items()},
                lower=-math.inf if row.lower is None else row.lower,
                upper=math.inf if row.upper is None else row.upper,
                block=row.block,
            )
        earlier = decompose(context, program, read)
        broken = dict.fromkeys(numbers.values(), 1000.0)
        options = DecompositionOptions(max_rounds=1, polish=False)
        later = decompose(context, program, read, options, start=[broken, *earlier.columns])
        context.add_stats(later=prodplan.check(problem, read(later.values)).objective)

    result = solve(problem, prodplan.Method("twice", BlockLP, run))
    assert result.stats["rounds"] == 1
    assert result.stats["later"] == pytest.approx(best.objective)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("gap4_2.txt.lp", 654.978171),
        ("TEST0055.lp", 10.984),
        ("N1C2W2_O.BPP.lp", 25.8),
        ("N1C1W4_M.BPP.dec", 33),
        ("noswot.mps", -43),
    ],
)
def test_public_models_give_their_lp_values(name, value):
    result = solve(prodplan.load(public_data(f"block-lp/{name}"), relax=True), pricing_share=0.2)
    assert (result.status, result.objective) == ("optimal", pytest.approx(value))


def test_direct_keeps_the_integers_and_decomposition_declines_them():
    problem = prodplan.load(public_data("block-lp/gap4_2.txt.lp"))
    assert solve(problem, "direct").objective == 644
    with pytest.raises(prodplan.DeclinedError, match="relax=true"):
        solve(problem)


def test_the_evaluator_names_each_broken_rule():
    problem = BlockLP(
        [Variable("x", 2, upper=3, integer=True), Variable("y", 1)],
        [Constraint("enough", {"x": 1, "y": 1}, lower=9, block=1)],
        constant=5,
    )
    evaluation = prodplan.check(problem, BlockPlan([Value("x", 3.5)]))
    assert evaluation.parts == {"blocks": 7, "master": 0, "constant": 5}
    assert evaluation.violations == [
        "The variable x is 3.5, and may be at most 3.",
        "The variable x is 3.5, which is not whole.",
        "The row enough is 3.5, and must be at least 9.",
    ]


def test_crossed_bounds_and_rows_out_of_reach_are_explained():
    problem = BlockLP(
        [Variable("x", 1, 0.2, 0.8, integer=True), Variable("y", upper=2)],
        [Constraint("enough", {"x": 1, "y": 1}, lower=9)],
    )
    result = solve(problem, "direct")
    assert "the variable x must be at least 1 and at most 0.8" in result.reasons[0]
    assert "Lower the lower limit of enough by 6, from 9 to 3." in result.reasons
    assert solve(problem.with_changes(result.changes), "direct").objective == 1


def test_variables_may_link_blocks():
    for seed in range(12):
        problem = random_model(seed, blocks=3)
        rows = [attrs.evolve(row, block=row.block or 9) for row in problem.constraints[:-1]]
        linked = attrs.evolve(problem, constraints=[*rows, problem.constraints[-1]])
        direct, result = solve(problem, "direct"), solve(linked)
        assert (result.status, result.objective) == (direct.status, pytest.approx(direct.objective))


def test_the_example_makes_the_same_profit_whole_and_decomposed():
    problem = prodplan.load(ROOT / "examples" / "sawmills.toml")
    direct, result = solve(problem, "direct"), solve(problem)
    assert (result.status, result.objective) == ("optimal", pytest.approx(direct.objective))
    assert (result.stats["blocks"], result.stats["linking_rows"]) == (3, 3)


def test_the_report_draws_the_blocks(larger, tmp_path):
    larger[1].save(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Blocks and links" in page
    assert "could not be drawn" not in page
