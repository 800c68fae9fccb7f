"""What Windows does differently, with stand-ins for its locks, drives, folders and pipes."""

import errno
import io
import os
import stat
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

import prodplan
from prodplan.pipeline import solving
from prodplan.pipeline.worker.channel import write_frame
from prodplan.study.study import Study
from tests.support import CASES, EXPECTED

SHOP = CASES / "lot-sizing/carry-none.json"
COST = pytest.approx(EXPECTED["lot-sizing/carry-none.json"]["objective"])
SOLVE, COMPARE = ("solve", SHOP, "-m", "runs"), ("compare", SHOP, "-m", "runs")


@pytest.fixture
def locked(monkeypatch):
    """The names of the files that Excel has open: they can be read, but not changed or moved."""
    names, open_, replace = set(), Path.open, Path.replace

    def refuse(*paths):
        if any(path.name in names and ".prodplan-" not in str(path) for path in paths):
            raise PermissionError(errno.EACCES, "Permission denied")

    def guarded_open(path, mode="r", *more, **options):
        if set(mode) & set("wa+"):
            refuse(path)
        return open_(path, mode, *more, **options)

    monkeypatch.setattr(Path, "open", guarded_open)
    monkeypatch.setattr(Path, "replace", lambda a, b: refuse(a, b) or replace(a, b))
    return names


def during(monkeypatch, owner, name, event):
    work = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *a, **k: (event(), work(*a, **k))[1])


@pytest.mark.parametrize(
    ("command", "output", "file"),
    [(SOLVE, "a.xlsx", "a.xlsx"), (SOLVE, "a/", "lots.csv"), (COMPARE, "a.csv", "a.csv")],
)
def test_a_locked_output_is_found_before_the_solve(cli, locked, monkeypatch, command, output, file):
    assert cli(*command, "-o", output).status == 0
    locked.add(file)
    solves = []
    during(monkeypatch, solving, "solve", lambda: solves.append(1))
    during(monkeypatch, Study, "run", lambda: solves.append(1))
    ran = cli(*command, "-o", output)
    assert (ran.status, ran.out, solves) == (2, "", [])
    assert f"{file}: it cannot be written" in ran.err
    assert "close it there" in ran.err


def test_someone_elses_locked_file_in_the_folder_is_no_hindrance(cli, locked):
    Path("a").mkdir()
    Path("a/notes.csv").write_text("mine")
    locked.add("notes.csv")
    assert cli(*SOLVE, "-o", "a/").status == 0


@pytest.mark.parametrize(
    ("output", "file", "spare"), [("a.xlsx", "a.xlsx", "a (3).xlsx"), ("a/", "lots.csv", "a (3)/")]
)
def test_a_plan_outlives_a_lock_that_comes_later(cli, locked, monkeypatch, output, file, spare):
    cli(*SOLVE, "-o", output)
    taken = Path(spare.replace("3", "2"))
    taken.write_text("mine")
    during(monkeypatch, solving, "solve", lambda: locked.add(file))
    ran = cli(*SOLVE, "-o", output)
    assert (ran.status, taken.read_text()) == (2, "mine")
    assert f"Wrote {spare} in place of {output}" in ran.err
    assert prodplan.load_result(spare).objective == COST


def test_a_plan_outlives_its_folder(cli, monkeypatch):
    Path("drive").mkdir()
    during(monkeypatch, solving, "solve", Path("drive").rmdir)
    assert cli(*SOLVE, "-o", "drive/a.toml").status == 2
    assert prodplan.load_result("a (2).toml").objective == COST


def test_a_plan_that_its_format_cannot_hold_is_saved_as_json(cli, monkeypatch, tmp_path):
    monkeypatch.setattr("prodplan.files.sheets.books.storage.MAX_CELLS", 5)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    assert cli(*SOLVE, "-o", "a.xlsx").status == 2
    assert prodplan.load_result("a (2).json").objective == COST


def test_a_comparison_outlives_a_lock_that_comes_later(cli, locked, monkeypatch):
    during(monkeypatch, Study, "run", lambda: locked.add("a.csv"))
    assert cli(*COMPARE, "-o", "a.csv").status == 2
    assert "optimal" in Path("a (2).csv").read_text()


def test_where_every_file_has_the_number_0_only_the_input_is_the_input(cli, monkeypatch):
    cli("convert", SHOP, "a.json")
    cli("convert", SHOP, "b.json")
    real = Path.stat

    def numberless(path, **options):
        mode, _, *rest = real(path, **options)
        return os.stat_result((mode, 0, *rest))

    monkeypatch.setattr(Path, "stat", numberless)
    assert cli("convert", "a.json", "b.json").status == 0
    assert "overwrite the input" in cli("convert", "a.json", Path("a.json").absolute()).err


@pytest.mark.parametrize("output", ["a.json", "a.xlsx", "a/", "there/"])
def test_an_output_is_never_made_in_a_private_folder(cli, monkeypatch, output):
    """There a file takes its permissions from the folder in which it is made, and keeps them."""
    Path("there").mkdir()
    Path("plain").touch()
    modes, replace = set(), Path.replace

    def noted(source, destination):
        modes.add(source.parent.stat().st_mode)
        return replace(source, destination)

    monkeypatch.setattr(Path, "replace", noted)
    assert cli("convert", SHOP, output).status == 0
    assert modes == {Path("there").stat().st_mode}
    for path in (Path(output), *Path(output).glob("*")):
        like = Path("there" if path.is_dir() else "plain")
        assert stat.S_IMODE(path.stat().st_mode) == stat.S_IMODE(like.stat().st_mode)


@pytest.mark.parametrize("code", [errno.EINVAL, errno.EPIPE])
@pytest.mark.parametrize(
    ("stream", "flags"), [("stdout", []), ("stdout", ["--json"]), ("stderr", [])]
)
def test_a_closed_pipe_costs_no_output_and_no_status(cli, monkeypatch, code, stream, flags):
    class Closed(io.FileIO):
        def write(self, content):
            if stat.S_ISREG(os.fstat(self.fileno()).st_mode):
                raise OSError(code, os.strerror(code))
            return super().write(content)

    with io.TextIOWrapper(io.BufferedWriter(Closed("pipe", "w"))) as pipe:
        with monkeypatch.context() as patch:
            patch.setattr(sys, stream, pipe)
            ran = cli(*SOLVE, "-o", "a.json", "-o", "b.json", *flags)
        assert (ran.status, "Error" in ran.err) == (0, False)
    assert prodplan.load_result("b.json").objective == COST


def test_a_worker_leaves_quietly_when_its_caller_has_gone():
    script = (
        "from prodplan.pipeline.worker import serve\n"
        "def closed(*_): raise OSError(22, 'Invalid argument')\n"
        "serve.write_frame = closed; serve.serve()"
    )
    pipes = {"stdin": subprocess.PIPE, "stderr": subprocess.PIPE, "bufsize": 0}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as worker:
        write_frame(worker.stdin, b"any request")
        assert (worker.stderr.read(), worker.wait(60)) == (b"", 0)
