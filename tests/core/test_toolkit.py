import math

import pytest
from matplotlib.figure import Figure

import prodplan
from prodplan.toolkit import adjustment, heat_map, shortened
from prodplan_lotsizing import Item, LotSizing, Machine

SHOP = LotSizing(["Mon", "Tue"], [Item("A", 1)], [Machine("Press", 480)])


@pytest.mark.parametrize(
    ("before", "needed", "message"),
    [
        (480, 1040.001, "Raise the capacity of Press in Tue by 560.01, from 480 to 1,040.01."),
        (480, 500.0000000001, "Raise the capacity of Press in Tue by 20, from 480 to 500."),
        (480, 1 / 3, "Lower the capacity of Press in Tue by 479.67, from 480 to 0.3333."),
    ],
)
def test_an_adjustment_rounds_outward_and_says_what_it_does(before, needed, message):
    change = adjustment(
        SHOP, "capacity", before, needed, table="machines", record="Press", period=2
    )
    assert change.message == message
    assert SHOP.with_changes([change]).machines[0].capacity == (480, change.value)


def test_a_shortened_name_keeps_its_number():
    assert shortened("Catalogue for the\nspring season, part 12", 20) == "Catalogue for…art 12"


def test_a_heat_map_writes_its_cells_and_leaves_out_the_empty_ones():
    figure = Figure()
    heat_map("Load", {"A": [0.5, math.nan], "B": [0, 1.2]}, ["Mon", "Tue"]).draw(figure)
    assert [text.get_text() for text in figure.axes[0].texts] == ["50%", "120%"]


def test_a_table_may_need_rows():
    with pytest.raises(prodplan.InputError, match=r"^machines: the table is empty"):
        LotSizing(1, [Item("A", 1)], [])
