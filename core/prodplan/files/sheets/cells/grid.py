"""Sheets as rows of cells, whichever kind of file they came from."""

from __future__ import annotations

import functools
import re
import unicodedata
import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple, TypeAlias

import attrs

from prodplan.domain.errors import Fault, ProdplanWarning
from prodplan.domain.spelling import respellings
from prodplan.domain.wording import listed, quoted
from prodplan.files.sheets.cells.notation import Notation

Cell: TypeAlias = Any
"""None for a blank, text, a number, a truth value, a date or time, a Formatted or an Unreadable."""

Grid: TypeAlias = list[list[Cell]]

_SEPARATORS = re.compile(r"[\s_:'\u2010-\u2015\u200b\ufeff-]+")
_NOTES = re.compile(r"#.*|(note|comment|remark|description|memo)s?\d*")


@attrs.frozen
class Formatted:
    """A number that its format may make a name: 42 shown as 00042."""

    number: float
    shown: str


class Row(NamedTuple):
    number: int
    cells: list[Cell]

    def at(self, position: int) -> Cell:
        return self.cells[position] if position < len(self.cells) else None

    def filled(self) -> list[int]:
        """The positions of the cells that hold something."""
        return [position for position, cell in enumerate(self.cells) if cell is not None]


@attrs.frozen
class Sheet:
    """The rows that hold something. `place` names the sheet or file in a message."""

    place: str
    rows: list[Row]
    notation: Notation

    def row_place(self, row: Row) -> str:
        return f"{self.place}, row {row.number}"

    def column_place(self, header: Row, position: int) -> str:
        return f"{self.row_place(header)}, column {column_letters(position)}"


@attrs.frozen
class Book:
    """A workbook or a folder. `places` has each sheet's name, and how a message names it."""

    source: str
    places: Mapping[str, str]
    read: Callable[[str], Sheet]
    is_folder: bool

    def called(self, name: str) -> str:
        """A sheet that need not exist, in a sentence."""
        return f"file {name}.csv" if self.is_folder else f"sheet {name}"

    def find(self, name: str) -> str | None:
        """The sheet of this name, however it is spaced or capitalised."""
        if name in self.places:
            return name
        return next((each for each in self.places if fold(each) == fold(name)), None)


def filled_rows(numbered: Iterable[tuple[int, list[Cell]]]) -> list[Row]:
    """The rows that hold something, with their text trimmed and None for each blank."""
    rows = []
    trimmed = functools.cache(lambda text: trim(text) or None)
    for number, given in numbered:
        cells = [trimmed(cell) if type(cell) is str else cell for cell in given]
        if cells.count(None) < len(cells):
            rows.append(Row(number, cells))
    return rows


def trim(text: str) -> str:
    return text.strip().strip("\u200b\ufeff").strip()


def fold(cell: Cell) -> str:
    """A heading without the case, spaces and dashes that people vary."""
    return _fold(cell) if isinstance(cell, str) else ""


@functools.lru_cache(maxsize=1024)
def _fold(text: str) -> str:
    return _SEPARATORS.sub("", unicodedata.normalize("NFKC", text).casefold())


def is_notes(heading: Cell) -> bool:
    return _NOTES.fullmatch(fold(heading)) is not None


def near(heading: Cell, names: Iterable[str]) -> str | None:
    """The name of which this heading looks like a misspelling."""
    return next(iter(respellings(heading, names)), None) if isinstance(heading, str) else None


def column_letters(position: int) -> str:
    rest, last = divmod(position, 26)
    return (column_letters(rest - 1) if rest else "") + chr(ord("A") + last)


def warn(place: str, message: str) -> None:
    warnings.warn(str(Fault(message, place=place)), ProdplanWarning, stacklevel=2)


def warn_of_ignored_columns(sheet: Sheet, header: Row, positions: list[int]) -> None:
    """One warning for all that have a heading."""
    headed = [at for at in positions if header.at(at) is not None]
    if len(headed) > 1:
        names = listed(quoted(header.cells[at]) for at in headed)
        warn(sheet.row_place(header), f"the columns {names} are ignored.")
    for at in positions:
        if len(headed) == 1 or at not in headed:
            warn_of_ignored_column(sheet, header, at)


def warn_of_ignored_column(sheet: Sheet, header: Row, position: int) -> None:
    heading = header.at(position)
    what = "a column with no heading" if heading is None else f"the column {quoted(heading)}"
    warn(sheet.column_place(header, position), f"{what} is ignored.")
