"""The terminal. All text goes through here as plain text, never as markup."""

from __future__ import annotations

import contextlib
import errno
import os
import re
import signal
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import IO, Any

from rich import box
from rich.console import Console, RenderableType
from rich.segment import SegmentLines
from rich.table import Table
from rich.text import Text

from prodplan.domain.documents import document_text
from prodplan.domain.errors import CrashError, ProdplanError
from prodplan.domain.wording import number, printable
from prodplan.files.writing import save_elsewhere
from prodplan.pipeline.worker.serve import describe
from prodplan.registry.discovery import package_to_blame

NO_PLAN, BAD_INPUT, CRASH, INTERRUPTED = 1, 2, 3, 130
USABLE = ("optimal", "feasible", "bound-only")

# JSON leaves these as they are, and a terminal may obey them.
_UNESCAPED_CONTROL = r"[\x7f-\x9f\ud800-\udfff]"


def _discard(stream: IO[str]) -> None:
    nowhere = os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, stream.fileno())
    os.close(nowhere)


@contextlib.contextmanager
def _unless_closed(stream: IO[str]) -> Iterator[None]:
    """Once its reader has left, as `head` does, a pipe gets no more, and the command goes on."""
    try:
        yield
    except OSError as error:
        # Windows calls a closed pipe an invalid argument.
        if error.errno not in (errno.EPIPE, errno.EINVAL):
            raise
        _discard(stream)


class _Console(Console):
    def print(self, *objects: Any, **options: Any) -> None:
        with _unless_closed(self.file):
            super().print(*objects, **options)

    def on_broken_pipe(self) -> None:
        _discard(self.file)


stdout = _Console(markup=False, emoji=False, highlight=False)
stderr = _Console(markup=False, emoji=False, highlight=False, stderr=True)


def plain(text: object, style: str = "") -> Text:
    return Text(printable(str(text)), style)


def say(text: str = "", style: str = "") -> None:
    _print(plain(text, style))


def say_unwrapped(text: str) -> None:
    """A line to be copied, such as a command."""
    stdout.print(plain(text), soft_wrap=True)


def _print(content: RenderableType) -> None:
    """Prints without the spaces that rich leaves at the ends of lines."""
    lines = stdout.render_lines(content, pad=False)
    for line in lines:
        while line and not line[-1].text.strip():
            line.pop()
        line[-1:] = [last._replace(text=last.text.rstrip()) for last in line[-1:]]
    stdout.print(SegmentLines(lines, new_lines=True), crop=False)


def say_json(data: Any) -> None:
    # JSON is UTF-8 whatever the terminal's encoding is.
    text = re.sub(_UNESCAPED_CONTROL, lambda c: f"\\u{ord(c[0]):04x}", document_text(data, ".json"))
    with _unless_closed(sys.stdout):
        sys.stdout.flush()
        sys.stdout.buffer.write(text.encode())
        sys.stdout.flush()


def note(text: str) -> None:
    stderr.print(plain(text), soft_wrap=True)


def warn(message: str) -> None:
    stderr.print(plain("Warning: ", "yellow") + plain(message), soft_wrap=True)


def complain(message: str) -> None:
    gap = "\n" if "\n" in message else " "
    stderr.print(plain(f"Error:{gap}", "bold red") + plain(message), soft_wrap=True)


def complain_of(error: Exception) -> int:
    """Tells of an error without a traceback, and gives the exit status that goes with it."""
    if isinstance(error, ProdplanError):
        complain(str(error))
        return CRASH if isinstance(error, CrashError) else BAD_INPUT
    complain(f"The package {package_to_blame(error)} failed: {describe(error)}")
    return CRASH


def save_all(save: Callable[[str], None], outputs: Iterable[str]) -> int:
    """0, or the worst exit status. A second Ctrl-C must not cost what the first one asked for."""
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        return max((saved(save, output) for output in outputs), default=0)
    finally:
        signal.signal(signal.SIGINT, handler)


def saved(save: Callable[[str], None], output: str) -> int:
    """0, or an exit status. What cannot be saved under its name is saved under another."""
    try:
        save(output)
    except Exception as error:
        status = complain_of(error)
        if spare := save_elsewhere(save, output):
            note(f"Wrote {spare} in place of {output}")
        return status
    note(f"Wrote {output}")
    return 0


def shown(value: Any) -> str:
    """A table's value as people read it."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return number(value)
    return "" if value is None else str(value)


def say_table(headers: Sequence[str], rows: Iterable[Sequence[Any]], title: str = "") -> None:
    """A table that wraps to the terminal's width and cuts nothing off."""
    body = list(rows)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for at, header in enumerate(headers):
        values = [row[at] for row in body if row[at] is not None]
        numeric = bool(values) and all(type(value) in (int, float) for value in values)
        table.add_column(plain(header), justify="right" if numeric else "left", overflow="fold")
    for row in body:
        table.add_row(*(plain(shown(value)) for value in row))
    if title:
        say()
        say(title, "bold")
    _print(table)


def say_facts(facts: Iterable[tuple[str, str]]) -> None:
    """Labels and values in two columns."""
    grid = Table.grid(padding=(0, 2))
    grid.add_column(style="dim", no_wrap=True)
    grid.add_column(overflow="fold")
    for label, value in facts:
        grid.add_row(plain(label), plain(value))
    _print(grid)
