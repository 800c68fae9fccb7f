"""The tables of a problem or a plan, each put together from its own sheet and its fields'."""

from __future__ import annotations

from typing import Any

from prodplan.domain.records.located import Located
from prodplan.domain.records.schema import Column, columns_of, key_of
from prodplan.domain.records.values import Unreadable
from prodplan.files.sheets.grid import Book
from prodplan.files.sheets.layout import Part, sheet_names, spread_columns, tables_of
from prodplan.files.sheets.series import Horizon
from prodplan.files.sheets.spreads import Spread, key_text
from prodplan.files.sheets.tables import InOneCell, read_table


def read_tables(
    book: Book, owner: type, sheets: dict[Part, str], horizon: Horizon, data: Located
) -> None:
    """Puts each table of `owner` into `data`, from the sheets that hold its parts."""
    names = sheet_names(owner)
    for table in tables_of(owner):
        if (table.name, None) in sheets:
            sheet = book.read(sheets[table.name, None])
            data[table.name] = read_table(sheet, table, horizon.labels, data)
        elif table.required or any(name == table.name for name, _ in sheets):
            message = f"there is no {book.called(names[table.name, None])}. Add it, with a header "
            data[table.name] = Unreadable(f"{message}and a row a record.")
    for table in tables_of(owner):
        if not isinstance(data.get(table.name), list):
            continue
        for column in spread_columns(table):
            known = _keys(owner, column.spec.refers_to, data)
            _keep_names_whole(data[table.name], column, known)
            part = (table.name, column.name)
            if part in sheets and _has_no_keys(table, data):
                # The missing keys are the fault, and every row here would only echo it.
                data[table.name] = [each | {column.name: Unreadable()} for each in data[table.name]]
            elif part in sheets:
                Spread(book.read(sheets[part]), table, column, horizon, known, data).read()
            if column.required and not column.optional:
                _mark_missing(data[table.name], column, book.called(sheets.get(part, names[part])))


def _has_no_keys(table: Column, data: Located) -> bool:
    key = columns_of(table.type)[key_of(table.type)]
    values = [record.get(key.name) for record in data[table.name]]
    unread = (each is None or type(each) is Unreadable for each in values)
    return key.required and not key.optional and bool(values) and all(unread)


def _keys(owner: type, table: str | None, data: Located) -> set[str]:
    if table is None or not isinstance(data.get(table), list):
        return set()
    key = key_of(columns_of(owner)[table].type)
    return {key_text(record.get(key)) for record in data[table]}


def _keep_names_whole(records: list[dict[str, Any]], column: Column, known: set[str]) -> None:
    """A list in one cell is split at its commas, unless it is one name that has a comma."""
    for record in records:
        if isinstance(value := record.get(column.name), InOneCell):
            record[column.name] = [value.whole] if value.whole in known else list(value)


def _mark_missing(records: list[dict[str, Any]], column: Column, sheet: str) -> None:
    constant = f", or one number in a column {column.name}" if column.shape == "series" else ""
    missing = Unreadable(f"this field is required. Give it values in the {sheet}{constant}.")
    for record in records:
        if record.get(column.name) is None:
            record[column.name] = missing
