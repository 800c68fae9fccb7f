"""Files that version 1 wrote open whole in this release."""

import json

import pytest

import prodplan
from prodplan.files import load_plan
from prodplan.files.problems import problem_data
from tests.support import ROOT

STORED = ROOT / "tests" / "fixtures" / "v1"
KINDS = ["lot-sizing", "stochastic-lot-sizing", "flow-line", "routing", "multi-plant"]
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
def test_a_problem(kind, suffix):
    problem = prodplan.load(STORED / kind / f"problem{suffix}")
    assert problem_data(problem) == stored(kind, "problem")


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("kind", [*KINDS, "block-lp"])
def test_a_result(kind, suffix):
    written = stored(kind, "result")
    result = prodplan.load_result(STORED / kind / f"result{suffix}")
    assert shared(result.to_dict(), written) == written


@pytest.mark.parametrize("kind", [*KINDS, "block-lp"])
def test_the_stored_plan_still_keeps_the_rules_at_its_objective(kind):
    problem = prodplan.load(STORED / kind / ("problem.json" if kind in KINDS else "problem.lp"))
    evaluation = prodplan.check(problem, load_plan(STORED / kind / "result", problem))
    assert evaluation.feasible
    # A simulated rate is only as precise as the problem asks.
    tolerance = 2 * problem.precision if kind == "flow-line" else 1e-9
    assert evaluation.objective == pytest.approx(stored(kind, "result")["objective"], rel=tolerance)
