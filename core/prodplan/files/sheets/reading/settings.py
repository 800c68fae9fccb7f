"""The sheet of keys and values: a problem's top-level fields."""

from __future__ import annotations

import datetime
from collections.abc import Iterator, Mapping
from typing import Any

from prodplan.domain.errors import Fault
from prodplan.domain.records.located import Located
from prodplan.domain.records.schema import Column
from prodplan.domain.records.values import Unreadable
from prodplan.domain.wording import quoted, suggestion
from prodplan.files.sheets.cells.dates import Clues, days_of
from prodplan.files.sheets.cells.grid import Cell, Row, Sheet, fold, is_notes, near, warn
from prodplan.files.sheets.cells.values import is_number, marked_value, text_of, value_of
from prodplan.files.sheets.headings.units import Units, splits
from prodplan.files.sheets.reading.blanks import series_from, undashed

_VALUE_HEADINGS = ("value", "values")


def kind_cells(sheet: Sheet) -> Iterator[tuple[Row, int]]:
    """The row and position of the value that follows the key `problem`."""
    for row in sheet.rows:
        for at in row.filled():
            if at and fold(row.cells[at - 1]) == "problem":
                yield row, at


def keyed_rows(sheet: Sheet) -> Iterator[tuple[Row, str, list[Cell]]]:
    """Each row with its key and the cells after that, less notes and the blanks at the end."""
    start = next((at for _, at in kind_cells(sheet)), 1) - 1
    notes: set[int] = set()
    for row in sheet.rows:
        if fold(row.at(start + 1)) in _VALUE_HEADINGS and not notes:
            notes = {at for at in row.filled() if at > start + 1 and is_notes(row.cells[at])}
            for at in sorted(notes):
                warn(sheet.column_place(row, at), f"the column {quoted(row.cells[at])} is ignored.")
        filled = row.filled()
        # A run of values may pass through the column of notes.
        while filled and filled[-1] in notes and not is_number(row.cells[filled[-1]]):
            filled.pop()
        if filled:
            yield row, text_of(row.at(start)), row.cells[start + 1 : filled[-1] + 1]


def read_settings(
    sheet: Sheet, columns: Mapping[str, Column], units: Units, clues: Clues, data: Located
) -> None:
    """Puts the value of each of these fields into `data`."""
    by_fold = {fold(name): column for name, column in columns.items() if column.shape != "table"}
    names = [column.name for column in by_fold.values()]
    data.places |= {name: f"{sheet.place}, {name}" for name in names}
    first_rows: dict[tuple[str, str], int] = {}
    for row, key, cells in keyed_rows(sheet):
        head, _, entry = key.partition(".")
        column, place = by_fold.get(fold(head)), sheet.row_place(row)
        for name, unit in () if column or not cells else splits(key):
            if column := by_fold.get(fold(name)):
                entry = ""
                units.note(place, key, unit, column)
                break
        if not first_rows and cells and fold(cells[0]) in _VALUE_HEADINGS:
            continue
        if column is None or bool(entry) != (column.shape == "mapping"):
            if message := _stray(place, key, cells, column, names, started=bool(first_rows)):
                data.faults.append(Fault(message, place=f"{place}, {key}" if key else place))
            elif column and cells:
                data[column.name] = marked_value(cells[0], column.shape)[1]
        elif (first := first_rows.setdefault((column.name, entry), row.number)) != row.number:
            message = f"it is already given in row {first}. Remove one of them."
            data.faults.append(Fault(message, place=f"{place}, {key}"))
        elif cells:
            place = data.places[column.name] = f"{place}, {column.name}"
            value = _value(sheet, place, column, cells, clues)
            if entry:
                data[column.name] = data.get(column.name) or {}
                data[column.name][entry] = value
            else:
                data[column.name] = value


def _stray(
    place: str, key: str, cells: list[Cell], column: Column | None, names: list[str], started: bool
) -> str | None:
    """What is wrong with a row that gives no field a value; nothing for a title or a note."""
    if column and column.shape == "mapping":
        if not cells or marked_value(cells[0], column.shape)[0]:
            return None
        return f"give each entry a row of its own, with the key {column.name}.NAME."
    if cells and not is_notes(key) and (started or near(key, names)):
        if not key:
            return "this value has no key. Put its field's name before it."
        return f"there is no such field. {suggestion(key, names)}"
    if started or cells:
        warn(place, f"{quoted(key)} is not a field, so the row is ignored.")
    return None


def _value(sheet: Sheet, place: str, column: Column, cells: list[Cell], clues: Clues) -> Any:
    marked, value = marked_value(cells[0], column.shape)
    if marked:
        return value
    if column.shape == "periods":
        return _periods(sheet, cells)
    if column.shape == "list":
        return [value_of(cell, column.type, sheet) for cell in cells if cell is not None]
    if column.shape == "series" and len(cells) > 1:
        return [value_of(cell, float, sheet) for cell in cells]
    extra = [cell for cell in cells[1:] if cell is not None]
    if cells[0] is None:
        return Unreadable("the value is not next to its key. Move it there.")
    if any(map(is_number, extra)):
        return Unreadable("this field takes one value, and the row has more. Remove the others.")
    if extra:
        warn(place, f"{quoted(extra[0])} follows the value, and is ignored.")
    days = days_of(cells[:1], place, clues) if column.type is datetime.date else {}
    return days.get(cells[0]) or undashed(value_of(cells[0], column.type, sheet), column, place)


def _periods(sheet: Sheet, cells: list[Cell]) -> Any:
    if len(cells) == 1 and is_number(cells[0]):
        return value_of(cells[0], int, sheet)
    rest = [cell for cell in cells[1:] if cell is not None]
    if is_number(cells[0]) and len(rest) == 1 and not is_number(rest[0]):
        return Unreadable(
            f"{quoted(text_of(rest[0]))} follows the count, so this may be a count with a note or "
            "two labels. Remove the note, or start the first label with an apostrophe."
        )
    return [value_of(cell, str, sheet) or "" for cell in cells]


def complete_series(columns: Mapping[str, Column], data: Located, period_count: int | None) -> None:
    """Gives the blanks in each top-level series their meaning, once the periods are known."""
    for name, column in columns.items():
        values = data.get(name)
        if column.shape == "series" and isinstance(values, list):
            if column.spec.blank is not None and period_count:
                values += [None] * (period_count - len(values))
            data[name] = series_from(values, column, data.places[name])
