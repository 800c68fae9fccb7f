"""Has an annealer compiled once in an installation, by a process that may outlive the solve.

Compiling takes longer than many solves do. Inside a worker it would be cut off at each deadline,
and begin again with the next solve.
"""

from __future__ import annotations

import contextlib
import hashlib
import importlib.metadata
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterable
from pathlib import Path

_HERE = Path(__file__).parent
# The compiler touches its lock this often. One that has been left for longer is a dead process's.
_HEARTBEAT_SECONDS, _STALE_SECONDS = 1.0, 8.0


class Compilation:
    """Of one annealer, named by its package. A marker beside numba's cache says that it is done."""

    def __init__(self, package: str) -> None:
        self.package = package
        sources = [
            _HERE / "kernels.py",
            _HERE / "reference.py",
            *sorted((_HERE / package).glob("*.py")),
        ]
        stamps = [sys.version, importlib.metadata.version("numba")]
        stamps += [f"{source}{source.stat().st_mtime_ns}" for source in sources]
        digest = hashlib.sha256("".join(stamps).encode(errors="replace")).hexdigest()[:16]
        self.marker = _cache_folder(package) / f"{package}-{digest}.compiled"
        self.lock = self.marker.with_suffix(".lock")

    def claim(self) -> bool:
        """Takes the lock, unless the work is done or under way."""
        if self.marker.exists() or self.is_under_way():
            return False
        try:
            self.lock.unlink(missing_ok=True)
            self.lock.touch(exist_ok=False)
        except OSError:
            return False
        return True

    def is_under_way(self) -> bool:
        """Once it is not, a worker loads the code, or compiles it after all."""
        try:
            return time.time() - self.lock.stat().st_mtime < _STALE_SECONDS
        except OSError:
            return False

    def keep_alive(self) -> None:
        with contextlib.suppress(OSError):
            while True:
                os.utime(self.lock)
                time.sleep(_HEARTBEAT_SECONDS)


def compile_in_background(compilations: Iterable[Compilation]) -> None:
    if not (claimed := [each for each in compilations if each.claim()]):
        return
    try:
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.compiler", *(x.package for x in claimed)],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            # Elsewhere, so that it holds no folder of the user's open.
            cwd=_HERE,
            env=os.environ | _absolute_paths(),
            start_new_session=True,
            creationflags=getattr(subprocess, "DETACHED_PROCESS", 0),
        )
    except OSError:
        for each in claimed:
            each.lock.unlink(missing_ok=True)
    else:
        threading.Thread(target=process.wait, daemon=True).start()


def _absolute_paths() -> dict[str, str]:
    paths = {"PYTHONPATH": os.pathsep.join(str(Path(each).absolute()) for each in sys.path)}
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        paths["NUMBA_CACHE_DIR"] = str(Path(chosen).absolute())
    return paths


def _cache_folder(package: str) -> Path:
    """The first that can be written, of the places where numba looks."""
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    folders = [Path(chosen).absolute()] if chosen else []
    folders.append(_HERE / package / "__pycache__")
    with contextlib.suppress(RuntimeError):
        folders.append(Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "numba")
    for folder in folders:
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return folders[-1]
