"""Bad data of a plant: each fault has its place, its cause and its way out."""

import pytest

import prodplan
from prodplan_lotsizing import LotSizing
from tests.core.files.workshop import faults_of, write_workbook


def firm(*rows):
    return [dict(zip(("item", "machine", "period", "quantity"), row, strict=True)) for row in rows]


def shop(b=None, oven=None, **fields):
    """Plain data of two items on two machines. `b` and `oven` add to the second of each."""
    return {
        "periods": 2,
        "carry_over": "none",
        "items": [{"name": "A", "demand": 1}, {"name": "B", "demand": 1, **(b or {})}],
        "machines": [
            {"name": "Mixer", "capacity": 10},
            {"name": "Oven", "capacity": 10, **(oven or {})},
        ],
    } | fields


ON_MIXER = [{"item": "B", "machine": "Mixer"}]
# The data, the table, the row from 1, the field, the cause and the way out.
FAULTS = {
    "cycle": (
        shop(components=[{"item": "A", "component": "B"}, {"item": "B", "component": "A"}]),
        ("components", 2, "component", "A takes B, which takes A", "Remove one of these rows"),
    ),
    "own component": (
        shop(components=[{"item": "B", "component": "B"}]),
        ("components", 1, "component", "cycle: B takes B", "Remove"),
    ),
    "family named as an item": (
        shop({"family": "A"}),
        ("items", 2, "family", '"A" is an item\'s name too', "Give the family another name"),
    ),
    "lost and late": (
        shop({"lost_sale_cost": 1, "backlog_cost": 1}),
        ("items", 2, "lost_sale_cost", "either lost or late", "Remove one of them"),
    ),
    "lost and a safety cost": (
        shop({"lost_sale_cost": 1, "safety_cost": 1}),
        ("items", 2, "safety_cost", "lost_sale_cost too", "Remove safety_cost"),
    ),
    "safety dearer than backlog": (
        shop({"backlog_cost": 2, "safety_cost": 3}),
        ("items", 2, "safety_cost", "above the backlog_cost of 2", "Lower it"),
    ),
    "unknown changeover": (
        shop({"family": "Bread"}, changeovers=[{"previous": "A", "next": "Braed", "time": 1}]),
        ("changeovers", 1, "next", "neither an item nor a family", "Did you mean Bread?"),
    ),
    "supplier that is set up": (
        shop(oven={"supplier": True, "initial_setup": "A"}, carry_over="unlimited"),
        ("machines", 2, "initial_setup", "a supplier keeps no setup", "Remove it"),
    ),
    "set up without a rate": (
        shop(oven={"initial_setup": "B"}, rates=ON_MIXER, carry_over="unlimited"),
        ("machines", 2, "initial_setup", "B may not run here", "a row in rates for Oven"),
    ),
    "firm lot on another machine": (
        shop({"machines": "Mixer"}, firm_lots=firm(("B", "Oven", 1, 1))),
        ("firm_lots", 1, "machine", "B may not run here", "Add Oven to its machines"),
    ),
    "firm lot off the multiple": (
        shop({"lot_multiple": 2}, firm_lots=firm(("B", "Oven", 1, 3))),
        ("firm_lots", 1, "quantity", "no multiple of the lot_multiple of 2", "Round it"),
    ),
    "firm lot under the minimum": (
        shop({"min_lot": 5}, firm_lots=firm(("B", "Oven", 2, 3))),
        ("firm_lots", 1, "quantity", "under the min_lot of 5", "Raise it, or lower min_lot"),
    ),
    "firm lots over capacity": (
        shop({"setup_time": 2}, firm_lots=firm(("A", "Oven", 2, 4), ("B", "Oven", 2, 5))),
        ("firm_lots", 2, "quantity", "take at least 11 units of time", "Lower or move a lot"),
    ),
    "too many firm lots": (
        shop(oven={"max_lots": 1}, firm_lots=firm(("A", "Oven", 1, 1), ("B", "Oven", 1, 1))),
        ("firm_lots", 2, "period", "more firm lots than its max_lots of 1", "Move one"),
    ),
    "changeovers with adjacent": (
        shop(changeovers=[{"previous": "A", "next": "B", "time": 1}], carry_over="adjacent"),
        (None, 3, "carry_over", "a machine stays set up", 'Set it to "unlimited"'),
    ),
    "too many frozen periods": (
        shop(frozen_periods=3),
        (None, 4, "frozen_periods", "only 2 periods", "Freeze at most that many"),
    ),
}


@pytest.mark.parametrize("name", FAULTS)
def test_in_code(name):
    data, (table, row, field, cause, way_out) = FAULTS[name]
    items = [x | {"machines": [x["machines"]]} if "machines" in x else x for x in data["items"]]
    with pytest.raises(prodplan.InputError) as raised:
        LotSizing(**data | {"items": items})
    [fault] = raised.value.faults
    assert (fault.table, fault.row, fault.field) == (table, table and row - 1, field)
    assert cause in fault.message
    assert way_out in fault.message


@pytest.mark.parametrize("name", FAULTS)
def test_in_a_workbook(name, tmp_path):
    data, (table, row, field, cause, way_out) = FAULTS[name]
    sheets = {"settings": [["problem", "lot-sizing"]]}
    for key, value in data.items():
        if isinstance(value, list):
            header = list(dict.fromkeys(column for record in value for column in record))
            sheets[key] = [header, *([record.get(x) for x in header] for record in value)]
        else:
            sheets["settings"].append([key, value])
    [fault] = faults_of(write_workbook(tmp_path / "shop.xlsx", sheets))
    place = fault.partition(": ")[0]
    assert place.startswith("shop.xlsx")
    for part in (table or "settings", f"row {row + bool(table)}", field):
        assert part in place
    assert cause in fault
    assert way_out in fault


def test_a_firm_lot_that_may_inherit_its_setup_is_spared_the_minimum_and_the_setup_time():
    data = shop({"min_lot": 12, "setup_time": 2}, firm_lots=firm(("B", "Oven", 2, 10)))
    data["machines"][1]["capacity"] = [20, 10]
    problem = LotSizing(**data | {"carry_over": "adjacent"})
    assert prodplan.solve(problem, "plant", isolate=False).status == "optimal"


def test_a_wrong_name_is_told_once_and_nothing_follows_from_it():
    data = shop(
        components=[{"item": "A", "component": "C"}],
        rates=[{"item": "D", "machine": "Oven"}],
        firm_lots=firm(("E", "Oven", 1, 1)),
    )
    with pytest.raises(prodplan.InputError) as raised:
        LotSizing(**data)
    assert sorted(each.table for each in raised.value.faults) == [
        "components",
        "firm_lots",
        "rates",
    ]
