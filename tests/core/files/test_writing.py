"""Output is written whole or not at all, and never at the cost of other files."""

import errno
import itertools
from pathlib import Path

import pytest

import prodplan
from prodplan.files import PROBLEM_FORMATS, RESULT_FORMATS
from prodplan.files.writing import check_destination
from tests.core.files.workshop import Batches, Job, Workshop

PLAIN = Workshop(2, [Job("A", 1)])
RICH = Workshop(2, [Job("A", [1, 2], limit=[3, 4], traits={"size": 1})])


def result_with(*tables, plan=True):
    return prodplan.Result(
        problem="workshop",
        method="any",
        solver="highs",
        status="feasible" if plan else "no-plan",
        plan=Batches(()) if plan else None,
        tables={name: [{"a": 1}] for name in tables},
    )


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.mark.parametrize("name", ["a.json", "a.toml", "a.xlsx", "a/"])
@pytest.mark.parametrize("exists", [False, True])
def test_a_write_that_fails_half_way_changes_nothing(tmp_path, name, exists):
    resource = pytest.importorskip("resource")
    if exists:
        PLAIN.save(f"{tmp_path}/{name}")
    before, limits = contents(tmp_path), resource.getrlimit(resource.RLIMIT_FSIZE)
    large = Workshop(2, [Job(f"Job {at}", [at, 1]) for at in range(100)])
    resource.setrlimit(resource.RLIMIT_FSIZE, (1000, limits[1]))
    try:
        with pytest.raises(prodplan.InputError, match="cannot be written: File too large"):
            large.save(f"{tmp_path}/{name}")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("error", [OSError(errno.EACCES, "In use"), KeyboardInterrupt()])
@pytest.mark.parametrize("failing_move", [0, 3, 6, 9])
def test_a_folder_is_put_back_when_a_file_cannot_be_moved(
    tmp_path, monkeypatch, error, failing_move
):
    RICH.save(tmp_path)
    before, moves, replace = contents(tmp_path), itertools.count(), Path.replace

    def fail_once(source, destination):
        if next(moves) == failing_move:
            raise error
        return replace(source, destination)

    monkeypatch.setattr(Path, "replace", fail_once)
    with pytest.raises((prodplan.InputError, KeyboardInterrupt)):
        PLAIN.save(tmp_path)
    assert contents(tmp_path) == before


def test_a_problem_replaces_the_sheets_of_the_last_and_nothing_else(tmp_path):
    RICH.save(tmp_path)
    (tmp_path / "photos").mkdir()
    for name in ("orders.csv", "letter.doc", "photos/jobs.csv"):
        (tmp_path / name).write_text("mine")
    PLAIN.save(tmp_path)
    assert list(contents(tmp_path).values()).count(b"mine") == 3
    with pytest.warns(prodplan.ProdplanWarning, match="orders.csv"):
        assert prodplan.load(tmp_path) == PLAIN


def test_a_users_file_that_would_be_misread_is_neither_removed_nor_left(tmp_path):
    (tmp_path / "limit.csv").write_text("name,1,2\nA,5,5")
    before = contents(tmp_path)
    with pytest.raises(prodplan.InputError, match=r"limit\.csv: this file would be read"):
        PLAIN.save(tmp_path)
    assert contents(tmp_path) == before


def test_a_result_replaces_the_sheets_of_the_last_and_nothing_else(tmp_path):
    (tmp_path / "stock.csv").write_text("mine")
    result_with("stock", "load").save(tmp_path)
    assert prodplan.load_result(tmp_path) == result_with("stock", "load")
    result_with(plan=False).save(tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["stock.csv", "summary.csv"]
    assert (tmp_path / "stock.csv").read_text() == "mine"


def test_an_edited_summary_cannot_remove_a_file_outside_its_folder(tmp_path):
    (tmp_path / "orders.csv").write_text("mine")
    result_with().save(f"{tmp_path}/plan/")
    with (tmp_path / "plan/summary.csv").open("a") as file:
        file.write("tables.a,../orders\n")
    result_with().save(tmp_path / "plan")
    assert (tmp_path / "orders.csv").exists()


def test_a_folder_in_a_sheets_way_is_kept(tmp_path):
    (tmp_path / "jobs.csv").mkdir()
    with pytest.raises(prodplan.InputError, match="a folder has this name"):
        PLAIN.save(tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["jobs.csv"]


@pytest.mark.parametrize(
    ("source", "output"),
    [
        ("shop.xlsx", "./shop.xlsx"),
        ("shop.xlsx", "link.xlsx"),
        ("shop", "shop/"),
        ("shop/", "other/../shop"),
        ("shop", "shop/jobs.csv"),
        ("shop", "jobs.json"),
        ("other", "shop/"),
    ],
)
def test_an_output_that_would_overwrite_the_input_is_refused(tmp_path, monkeypatch, source, output):
    monkeypatch.chdir(tmp_path)
    PLAIN.save("shop/")
    Path("shop.xlsx").touch()
    Path("other").mkdir()
    links = {
        "link.xlsx": "shop.xlsx",
        "jobs.json": "shop/jobs.csv",
        "other/jobs.csv": "shop/jobs.csv",
    }
    for link, target in links.items():
        Path(link).symlink_to(tmp_path / target)
    with pytest.raises(prodplan.InputError, match="overwrite the input"):
        check_destination(output, PROBLEM_FORMATS, inputs=[source])


def test_a_plan_may_go_inside_the_input_folder_but_not_among_a_problems_sheets(tmp_path):
    PLAIN.save(tmp_path)
    for name in ("plan.xlsx", "plan/") * 2:
        check_destination(f"{tmp_path}/{name}", RESULT_FORMATS, inputs=[tmp_path])
        result_with().save(f"{tmp_path}/{name}")
    with pytest.raises(prodplan.InputError, match="it holds a problem"):
        result_with().save(tmp_path)
    assert prodplan.load(tmp_path) == PLAIN


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("nowhere/a.json", "there is no folder"),
        ("a.xls", "End the name in .json, .toml, .xlsx or / for CSV files"),
        ("file/", "a file has this name"),
        ("file/a.json", "cannot be written"),
        ("a" * 300 + ".json", "cannot be written"),
        ("a\0.json", "cannot be written"),
    ],
)
def test_a_place_that_cannot_be_written_is_refused(tmp_path, name, words):
    (tmp_path / "file").touch()
    with pytest.raises(prodplan.InputError, match=words):
        PLAIN.save(f"{tmp_path}/{name}")
