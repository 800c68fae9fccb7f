"""A result's derived tables, whose columns no class describes."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from prodplan.domain.evaluation import Table
from prodplan.files.sheets.cells.grid import Cell, Grid, Sheet
from prodplan.files.sheets.cells.guard import ABSENT, EMPTY, Marked, looks_like_a_value
from prodplan.files.sheets.cells.periods import periods_of
from prodplan.files.sheets.cells.values import is_marker, text_of, value_of
from prodplan.files.sheets.result_sheets.lines import (
    PART,
    holds_lines,
    joined_rows,
    lines_cell,
    lines_in,
    split_rows,
)
from prodplan.files.sheets.tidy import cell_of, period_cell

_PERIOD = "period"


class Derived(NamedTuple):
    grid: Grid
    texts: list[str]
    """The columns of text that could be taken for something else."""
    lines: list[str]
    """The columns that have a list in each cell, with an entry a line."""


def derived_grid(rows: Table, labels: Sequence[str], *, split: bool) -> Derived:
    """With `split`, a row that would be too high to read goes on in the next."""
    names = list(dict.fromkeys(name for row in rows for name in row))
    columns = {name: [row.get(name) for row in rows] for name in names if name != _PERIOD}
    texts = [name for name, values in columns.items() if _is_unclear_text(values)]
    lines = [name for name in columns if PART not in names and holds_lines(columns[name])]
    if lines and split:
        rows = split_rows(rows, lines)
        names += [PART] if PART in rows[0] else []

    def cell(row: Any, name: str) -> Cell:
        if name not in row:
            return Marked(ABSENT)
        value = row[name]
        if name in texts:
            return value or None
        if name in lines:
            return lines_cell(value)
        if name == _PERIOD and type(value) is int:
            return period_cell(value, labels)
        return cell_of(value, Any)

    grid: Grid = [list(names)]
    for row in rows:
        cells = [cell(row, name) for name in names]
        grid.append(cells if cells.count(None) < len(cells) else [Marked(EMPTY)])
    return Derived(grid, texts, lines)


def _is_unclear_text(values: list[Any]) -> bool:
    return all(isinstance(each, str) for each in values) and any(
        not each or looks_like_a_value(each) for each in set(values)
    )


def read_derived(
    sheet: Sheet, texts: Collection[str], lines: Collection[str], labels: Sequence[str]
) -> Table:
    if not sheet.rows:
        return []
    header, *body = sheet.rows
    names = {at: text_of(header.cells[at]) for at in header.filled()}
    cells = (row.at(at) for at, name in names.items() if name == _PERIOD for row in body)
    periods = periods_of(cells, labels)

    def value(cell: Cell, name: str) -> Any:
        cell = None if is_marker(cell, EMPTY) else cell
        if name in texts:
            return text_of(cell)
        if name in lines:
            return lines_in(text_of(cell))
        if name == _PERIOD and text_of(cell) in periods:
            return periods[text_of(cell)]
        return value_of(cell, Any, sheet)

    rows = [
        {
            name: value(row.at(at), name)
            for at, name in names.items()
            if not is_marker(row.at(at), ABSENT)
        }
        for row in body
    ]
    return joined_rows(rows, lines) if lines else rows
