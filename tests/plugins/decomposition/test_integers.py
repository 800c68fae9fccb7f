"""Blocks that keep their integers, and blocks that are found, against enumeration."""

import itertools
import random

import attrs
import pytest

import prodplan
from prodplan_decomposition import BlockLP, Constraint, Variable
from tests.support import public_data


def solve(problem, method="dantzig-wolfe", solver="highs", **options):
    return prodplan.solve(problem, method, solver=solver, gap=0, isolate=False, options=options)


def without_blocks(problem):
    rows = [attrs.evolve(row, block=None) for row in problem.constraints]
    return attrs.evolve(problem, constraints=rows)


def random_model(seed):
    """Three blocks, of which some are alike, a variable of the master's, and maybe one of two."""
    draw = random.Random(seed)
    variables, rows = [Variable("own", draw.randint(-3, 3), 0, 2, True)], []
    links = [{"own": draw.randint(-2, 2)} for _ in range(2)]
    for block in range(3):
        alike = random.Random(10 * seed + draw.randint(0, 1))
        names = [f"x{block}{letter}" for letter in "ab"]
        for name in names:
            cost = alike.randint(-6, 6) / (1 + seed % 2)
            variables.append(Variable(name, cost, alike.randint(-1, 0), 2, True))
            for link in links:
                link[name] = alike.randint(-1, 3)
        terms = {name: alike.randint(2, 5) for name in names}
        terms |= {"x0a": 1} if block == 2 and seed % 5 == 0 else {}
        rows.append(Constraint(f"b{block}", terms, upper=alike.randint(3, 9), block=block))
    side = draw.randint(0, 6)
    rows += [Constraint("equal", links[0], side, side), Constraint("range", links[1], 1, 5)]
    return BlockLP(variables, rows, maximize=seed % 3 == 0, constant=0.25)


def by_enumeration(problem):
    names, found = [each.name for each in problem.variables], []
    for point in itertools.product(*(range(int(v.lower), 3) for v in problem.variables)):
        values = dict(zip(names, point, strict=True))
        for row in problem.constraints:
            level = sum(factor * values[name] for name, factor in row.terms.items())
            if level > row.upper or (row.lower is not None and level < row.lower):
                break
        else:
            found.append(sum(v.objective * values[v.name] for v in problem.variables) + 0.25)
    return (max if problem.maximize else min)(found, default=None)


@pytest.mark.parametrize("seed", range(12))
def test_the_optimum_lies_between_the_bound_and_the_plan(seed, either_solver):
    problem = random_model(seed)
    result, best = solve(problem, solver=either_solver, dives=2), by_enumeration(problem)
    if best is None:
        assert result.status == "infeasible"
        return
    sign = -1 if problem.maximize else 1
    lp = solve(attrs.evolve(problem, relax=True), "direct").objective
    assert sign * lp - 1e-6 <= sign * result.bound <= sign * best + 1e-6
    assert sign * best <= sign * result.objective and not result.warnings


def bins(sizes=(6, 6, 6, 6, 5, 5, 5), count=7):
    variables = [Variable(f"used_{b}", 1, 0, 1, True) for b in range(count)]
    variables += [Variable(f"in_{i}_{b}", 0, 0, 1, True) for i in range(7) for b in range(count)]
    rows = [
        Constraint(f"place_{i}", {f"in_{i}_{b}": 1 for b in range(count)}, 1, 1) for i in range(7)
    ]
    for b in range(count):
        terms = {f"in_{i}_{b}": size for i, size in enumerate(sizes)} | {f"used_{b}": -10}
        rows.append(Constraint(f"fit_{b}", terms, upper=0, block=b))
    return BlockLP(variables, rows)


def test_identical_bins_are_priced_once_and_the_bound_is_rounded(solver):
    # Each 6 needs a bin of its own and the 5s need one and a half, where the LP needs 3.9.
    result = solve(bins(), solver=solver)
    assert (result.status, result.objective, result.bound) == ("optimal", 6, 6)
    assert (result.stats["blocks"], result.stats["distinct_blocks"]) == (7, 1)
    assert result.stats["lp_bound"] == pytest.approx(3.9)
    assert 5 < result.tables["rounds"][-1]["bound"] <= 5.5 + 1e-6


