"""The reference page lists exactly the public names, with their true parameters."""

import importlib
import inspect
import re

import attrs
import pytest

import prodplan
from prodplan import toolkit
from tests.support import ROOT

DOCS = ROOT / "docs"
SECTIONS = dict(re.findall(r"(?ms)^## `(\S+)`$(.*?)(?=^## |\Z)", (DOCS / "api.md").read_text()))
PLUGINS = [path.name for path in (ROOT / "plugins").glob("prodplan_*")]


@pytest.mark.parametrize("name", ["prodplan", "prodplan.toolkit", "prodplan.testing", *PLUGINS])
def test_the_reference_follows_the_module(name):
    module = importlib.import_module(name)
    first_cells = " ".join(re.findall(r"(?m)^\| (`.*?) \|", SECTIONS[name]))
    entries = re.findall(r"`(\w+)(?:\((.*?)\))?`", first_cells)
    assert sorted(entry for entry, _ in entries) == sorted(module.__all__)
    for entry, parameters in entries:
        thing = getattr(module, entry)
        if parameters:
            assert re.findall(r"\w+", parameters) == list(inspect.signature(thing).parameters)


def test_a_reader_can_read_a_second_file_as_the_core_does(tmp_path):
    (tmp_path / "second.txt").write_text("Größe", encoding="utf-16")
    assert toolkit.read_text(tmp_path / "second.txt") == "Größe"
    with pytest.raises(prodplan.InputError, match="there is no such file"):
        toolkit.read_text(tmp_path / "absent.txt")


def test_every_member_of_a_context_and_a_result_is_described():
    members = [name for name in vars(prodplan.Context) if not name.startswith("_")]
    for page, names in (("plugins", members), ("results", attrs.fields_dict(prodplan.Result))):
        described = re.findall(r"`(\w+)[`(]", (DOCS / f"{page}.md").read_text())
        assert set(names) - set(described) == set()
