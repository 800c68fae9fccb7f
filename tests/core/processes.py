"""Scripts that run in processes of their own, and what they leave behind."""

import contextlib
import os
import subprocess
import sys
import textwrap
import time

import psutil

from tests.support import ROOT


def run_python(source, folder, **settings):
    """Runs the source as a plain script, and gives what it printed."""
    script = folder / "script.py"
    script.write_text(textwrap.dedent(source))
    done = subprocess.run(
        [sys.executable, script],
        capture_output=True,
        text=True,
        cwd=folder,
        env={**os.environ, "PYTHONPATH": str(ROOT)},
        timeout=120,
        **settings,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def wait_for(condition, seconds=60):
    """The condition's first true value, or its last."""
    deadline = time.monotonic() + seconds
    while not (value := condition()) and time.monotonic() < deadline:
        time.sleep(0.02)
    return value


def running(pids):
    """Those of the processes that still run."""
    found = []
    for pid in pids:
        with contextlib.suppress(psutil.NoSuchProcess):
            if psutil.Process(pid).status() != psutil.STATUS_ZOMBIE:
                found.append(pid)
    return found


def write_plugin(folder, package, source):
    """Lays out a one-module plugin as pip would, in a folder for the import path."""
    module = package.replace("-", "_")
    (folder / f"{module}.py").write_text(textwrap.dedent(source))
    info = folder / f"{module}-1.2.dist-info"
    info.mkdir()
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {package}\nVersion: 1.2\n")
    (info / "entry_points.txt").write_text(f"[prodplan]\n{module} = {module}\n")
    return module
