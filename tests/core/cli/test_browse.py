"""`list`, `show` and the help."""

import importlib.metadata

import pytest

import prodplan
from prodplan.cli.app import app
from tests.support import CASES


def test_list_gives_every_method_in_order(cli):
    rows = cli("list", "--json").data
    assert [f"{row['problem']}/{row['name']}" for row in rows if not row["strategy"]] == [
        each.full_name for each in prodplan.methods()
    ]
    assert {tuple(row) for row in rows} == {
        ("problem", "name", "kind", "summary", "package", "supports", "strategy")
    }
    assert (rows[0]["problem"], rows[0]["package"]) == ("lot-sizing", "prodplan")
    table = cli("list")
    assert table.status == 0
    assert all(f"{row['name']} {row['kind']} {row['summary']}" in table.words for row in rows)
    assert "thesis-heuristic preset" in table.words


def test_list_of_one_problem(cli):
    assert {row["problem"] for row in cli("list", "lot-sizing", "--json").data} == {"lot-sizing"}
    status, _, err = cli("list", "lotsizing")
    assert status == 2
    assert "Did you mean lot-sizing" in err


@pytest.mark.parametrize("order", ["--registry mine.toml list", "list --registry mine.toml"])
def test_the_registry_flag_stands_before_or_after_the_command(cli, tmp_path, order):
    assert cli(*order.split()).status == 2
    (tmp_path / "mine.toml").write_text('[lot-sizing]\nmethods = ["novel"]\ndisabled = ["runs"]')
    names = [row["name"] for row in cli(*order.split(), "lot-sizing", "--json").data]
    assert names[0] == "novel"
    assert "runs" not in names


def test_a_broken_plugin_is_in_a_warning_and_in_the_list(install, cli):
    install("acme-bad", "print('hello')\nimport absent_library")
    ran = cli("list")
    assert ran.status == 0
    assert "Warning: The plugin acme_bad of the package acme-bad is broken" in ran.err
    assert "acme_bad of the package acme-bad" in ran.words.partition("Not loaded")[2]
    assert "hello" not in ran.out


def test_show_takes_every_method_and_problem(cli):
    for method in prodplan.methods():
        ran = cli("show", method.full_name)
        assert ran.out.startswith(f"{method.full_name}\n")
        assert method.summary in ran.words
    for kind in {method.problem.kind for method in prodplan.methods()}:
        assert "Fields field takes default meaning" in cli("show", kind).words


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("nmclsp", "lot-sizing/novel summary"),
        ("novel", "kind exact formulation source Karagul"),
        ("thesis-heuristic", "thesis-heuristic sets pooled_time_limit=50"),
        ("lot-sizing", "unit_time number, at least 0 1 Machine time"),
        (CASES / "print-shop/p60-m2.json", "size items 60, machines 2, periods 5"),
    ],
)
def test_show(cli, name, words):
    assert words in cli("show", name).words


def test_show_suggests_a_near_name(cli):
    status, _, err = cli("show", "novell")
    assert status == 2
    assert "Did you mean novel" in err


def test_the_help_fits_and_cuts_nothing_off(cli):
    overview = cli("--help")
    assert overview.status == 0
    assert "...\n" not in overview.out.partition("Commands:")[2]
    for command in app.registered_commands:
        name = command.name or command.callback.__name__.replace("_", "-")
        assert f"\n  {name} " in overview.out
        assert cli(name, "-h").out.startswith(f"Usage: prodplan {name}")
    assert cli("--version").out == f"prodplan {importlib.metadata.version('prodplan')}\n"


@pytest.mark.parametrize("line", ["solv", "solve", "list --jsn", "solve x --seed one"])
def test_bad_usage_exits_2(cli, line):
    ran = cli(*line.split())
    assert (ran.status, ran.out) == (2, "")
    assert "Usage:" in ran.err
