"""What many tests share: the cases, the public data and the console."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import prodplan

ROOT = Path(__file__).parents[1]
CASES = ROOT / "tests" / "cases"
EXPECTED = json.loads((CASES / "expected.json").read_text())
SOLVERS = ("highs", "cbc")


def case(name, **overrides):
    """A problem from tests/cases, such as "lot-sizing/backlog.json"."""
    return prodplan.load(CASES / name, **overrides)


def cases_of(folder):
    return [name for name in EXPECTED if name.startswith(f"{folder}/")]


def warnings_of_the_solve(result):
    """Those that are neither about the data nor about what the plan does."""
    others = set(result.instance.data_warnings())
    if result.plan is not None:
        evaluation = prodplan.check(result.instance, result.plan)
        others.update(evaluation.warnings, evaluation.assumptions.values())
    return tuple(each for each in result.warnings if each not in others)


def public_data(name):
    """A path in the folder of public benchmark files. Skips the test where that is absent."""
    folder = os.environ.get("PRODPLAN_DATA")
    if not folder or not (Path(folder) / name).exists():
        pytest.skip(f"needs the public data in {name}: set PRODPLAN_DATA to the folder that has it")
    return Path(folder).resolve() / name


def run_cli(*arguments, cwd=None, env=None, timeout=120):
    """Runs `prodplan` in a process of its own, 80 columns wide."""
    return subprocess.run(
        [sys.executable, "-m", "prodplan", *map(str, arguments)],
        capture_output=True,
        encoding="utf-8",
        cwd=cwd,
        env={**os.environ, "COLUMNS": "80", **(env or {})},
        timeout=timeout,
    )
