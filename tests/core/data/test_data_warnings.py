"""A field that is given and has no effect is named, with its record."""

import attrs
import pytest

import prodplan
from prodplan_decomposition import BlockLP, Variable
from tests.support import ROOT

EXAMPLES = ROOT / "examples"


def edited(example, table, fields, **top):
    """The example, with these fields set in its table's last record, or in a copy of that."""
    problem = prodplan.load(EXAMPLES / f"{example}.toml")
    *others, last = records = getattr(problem, table)
    kept = records if "name" in fields else others
    return attrs.evolve(problem, **{table: [*kept, attrs.evolve(last, **fields)]}, **top)


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.stem)
def test_no_example_has_one(path):
    problem = prodplan.load(path)
    assert not list(problem.data_warnings())
    assert ("\ncarry_over = " in path.read_text(encoding="utf-8")) == hasattr(problem, "carry_over")


@pytest.mark.parametrize(
    ("example", "table", "fields", "top", "idle"),
    [
        ("print_shop", "machines", {"max_overtime": 0, "overtime_cost": 2}, {}, "overtime_cost"),
        ("print_shop", "machines", {"max_overtime": 9, "capacity": None}, {}, "max_overtime"),
        ("print_shop", "items", {"safety_cost": 0.001}, {}, "safety_cost"),
        ("print_shop", "items", {"space": 2}, {}, "space"),
        ("print_shop", "items", {"family": "Gloss"}, {}, "family"),
        ("spare_parts", "items", {"setup_time": 5}, {"capacity": None}, "setup_time"),
        ("wafer_fab", "machines", {"name": "Spare"}, {}, "capacity"),
        ("wafer_fab", "products", {"max_backlog": 0, "backlog_cost": 1}, {}, "backlog_cost"),
        ("assembly_line", "stations", {"mtbf": 50, "mttr": 0}, {}, "mtbf"),
        ("assembly_line", "stations", {"max_buffer": 3}, {}, "max_buffer"),
        ("cannery", "resources", {"name": "Spare"}, {}, "capacity"),
        ("cannery", "plants", {"name": "Spare", "startup_cost": 5}, {}, "startup_cost"),
    ],
)
def test_a_field_with_no_effect(example, table, fields, top, idle):
    problem = edited(example, table, fields, **top)
    [told] = [each for each in problem.data_warnings() if each.startswith(f"{idle} has no effect")]
    assert getattr(problem, table)[-1].name in told


def test_a_relaxation_of_a_model_with_no_integers():
    for integer in (False, True):
        problem = BlockLP([Variable("x", integer=integer)], relax=True)
        assert bool(list(problem.data_warnings())) != integer
