"""A table's own sheet: a row a record, a column a field."""

from __future__ import annotations

import re
from collections.abc import Collection
from typing import Any, NamedTuple

from prodplan.domain.errors import Fault
from prodplan.domain.records.located import Located, Origin
from prodplan.domain.records.schema import Column, columns_of, key_of
from prodplan.domain.records.values import Unreadable
from prodplan.domain.wording import listed
from prodplan.files.sheets.cells.grid import Cell, Sheet
from prodplan.files.sheets.cells.periods import periods_of
from prodplan.files.sheets.cells.values import DASH, is_number, marked_value, text_of, value_of
from prodplan.files.sheets.cells.vocabulary import mentions_total
from prodplan.files.sheets.headings.beside import as_a_sheet
from prodplan.files.sheets.headings.columns import Columns
from prodplan.files.sheets.headings.horizon import Horizon
from prodplan.files.sheets.headings.units import Units
from prodplan.files.sheets.reading.blanks import undashed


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
    horizon: Horizon,
    units: Units,
    data: Located,
) -> Extras:
    """Puts the records into `data`. A field that is blank or has no column is left out."""
    origin = data.origins[table.name, None] = Origin(sheet.place)
    data.places[table.name] = sheet.place
    records: list[dict[str, Any]] = []
    data[table.name] = records
    extras, found = Extras({}, {}, set()), Columns(sheet, table, horizon, elsewhere)
    if not sheet.rows:
        return extras
    if not found.find_header():
        names = listed(columns_of(table.type))
        data[table.name] = Unreadable(f"it has no header. Start with a row that names {names}.")
        return extras
    found.assign(units, data.faults)
    used, body, key = found.used, found.body, key_of(table.type)
    extras.headed.update(column.name for column in used.values())
    missing = _missing_columns(found, data.faults)
    cells = (row.at(at) for at, column in used.items() if column.is_period for row in body)
    periods = periods_of(cells, horizon.labels)
    numbered = not any(map(is_number, horizon.labels))
    for row in body:
        given = {at: row.cells[at] for at in row.filled() if at in used}
        if not given:
            continue
        record = dict(missing)
        for at, cell in given.items():
            column = used[at]
            if column.is_period and type(cell) is not Unreadable:
                value = _period(sheet, cell, periods, numbered)
            elif (value := _value(sheet, cell, table, column)) is DASH:
                value = undashed(value, column, sheet.column_place(row, at))
            # A share is at most 1, so 95 under "%" has one meaning.
            in_percent = at in found.percentages and type(value) in (int, float) and value > 1
            record[column.name] = value / 100 if in_percent else value
            may_caption = column.name == key or (key != "name" and row is body[-1])
            if may_caption and mentions_total(cell) and not cell.startswith("'"):
                extras.captions[len(records)] = cell
        origin.rows[len(records)] = row.number
        records.append(record)
    key_at = next((at for at, column in used.items() if column.name == key), None)
    for name, columns in found.beside.items():
        if key_at is not None:
            extras.fields[name] = as_a_sheet(sheet, found.header, body, (key_at, key), columns)
    return extras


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


def _period(sheet: Sheet, cell: Cell, periods: dict[str, int], numbered: bool) -> Any:
    text = text_of(cell)
    if text in periods:
        return periods[text]
    return value_of(cell, int, sheet) if numbered and is_number(cell) else text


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
