"""A table's own sheet: a row a record, a column a field."""

from __future__ import annotations

import datetime
import functools
import re
from collections.abc import Callable, Collection, Mapping
from typing import Any, NamedTuple

from prodplan.domain.errors import Fault
from prodplan.domain.records.located import Located, Origin
from prodplan.domain.records.schema import Column, columns_of, key_of
from prodplan.domain.records.values import Unreadable
from prodplan.domain.wording import listed, quoted
from prodplan.files.sheets.cells.grid import Cell, Sheet, fold
from prodplan.files.sheets.cells.names import Names
from prodplan.files.sheets.cells.periods import number_in
from prodplan.files.sheets.cells.values import DASH, is_number, marked_value, text_of, value_of
from prodplan.files.sheets.cells.vocabulary import mentions_total
from prodplan.files.sheets.headings.beside import as_a_sheet
from prodplan.files.sheets.headings.columns import Columns
from prodplan.files.sheets.headings.horizon import Horizon
from prodplan.files.sheets.headings.table_header import LOCK_COLUMN
from prodplan.files.sheets.headings.units import Units
from prodplan.files.sheets.reading.blanks import undashed
from prodplan.files.sheets.reading.non_records import record_rows


class Extras(NamedTuple):
    """What a table's sheet holds besides its records."""

    fields: dict[str, Sheet]
    """Each series or mapping that has a column an entry there, as if on a sheet of its own."""
    captions: dict[int, str]
    """The records that may be totals, by index, each with the text that says so."""
    headed: set[str]
    """The fields that have a column."""


def read_table(
    sheet: Sheet,
    table: Column,
    elsewhere: Collection[str],
    known: Mapping[str, Names],
    horizon: Horizon,
    units: Units,
    data: Located,
) -> Extras:
    """Puts the records into `data`. A field that is blank or has no column is left out."""
    origin = data.origins[table.name, None] = Origin(sheet.place)
    data.places[table.name] = sheet.place
    data[table.name] = []
    extras, found = Extras({}, {}, set()), Columns(sheet, table, horizon, elsewhere, known)
    if not sheet.rows:
        return extras
    if not found.find_header():
        names = listed(columns_of(table.type))
        data[table.name] = Unreadable(f"it has no header. Start with a row that names {names}.")
        return extras
    found.assign(units, data.faults)
    used, key = found.used, key_of(table.type)
    extras.headed.update(column.name for column in used.values())
    missing = _missing_columns(found, data.faults)
    rows = record_rows(found)
    origin.rows.update(enumerate(row.number for row in rows))
    records = data[table.name] = [dict(missing) for _ in rows]
    for at, column in sorted(used.items()):
        cells = [row.at(at) for row in rows]
        read = _reader(found, at, cells)
        for row, record, cell in zip(rows, records, cells, strict=True):
            if cell is not None:
                if (value := read(cell)) is DASH:
                    value = undashed(value, column, sheet.column_place(row, at))
                record[column.name] = value
        captions = {x for x in set(cells if column.name == key else ()) if _is_caption(x)}
        if captions:
            extras.captions.update((i, cell) for i, cell in enumerate(cells) if cell in captions)
        if key != "name" and rows and rows[-1] is found.body[-1] and _is_caption(cells[-1]):
            extras.captions[len(rows) - 1] = cells[-1]
    key_at = next((at for at, column in used.items() if column.name == key), None)
    for name, columns in found.beside.items():
        if key_at is not None:
            own = as_a_sheet(sheet, found.header, found.body, (key_at, key), columns)
            extras.fields[name] = own
    return extras


def _is_caption(cell: Cell) -> bool:
    return mentions_total(cell) and not cell.startswith("'")


def _missing_columns(found: Columns, faults: list[Fault]) -> dict[str, Any]:
    """Stand-ins for the required fields that have no column, which is told once, not a row."""
    missing = {}
    for column in columns_of(found.table.type).values():
        if column.required and column.shape == "scalar" and column not in found.used.values():
            missing[column.name] = Unreadable()
            if column.name not in found.misspelt:
                message = f"there is no column {column.name}, which is required. Add it."
                faults.append(Fault(message, place=found.sheet.row_place(found.header)))
    return missing


def _reader(found: Columns, at: int, cells: list[Cell]) -> Callable[[Cell], Any]:
    """Reads the cells of one column. A long list has few distinct ones, so each is read once."""
    sheet, column, horizon = found.sheet, found.used[at], found.horizon
    place = sheet.column_place(found.header, at)
    if column.is_period:
        return _period_reader(sheet, place, column, cells, horizon)
    days = horizon.days(cells, place) if column.type is datetime.date else {}

    def read(cell: Cell) -> Any:
        value: Any = days.get(cell) or _value(sheet, cell, found.table, column)
        if column is LOCK_COLUMN and value is not None and type(value) not in (bool, Unreadable):
            return Unreadable(f"{quoted(text_of(cell))} is no tick. Type x, or leave it empty.")
        # A share is at most 1, so 95 under "%" has one meaning.
        in_percent = at in found.percentages and type(value) in (int, float) and value > 1
        return value / 100 if in_percent else value

    return (
        _once(read) if column.type in (str, float, int, bool) and column.shape == "scalar" else read
    )


def _period_reader(
    sheet: Sheet, place: str, column: Column, cells: list[Cell], horizon: Horizon
) -> Callable[[Cell], Any]:
    keeps_days = column.takes_date and horizon.calendar
    days = horizon.days(cells, place) if keeps_days else {}
    periods = horizon.periods((cell for cell in cells if cell not in days), place)
    if not keeps_days and (horizon.calendar or column.takes_date):
        # These are handed on as days, for the error to be one about days.
        rest = [cell for cell in dict.fromkeys(cells) if text_of(cell) not in periods]
        days = horizon.days(cells if horizon.calendar and rest else rest, place)
    numbered = not any(map(is_number, horizon.labels))

    def read(cell: Cell) -> Any:
        if keeps_days and cell in days:
            return days[cell]
        if (text := text_of(cell)) in periods:
            return periods[text]
        if day := days.get(cell):
            return day if type(day) is Unreadable else str(day)
        if type(cell) is Unreadable or text in horizon.gone:
            return text or cell
        if column.takes_date and fold(text).startswith("period"):
            return number_in(text) or text
        return value_of(cell, int, sheet) if numbered and is_number(cell) else text

    return _once(read)


def _once(read: Callable[[Cell], Any]) -> Callable[[Cell], Any]:
    return functools.lru_cache(maxsize=4096, typed=True)(read)


def _value(sheet: Sheet, cell: Cell, table: Column, column: Column) -> Any:
    marked, value = marked_value(cell, column.shape)
    if marked:
        return value
    if column.shape in ("scalar", "series") or type(cell) is Unreadable:
        return value_of(cell, column.type, sheet)
    if column.shape == "list":
        return InOneCell(cell, sheet, column)
    own = f"{table.name}.{column.name}"
    return Unreadable(f"one cell cannot hold this. Give it a sheet {own}, with a column a key.")


class InOneCell(list[Any]):
    """A list typed into one cell, as in "Press 1, Press 2". `whole` is the cell as one name."""

    def __init__(self, cell: Cell, sheet: Sheet, column: Column) -> None:
        self.whole = text_of(cell)
        parts = [cell]
        if type(cell) is str:
            comma = "," if column.type is str else r",\s"
            parts = re.split(r"[;\n]" if re.search(r"[;\n]", cell) else comma, cell)
            parts = [part.strip() for part in parts if part.strip()]
        super().__init__(value_of(part, column.type, sheet) for part in parts)
