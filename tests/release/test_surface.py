"""A program or a script that was written against release 0.1.0 keeps working."""

import json
import tomllib
from pathlib import Path

import pytest

import prodplan
from tests.release.compatibility import breaches
from tests.release.surface import surface
from tests.support import ROOT, case

# The release itself wrote this. Never write it again: a later release gets a file of its own.
RELEASED = json.loads(Path(__file__).with_name("0.1.0.json").read_bytes())
REGISTRY = tomllib.loads((ROOT / "tests/fixtures/v1/registry/bundled.toml").read_text())
ALIASES, PRESETS = (REGISTRY["lot-sizing"][key] for key in ("aliases", "presets"))


def test_no_name_parameter_field_method_or_flag_is_removed_or_changed():
    assert breaches(RELEASED, surface()) == []


def chosen_by(name):
    problem = case("lot-sizing/handover.json")
    return prodplan.solve(problem, name, time_limit=0.1, isolate=False)


@pytest.mark.parametrize("alias", ALIASES)
def test_an_alias_names_the_same_method(alias):
    assert chosen_by(alias).method == ALIASES[alias]


@pytest.mark.parametrize("preset", PRESETS)
def test_a_preset_sets_the_same_options(preset):
    result = chosen_by(preset)
    assert result.method == PRESETS[preset]["method"]
    assert result.options.items() >= PRESETS[preset]["options"].items()
