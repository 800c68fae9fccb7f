"""What the manual says of its small problems, and that it leaves no field out."""

import re

import attrs
import pytest

import prodplan
import prodplan_lotsizing as lotsizing
from prodplan_lotsizing.generate import Design
from tests.plugins.lotsizing.plant_oracle import best_plan
from tests.support import ROOT

PAGE = (ROOT / "docs" / "lot-sizing.md").read_text(encoding="utf-8")
QUESTIONS = PAGE[: PAGE.index("### There is no plan")]
FILES = dict(re.findall(r'(?s)```toml title="(.+?)"\n(.*?)```', QUESTIONS))


@pytest.mark.parametrize("name", FILES)
def test_each_problem_costs_what_its_last_line_says(name, tmp_path):
    (tmp_path / name).write_text(FILES[name])
    problem = prodplan.load(tmp_path / name)
    cost = float(re.search(r"costs (\d+)\.\n$", FILES[name])[1])
    result = prodplan.solve(problem, "plant", gap=0, isolate=False)
    assert (result.objective, best_plan(problem.for_methods())[0]) == pytest.approx((cost, cost))
    assert not list(problem.data_warnings())


def test_every_field_and_option_is_named():
    records = [Design, *(getattr(lotsizing, name) for name in lotsizing.__all__)]
    names = {field.name for each in filter(attrs.has, records) for field in attrs.fields(each)}
    assert names - set(re.findall(r"`(\w+)`", PAGE)) == set()
