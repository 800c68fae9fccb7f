"""`example`, `generate`, `convert`, `export` and `new-plugin`."""

import tomllib

import pytest

import prodplan
from tests.support import CASES, ROOT

EXAMPLES = sorted((ROOT / "examples").glob("*.toml"))
SMALL = CASES / "lot-sizing/two-machines.json"


def test_every_example_is_listed_and_written_as_it_stands(cli, tmp_path):
    listing = cli("example").words
    for path in EXAMPLES:
        problem = prodplan.load(path)
        assert f"{path.stem} {problem.kind} " in listing
        assert cli("example", path.stem).status == 0
        assert (tmp_path / path.name).read_bytes() == path.read_bytes()
        assert prodplan.load(path.name) == problem


def test_an_example_is_found_by_its_kind_and_written_in_any_format(cli):
    assert cli("example", "lot-sizing", "-o", "my shop.json").out.endswith("solve 'my shop.json'\n")
    assert prodplan.load("my shop.json").name == "Print shop"
    status, _, err = cli("example", "printshop")
    assert status == 2
    assert "Did you mean print_shop?" in err


def test_an_edited_example_is_not_overwritten(cli, tmp_path):
    assert [cli("example", "print-shop").status for _ in range(2)] == [0, 0]
    (tmp_path / "print_shop.toml").write_text("mine")
    assert cli("example", "print_shop").status == 2
    assert (tmp_path / "print_shop.toml").read_text() == "mine"


def test_generate_follows_its_options_and_seed(cli):
    flags = ["generate", "lot-sizing", "--set", "items=3", "--set", "job_sizes=mixed", "--seed"]
    assert cli(*flags, 5, "-o", "five.toml").status == 0
    expected = prodplan.generate("lot-sizing", seed=5, items=3, job_sizes="mixed")
    assert prodplan.load("five.toml") == expected
    assert cli(*flags, 5).data == cli(*flags, 5).data != cli(*flags, 6).data


def test_convert_keeps_the_problem(cli):
    assert cli("convert", SMALL, "same.toml").status == 0
    assert cli("convert", "same.toml", "other.json", "--with", "name=Other").status == 0
    assert prodplan.load("same.toml") == prodplan.load(SMALL)
    assert prodplan.load("other.json") == prodplan.load(SMALL, name="Other")
    assert "would overwrite the input" in cli("convert", "same.toml", "same.toml").err


def test_export_writes_the_method_that_is_named(cli, tmp_path):
    assert cli("export", SMALL, "-m", "novel", "-o", "novel.lp").status == 0
    assert cli("export", SMALL, "-o", "auto.mps").status == 0
    assert "job(" in (tmp_path / "novel.lp").read_text()
    assert (tmp_path / "auto.mps").read_text().endswith("ENDATA\n")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["generate", "lot-sizing", "--set", "item=3"], "Did you mean items"),
        (["generate", "lot-sizing", "--set", "items=0"], "It must be at least 1"),
        (["generate", "lot-sizing", "--set", "seed=1"], "Use --seed"),
        (["generate", "lot-sizing", "-o", "x.docx"], "this format cannot be written"),
        (["generate", "nothing"], 'There is no problem "nothing"'),
        (["convert", "absent.json", "x.toml"], "there is no such file"),
        (["export", SMALL, "-m", "fix-and-optimize", "-o", "x.lp"], "no export. Use runs"),
        (["export", SMALL, "-o", "x.json"], ".lp or .mps"),
        (["new-plugin", "2fast"], "cannot name a plugin"),
        (["new-plugin", "my model"], "cannot name a plugin"),
        (["new-plugin", "novel"], "is in use"),
        (["new-plugin", "nmclsp"], "is in use"),
        (["new-plugin", "lotsizing"], "is in use"),
        (["new-plugin", "absent/mine"], "absent"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(cli, tmp_path, arguments, words):
    ran = cli(*arguments)
    assert (ran.status, ran.out, list(tmp_path.iterdir())) == (2, "", [])
    assert words in ran.err


def test_new_plugin_names_everything_after_the_method_and_overwrites_nothing(cli, tmp_path):
    ran = cli("new-plugin", "prodplan-My_Model")
    assert "pip install -e './prodplan-My_Model[test]'" in ran.out
    folder = tmp_path / "prodplan-My_Model"
    project = tomllib.loads((folder / "pyproject.toml").read_text())["project"]
    assert project["entry-points"] == {"prodplan": {"lot-sizing.my-model": "prodplan_my_model"}}
    (folder / "prodplan_my_model.py").write_text("mine")
    assert "already exists" in cli("new-plugin", "prodplan-My_Model").err
    assert (folder / "prodplan_my_model.py").read_text() == "mine"
