"""Plugins are found through real entry points, and a bad one spoils nothing."""

import attrs
import pytest

import prodplan
from tests.core.processes import run_python
from tests.core.toys import EXACT, VAN, Van, load
from tests.support import case

HEAD = "import prodplan\nfrom prodplan_lotsizing import LotSizing\n"


def offering(things, hook="prodplan_methods", mark="@prodplan.hookimpl"):
    return f"{HEAD}{mark}\ndef {hook}():\n    return {things}\n"


def method(name, run="print"):
    return f"prodplan.Method({name!r}, LotSizing, {run})"


def names():
    return [each.name for each in prodplan.methods("lot-sizing")]


def test_an_outside_method_needs_no_line_in_the_registry(install):
    run = "lambda problem, context: context.solve(problem, 'runs').plan"
    install("acme-plans", offering(f"[{method('mine', run)}]"))
    assert names()[-1] == "mine"
    result = prodplan.solve(case("lot-sizing/backlog.json"), "mine")
    assert (result.status, result.versions["acme-plans"]) == ("feasible", "1.2")


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("import absent_library", "ModuleNotFoundError: No module named 'absent_library'"),
        ("def broken(:", "SyntaxError"),
        ("raise SystemExit(4)", "SystemExit"),
        ("", "it has no hook"),
        (offering("1 / 0"), "ZeroDivisionError"),
        (offering("[]", hook="prodplan_method"), "Did you mean prodplan_methods"),
        (offering("[]", mark=""), "prodplan_methods is not marked as a hook"),
        (offering("[]") + "def prodplan_readers(): ...", "prodplan_readers is not marked"),
        (offering("[]").replace("methods()", "methods(config)"), "config"),
        (offering(method("one")), "prodplan_methods must return a list"),
        (offering("None"), "prodplan_methods must return a list"),
        (offering("['runs']"), '"runs" is no problem, method, reader or generator'),
        (
            offering(f"[{method('runs')}]"),
            "lot-sizing/runs is a duplicate of the method in prodplan",
        ),
        (
            offering("[prodplan.Generator(LotSizing, print)]", "prodplan_generators"),
            "lot-sizing already has a generator",
        ),
        (
            offering("[type('Twin', (prodplan.Problem,), {'kind': 'lot-sizing'})]"),
            "the problem lot-sizing already comes from prodplan_lotsizing",
        ),
    ],
    ids=lambda value: value[-24:],
)
def test_a_bad_plugin_is_named_and_the_rest_work(install, source, words):
    install("acme-bad", source)
    install("acme-good", offering(f"[{method('good')}]"))
    with pytest.warns(prodplan.ProdplanWarning) as caught:
        found = {each.name: each for each in prodplan.methods("lot-sizing")}
    (message,) = [str(each.message) for each in caught if "acme" in str(each.message)]
    assert message.startswith("The plugin acme_bad of the package acme-bad ")
    assert words in message
    assert "good" in found
    assert found["runs"].kind == "formulation"


def test_a_duplicate_costs_a_plugin_only_that_method(install):
    install("acme-twice", offering(f"[{method('runs')}, {method('fresh')}]"))
    with pytest.warns(prodplan.ProdplanWarning, match="acme-twice was skipped in part"):
        assert "fresh" in names()


def test_a_plugin_that_raises_is_named_with_its_package(install):
    declines = "prodplan.Method('shy', LotSizing, print, declines=lambda problem: [][0])"
    install("acme-faulty", offering(f"[{method('bold', 'lambda problem: 1 / 0')}, {declines}]"))
    problem = case("lot-sizing/backlog.json")
    result = prodplan.solve(problem, "bold")
    assert result.reasons == (
        "The method bold of the package acme-faulty failed: ZeroDivisionError: division by zero "
        "(acme_faulty.py, line 5)",
    )
    assert "Traceback" in result.stats["traceback"]
    with pytest.raises(prodplan.CrashError, match="shy of the package acme-faulty failed: Index"):
        prodplan.solve(problem, "shy")


def test_registering_a_name_again_replaces_the_method():
    prodplan.register(EXACT)
    assert prodplan.solve(VAN, isolate=False).objective == 38
    prodplan.register(prodplan.Method("exact", Van, lambda van: load("a")))
    assert prodplan.solve(VAN, "van/exact", isolate=False).objective == 30
    assert [each.full_name for each in prodplan.methods(VAN)] == ["van/exact"]


def test_registering_cannot_take_an_installed_name():
    @attrs.frozen
    class Twin(Van):
        kind = "lot-sizing"

    lot_sizing = type(case("lot-sizing/backlog.json"))
    for thing, words in (
        (prodplan.Method("runs", lot_sizing, print), "lot-sizing/runs already comes from prodplan"),
        (prodplan.Method("new", Twin, print), "lot-sizing already comes from prodplan_lotsizing"),
        (print, "is not a method"),
    ):
        with pytest.raises(prodplan.InputError, match=words):
            prodplan.register(thing)


def test_every_bundled_plugin_loads_without_importing_anything_heavy(tmp_path):
    source = """
        import sys, warnings
        warnings.simplefilter("error")
        # An older Typer uses names that a newer Click has deprecated.
        warnings.filterwarnings("ignore", category=DeprecationWarning, module="typer|click")
        import prodplan, prodplan.cli, prodplan.testing
        assert prodplan.methods()
        heavy = {"mip", "numpy", "scipy", "numba", "matplotlib", "highsbox", "cffi", "pandas"}
        heavy |= {"jinja2", "xlsxwriter", "python_calamine", "dask", "distributed"}
        print(sorted(heavy & set(sys.modules)))
    """
    assert run_python(source, tmp_path) == "[]\n"
