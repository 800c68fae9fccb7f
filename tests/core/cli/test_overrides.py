"""`--with` reaches a top-level field, a table's field, and one record's."""

import html
import re
import shlex
from pathlib import Path

import pytest

import prodplan
from prodplan_lotsizing import Item, LotSizing, Rate

SHOP = LotSizing(
    2, [Item("Rye-1.5", [1, 2]), Item("Spelt", 3)], rates=[Rate("Spelt", "Machine", 2)]
)


@pytest.fixture(params=["shop.json", "shop/"])
def shop(cli, request):
    SHOP.save(request.param)
    return request.param


def flags(*overrides):
    return [word for each in overrides for word in ("--with", each)]


def test_every_kind_of_field(cli, shop):
    given = flags(
        *("open-backlog=yes", "storage=8,9", "frozen_periods=1", "rates=none"),
        'resources=[{"name": "Crew", "capacity": 5}]',
        *("items.unit-cost=4", "items.Rye-1.5.unit_cost=1,2", 'items.Spelt.uses={"Crew": 1}'),
        *("items.backlog_cost=2", "machines.capacity=70"),
    )
    assert cli("convert", shop, "b.json", *given).status == 0
    problem = prodplan.load("b.json")
    assert (problem.open_backlog, problem.storage, problem.frozen_periods) == (True, (8, 9), 1)
    assert (problem.rates, problem.machines[0].capacity) == ((), (70, 70))
    assert [(x.unit_cost, x.uses) for x in problem.items] == [((1, 2), None), (4, {"Crew": 1})]


@pytest.mark.parametrize(
    ("override", "words"),
    [
        ("item.min_lot=1", "item.min_lot: there is no such table. Did you mean items?"),
        ("items.minlot=1", "items.minlot: there is no such field. Did you mean min_lot?"),
        ("items.Splet.min_lot=1", '"Splet" is not among the items. Did you mean Spelt?'),
        ("resources.capacity=1", "there are no resources to change"),
        ("items.min_lot=-1", "items.min_lot: -1 is out of range"),
        ("items.Spelt.max_stock=1,x", 'items.Spelt.max_stock, period 2: "x" is not a number'),
    ],
)
def test_a_bad_one_is_told_once_and_the_file_is_not_blamed(cli, shop, override, words):
    ran = cli("convert", shop, "b.json", "--with", override)
    assert (ran.status, ran.err.count("\n")) == (2, 1)
    assert ran.err.startswith("Error: Override, ")
    assert words in ran.err


def test_the_result_and_the_report_repeat_them(cli, shop):
    given = flags("rates=none", "machines.capacity=70", "items.holding_cost=1")
    given += flags("items.Spelt.setup_cost=2.5", "carry_over=none")
    first = cli("solve", shop, "-m", "runs", *given, "--json", "-o", "a.html", "-o", "a/").data
    assert (first["objective"], first["overrides"]["items.Spelt.setup_cost"]) == (5, 2.5)
    assert prodplan.load_result("a/").overrides == first["overrides"]
    page = html.unescape(Path("a.html").read_text(encoding="utf-8"))
    second = cli(*shlex.split(re.search("<pre>prodplan (.*?)</pre>", page)[1]), "--json").data
    assert (second["objective"], second["overrides"]) == (5, first["overrides"])
