"""Reads a workbook: xlsx, xls or ods."""

from __future__ import annotations

import functools
import io
import pickle
import re
import subprocess
import sys
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from prodplan.domain.documents import file_error, read_bytes
from prodplan.domain.limits import MAX_CELLS, MAX_UNPACKED_BYTES
from prodplan.domain.records.values import Unreadable
from prodplan.files.sheets.books.details import details_of
from prodplan.files.sheets.books.details.found import At, formatted
from prodplan.files.sheets.cells.grid import (
    Book,
    Formatted,
    Grid,
    Sheet,
    column_letters,
    filled_rows,
    warn,
)
from prodplan.files.sheets.cells.notation import Notation, marks_in

_SAVE_AGAIN = "Open it in a spreadsheet program and save it again as .xlsx."
_MERGED = Unreadable("one number is merged across several cells. Give each cell its own.")
_DOUBTFUL = (
    "this formula's saved result is 0, and it may never have been worked out. It is read as "
    "saved. To be sure, open the workbook, recalculate it and save it."
)
_TOO_LARGE = re.compile("memory allocation|MemoryError|Cell limit")
# What calamine needs to start, for a cell, and for a byte of the unpacked file.
_MEMORY, _MEMORY_A_CELL, _MEMORY_A_BYTE = 300_000_000, 32, 20
_SECONDS, _SECONDS_A_BYTE = 60, 1e-6


def open_workbook(path: Path) -> Book:
    content = read_bytes(path)
    found = _unpack(path, content)
    try:
        details = details_of(content)
    except Exception as error:
        # Its parts are parsed again here, by libraries that raise what they like.
        raise file_error(path, f"it is damaged ({error}). {_SAVE_AGAIN}") from None
    sheets = {}
    for name, index, grid, merged in found:
        place = f"{path}, sheet {name.strip()}"
        _apply_formats(grid, details.formats[index])
        numbered = dict(enumerate(grid, 1))
        for (_, row, column), message in details.failed[index].items():
            cells = numbered.setdefault(row + 1, [])
            cells += [None] * (column + 1 - len(cells))
            cells[column] = Unreadable(message)
        _spread_merged(grid, [*merged, *details.merged[index]])
        if (at := details.doubtful) and at.sheet == index:
            warn(f"{place}, row {at.row + 1}, column {column_letters(at.column)}", _DOUBTFUL)
        if rows := filled_rows(sorted(numbered.items())):
            evidence = functools.partial(marks_in, [row.cells for row in rows])
            sheets[name] = Sheet(
                place, rows, Notation("", evidence, functools.partial(warn, place))
            )
    places = {name: sheet.place for name, sheet in sheets.items()}
    return Book(str(path), places, sheets.__getitem__, is_folder=False)


def _unpacked_size(path: Path, content: bytes) -> int:
    if not content.startswith((b"PK", b"\xd0\xcf\x11\xe0")):
        raise file_error(path, f"it is not a workbook, whatever its name says. {_SAVE_AGAIN}")
    if not content.startswith(b"PK"):
        return len(content)
    try:
        size = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist())
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OverflowError):
        raise file_error(path, f"it is damaged or cut short. {_SAVE_AGAIN}") from None
    if size > MAX_UNPACKED_BYTES:
        limit = f"{MAX_UNPACKED_BYTES // 10**6:,} MB"
        raise file_error(path, f"it unpacks to over {limit}, which is the limit.")
    return size


def _unpack(path: Path, content: bytes) -> list[Any]:
    """Each sheet's name, index, cells and merged ranges."""
    size = _unpacked_size(path, content)
    memory = _MEMORY + _MEMORY_A_CELL * MAX_CELLS + _MEMORY_A_BYTE * size
    script = Path(__file__).with_name("unpack.py")
    command = [sys.executable, "-P", "-S", script, MAX_CELLS, memory, *sys.path]
    try:
        ended = subprocess.run(
            list(map(str, command)),
            input=content,
            capture_output=True,
            timeout=_SECONDS + _SECONDS_A_BYTE * size,
        )
    except subprocess.TimeoutExpired:
        raise file_error(path, f"reading it does not end. {_SAVE_AGAIN}") from None
    messages = list(_messages(ended.stdout))
    last, *about = messages[-1] if messages else ("nothing",)
    if last == "done":
        return [rest for kind, *rest in messages if kind == "sheet"]
    if last == "locked":
        raise file_error(path, "it has a password. Save a copy without one.")
    said = about[0] if last == "damaged" else ended.stderr.decode(errors="replace").strip()
    if last == "large" or _TOO_LARGE.search(said):
        opened = [rest[0] for kind, *rest in messages if kind == "opening"]
        raise file_error(
            f"{path}, sheet {opened[-1]}" if opened else path,
            f"the workbook spans over {MAX_CELLS:,} cells, which is the limit, or is damaged. "
            "Look for a stray cell far from the data: Ctrl+End goes to the last one.",
        )
    cause = said.rpartition("\n")[2][:200] or "its reader crashed"
    raise file_error(path, f"it cannot be read as a workbook ({cause}). {_SAVE_AGAIN}")


def _messages(output: bytes) -> Iterator[tuple[Any, ...]]:
    stream = io.BytesIO(output)
    while True:
        try:
            yield pickle.load(stream)
        except (EOFError, pickle.UnpicklingError):
            return


def _apply_formats(grid: Grid, formats: dict[At, str]) -> None:
    for (_, row, column), code in formats.items():
        value: Any = grid[row][column] if row < len(grid) and column < len(grid[row]) else None
        if type(value) in (int, float) and value >= 0 and value % 1 == 0:
            grid[row][column] = Formatted(value, formatted(int(value), code))


def _spread_merged(grid: Grid, merged: list[Any]) -> None:
    """A value merged down a column holds for each row. A number merged along a row is unclear."""
    # Sound ranges do not overlap, so together they are no larger than the sheet.
    cells_left = sum(map(len, grid))
    for (top, left), (bottom, right) in merged:
        if top >= len(grid) or left >= len(grid[top]) or cells_left < 0:
            continue
        value = grid[top][left]
        for row in grid[top : bottom + 1]:
            row[left] = value
            covered = len(row[left + 1 : right + 1])
            cells_left -= covered + 1
            if type(value) in (int, float, Formatted):
                row[left + 1 : left + 1 + covered] = [_MERGED] * covered
