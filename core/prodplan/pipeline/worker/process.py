"""One worker process, as its caller sees it."""

from __future__ import annotations

import collections
import contextlib
import json
import os
import pickle
import signal
import subprocess
import sys
import threading
import types
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from prodplan.domain.errors import CrashError
from prodplan.method.pickling import pack
from prodplan.pipeline.worker.channel import read_frame, write_frame

Listener = Callable[[Any], None]

_BOOT = (
    "import json, sys; sys.path[:] = json.loads(sys.argv.pop()); "
    "from prodplan.pipeline.worker.serve import serve; serve()"
)
# The workers are the parallelism, so each keeps its linear algebra to one thread.
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}
_SECONDS_TO_LEAVE = 0.3


class Worker:
    """Runs calls one after another in a process of its own.

    A worker that `leads_group` is spared the terminal's Ctrl-C, and takes every process that it
    started with it when it is killed.
    """

    def __init__(self, leads_group: bool) -> None:
        self._leads_group = leads_group and sys.platform != "win32"
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _BOOT, json.dumps(_import_path())],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
            env=_ONE_THREAD | dict(os.environ),
            process_group=0 if self._leads_group else None,
        )
        assert self._process.stdin and self._process.stdout
        self._requests, self._replies = self._process.stdin, self._process.stdout
        self._calls: collections.deque[tuple[Future[Any], Listener]] = collections.deque()
        self._death: str | None = None
        self._lock = threading.Lock()
        self._imports = _imports()
        threading.Thread(target=self._listen, name="prodplan-worker", daemon=True).start()

    @property
    def idle(self) -> bool:
        """Whether it is alive and has nothing to do."""
        return not self._calls and self._process.poll() is None

    def outdated(self) -> bool:
        """Whether the caller has reloaded a module since it last asked, as notebooks do."""
        before, self._imports = self._imports, _imports()
        return any(self._imports.get(name, spec) is not spec for name, spec in before.items())

    def submit(self, function: Callable[..., Any], *args: Any, listener: Listener) -> Future[Any]:
        """Runs `function(tell, *args)` there. What it passes to `tell` reaches `listener`."""
        request = pickle.dumps((_import_path(), _working_folder(), pack((function, args))))
        future: Future[Any] = Future()
        future.set_running_or_notify_cancel()
        with self._lock:
            if self._death:
                future.set_exception(CrashError(self._death))
                return future
            self._calls.append((future, listener))
        # The listening thread reports a worker that has died.
        with contextlib.suppress(OSError, ValueError):
            write_frame(self._requests, request)
        return future

    def _listen(self) -> None:
        try:
            while (payload := read_frame(self._replies)) is not None:
                self._deliver(*pickle.loads(payload))
            self.stop()
            death = _cause_of_death(self._process.returncode)
        except Exception as error:
            self.stop()
            death = f"the worker's answer could not be read ({type(error).__name__}: {error})"
        self._replies.close()
        with self._lock:
            self._death = death
        while self._calls:
            self._calls.popleft()[0].set_exception(CrashError(death))

    def _deliver(self, kind: str, content: Any) -> None:
        if kind == "news":
            self._calls[0][1](content)
        elif kind == "return":
            self._calls.popleft()[0].set_result(content)
        else:
            self._calls.popleft()[0].set_exception(content)

    def stop(self) -> None:
        """Ends the process, busy or not, and waits until it has gone."""
        # It leaves by itself once its requests end, and first collects its own helpers.
        self._requests.close()
        try:
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._process.wait(_SECONDS_TO_LEAVE)
        finally:
            self.kill()

    def kill(self) -> None:
        """Ends the process at once."""
        if self._leads_group:
            self._leads_group = False
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        self._process.wait()

    def disown(self) -> None:
        """Lets go of the process in a forked child, whose parent still owns it."""
        self._requests.close()
        self._replies.close()


def _imports() -> dict[str, object]:
    """The spec of each loaded module. A reload makes a new one."""
    modules = sys.modules.copy().items()
    return {name: vars(m).get("__spec__") for name, m in modules if type(m) is types.ModuleType}


def _import_path() -> list[str]:
    return [str(entry) for entry in sys.path]


def _working_folder() -> str | None:
    try:
        return os.getcwd()  # noqa: PTH109
    except FileNotFoundError:
        return None


def _cause_of_death(exit_code: int) -> str:
    if exit_code >= 0:
        return f"the worker process exited with status {exit_code}"
    if exit_code == -9:
        return "the worker process was killed, perhaps for want of memory"
    return f"the worker process crashed ({signal.strsignal(-exit_code)})"
