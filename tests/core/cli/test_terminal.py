"""The real command on a real terminal, with a real Ctrl-C."""

import json
import os
import re
import select
import signal
import subprocess
import sys
import time

import psutil
import pytest

from tests.core.processes import running
from tests.core.toys import VAN
from tests.support import CASES, ROOT, run_cli

pty = pytest.importorskip("pty")

STUCK = """
    import ctypes
    import prodplan
    from tests.core.toys import Van, load

    def hang(context, bound):
        context.report_bound(bound)
        ctypes.PyDLL(None).sleep(600)

    def run(van, context):
        context.report(load("a"))
        context.map(hang, [40, 40])

    @prodplan.hookimpl
    def prodplan_methods():
        return [prodplan.Method("stuck", Van, run)]
"""


def read_until(terminal, pattern, seconds=60):
    seen, deadline = "", time.monotonic() + seconds
    while not re.search(pattern, seen) and time.monotonic() < deadline:
        if select.select([terminal], [], [], 0.1)[0]:
            seen += os.read(terminal, 4096).decode(errors="replace")
    assert re.search(pattern, seen), seen
    return seen


def test_the_live_line_runs_until_ctrl_c_which_saves_the_plan_and_leaves_nothing(install, tmp_path):
    install("acme-stuck", STUCK)
    VAN.save(tmp_path / "van.json")
    flags = ["--workers", "2", "--json", "-o", tmp_path / "plan.json"]
    terminal, screen = pty.openpty()
    with subprocess.Popen(
        [sys.executable, "-m", "prodplan", "solve", tmp_path / "van.json", *flags],
        cwd=ROOT,
        env={**os.environ, "TERM": "xterm", "COLUMNS": "80"},
        stdout=subprocess.PIPE,
        stderr=screen,
        start_new_session=True,
    ) as command:
        try:
            line = r"\d\.\d s   best 30   bound 40   gap 33\.33%"
            read_until(terminal, line)
            # The clock runs on, in place, while the method is silent.
            assert "\n" not in read_until(terminal, f"(?s)\r.*{line}")
            family = [each.pid for each in psutil.Process(command.pid).children(recursive=True)]
            os.killpg(command.pid, signal.SIGINT)
            printed = json.loads(command.communicate(timeout=60)[0])
            read_until(terminal, re.escape("\x1b[?25h"))  # The cursor is back.
        finally:
            command.kill()
            os.close(terminal)
            os.close(screen)
    assert (command.returncode, printed["stopped_by"], printed["objective"]) == (
        130,
        "interrupt",
        30,
    )
    assert json.loads((tmp_path / "plan.json").read_text()) == printed
    assert (len(family), running(family)) == (3, [])


def test_a_pipe_gets_plain_text_even_from_cbc_and_in_ascii():
    file = CASES / "lot-sizing/carry-adjacent.json"
    ran = run_cli("solve", file, "-m", "runs", "--solver", "cbc", env={"PYTHONIOENCODING": "ascii"})
    assert ran.returncode == 0
    assert ran.stdout.partition("\n")[0].endswith(": optimal")
    assert "\x1b" not in ran.stdout + ran.stderr
