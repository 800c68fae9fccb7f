"""A suggestion is for a misspelling, an abbreviation or another order of words."""

import pytest

from prodplan.files.sheets.cells.grid import near
from prodplan.toolkit import suggestion


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        ("setup_tme", "setup_time"),
        ("setpu_cost", "setup_cost"),
        ("holdingcots", "holding_cost"),
        ("SetupTime", "setup_time"),
        ("intial_inventroy", "initial_inventory"),
        ("init_inv", "initial_inventory"),
        ("qty", "quantity"),
        ("maximum_buffer", "max_buffer"),
        ("cost_holding", "holding_cost"),
        ("Gehause", "Gehäuse"),
        ("Line 01", "Line 1"),
    ],
)
def test_a_slip_leads_to_its_name(given, meant):
    known = [meant, "unit_time", "min_buffer"]
    assert suggestion(given, known) == f"Did you mean {meant}?"
    assert near(given, known) == meant


@pytest.mark.parametrize(
    ("given", "other"),
    [
        ("unit_cost", "unit_time"),
        ("unit_cost", "cost"),
        ("final_inventory", "initial_inventory"),
        ("max_x", "min_x"),
        ("min_overtime", "max_overtime"),
        ("minimize", "maximize"),
        ("setup_cost", "startup_cost"),
        ("ordering_cost", "holding_cost"),
        ("mttr", "mtbf"),
        ("date", "rate"),
        ("Line 3", "Line 1"),
        ("Line A", "Line B"),
    ],
)
def test_another_meaning_is_not_suggested(given, other):
    assert suggestion(given, [other]) == f"Use {other}."
    assert near(given, [other]) is None


def test_a_part_of_a_name_leads_to_those_that_have_it():
    known = ["setup_time", "setup_cost", "unit_time"]
    assert suggestion("setup", known) == "Did you mean setup_time or setup_cost?"
