"""Keeps workers warm between solves. Each borrower has its worker to itself."""

from __future__ import annotations

import atexit
import os
import threading

from prodplan.pipeline.worker.process import Worker


def core_count() -> int:
    """The cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Pool:
    def __init__(self) -> None:
        self.inside_worker = False
        self._idle: list[Worker] = []
        self._all: set[Worker] = set()
        self._lock = threading.Lock()

    def borrow(self) -> Worker:
        while True:
            with self._lock:
                if not self._idle:
                    worker = Worker(leads_group=not self.inside_worker)
                    self._all.add(worker)
                    return worker
                worker = self._idle.pop()
            if worker.idle and not worker.outdated():
                return worker
            self._retire(worker)

    def give_back(self, worker: Worker, *, spoilt: bool = False) -> None:
        """Keeps a worker that has finished its work, and ends one that has not."""
        with self._lock:
            if worker.idle and not spoilt and len(self._idle) < core_count():
                self._idle.append(worker)
                return
        self._retire(worker)

    def _retire(self, worker: Worker) -> None:
        # Only a worker of the first rank has helpers to collect.
        worker.kill() if self.inside_worker else worker.stop()
        with self._lock:
            self._all.discard(worker)

    def close(self) -> None:
        """Ends every worker, busy or not."""
        with self._lock:
            workers, self._idle = list(self._all), []
        for worker in workers:
            self._retire(worker)

    def _forget_in_child(self) -> None:
        for worker in self._all:
            worker.disown()
        self._idle, self._all, self._lock = [], set(), threading.Lock()


pool = Pool()
atexit.register(pool.close)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=pool._forget_in_child)
