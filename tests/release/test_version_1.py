"""Files that version 1 wrote open whole in this release."""

import json
import tomllib

import pytest

import prodplan
from tests.release.console import printed
from tests.support import ROOT, case

STORED = ROOT / "tests" / "fixtures" / "v1"
KINDS = ["lot-sizing", "stochastic-lot-sizing", "flow-line", "routing", "multi-plant"]
ENDINGS = ["infeasible", "unbounded", "no-plan", "rejected", "bound-only"]
SUFFIXES = [".json", ".toml", ".xlsx", ""]


def stored(kind, name):
    return json.loads((STORED / kind / f"{name}.json").read_bytes())


def shared(read, written):
    """What was read, less the fields that a later release has added."""
    if isinstance(read, dict) and isinstance(written, dict):
        return {key: shared(read[key], each) for key, each in written.items()}
    if isinstance(read, list) and isinstance(written, list):
        return [shared(*pair) for pair in zip(read, written, strict=True)]
    return read


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("kind", KINDS)
def test_a_problem(kind, suffix, tmp_path):
    prodplan.load(STORED / kind / f"problem{suffix}").save(tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_bytes()) == stored(kind, "problem")


@pytest.mark.parametrize("name", ["problem.lp", "problem.dec", "exported.mps"])
def test_a_block_model(name):
    problem = prodplan.load(STORED / "block-lp" / name)
    assert len({row.block for row in problem.constraints} - {None}) == 2
    result = prodplan.solve(problem, "direct", isolate=False)
    assert result.objective == pytest.approx(stored("block-lp", "result")["objective"])


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("kind", [*KINDS, "block-lp", *(f"without-plan/{e}" for e in ENDINGS)])
def test_a_result(kind, suffix):
    written = stored(kind, "result")
    result = prodplan.load_result(STORED / kind / f"result{suffix}")
    assert shared(result.to_dict(), written) == written


@pytest.mark.parametrize("kind", [*KINDS, "block-lp"])
def test_the_stored_plan_still_keeps_the_rules_at_its_objective(kind):
    file = STORED / kind / ("problem.json" if kind in KINDS else "problem.lp")
    evaluation = json.loads(printed("check", file, STORED / kind / "result", "--json"))
    assert evaluation["feasible"]
    # A simulated rate is only as precise as the problem asks.
    tolerance = 2 * prodplan.load(file).precision if kind == "flow-line" else 1e-9
    objective = stored(kind, "result")["objective"]
    assert evaluation["objective"] == pytest.approx(objective, rel=tolerance)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_the_stored_changes_still_give_a_plan(suffix):
    folder = STORED / "without-plan" / "infeasible"
    changes = prodplan.load_result(folder / f"result{suffix}").changes
    mended = prodplan.load(folder / "problem.json").with_changes(changes)
    assert prodplan.solve(mended, "runs", isolate=False).status == "optimal"


def test_a_result_in_the_store_of_a_comparison():
    (file,) = (STORED / "store").iterdir()
    written, result = json.loads(file.read_bytes()), prodplan.load_result(file)
    assert shared(result.to_dict(), written) == written
    problem = prodplan.load(STORED / "lot-sizing" / "problem.json")
    assert prodplan.check(problem, result.plan).objective == pytest.approx(written["objective"])


def test_a_registry_file():
    def solve(name):
        registry = STORED / "registry" / "ours.toml"
        return prodplan.solve(problem, name, registry=registry, time_limit=0.1, isolate=False)

    problem = case("lot-sizing/handover.json")
    assert [solve(name).method for name in ("auto", "textbook")] == ["runs", "classical"]
    quick = solve("quick")
    assert (quick.method, quick.options["pooled_time_limit"]) == ("allocate-then-solve", 5)
    with pytest.raises(prodplan.InputError, match="disabled"):
        solve("modified")


def test_a_copy_of_the_bundled_registry():
    registry = STORED / "registry" / "bundled.toml"
    for kind, choices in tomllib.loads(registry.read_text()).items():
        if kind != "format_version":
            names = [method.name for method in prodplan.methods(kind, registry=registry)]
            assert names[: len(choices["methods"])] == choices["methods"]
