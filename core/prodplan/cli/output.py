"""The terminal. All text goes through here as plain text, never as markup."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from prodplan.files.documents import document_text
from prodplan.text import number, printable

NO_PLAN, BAD_INPUT, CRASH, INTERRUPTED = 1, 2, 3, 130

stdout = Console(markup=False, emoji=False, highlight=False)
stderr = Console(markup=False, emoji=False, highlight=False, stderr=True)


def plain(text: object, style: str = "") -> Text:
    return Text(printable(str(text)), style)


def say(text: str = "", style: str = "") -> None:
    stdout.print(plain(text, style))


def say_json(data: Any) -> None:
    # JSON is UTF-8 whatever the terminal's encoding is.
    sys.stdout.flush()
    sys.stdout.buffer.write(document_text(data, ".json").encode())
    sys.stdout.flush()


def note(text: str) -> None:
    stderr.print(plain(text), soft_wrap=True)


def warn(message: str) -> None:
    stderr.print(plain("Warning: ", "yellow") + plain(message), soft_wrap=True)


def complain(message: str) -> None:
    gap = "\n" if "\n" in message else " "
    stderr.print(plain(f"Error:{gap}", "bold red") + plain(message), soft_wrap=True)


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
    stdout.print(table)


def say_facts(facts: Iterable[tuple[str, str]]) -> None:
    """Labels and values in two columns."""
    grid = Table.grid(padding=(0, 2))
    grid.add_column(style="dim", no_wrap=True)
    grid.add_column(overflow="fold")
    for label, value in facts:
        grid.add_row(plain(label), plain(value))
    stdout.print(grid)
