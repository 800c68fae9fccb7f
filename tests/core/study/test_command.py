import json
import os
import signal
import subprocess
import sys

import psutil
import pytest

from tests.core.study.bench import wait_until
from tests.support import CASES


def test_the_table_fits_80_columns_and_tells_of_every_failure(bench):
    odd = "[bold]=a-rather-long-name-for-a-problem-file-of-week-52.json"
    (bench.folder / bench.write(1_234_567_890)[0]).rename(bench.folder / odd)
    (bench.folder / "bad.json").write_text("{")
    (bench.folder / "known.csv").write_text(f"file,old,new\nt100.json,1,125\n{odd},1,2e9\n")
    done = bench.run(
        *(*bench.write(100), odd, "bad.json", "-m", "picky", "-m", "rough", "-m", "broken"),
        *("--set", "miss=20", "--reference", "known.csv", "--reference-column", "new"),
        *("-o", "out.csv"),
    )
    assert done.returncode == 0, done.stderr
    lines = [line.split() for line in done.stdout.splitlines()]
    assert max(map(len, done.stdout.splitlines())) <= 80
    at = lines.index(["t100.json"])
    assert lines[at + 1][:5] == ["picky", "optimal", "100", "*", "0.00%"]
    assert lines[at + 2][:4] + lines[at + 2][-1:] == [
        "rough",
        "feasible",
        "120",
        "16.67%",
        "-4.00%",
    ]
    assert lines[at + 3][:2] == ["broken", "crash"]
    told = " ".join(done.stdout.split())
    for part in ("[bold]=a", "1,234,567,910", "too large", "a slip", "not valid JSON", "rough 2/3"):
        assert part in told
    assert "Traceback" not in done.stdout + done.stderr
    assert len(bench.rows()) == 9


def test_the_flags_of_solve_reach_the_solve(bench):
    (bench.folder / "mine.toml").write_text(
        '[toy.presets.near]\nmethod = "rough"\noptions = { miss = 1 }\n'
    )
    done = bench.run(
        *(*bench.write(1), "-m", "near", "-m", "auto", "--registry", "mine.toml", "--json"),
        *("--with", "best=200", "--solver", "cbc", "--time-limit", 50, "--gap", 0.01, "--seed", 4),
        *("--store", "kept"),
    )
    near, auto = json.loads(done.stdout)["rows"]
    assert (near["objective"], near["status"], auto["solved_by"]) == (201, "optimal", "rough")
    stored = json.loads((bench.folder / near["result_file"]).read_text())
    assert near["result_file"].startswith("kept")
    assert (stored["solver"], stored["seed"]) == ("cbc", 4)
    assert stored["settings"] == {"time_limit": 50, "gap": 0.01, "workers": 1}


def test_ctrl_c_keeps_what_has_finished_leaves_no_process_and_resumes(bench):
    arguments = (*bench.write(1, 2, 3, gated=[2]), "-m", "exact", "-j", 1, "-o", "out.csv")
    process = bench.start(*arguments)
    wait_until(lambda: bench.solved() == [1, 2])
    assert [row["instance"] for row in bench.rows()] == ["t1.json"]
    children = psutil.Process(process.pid).children(recursive=True)
    process.send_signal(signal.SIGINT)
    printed, told = process.communicate(timeout=30)
    assert process.returncode == 130
    assert "t1.json" in printed
    assert "2 solves left" in told
    assert children
    assert not any(child.is_running() for child in children)
    bench.gate.touch()
    assert "Reusing 1 result" in bench.run(*arguments).stderr
    assert bench.solved() == [1, 2, 2, 3]
    assert [row["objective"] for row in bench.rows()] == ["1", "2", "3"]


def test_a_terminal_gets_a_progress_bar(bench):
    done = subprocess.run(
        [sys.executable, "-m", "prodplan", "compare", *bench.write(1, 2), "-j", "1"],
        cwd=bench.folder,
        env={**os.environ, **bench.env, "FORCE_COLOR": "1", "TERM": "xterm"},
        capture_output=True,
        encoding="utf-8",
    )
    assert "━" in done.stderr
    assert "2/2" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["t500.json", "-m", "picky"], 2, "too large"),
        (["t500.json", "-m", "broken"], 3, "a slip"),
        ([CASES / "lot-sizing/overloaded.json", "-m", "runs"], 1, "No plan exists"),
        (["absent.json"], 2, "no such file"),
        (["t500.json", "-o", "t500.json"], 2, "overwrite the input"),
    ],
)
def test_the_exit_status_says_why_nothing_came_of_it(bench, arguments, status, message):
    bench.write(500)
    done = bench.run(*arguments)
    assert done.returncode == status
    assert message in " ".join((done.stdout + done.stderr).split())
