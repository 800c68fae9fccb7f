"""The worker takes methods and problems from wherever users write them."""

import importlib.util
import os
import sys
import threading

import pytest

import prodplan
from tests.core.processes import run_python
from tests.core.toys import EXACT, VAN, Van, load, solve_with

OWN_PROBLEM = """
from collections.abc import Sequence
from typing import NamedTuple

import attrs
import prodplan
from prodplan.toolkit import mip

class Batch(NamedTuple):
    size: float

@attrs.frozen
class Bake(prodplan.Plan):
    batches: Sequence[Batch]

@attrs.frozen
class Oven(prodplan.Problem):
    kind = "oven"
    plan_type = Bake
    orders: float

    def evaluate(self, plan):
        baked = sum(batch.size for batch in plan.batches)
        short = ["Too few."] * (baked < self.orders)
        return prodplan.Evaluation(PRICE * baked, violations=short)

@attrs.frozen
class Options:
    spare: float = 0.0

def build(oven, model, options):
    size = model.add_var(lb=oven.orders + options.spare)
    model.objective = mip.xsum([PRICE * size])
    return lambda: Bake([Batch(size.x)])

def twice(oven, context):
    def inner(context, spare):
        return context.solve(oven, "bake", options={"spare": spare}).plan
    return context.map(inner, [1, 2])[0]

PRICE = 2
prodplan.register(prodplan.Formulation("bake", Oven, build, options=Options))
result = prodplan.solve(Oven(5))
assert (result.status, result.objective) == ("optimal", 10), result.reasons
assert type(result.plan) is Bake and type(result.plan.batches[0]) is Batch
PRICE = 3
result = prodplan.solve(Oven(5), prodplan.Method("twice", Oven, twice), workers=2)
"""


def test_a_plain_script_needs_no_main_guard(tmp_path):
    source = f"from __future__ import annotations\nprint('once')\n{OWN_PROBLEM}\n"
    assert run_python(source + "print(result.objective)", tmp_path) == "once\n18.0\n"


def test_a_notebook_can_define_a_problem_and_run_its_cell_again():
    cells = {"__name__": "__main__"}
    exec(OWN_PROBLEM, cells)
    assert cells["result"].objective == 18
    exec(OWN_PROBLEM.replace("[1, 2]", "[3, 2]"), cells)
    assert cells["result"].objective == 24


def test_a_reloaded_module_is_not_run_from_a_workers_memory(tmp_path, monkeypatch):
    source = "from tests.core.toys import load\ndef run(van):\n    return load({!r})\n"
    (tmp_path / "edited_method.py").write_text(source.format("a"))
    monkeypatch.syspath_prepend(tmp_path)
    module = importlib.import_module("edited_method")
    assert solve_with(module.run, isolate=True).objective == 30
    (tmp_path / "edited_method.py").write_text(source.format("bc"))
    assert solve_with(importlib.reload(module).run, isolate=True).objective == 38


@pytest.mark.parametrize("name", ["nowhere_on_the_path", "tabnanny"])
def test_a_module_loaded_from_a_file_travels_by_value(name, tmp_path, monkeypatch):
    source = "from tests.core.toys import load\ndef run(van):\n    return load('bc')\n"
    (tmp_path / "method.py").write_text(source)
    spec = importlib.util.spec_from_file_location(name, tmp_path / "method.py")
    monkeypatch.setitem(sys.modules, name, module := importlib.util.module_from_spec(spec))
    spec.loader.exec_module(module)
    assert solve_with(module.run, isolate=True).objective == 38


def test_the_worker_is_another_process_kept_warm_in_the_callers_folder(tmp_path, monkeypatch):
    def whereabouts(van, context):
        context.add_stats(pid=os.getpid(), folder=os.path.realpath("."))

    first = solve_with(whereabouts, isolate=True).stats
    monkeypatch.chdir(tmp_path)
    second = solve_with(whereabouts, isolate=True).stats
    assert first["pid"] == second["pid"] != os.getpid()
    assert second["folder"] == str(tmp_path.resolve())
    assert solve_with(whereabouts, isolate=False).stats["pid"] == os.getpid()


def test_without_isolation_an_exception_passes_through():
    with pytest.raises(ZeroDivisionError):
        solve_with(lambda van: 1 / 0, isolate=False)


def test_what_a_method_writes_cannot_garble_its_answer():
    def run(van):
        os.write(1, b"noise from a solver")
        return load("bc" if os.read(0, 1) == b"" else "a")

    assert solve_with(run, isolate=True).objective == 38


def test_a_method_that_cannot_travel_is_refused_and_holds_up_no_other():
    lock = threading.Lock()
    prodplan.register(prodplan.Method("stuck", Van, lambda van: lock and load("a")))
    with pytest.raises(prodplan.InputError, match="pass isolate=False"):
        prodplan.solve(VAN, "stuck")
    assert prodplan.solve(VAN, "stuck", isolate=False).objective == 30
    assert prodplan.solve(VAN, EXACT).objective == 38


def test_a_forked_child_and_its_parent_solve_apart(tmp_path):
    source = """
        import os
        import prodplan
        from tests.core.toys import VAN, load, solve_with

        def value(names):
            return solve_with(lambda van: load(names), isolate=True).objective

        assert value("a") == 30
        if child := os.fork():
            print(os.waitpid(child, 0)[1], value("d"))
        else:
            raise SystemExit(value("bc") != 38)
    """
    assert run_python(source, tmp_path) == "0 4.0\n"
