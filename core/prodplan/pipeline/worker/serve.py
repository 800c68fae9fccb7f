"""The worker's own side: runs what it is sent until its caller has gone."""

from __future__ import annotations

import contextlib
import gc
import importlib
import os
import pickle
import queue
import signal
import sys
import threading
import time
import traceback
import warnings
from collections.abc import Callable
from typing import IO, Any

from prodplan.domain.errors import CrashError, ProdplanError, ProdplanWarning
from prodplan.method.pickling import pack
from prodplan.pipeline.worker.channel import read_frame, write_frame
from prodplan.pipeline.worker.pool import pool

# Models hold solver memory in reference cycles, which Python alone is slow to collect.
_WORK_PER_COLLECTION = 10


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    pool.inside_worker = True
    # The caller has told of broken plugins already.
    warnings.filterwarnings("ignore", "The plugin ", ProdplanWarning)
    requests, replies = _claim_standard_streams()
    inbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_receive, args=(requests, inbox), daemon=True).start()
    sending = threading.Lock()

    def send(kind: str, content: Any) -> None:
        payload = pack((kind, content))
        with sending:
            try:
                write_frame(replies, payload)
            except OSError:
                # The caller has gone, which Windows calls an invalid argument.
                _leave()

    work_until_collection = 0.0
    while True:
        request = inbox.get()
        started = time.monotonic()
        try:
            send("return", _answer(request, lambda news: send("news", news)))
        except BaseException as error:
            send("raise", _portable(error))
        work_until_collection -= time.monotonic() - started
        if work_until_collection <= 0:
            work_until_collection = _WORK_PER_COLLECTION * _seconds_to_collect()


def _seconds_to_collect() -> float:
    started = time.thread_time()
    gc.collect()
    return time.thread_time() - started


def _claim_standard_streams() -> tuple[IO[bytes], IO[bytes]]:
    """Keeps the pipes for messages. A solver's output is dropped; `print` goes to stderr."""
    requests, replies = os.fdopen(os.dup(0), "rb", 0), os.fdopen(os.dup(1), "wb", 0)
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    sys.stdout = sys.stderr
    if hasattr(os, "register_at_fork"):
        # A process that a method forks would hold the pipe open, and so hide a crash.
        os.register_at_fork(after_in_child=lambda: os.dup2(nowhere, replies.fileno()))
    return requests, replies


def _receive(requests: IO[bytes], inbox: queue.SimpleQueue[bytes]) -> None:
    while (request := read_frame(requests)) is not None:
        inbox.put(request)
    _leave()


def _leave() -> None:
    pool.close()
    os._exit(0)


def _answer(request: bytes, tell: Callable[[Any], None]) -> Any:
    import_path, folder, call = pickle.loads(request)
    if sys.path != import_path:
        sys.path[:] = import_path
        importlib.invalidate_caches()
    if folder:
        with contextlib.suppress(OSError):
            os.chdir(folder)
    function, args = pickle.loads(call)
    return function(tell, *args)


def _portable(error: BaseException) -> ProdplanError:
    """The error in a form that any caller can unpickle, with its traceback as a note."""
    if isinstance(error, ProdplanError):
        return error
    cause = "it ran out of memory" if isinstance(error, MemoryError) else describe(error)
    crash = CrashError(cause)
    crash.add_note("".join(traceback.format_exception(error)))
    return crash


def describe(error: BaseException) -> str:
    """An exception in one line, with the place that raised it."""
    frames = traceback.extract_tb(error.__traceback__)
    place = f" ({os.path.basename(frames[-1].filename)}, line {frames[-1].lineno})"  # noqa: PTH119
    return f"{type(error).__name__}: {error}{place}"
