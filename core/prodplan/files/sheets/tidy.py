"""A problem's or a plan's fields as grids of cells, which read back to the same values."""

from __future__ import annotations

import collections
import datetime
import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from prodplan.domain.edits import LOCK
from prodplan.domain.errors import InputError
from prodplan.domain.records.plain import used_columns
from prodplan.domain.records.schema import Column
from prodplan.domain.records.values import day_of
from prodplan.files.sheets.cells.dates import FIRST_SERIAL
from prodplan.files.sheets.cells.grid import Cell, Grid, is_notes
from prodplan.files.sheets.cells.guard import ABSENT, EMPTY, Marked, Verbatim, looks_like_a_value
from prodplan.files.sheets.cells.notation import readings
from prodplan.files.sheets.cells.vocabulary import is_total
from prodplan.files.sheets.headings.layout import sheet_names, spread_columns
from prodplan.files.sheets.reading.totals import mistakable

LONGEST_RUN = 16_000
"""A longer list goes on in the next row, since Excel has 16,384 columns."""
_TICK = "x"


def cell_of(value: Any, value_type: Any) -> Cell:
    if type(value) in (int, float) or (type(value) is str and value_type is str):
        return value
    if value_type is datetime.date:
        return day_of(value)
    if isinstance(value, Mapping | list | tuple):
        return Marked(json.dumps(value, ensure_ascii=False))
    if isinstance(value, str) and value_type is not str and looks_like_a_value(value):
        return Verbatim(value)
    return value


def settings_grid(owner: type, fields: Mapping[str, Any]) -> Iterator[list[Cell]]:
    """A row for each top-level field that is no table."""
    for column in used_columns(owner, [fields]):
        name, value = column.name, fields[column.name]
        if column.shape == "table":
            continue
        if column.shape == "periods" and not isinstance(value, int):
            # A number that stands first and nearly alone would be taken for the count.
            lone = len(value) <= 2 and readings(value[0])
            yield [name, Verbatim(value[0]) if lone else value[0], *value[1:]]
        elif column.shape == "mapping" and value:
            yield from (
                [f"{name}.{key}", cell_of(each, column.type)] for key, each in value.items()
            )
        elif _fits_a_cell(column, value):
            yield [name, _in_a_cell(column, value)]
        else:
            yield [name, *(cell_of(each, column.type) for each in value)]


def table_grids(
    owner: type, fields: Mapping[str, Any], periods: Sequence[Cell]
) -> Iterator[tuple[str, Grid]]:
    """Each table's sheet, then those of its fields. `periods` has their labels or numbers."""
    names = sheet_names(owner)
    for table in used_columns(owner, [fields]):
        records = fields[table.name]
        if table.shape != "table" or records is None:
            continue
        columns = used_columns(table.type, records)
        if columns[0].shape != "scalar" or any(each.shape == "table" for each in columns):
            raise InputError(f"The records of {table.name} do not fit on sheets. Use JSON or TOML.")
        spread = [
            column
            for column in spread_columns(table)
            if not all(_fits_a_cell(column, record[column.name]) for record in records)
        ]
        for column in spread:
            if column.collapses:
                records = [_in_full(record, column.name, len(periods)) for record in records]
        grid = _table_grid(columns, spread, records, periods)
        if table.spec.lockable:
            ticks = (_TICK if record.get(LOCK) else None for record in records)
            grid = [[*row, cell] for row, cell in zip(grid, (LOCK, *ticks), strict=True)]
        yield names[table.name, None], grid
        keys = [row[0] for row in grid[1:]]
        for column in spread:
            values = [record[column.name] for record in records]
            yield (
                names[table.name, column.name],
                _spread_grid(grid[0][0], keys, column, values, periods),
            )


def _in_full(record: dict[str, Any], field: str, count: int) -> dict[str, Any]:
    """The record with a value a period, where this field has one number for all."""
    value = record[field]
    return record | {field: [value] * count} if isinstance(value, int | float) else record


