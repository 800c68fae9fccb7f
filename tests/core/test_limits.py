"""Absurd sizes are refused before they are allocated, and every method keeps the time limit."""

import functools
import json
import sys

import pytest

import prodplan
from prodplan.domain import limits
from prodplan.registry.discovery import installed
from tests.core.processes import run_python
from tests.core.toys import EXACT, VAN
from tests.support import CASES, EXPECTED, ROOT

# Prints the cause of each refusal, and at the end the peak memory in MB.
UNDER_A_CAP = """
    import json, pathlib, resource
    resource.setrlimit(resource.RLIMIT_AS, (4 * 10**9, 4 * 10**9))
    import prodplan
    from prodplan.registry.discovery import installed
    from prodplan.domain.records.schema import columns_of

    def refusal(action, *arguments, **settings):
        try:
            action(*arguments, **settings)
        except (prodplan.InputError, prodplan.DeclinedError) as error:
            return str(error)

    said = {path.name: refusal(prodplan.load, path) for path in pathlib.Path("in").iterdir()}
    long = prodplan.load("long.json")
    for name in ("novel", "novel-shift"):
        said[name] = refusal(prodplan.solve, long, name)
    for kind, generator in installed().generators.items():
        for column in columns_of(generator.options).values():
            if column.type is int and column.name in SIZES:
                absurd = {column.name: 10**9}
                said[f"{kind} {column.name}"] = refusal(prodplan.generate, kind, **absurd)
    peak = next(line for line in open("/proc/self/status") if line.startswith("VmHWM"))
    print(json.dumps([said, int(peak.split()[1]) / 1000]))
"""
SIZES = (
    "items",
    "periods",
    "machines",
    "stations",
    "lots",
    "plants",
    "products",
    "stages",
    "blocks",
)


def shop(periods, items=1):
    return json.dumps(
        {
            "problem": "lot-sizing",
            "periods": periods,
            "items": [{"name": f"I{at}", "demand": 1} for at in range(items)],
            "machines": [{"name": "M", "capacity": 9}],
        }
    )


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's cap on memory")
def test_absurd_sizes_are_refused_under_a_4_gb_cap(tmp_path):
    folder = tmp_path / "in"
    folder.mkdir()
    (tmp_path / "long.json").write_text(shop(20_000))
    (folder / "periods.json").write_text(shop(10**9))
    (folder / "periods.toml").write_text('problem = "routing"\nperiods = 1000000000')
    (folder / "series.json").write_text(shop(limits.MAX_PERIODS, items=10_000))
    (folder / "nested.json").write_text('{"items": ' + "[" * 100_000 + "]" * 100_000 + "}")
    (folder / "nested.toml").write_text("items = " + "[" * 50 + "]" * 50)
    with (folder / "huge.json").open("wb") as sparse:
        sparse.truncate(5 * 10**9)
    said, peak = json.loads(run_python(f"    SIZES = {SIZES}{UNDER_A_CAP}", tmp_path))
    expected = {
        "periods.json": "1,000,000,000 periods are out of range. Give 1 to 100,000.",
        "periods.toml": "1,000,000,000 periods are out of range. Give 1 to 100,000.",
        "series.json": "over 20,000,000 values, which is the limit",
        "nested.json": "nested more than 20 levels deep",
        "nested.toml": "nested more than 20 levels deep",
        "huge.json": "over 200 MB, which is the limit",
        "novel": "variables, and the limit is 3,000,000",
        "novel-shift": "variables, and the limit is 3,000,000",
    }
    assert {"lot-sizing periods", "routing products"} <= set(said)
    for name, message in said.items():
        assert message, name
        assert expected.get(name, "") in message
    assert peak < 500


def test_a_model_that_passes_the_limit_unannounced_is_stopped(monkeypatch):
    monkeypatch.setattr("prodplan.solver.model.MAX_VARIABLES", 3)
    with pytest.raises(prodplan.DeclinedError, match="has passed 3 variables, which is the limit"):
        prodplan.solve(VAN, EXACT, isolate=False)


def test_the_page_states_every_limit():
    page = (ROOT / "docs" / "limits.md").read_text()
    for name, value in vars(limits).items():
        if name.startswith("MAX_"):
            forms = (f"{value:,}", f"{value // 10**6:,} MB", f"{value:g}".replace("+", ""))
            assert any(f"| {form} |" in page for form in forms), name


@functools.cache
def problems():
    """The examples, then the cases that have a plan."""
    cases = [
        CASES / name
        for name, known in EXPECTED.items()
        if name.endswith(".json") and known.get("status") != "infeasible"
    ]
    blocks = ROOT / "tests" / "fixtures" / "v1" / "block-lp" / "problem.dec"
    return list(map(prodplan.load, [*sorted(ROOT.glob("examples/*.toml")), blocks, *cases]))


@pytest.mark.parametrize("name", installed().methods)
def test_every_method_ends_cleanly_at_a_very_short_limit(name, either_solver):
    method = installed().methods[name].method
    fitting = (each for each in problems() if isinstance(each, method.problem))
    problem = next(each for each in fitting if not method.declines(each))
    result = prodplan.solve(problem, name, solver=either_solver, time_limit=0.02, workers=1)
    assert result.stopped_by != "crash", result.stats.get("traceback", result.reasons)
    assert result.status in ("optimal", "feasible", "bound-only", "no-plan"), result.violations
    assert result.status != "no-plan" or result.stopped_by == "time-limit"
