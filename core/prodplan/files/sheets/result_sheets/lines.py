"""A list of texts as the lines of one cell, and a row with many lines as several rows."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

from prodplan.domain.evaluation import Table
from prodplan.files.sheets.cells.grid import Cell
from prodplan.files.sheets.cells.guard import nested
from prodplan.files.sheets.tidy import cell_of

PART = "(part)"
"""The heading of the column that counts the rows into which one was split."""

# Excel shows 27 lines of a row at most, and scrolls by whole rows.
_MOST_LINES = 12
_GOES_ON = ", …"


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
    """A text that lists many things is split in step with the lines."""
    texts = {name: value for name, value in row.items() if isinstance(value, str)}
    pieces: dict[str, list[Any]] = {name: _runs(row[name]) for name in lines}
    if max(map(len, pieces.values())) <= 1 or any(x.endswith(_GOES_ON) for x in texts.values()):
        yield row
        return
    for name, text in texts.items():
        *first, last = map(", ".join, _runs(text.split(", ")))
        pieces |= {name: [*(each + _GOES_ON for each in first), last]} if first else {}
    rest: dict[str, Any] = {name: [] if name in lines else None for name in pieces}
    for at in range(max(map(len, pieces.values()))):
        yield {**row, **rest, **{name: own[at] for name, own in pieces.items() if at < len(own)}}


def _runs(entries: list[str]) -> list[list[str]]:
    return [entries[at : at + _MOST_LINES] for at in range(0, len(entries), _MOST_LINES)]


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
                joined[-1][name] = f"{value.removesuffix(_GOES_ON)}, {row.get(name)}"
    return joined
