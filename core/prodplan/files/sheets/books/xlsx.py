"""Writes a workbook."""

from __future__ import annotations

import io
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import xlsxwriter

from prodplan.domain.errors import InputError
from prodplan.files.sheets.cells.grid import Cell, Grid, warn
from prodplan.files.sheets.cells.guard import guarded

# Excel's limits. A cell keeps two characters spare for apostrophes.
_ROWS, _COLUMNS, _CHARACTERS = 1_048_576, 16_384, 32_765
_NARROWEST, _WIDEST, _ROWS_MEASURED = 8, 60, 200


class _Exact(float):
    """XlsxWriter formats a number to 16 digits, and some need 17 to read back the same."""

    def __format__(self, _: str) -> str:
        return float.__repr__(self).removesuffix(".0")


def write_workbook(path: Path, grids: Mapping[str, Grid], derived: Collection[str] = ()) -> None:
    """Each grid's first row is its header. The `derived` sheets get grey tabs."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        # With the quote prefix, a name stays text even after its cell is edited.
        as_text = {"quote_prefix": True}
        styles = {
            "header": book.add_format(
                {"bold": True, "bottom": 1, "bg_color": "#E8EDF2", **as_text}
            ),
            "name": book.add_format(as_text),
        }
        for name, grid in grids.items():
            if name in derived:
                grid = _cut_to_size(f"{path.name}, sheet {name}", grid)
            _check_size(name, grid)
            sheet = book.add_worksheet(name)
            _fill(sheet, grid, styles)
            if name in derived:
                sheet.set_tab_color("#A6A6A6")
    path.write_bytes(content.getvalue())


def _cut_to_size(place: str, grid: Grid) -> Grid:
    """What follows from a plan is cut short, so that its size does not cost the plan itself."""

    def is_long(cell: Cell) -> bool:
        return isinstance(cell, str) and len(cell) > _CHARACTERS

    if len(grid) <= _ROWS and not any(is_long(cell) for row in grid for cell in row):
        return grid
    warn(place, "Excel cannot hold it all, so it is cut short. JSON and CSV files can.")
    return [[cell[:_CHARACTERS] if is_long(cell) else cell for cell in row] for row in grid[:_ROWS]]


def _check_size(name: str, grid: Grid) -> None:
    longest = max((len(cell) for row in grid for cell in row if isinstance(cell, str)), default=0)
    for size, limit, what in (
        (len(grid), _ROWS, "rows"),
        (max(map(len, grid), default=0), _COLUMNS, "columns"),
        (longest, _CHARACTERS, "characters in one cell"),
    ):
        if size > limit:
            raise InputError(f"the sheet {name} needs {size:,} {what}, and Excel has {limit:,}.")


def _fill(sheet: Any, grid: Grid, styles: dict[str, Any]) -> None:
    widths: dict[int, int] = {}
    for down, row in enumerate(grid):
        for across, cell in enumerate(row):
            style = None if down else styles["header"]
            if isinstance(cell, str):
                sheet.write_string(
                    down, across, guarded(cell, in_csv=False), style or styles["name"]
                )
            elif isinstance(cell, bool):
                sheet.write_boolean(down, across, cell, style)
            elif cell is not None:
                sheet.write_number(down, across, _Exact(cell), style)
            if down < _ROWS_MEASURED:
                width = len(cell) if isinstance(cell, str) else min(len(str(cell)), 11)
                widths[across] = max(widths.get(across, _NARROWEST), width)
    for across, width in widths.items():
        sheet.set_column(across, across, min(width, _WIDEST) + 2)
    sheet.freeze_panes(1, 1)
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
