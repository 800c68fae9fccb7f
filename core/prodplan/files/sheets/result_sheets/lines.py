"""A list of texts as the lines of one cell, and a row with many lines as several rows."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

from prodplan.domain.evaluation import Table
from prodplan.files.sheets.cells.grid import Cell
from prodplan.files.sheets.cells.guard import nested
from prodplan.files.sheets.tidy import cell_of

PART = "(part)"
"""The heading of the column that counts the rows into which one was split."""

# Excel shows 27 lines of a row at most, and scrolls by whole rows.
_MOST_LINES, _SHORT_TEXT = 15, 60
_PIECE = re.compile(r"(.{1,500}\S$|.{1,500},(?= )|.{1,500}\S(?= )|.+) ?", re.DOTALL)
_GOES_ON = " …"


def holds_lines(values: Sequence[Any]) -> bool:
    """Whether a column has only lists of texts."""
    lists = all(isinstance(each, list) for each in values)
    return lists and any(values) and all(type(line) is str for each in values for line in each)


def lines_cell(lines: list[str]) -> Cell:
    text = "\n".join(lines)
    is_clear = text.splitlines() == lines and nested(text) is None
    return text or None if is_clear else cell_of(lines, Any)


def lines_in(text: str) -> Any:
    inside = nested(text)
    return text.splitlines() if inside is None else inside


def split_rows(rows: Table, lines: Collection[str]) -> Table:
    """The rows, where each that is too high goes on in the next. Short cells are repeated."""
    split = [list(_parts(row, lines)) for row in rows]
    if all(len(each) == 1 for each in split):
        return rows
    return [
        {**part, PART: f"{number} of {len(parts)}"}
        for parts in split
        for number, part in enumerate(parts, 1)
    ]


def _parts(row: Mapping[str, Any], lines: Collection[str]) -> Iterator[Mapping[str, Any]]:
    texts = {name: value for name, value in row.items() if isinstance(value, str)}
    pieces: dict[str, list[Any]] = {
        name: [row[name][at : at + _MOST_LINES] for at in range(0, len(row[name]), _MOST_LINES)]
        for name in lines
    }
    pieces |= {name: _pieces(text) for name, text in texts.items() if len(text) > _SHORT_TEXT}
    count = max(map(len, pieces.values()))
    if count <= 1 or any(text.endswith(_GOES_ON) for text in texts.values()):
        yield row
        return
    for at in range(count):
        rest: dict[str, Any] = {name: [] if name in lines else None for name in pieces}
        yield {**row, **rest, **{name: own[at] for name, own in pieces.items() if at < len(own)}}


def _pieces(text: str) -> list[str]:
    """The text in pieces that each end before a space, and after a comma where there is one."""
    *first, last = _PIECE.findall(text)
    return (
        [*(each + _GOES_ON for each in first), last] if " ".join([*first, last]) == text else [text]
    )


def joined_rows(rows: Sequence[dict[str, Any]], lines: Collection[str]) -> Table:
    """The rows as they were before they were split."""
    joined: list[dict[str, Any]] = []
    for row in rows:
        if str(row.pop(PART, None) or "1 ").startswith("1 ") or not joined:
            joined.append(row)
            continue
        for name, value in joined[-1].items():
            if name in lines:
                joined[-1][name] = [*value, *row.get(name, ())]
            elif isinstance(value, str) and value.endswith(_GOES_ON):
                joined[-1][name] = f"{value.removesuffix(_GOES_ON)} {row.get(name)}"
    return joined
