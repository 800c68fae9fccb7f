"""The tables of a problem or a plan, each put together from its own sheet and its fields'."""

from __future__ import annotations

from typing import Any

from prodplan.domain.records.located import Located
from prodplan.domain.records.schema import Column, columns_of, key_of
from prodplan.domain.records.values import Unreadable
from prodplan.files.sheets.cells.grid import Book
from prodplan.files.sheets.cells.names import Names, key_text
from prodplan.files.sheets.cells.values import is_dash
from prodplan.files.sheets.headings.horizon import Horizon
from prodplan.files.sheets.headings.layout import Part, sheet_names, spread_columns, tables_of
from prodplan.files.sheets.headings.units import Units
from prodplan.files.sheets.reading.blanks import warn_of_gaps
from prodplan.files.sheets.reading.matrices import matrices_in, read_matrices
from prodplan.files.sheets.reading.spreads import Spread
from prodplan.files.sheets.reading.tables import Extras, InOneCell, read_table
from prodplan.files.sheets.reading.totals import drop_totals


def read_tables(
    book: Book, owner: type, sheets: dict[Part, str], horizon: Horizon, units: Units, data: Located
) -> None:
    """Puts each table of `owner` into `data`, from the sheets that hold its parts."""
    names = sheet_names(owner)
    matrices = matrices_in(book, owner, sheets, data.faults)
    sheets = {part: name for part, name in sheets.items() if part not in matrices}
    extras: dict[str, Extras] = {}
    for table in tables_of(owner):
        elsewhere = [field for name, field in sheets if name == table.name and field]
        if (table.name, None) in sheets:
            sheet = book.read(sheets[table.name, None])
            known = _known(owner, table, data)
            extras[table.name] = read_table(sheet, table, elsewhere, known, horizon, units, data)
        elif table.required or elsewhere:
            message = f"there is no {book.called(names[table.name, None])}. Add it, with a header "
            data[table.name] = Unreadable(f"{message}and a row a record.")
    for table in tables_of(owner):
        if not isinstance(data.get(table.name), list):
            continue
        known = _known(owner, table, data)
        for name, column in columns_of(table.type).items():
            _match_names(data[table.name], column, known[name])
        spreads = []
        for column in spread_columns(table):
            title = sheets.get((table.name, column.name))
            own = book.read(title) if title else extras[table.name].fields.get(column.name)
            if own and _has_no_keys(table, data):
                # The missing keys are the fault, and every row here would only echo it.
                data[table.name] = [each | {column.name: Unreadable()} for each in data[table.name]]
            elif own:
                units.note_in(own.place, title, column)
                spreads.append(Spread(own, table, column, horizon, units, known[column.name], data))
                spreads[-1].read()
        drop_totals(table, extras[table.name].captions, data)
        for spread in spreads:
            spread.complete()
        if not data.faults:
            warn_of_gaps(table, extras[table.name].headed, _parts_of(table, owner, data), data)
        for column in spread_columns(table):
            part = (table.name, column.name)
            if column.required and not column.optional:
                _mark_missing(data[table.name], column, book.called(sheets.get(part, names[part])))
    for table in tables_of(owner):
        own_matrices = [each for part, each in matrices.items() if part[0] == table.name and each]
        if own_matrices and isinstance(data.setdefault(table.name, []), list):
            read_matrices(own_matrices, table, units, data)


def _parts_of(table: Column, owner: type, data: Located) -> set[str]:
    """The records that are listed under others of their table, as in a bill of materials."""
    parts: set[str] = set()
    for other in tables_of(owner):
        columns = columns_of(other.type).values()
        links = [c.name for c in columns if c.shape == "scalar" and c.spec.refers_to == table.name]
        if links[1:] and isinstance(rows := data.get(other.name), list):
            parts.update(key_text(row.get(name)) for row in rows for name in links[1:])
    return parts


def _has_no_keys(table: Column, data: Located) -> bool:
    key = columns_of(table.type)[key_of(table.type)]
    values = [record.get(key.name) for record in data[table.name]]
    unread = (each is None or type(each) is Unreadable for each in values)
    return key.required and not key.optional and bool(values) and all(unread)


def _known(owner: type, table: Column, data: Located) -> dict[str, Names]:
    """By field, the names that it may refer to."""
    columns = columns_of(table.type).values()
    return {column.name: _keys(owner, column.spec.refers_to, data) for column in columns}


def _keys(owner: type, table: str | None, data: Located) -> Names:
    if table is None or not isinstance(data.get(table), list):
        return Names(())
    key = key_of(columns_of(owner)[table].type)
    return Names(key_text(record.get(key)) for record in data[table])


def _match_names(records: list[dict[str, Any]], column: Column, known: Names) -> None:
    """Settles the cells whose meaning depends on the names in another table."""
    for record in records if known or column.shape == "list" else ():
        value = record.get(column.name)
        if isinstance(value, InOneCell):
            # A list in one cell is split at its commas, unless it is one name that has a comma.
            record[column.name] = (
                [value.whole] if value.whole in known else [*map(known.padded, value)]
            )
        elif isinstance(value, str) and value not in known:
            none = column.optional and is_dash(value)
            record[column.name] = None if none else known.padded(value)


def _mark_missing(records: list[dict[str, Any]], column: Column, sheet: str) -> None:
    constant = f", or one number in a column {column.name}" if column.shape == "series" else ""
    missing = Unreadable(f"this field is required. Give it values in the {sheet}{constant}.")
    for record in records:
        if record.get(column.name) is None:
            record[column.name] = missing
