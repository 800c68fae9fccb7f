"""A folder of CSV files, one a sheet."""

from __future__ import annotations

import csv
import functools
import io
import re
from collections.abc import Mapping
from pathlib import Path

from prodplan.domain.decoding import decode
from prodplan.domain.documents import file_error, read_bytes
from prodplan.domain.errors import InputError
from prodplan.domain.limits import MAX_CELLS, MAX_FILE_BYTES
from prodplan.files.formats import SHEET_FILES
from prodplan.files.sheets.cells.grid import Book, Cell, Grid, Sheet, filled_rows, warn
from prodplan.files.sheets.cells.guard import guarded
from prodplan.files.sheets.cells.notation import Notation, marks_in

# In a tie the earlier wins, since a decimal comma may well be on every line.
_SEPARATORS = "\t;|,"
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*(\r\n?|\n)', re.IGNORECASE)
_QUOTED = re.compile(r'"[^"]*"')
_NEEDS_QUOTES = re.compile(r'[\t;|,"\r\n]')
_SAMPLE = 1_000_000


def sheet_files(folder: Path) -> dict[str, Path]:
    """The files that may be sheets, by the sheet's name."""
    try:
        paths = sorted(path for path in folder.iterdir() if path.is_file())
    except OSError as error:
        raise file_error(folder, f"it cannot be read: {error.strerror}.") from None
    files: dict[str, Path] = {}
    for path in paths:
        if path.suffix.lower() in SHEET_FILES and not path.name.startswith((".", "~$")):
            # A space keeps items.csv and items.txt apart, to be told as a duplicate.
            name = path.stem
            while name in files:
                name += " "
            files[name] = path
    return files


def open_folder(folder: Path) -> Book:
    """The folder's sheets. A file is read only once it is asked for."""
    reader = _Reader(sheet_files(folder))
    places = {name: str(path) for name, path in reader.files.items()}
    return Book(str(folder), places, reader.read, is_folder=True)


def read_file(path: Path) -> Sheet:
    return _Reader({path.name: path}).read(path.name)


class _Reader:
    def __init__(self, files: dict[str, Path]) -> None:
        self.files = files
        self._sheets: dict[str, Sheet] = {}
        self._characters = self._cells = 0

    def read(self, name: str) -> Sheet:
        if name not in self._sheets:
            self._sheets[name] = self._parse(name, self.files[name])
        return self._sheets[name]

    def _parse(self, name: str, path: Path) -> Sheet:
        text = decode(read_bytes(path), str(path))
        declared = _DECLARED.match(text)
        separator = declared[1] if declared and declared[1] in _SEPARATORS else _separator(text)
        self._characters += len(text)
        self._cells += text.count(separator) + max(text.count("\n"), text.count("\r"))
        if self._characters > MAX_FILE_BYTES:
            limit = f"{MAX_FILE_BYTES // 10**6} MB"
            raise file_error(path, f"with it the folder is over {limit}, which is the limit.")
        if self._cells > MAX_CELLS:
            limit = f"{MAX_CELLS:,} cells"
            raise file_error(path, f"with it the folder has over {limit}, which is the limit.")
        csv.field_size_limit(max(csv.field_size_limit(), len(text)))
        lines = io.StringIO(text[declared.end() :] if declared else text, newline="")
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
        records: list[list[str]] = []
        try:
            records.extend(reader)
        except csv.Error as error:
            raise file_error(
                f"{path}, row {len(records) + 1}",
                f"this is not valid CSV: {error}. Check that each quote is closed, and doubled "
                "inside a cell.",
            ) from None
        if not text.strip():
            warn(str(path), "the file is empty. Check that it was saved.")
        evidence = functools.partial(self._marks, name)
        notation = Notation(separator, evidence, functools.partial(warn, str(path)))
        return Sheet(str(path), filled_rows(enumerate(records, 1)), notation)

    def _marks(self, name: str) -> set[str]:
        """The decimal marks of this file or, where it proves none, of the files saved like it."""
        sheet = self._sheets[name]
        alike = (
            each
            for each in list(self._sheets.values())
            if each.notation.separator == sheet.notation.separator != ","
        )
        return marks_in(row.cells for row in sheet.rows) or marks_in(
            row.cells for each in alike for row in each.rows
        )


def _separator(text: str) -> str:
    lines = _QUOTED.sub("", text[:_SAMPLE]).splitlines()[:200]
    scores = {mark: sum(mark in line for line in lines) for mark in _SEPARATORS}
    for mark in _SEPARATORS.replace(",", ""):
        # Titles may have commas, but then the header has the separator alone.
        if scores[mark] > 1 and any(mark in line and "," not in line for line in lines):
            scores[mark] *= 2
    return max(scores, key=scores.__getitem__) if any(scores.values()) else ","


def write_folder(folder: Path, grids: Mapping[str, Grid]) -> None:
    for name, grid in grids.items():
        write_file(folder / f"{name}.csv", grid)
    if sum(path.stat().st_size for path in folder.iterdir()) > MAX_FILE_BYTES:
        raise InputError(f"it would be over {MAX_FILE_BYTES // 10**6} MB, which is the limit.")


def write_file(path: Path, grid: Grid) -> None:
    width = max(map(len, grid), default=0)
    field = functools.lru_cache(maxsize=4096, typed=True)(_field)
    # Without the byte-order mark, Excel reads the file in the local code page.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        for row in grid:
            file.write(",".join(map(field, row)) + "," * (width - len(row)) + "\r\n")


def _field(cell: Cell) -> str:
    if isinstance(cell, str):
        text = guarded(cell, in_csv=True)
        # Unlike the csv module, this quotes every separator that a reader might guess.
        return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
    if isinstance(cell, bool):
        return str(cell).lower()
    return "" if cell is None else str(cell).removesuffix(".0")
