"""An exported model is read back by both solvers, whatever its records are called."""

import re
import shutil
import subprocess

import attrs
import mip
import pytest

import prodplan
from prodplan.solver.selection import new_model
from tests.core.toys import AWKWARD_NAMES, EXACT, VAN, Parcel, Van
from tests.support import EXPECTED, case

TRAPS = ["e1", "inf", "free", "End", "1st", "a b", "a_b", "st", "Maximize", "subject to", "RHS"]
TRAPS += ["minimize", "binary", "General", "integer", "sos", "semi", "s.t.", "obj", "x" * 600]


def optimum_in(path, solver):
    new_model(solver, "min", seed=0, deadline=0)  # Points mip at the HiGHS library.
    model = mip.Model(solver_name=solver.upper())
    model.verbose = 0
    model.read(str(path))
    assert model.optimize() == mip.OptimizationStatus.OPTIMAL
    return model.objective_value


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_awkward_names_and_a_constant_survive(tmp_path, solver, suffix):
    name = "lot-sizing/initial-state.json"
    problem = case(name)
    renamed = {item.name: new for item, new in zip(problem.items, AWKWARD_NAMES, strict=False)}
    spare = [
        attrs.evolve(problem.items[0], name=new, demand=0, initial_inventory=0)
        for new in AWKWARD_NAMES[len(renamed) :]
    ]
    problem = attrs.evolve(
        problem,
        items=[attrs.evolve(item, name=renamed[item.name]) for item in problem.items] + spare,
        machines=[
            attrs.evolve(
                each, name=f"\\ {each.name}:", initial_setup=renamed.get(each.initial_setup)
            )
            for each in problem.machines
        ],
    )
    prodplan.export(problem, "novel", tmp_path / f"model{suffix}")
    assert (tmp_path / f"model{suffix}").read_text().replace("\n", "").isprintable()
    found = optimum_in(tmp_path / f"model{suffix}", solver)
    assert found == pytest.approx(EXPECTED[name]["objective"])


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_a_maximum_with_keywords_for_names_survives(tmp_path, solver, suffix):
    names = [*TRAPS, *AWKWARD_NAMES]
    van = Van(40, [Parcel(name, 3 + at % 7, 5 + at * 7 % 11) for at, name in enumerate(names)])
    prodplan.export(van, EXACT, tmp_path / f"model{suffix}")
    best = prodplan.solve(van, EXACT, gap=0, isolate=False).objective
    assert optimum_in(tmp_path / f"model{suffix}", solver) == pytest.approx(best)


def test_names_stay_readable_and_auto_finds_a_formulation(tmp_path):
    prodplan.export(case("lot-sizing/two-machines.json"), None, tmp_path / "model.lp")
    assert "capacity(" in (tmp_path / "model.lp").read_text()


def test_what_cannot_be_exported_leaves_no_file(tmp_path):
    prodplan.register(EXACT)
    for method, name, error, words in (
        (prodplan.Method("guess", Van, print), "m.lp", prodplan.InputError, "no export. Use exact"),
        (EXACT, "m.txt", prodplan.InputError, r"\.lp or \.mps"),
        (prodplan.Formulation("bad", Van, lambda van: 1 / 0), "m.lp", prodplan.CrashError, "Zero"),
    ):
        with pytest.raises(error, match=words):
            prodplan.export(VAN, method, tmp_path / name)
    assert not list(tmp_path.iterdir())


@pytest.fixture(params=[".lp", ".mps"])
def with_a_constant(request, tmp_path):
    """A model whose objective has the cost of holding the opening stock, and its optimum."""
    name, path = "lot-sizing/initial-state.json", tmp_path / f"model{request.param}"
    prodplan.export(case(name), "runs", path)
    assert "constant" in path.read_text()
    return path, EXPECTED[name]["objective"]


@pytest.mark.parametrize("any_solver", ["gurobi"], indirect=True)
def test_gurobi_reads_the_constant(any_solver, with_a_constant):
    import gurobipy

    path, optimum = with_a_constant
    model = gurobipy.read(str(path), gurobipy.Env(params={"OutputFlag": 0}))
    model.optimize()
    assert model.ObjVal == pytest.approx(optimum)


@pytest.mark.skipif(not shutil.which("glpsol"), reason="needs GLPK's glpsol")
def test_glpk_reads_the_constant(with_a_constant):
    path, optimum = with_a_constant
    flag = "--lp" if path.suffix == ".lp" else "--freemps"
    subprocess.run(["glpsol", flag, path, "-o", path.with_name("out")], check=True)
    found = re.search(r"Objective: .*= (\S+)", path.with_name("out").read_text())
    assert float(found[1]) == pytest.approx(optimum)
