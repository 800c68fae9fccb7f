"""How a sheet looks: the widths and number formats of its columns, and the heights of its rows."""

from __future__ import annotations

import math
import textwrap
import unicodedata
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

import attrs

from prodplan.files.sheets.cells.grid import Cell, Grid

_NARROWEST, _WIDEST, _WIDEST_OF_SEVERAL, _WIDEST_MESSAGE = 8, 60, 44, 120
_ROWS_MEASURED, _NUMBER_WIDTH, _FILTER_BUTTON = 200, 11, 3
# In points. Excel allows no higher row.
_LINE, _HIGHEST = 15, 409


@attrs.frozen
class Look:
    """What a sheet is for. `data` is typed into, and is shown just as it is."""

    kind: Literal["data", "table", "messages", "keys"] = "data"
    tab: str | None = None
    """The colour of its tab."""
    is_derived: bool = False
    """Whether it follows from other sheets, and so may be cut to what Excel holds."""
    caption: str = ""
    """What stands over each printed page."""
    hints: Mapping[str, str] = attrs.Factory(dict)
    """By heading, what to tell someone who selects a cell of that column."""


class ColumnStyle(NamedTuple):
    width: int
    wraps: bool = False
    number_format: str | None = None
    has_numbers: bool = False


def column_styles(grid: Grid, look: Look) -> list[ColumnStyle]:
    rows = grid[:_ROWS_MEASURED] if look.kind == "data" else grid
    count = max(map(len, grid), default=0)
    columns = [[row[at] if at < len(row) else None for row in rows] for at in range(count)]
    styles = [_style(heading, cells, look) for heading, *cells in columns]
    if look.kind == "table" and sum(each.wraps for each in styles) > 1:
        # The page is fitted to its width, which would make the print too small.
        return [
            x._replace(width=min(x.width, _WIDEST_OF_SEVERAL)) if x.wraps else x for x in styles
        ]
    return styles


def _style(heading: Cell, cells: list[Cell], look: Look) -> ColumnStyle:
    numbers = [cell for cell in cells if type(cell) in (int, float)]
    texts = {str(cell) for cell in cells if cell is not None and type(cell) not in (int, float)}
    is_table = look.kind == "table"
    code = _number_format(numbers) if is_table and heading != "period" else None
    widths = [_width(line) for text in texts for line in text.split("\n")]
    widths.append(_width(str(heading or "")) + _FILTER_BUTTON * is_table)
    if code:
        widths.append(len(f"{max(map(abs, numbers)):,.0f}") + len(code.partition(".")[2]) + 1)
    elif numbers:
        widths.append(min(max(len(str(each)) for each in numbers), _NUMBER_WIDTH))
    widest = _WIDEST_MESSAGE if look.kind == "messages" else _WIDEST
    is_long = max(widths) > min(widest, _WIDEST_OF_SEVERAL) or any("\n" in text for text in texts)
    width = min(max(_NARROWEST, *widths), widest)
    return ColumnStyle(width, is_long and look.kind != "data", code, bool(numbers) and not texts)


def _number_format(numbers: Sequence[float]) -> str | None:
    """Thousands apart, and as many decimals as the largest number needs, up to what is read."""
    largest = max(map(abs, numbers), default=0)
    if not 0.01 <= largest < 1e15:
        return None
    fractions = {each % 1 for each in numbers}
    most = 2 if largest >= 10 else 4
    exact = (n for n in range(most) if all(abs(round(x, n) - x) < 1e-7 for x in fractions))
    return f"#,##0.{'0' * next(exact, most)}".removesuffix(".")


def row_height(row: Sequence[Cell], styles: Sequence[ColumnStyle]) -> int | None:
    """The height for all the lines of a row that has several. Not every program finds it itself."""
    wrapped = ((cell, style.width) for cell, style in zip(row, styles, strict=False) if style.wraps)
    lines = max(
        (_lines(cell, width) for cell, width in wrapped if isinstance(cell, str)), default=1
    )
    return min(_LINE * lines, _HIGHEST) if lines > 1 else None


def _lines(text: str, width: int) -> int:
    return sum(
        max(len(textwrap.wrap(line[: width * 30], width)), math.ceil(_width(line) / width))
        if _width(line) > width
        else 1
        for line in text.split("\n")
    )


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return len(text) + sum(unicodedata.east_asian_width(each) in "WF" for each in text)