def anonymous(problem):
    """With names that say nothing."""
    words = ("".join(each) for each in itertools.product("abcdefghij", repeat=2))
    new = {each.name: next(words) for each in (*problem.variables, *problem.constraints)}
    rows = [
        attrs.evolve(row, name=new[row.name], terms={new[v]: a for v, a in row.terms.items()})
        for row in problem.constraints
    ]
    return BlockLP([attrs.evolve(v, name=new[v.name]) for v in problem.variables], rows)


@pytest.mark.parametrize(("disguise", "by"), [(lambda p: p, "in.2"), (anonymous, "the matrix")])
def test_blocks_are_found_from_the_names_or_the_matrix(disguise, by):
    result = solve(disguise(without_blocks(bins())))
    assert (result.status, result.objective) == ("optimal", 6)
    assert result.stats["split_by"].startswith(by)
    assert [row["block"] for row in result.tables["found_blocks"]] == [None] * 7 + [*range(1, 8)]
    master = {"block": None, "rows": 7, "variables": 0, "integers": 0}
    assert result.tables["decomposition"][-1] == master


def test_found_blocks_are_written_as_a_file_that_is_read_again(cli, tmp_path):
    prodplan.export(bins(), "direct", tmp_path / "bins.lp")
    command = ("solve", "bins.lp", "-m", "dantzig-wolfe", "--set")
    assert cli(*command, "write_dec=bins.dec", "-o", "report.html").status == 0
    assert "Blocks and links" in (tmp_path / "report.html").read_text()
    blocks = {row.name: row.block for row in prodplan.load(tmp_path / "bins.dec").constraints}
    assert blocks == {r.name: None if r.block is None else r.block + 1 for r in bins().constraints}
    (tmp_path / "mine.dec").write_text("mine")
    for name, words in (
        ("mine.dec", "it exists, with other blocks"),
        ("bins.lp", "End the name in .dec"),
        ("absent/bins.dec", "it cannot be written"),
    ):
        ran = cli(*command, f"write_dec={name}")
        assert ran.status == 2 and words in " ".join(ran.err.split())
    assert (tmp_path / "mine.dec").read_text() == "mine"


def test_a_model_with_no_blocks_is_declined_unless_the_master_can_solve_it():
    variables = [Variable(name, 1, 0, 3, True) for name in "abc"]
    rows = [Constraint(f"r{n}", {"a": 2, "b": 3 + n, "c": 5 - n}, upper=9) for n in range(3)]
    problem = BlockLP(variables, rows, maximize=True)
    with pytest.raises(prodplan.DeclinedError, match=r"No useful blocks were found.*-m direct"):
        solve(problem)
    result = solve(attrs.evolve(problem, relax=True))
    assert result.status == "optimal" and "No useful blocks" in result.warnings[0]


def test_an_unbounded_block_is_held_by_its_link_or_proven_unbounded(solver):
    variables = [Variable(name, 1, integer=True) for name in "abcd"]
    rows = [Constraint(x, {x: 2, y: -3}, upper=1, block=k) for k, (x, y) in enumerate(["ab", "cd"])]
    link = Constraint("link", {"b": 2, "d": 2}, upper=7)
    held = BlockLP(variables, [*rows, link], maximize=True)
    result = solve(held, solver=solver, dives=2)
    assert result.objective <= solve(held, "direct").objective <= result.bound
    assert solve(BlockLP(variables, rows, maximize=True), solver=solver).status == "unbounded"


@pytest.mark.parametrize(("name", "best"), [("TEST0055", 11), ("N1C1W4_M.BPP", 41)])
def test_public_models_are_solved_with_the_blocks_that_their_files_give(name, best):
    given = prodplan.load(public_data(f"block-lp/{name}.lp"))
    result = solve(without_blocks(given))
    assert (result.status, result.objective) == ("optimal", best)
    links = [row["row"] for row in result.tables["found_blocks"] if row["block"] is None]
    assert links == [row.name for row in given.constraints if row.block is None]
