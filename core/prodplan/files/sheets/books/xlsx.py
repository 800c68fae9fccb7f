"""Writes a workbook."""

from __future__ import annotations

import datetime
import functools
import io
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import xlsxwriter

from prodplan.domain.errors import InputError
from prodplan.domain.wording import printable
from prodplan.files.sheets.books.appearance import ColumnStyle, Look, column_styles, row_height
from prodplan.files.sheets.cells.dates import EPOCH
from prodplan.files.sheets.cells.grid import Cell, Grid, warn
from prodplan.files.sheets.cells.guard import guarded

# Excel's limits. A cell keeps two characters spare for apostrophes.
_ROWS, _COLUMNS, _CHARACTERS, _CAPTION = 1_048_576, 16_384, 32_765, 110
# Excel counts no earlier day rightly.
_FIRST_DAY = datetime.date(1900, 3, 1)
_A4 = 9
# Without it, LibreOffice shows a truth value that has a style as 1 or 0.
_TRUTH = '"TRUE";"TRUE";"FALSE"'

_HEADER = {"bold": True, "bottom": 1, "bg_color": "#E8EDF2"}
_RULED = {"valign": "top", "bottom": 1, "bottom_color": "#D9D9D9"}


class _Exact(float):
    """XlsxWriter formats a number to 16 digits, and some need 17 to read back the same."""

    def __format__(self, _: str) -> str:
        return float.__repr__(self).removesuffix(".0")


def write_workbook(path: Path, grids: Mapping[str, Grid], looks: Mapping[str, Look]) -> None:
    """Each grid's first row is its header. The workbook opens on the first grid."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        new_format = functools.cache(lambda **properties: book.add_format(properties))
        for name, grid in grids.items():
            look = looks.get(name, Look())
            if look.is_derived:
                grid = _cut_to_size(f"{path.name}, sheet {name}", grid)
            _check_size(name, grid)
            sheet, styles = book.add_worksheet(name), column_styles(grid, look)
            _fill(sheet, grid, [_formats(each, look, new_format) for each in styles])
            _set_up_screen(sheet, grid, styles, look)
            if look.kind != "data":
                _set_up_print(sheet, grid, look)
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


def _formats(style: ColumnStyle, look: Look, new_format: Callable[..., Any]) -> dict[str, Any]:
    """A column's formats, by what a cell holds."""
    base: dict[str, Any] = {} if look.kind == "data" else _RULED
    side = {"align": "right" if style.has_numbers else "left", "indent": 1}
    if look.kind in ("table", "keys"):
        base = base | (side if look.kind == "table" else {"align": "left"})
    # With the quote prefix, a name stays text even after its cell is edited.
    text = base | {"quote_prefix": True, "text_wrap": style.wraps}
    number = base | {"num_format": style.number_format} if style.number_format else base
    # A filter's button would hide the end of a heading on the right.
    clear = {"indent": 2} if look.kind == "table" and style.has_numbers else {}
    return {
        "header": new_format(**text | _HEADER | clear | {"bottom_color": "#000000"}),
        "text": new_format(**text),
        "number": new_format(**number) if number else None,
        "truth": new_format(**base | {"num_format": _TRUTH}) if base else None,
        "date": new_format(**base | {"num_format": "yyyy-mm-dd", "align": "left"}),
        "blank": new_format(**base) if look.kind == "table" else None,
    }


def _fill(sheet: Any, grid: Grid, formats: Sequence[Mapping[str, Any]]) -> None:
    as_text = functools.lru_cache(maxsize=4096, typed=True)(
        functools.partial(guarded, in_csv=False)
    )
    for down, row in enumerate(grid):
        for across, cell in enumerate(row):
            own = formats[across]
            header = None if down else own["header"]
            if type(cell) is datetime.date and cell >= _FIRST_DAY:
                sheet.write_number(down, across, (cell - EPOCH).days, header or own["date"])
            elif isinstance(cell, str | datetime.date):
                text = as_text(cell) if isinstance(cell, str) else cell.isoformat()
                sheet.write_string(down, across, text, header or own["text"])
            elif isinstance(cell, bool):
                sheet.write_boolean(down, across, cell, header or own["truth"])
            elif cell is not None:
                number = int(cell) if cell % 1 == 0 and abs(cell) < 1e15 else _Exact(cell)
                sheet.write_number(down, across, number, header or own["number"])
            elif own["blank"]:
                sheet.write_blank(down, across, None, own["blank"])


def _set_up_screen(sheet: Any, grid: Grid, styles: Sequence[ColumnStyle], look: Look) -> None:
    for across, style in enumerate(styles):
        sheet.set_column(across, across, style.width + (4 if look.kind == "table" else 2))
    for down, row in enumerate(grid if any(each.wraps for each in styles) else ()):
        if height := row_height(row, styles):
            sheet.set_row(down, height)
    sheet.freeze_panes(1, int(look.kind != "messages"))
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    if look.tab:
        sheet.set_tab_color(look.tab)
    if look.kind == "table" and styles:
        sheet.autofilter(0, 0, len(grid) - 1, len(styles) - 1)
    for heading, hint in look.hints.items():
        across = grid[0].index(heading)
        sheet.data_validation(
            0, across, _ROWS - 1, across, {"validate": "any", "input_message": hint}
        )


def _set_up_print(sheet: Any, grid: Grid, look: Look) -> None:
    sheet.set_landscape()
    sheet.set_paper(_A4)
    sheet.set_margins(left=0.5, right=0.5)
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(0)
    # An ampersand starts a code there. The space keeps a digit from being part of one.
    sheet.set_header(f"&L {printable(look.caption)[:_CAPTION].replace('&', '&&')}&R&A")
    sheet.set_footer("&RPage &P of &N")
    if look.kind == "keys":
        sheet.print_area(0, 0, len(grid) - 1, 1)
