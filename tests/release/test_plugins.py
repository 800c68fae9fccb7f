"""Plugins that were written for release 0.1.0 are found, and work."""

import json
import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from tests.support import CASES, EXPECTED, ROOT

SCAFFOLD = ROOT / "tests" / "fixtures" / "v1" / "my-model"
USE_EVERY_HOOK = """
import prodplan
result = prodplan.solve(prodplan.generate("order", seed=7), isolate=False)
enquiry = prodplan.load("a.enquiry")
print(result.method, result.objective, enquiry.kind, enquiry.size)
"""


def count_as_installed(folder, name, entry_points):
    """Writes what pip would, for a package whose modules are in the folder."""
    info = folder / f"{name.replace('-', '_')}-0.1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text(f"Name: {name}\nVersion: 0.1.0\n")
    lines = (f"{point} = {module}\n" for point, module in entry_points.items())
    (info / "entry_points.txt").write_text("".join(["[prodplan]\n", *lines]))


def python(folder, *arguments):
    path = os.pathsep.join(filter(None, [str(folder), os.environ.get("PYTHONPATH")]))
    done = subprocess.run(
        [sys.executable, *arguments],
        cwd=folder,
        env={**os.environ, "PYTHONPATH": path, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"},
        capture_output=True,
        encoding="utf-8",
        timeout=120,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def scaffold(tmp_path):
    folder = shutil.copytree(SCAFFOLD, tmp_path / SCAFFOLD.name)
    project = tomllib.loads((folder / "pyproject.toml").read_text())["project"]
    count_as_installed(folder, project["name"], project["entry-points"]["prodplan"])
    return folder


def test_the_scaffold_is_found_and_reaches_the_known_optimum(scaffold):
    name = "lot-sizing/two-machines.json"
    command = ("solve", CASES / name, "-m", "my-model", "--gap", "0", "--json")
    result = json.loads(python(scaffold, "-m", "prodplan", *command))
    assert (result["method"], result["status"]) == ("my-model", "optimal")
    assert result["objective"] == pytest.approx(EXPECTED[name]["objective"])


def test_the_scaffold_passes_its_own_test(scaffold):
    assert "1 passed" in python(scaffold, "-m", "pytest", "-q")


def test_every_hook_is_called(tmp_path):
    shutil.copy(Path(__file__).with_name("every_hook.py"), tmp_path)
    count_as_installed(tmp_path, "every-hook", {"order": "every_hook"})
    (tmp_path / "a.enquiry").write_text("12")
    assert python(tmp_path, "-c", USE_EVERY_HOOK).split() == ["at-once", "7.0", "enquiry", "12.0"]
