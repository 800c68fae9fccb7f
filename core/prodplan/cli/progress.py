"""The live line of time, best plan, bound and gap."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Callable, Iterator

from rich.live import Live
from rich.text import Text

from prodplan.cli.output import note, plain, stderr
from prodplan.domain.result import Progress
from prodplan.domain.wording import number, percent

_SECONDS_BETWEEN_LOG_LINES = 2.0


def _line(seconds: float, progress: Progress) -> str:
    best, bound = ("-" if x is None else number(x) for x in (progress.objective, progress.bound))
    gap = "-" if progress.gap is None else percent(progress.gap)
    return f"{seconds:6.1f} s   best {best}   bound {bound}   gap {gap}"


@contextlib.contextmanager
def live_progress() -> Iterator[Callable[[Progress], None]]:
    """Gives an `on_progress` that redraws one line on a terminal, or logs a few elsewhere."""
    started = logged = time.monotonic()
    latest = Progress(0.0, None, None)

    def update(progress: Progress) -> None:
        nonlocal latest, logged
        latest = progress
        if not stderr.is_terminal and time.monotonic() - logged >= _SECONDS_BETWEEN_LOG_LINES:
            logged = time.monotonic()
            note(_line(progress.seconds, progress))

    def render() -> Text:
        return plain(_line(time.monotonic() - started, latest), "cyan")

    live = Live(console=stderr, get_renderable=render, transient=True, redirect_stdout=False)
    with live if stderr.is_terminal else contextlib.nullcontext():
        yield update