def _fits_a_cell(column: Column, value: Any) -> bool:
    if column.shape in ("scalar", "periods") or not value:
        return True
    return column.shape == "series" and (not isinstance(value, list) or len(set(value)) == 1)


def _in_a_cell(column: Column, value: Any) -> Cell:
    if value is None:
        return None if column.default is None else Marked(ABSENT)
    if column.shape in ("list", "mapping"):
        return None if column.default in ((), [], {}) else Marked(EMPTY)
    if column.shape == "series" and isinstance(value, list):
        return value[0]
    return None if value == "" == column.default else cell_of(value, column.type)


def _table_grid(
    columns: list[Column],
    spread: list[Column],
    records: Sequence[Mapping[str, Any]],
    periods: Sequence[Cell],
) -> Grid:
    cells: dict[str, list[Cell]] = {}
    for column in columns:
        values = [record[column.name] for record in records]
        if column in spread:
            found = [None if value else _in_a_cell(column, value) for value in values]
        elif column.takes_date:
            cell_for = {value: _due_cell(value, periods) for value in set(values)}
            found = [cell_for[value] for value in values]
        elif column.is_period:
            found = [period_cell(value, periods) for value in values]
        else:
            found = [_in_a_cell(column, value) for value in values]
        if column.spec.expected and any(value is not None for value in values):
            pairs = zip(found, values, strict=True)
            found = [Marked(ABSENT) if value is None else cell for cell, value in pairs]
        if column.shape == "scalar" or any(cell is not None for cell in found):
            cells[column.name] = found
    rows = [list(row) for row in zip(*cells.values(), strict=True)]
    for row, record in zip(rows, records, strict=True):
        if row[0] is None:
            row[0] = Marked(ABSENT) if record[columns[0].name] is None else ""
    if columns[0].name == "name":
        for index in mistakable(records):
            rows[index][0] = Verbatim(rows[index][0])
    elif rows:
        rows[-1] = [_unlike_a_total(cell) for cell in rows[-1]]
    return [list(cells), *rows]


def _unlike_a_total(cell: Cell) -> Cell:
    return Verbatim(cell) if is_total(cell) else cell


def period_cell(period: Any, periods: Sequence[Cell]) -> Cell:
    return periods[period - 1] if type(period) is int and 1 <= period <= len(periods) else period


def _due_cell(value: int | str | None, periods: Sequence[Cell]) -> Cell:
    """A date, or else a period in a form that is read back as a period and as the same one."""
    if not isinstance(value, int):
        return day_of(value)
    if value <= len(periods) and not day_of(periods[value - 1]):
        return periods[value - 1]
    has_numbers = any(type(each) is str and readings(each) for each in periods)
    return f"period {value}" if has_numbers or value >= FIRST_SERIAL else value


def _spread_grid(
    key_name: str, keys: list[Cell], column: Column, values: list[Any], periods: Sequence[Cell]
) -> Grid:
    # Rows that share a key are matched to their records by order, so none may be left out.
    shared = {key for key, count in collections.Counter(keys).items() if count > 1}
    given = [
        (k, value or ()) for k, value in zip(keys, values, strict=True) if value or k in shared
    ]
    if column.shape == "series":
        return [[key_name, *periods], *([key, *value] for key, value in given)]
    if column.shape == "mapping":
        names = list(dict.fromkeys(name for _, value in given for name in value))
        grid: Grid = [[key_name, *(Verbatim(name) if is_notes(name) else name for name in names)]]
        positions = {name: at for at, name in enumerate(names, 1)}
        for key, value in given:
            row = [key, *[None] * max(map(positions.__getitem__, value), default=0)]
            for name in value:
                row[positions[name]] = cell_of(value[name], column.type)
            grid.append(row)
        return grid
    rows: Grid = []
    for key, value in given:
        run = len(value) + 1 if key in shared else LONGEST_RUN
        for start in range(0, len(value) or 1, run):
            rows.append([key, *(cell_of(each, column.type) for each in value[start : start + run])])
    width = max(map(len, rows))
    return [[key_name, *(f"{column.name} {at}" for at in range(1, width))], *rows]
