"""What the benchmarks share."""

import contextlib
import threading
from pathlib import Path

import psutil

ROOT = Path(__file__).parents[1]


def print_row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def peak_memory_during(work):
    """The result of some work, and the most bytes that this process and its workers held."""
    done, peak, me = threading.Event(), 0, psutil.Process()

    def watch():
        nonlocal peak
        while not done.wait(0.1):
            with contextlib.suppress(psutil.Error):
                family = [me, *me.children(recursive=True)]
                peak = max(peak, sum(each.memory_info().rss for each in family))

    threading.Thread(target=watch, daemon=True).start()
    try:
        return work(), peak
    finally:
        done.set()
