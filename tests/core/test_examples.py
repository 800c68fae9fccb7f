"""The example plugin, the template of `new-plugin`, the tutorial's change and the scripts."""

import re
import runpy

import pytest

import prodplan
from prodplan.cli.new_plugin import new_plugin
from tests.support import EXPECTED, ROOT, case, cases_of

TRANSPORT = ROOT / "examples" / "prodplan-transport" / "prodplan_transport.py"


@pytest.fixture(params=["transport", "template", "tutorial"])
def method(request, tmp_path):
    path = TRANSPORT
    if request.param != "transport":
        new_plugin(str(tmp_path / "my-model"))
        path = tmp_path / "my-model" / "prodplan_my_model.py"
    if request.param == "tutorial":
        tutorial = (ROOT / "docs" / "tutorial.md").read_text()
        (added,) = re.findall(r"(?s)<!-- not run -->\n```python\n(.*?)```", tutorial)
        before, line, after = path.read_text().partition("    setup_costs = ")
        assert line
        path.write_text(before + added + line + after)
    return runpy.run_path(str(path))["prodplan_methods"]()[0]


def test_an_example_formulation_is_right_on_every_case_that_it_takes(method):
    taken = [name for name in cases_of("lot-sizing") if not method.declines(case(name))]
    assert len(taken) >= 10
    for name in taken:
        result = prodplan.solve(case(name), method, gap=0, isolate=False)
        assert result.status == EXPECTED[name]["status"], name
        assert result.objective == pytest.approx(EXPECTED[name].get("objective")), name


def test_the_example_plugin_is_short_and_uses_only_public_names():
    source = TRANSPORT.read_text()
    assert len(source.splitlines()) < 60
    imported = set(re.findall(r"(?m)^(?:from|import) (\S+)", source))
    assert imported == {"prodplan", "prodplan.toolkit", "prodplan_lotsizing"}
    assert set(re.findall(r"\bprodplan\.(\w+)", source)) <= {"toolkit", *prodplan.__all__}


def test_the_what_if_script_shows_that_time_is_money(capsys):
    runpy.run_path(str(ROOT / "examples" / "what_if.py"))
    impossible, *others = capsys.readouterr().out.splitlines()
    costs = [float(line.split()[-1].replace(",", "")) for line in others]
    assert "No plan exists" in impossible
    assert costs[0] > costs[1] > costs[2]


def test_the_heuristic_script_shows_a_plan_accepted_and_one_rejected(capsys):
    runpy.run_path(str(ROOT / "examples" / "own_heuristic.py"))
    statuses = re.findall(r"(?m)^slackness.*?: (\w+)", capsys.readouterr().out)
    assert statuses == ["feasible", "optimal", "rejected", "optimal"]
