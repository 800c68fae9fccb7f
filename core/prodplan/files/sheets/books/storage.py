"""Opens and saves sheets, as a workbook or as a folder."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path

from prodplan.domain.documents import file_error
from prodplan.domain.errors import InputError
from prodplan.domain.limits import MAX_CELLS
from prodplan.files.formats import FOLDER, format_of
from prodplan.files.sheets.books.appearance import Look
from prodplan.files.sheets.books.csv_files import open_folder, write_folder
from prodplan.files.sheets.cells.grid import Book, Grid
from prodplan.files.writing import folder_written_whole, written_whole


def open_book(path: Path) -> Book:
    if path.is_dir():
        return open_folder(path)
    from prodplan.files.sheets.books.workbook import open_workbook

    return open_workbook(path)


def save_book(
    path: str | PathLike[str],
    grids: Mapping[str, Grid],
    stale: Iterable[str],
    looks: Mapping[str, Look] | None = None,
) -> None:
    """Writes the sheets, of which the first leads to the rest. A folder loses the `stale` ones."""
    if sum(len(grid) * max(map(len, grid), default=0) for grid in grids.values()) > MAX_CELLS:
        message = f"it would have over {MAX_CELLS:,} cells, which is the limit. Use JSON."
        raise file_error(path, message)
    if format_of(path) == FOLDER:
        files = [f"{name}.csv" for name in (*grids, *stale)]
        with folder_written_whole(path, files) as temporary:
            try:
                write_folder(temporary, grids)
            except InputError as error:
                raise file_error(path, f"{error} Use a workbook.") from None
        return
    from prodplan.files.sheets.books.xlsx import write_workbook

    with written_whole(path) as temporary:
        try:
            write_workbook(temporary, grids, looks or {})
        except InputError as error:
            raise file_error(path, f"{error} Use JSON, or a folder of CSV files.") from None
