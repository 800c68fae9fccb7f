"""A table's own sheet: a row a record, a column a field."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from typing import Any

from prodplan.domain.errors import Fault
from prodplan.domain.records.located import Located, Origin
from prodplan.domain.records.schema import Column, columns_of, key_of
from prodplan.domain.records.values import Unreadable
from prodplan.domain.wording import listed, quoted, suggestion
from prodplan.files.sheets.cells import is_number, marked_value, text_of, value_of
from prodplan.files.sheets.grid import (
    Cell,
    Row,
    Sheet,
    fold,
    is_notes,
    near,
    warn,
    warn_of_ignored_column,
)
from prodplan.files.sheets.guard import TOTALS
from prodplan.files.sheets.periods import periods_of

HEADER_ROWS = 50
"""How far down a header is looked for."""
NO_HEADING = (
    "this column has numbers and no heading. Give it one, or check for a row with a cell too "
    "many, as from a decimal comma outside quotes."
)


def key_headings(table: Column) -> set[str]:
    """The headings that a table's first column may have: `name`, or `item` for `items`."""
    key, plural = key_of(table.type), fold(table.name)
    singulars = {plural.removesuffix("s"), re.sub("(?<=ss)es$", "", plural)} - {plural}
    others = {fold(name) for name in columns_of(table.type)}
    return {fold(key), *(singulars - others if key == "name" else ())}


def warn_of_skipped(sheet: Sheet, above: Iterable[Row]) -> None:
    """A title is skipped without a word, but not a row that looks like data."""
    for row in above:
        if len(row.filled()) > 1 and any(map(is_number, row.cells)):
            warn(sheet.row_place(row), "this row is above the header, so it is ignored.")


def holds_numbers(rows: Sequence[Row], positions: set[int]) -> set[int]:
    """Those of these columns that have a number in them."""
    return {
        at for row in rows for at in row.filled() if at in positions and is_number(row.cells[at])
    }


def read_table(sheet: Sheet, table: Column, labels: Sequence[str], data: Located) -> Any:
    """The records as plain data. A field that is blank or has no column is left out."""
    origin = data.origins[table.name, None] = Origin(sheet.place)
    data.places[table.name] = sheet.place
    if not sheet.rows:
        return []
    columns = columns_of(table.type)
    by_fold = dict.fromkeys(key_headings(table), columns[key_of(table.type)])
    by_fold |= {fold(name): column for name, column in columns.items()}
    scores = [len(by_fold.keys() & map(fold, row.cells)) for row in sheet.rows[:HEADER_ROWS]]
    if not any(scores):
        return Unreadable(f"it has no header. Start with a row that names {listed(columns)}.")
    start = scores.index(max(scores))
    header, body = sheet.rows[start], sheet.rows[start + 1 :]
    warn_of_skipped(sheet, sheet.rows[:start])
    used, misspelt = _used_columns(sheet, header, body, by_fold, data.faults)
    missing = _missing_columns(sheet, header, columns.values(), used, misspelt, data.faults)
    cells = (row.at(at) for at, column in used.items() if column.is_period for row in body)
    periods = periods_of(cells, labels)
    numbered = not any(map(is_number, labels))
    records: list[dict[str, Any]] = []
    for row in body:
        given = {used[at].name: row.cells[at] for at in row.filled() if at in used}
        if not given:
            continue
        if row is body[-1] and _is_total(sheet, given, records):
            warn(sheet.row_place(row), "this row adds up the others, so it is ignored.")
            continue
        origin.rows[len(records)] = row.number
        record = dict(missing)
        for name, cell in given.items():
            if columns[name].is_period and type(cell) is not Unreadable:
                record[name] = _period(sheet, cell, periods, numbered)
            else:
                record[name] = _value(sheet, cell, table, columns[name])
        records.append(record)
    return records


def _used_columns(
    sheet: Sheet, header: Row, body: list[Row], by_fold: dict[str, Column], faults: list[Fault]
) -> tuple[dict[int, Column], set[str]]:
    """The field in each position, and the fields that seem to be there under a misspelt name."""
    used: dict[int, Column] = {}
    misspelt: set[str] = set()
    names = list(dict.fromkeys(column.name for column in by_fold.values()))
    present = {by_fold[each].name for each in map(fold, header.cells) if each in by_fold}
    absent = [name for name in names if name not in present]
    positions = {at for row in (header, *body) for at in row.filled()}
    numeric = holds_numbers(body, {at for at in positions if fold(header.at(at)) not in by_fold})
    for at in sorted(positions):
        heading, message = header.at(at), None
        column = by_fold.get(fold(heading))
        if column and column not in used.values():
            used[at] = column
        elif column:
            message = f"{column.name} heads an earlier column too. Remove one of them."
        elif is_notes(heading):
            warn_of_ignored_column(sheet, header, at)
        elif meant := near(heading, absent):
            misspelt.add(meant)
            message = f"there is no field {quoted(heading)}. Did you mean {meant}?"
        elif at not in numeric:
            warn_of_ignored_column(sheet, header, at)
        elif heading is None:
            message = NO_HEADING
        else:
            text = text_of(heading)
            message = f"there is no field {quoted(text)}. {suggestion(text, names)} "
            message += 'To have the column ignored, start its heading with "#".'
        if message:
            faults.append(Fault(message, place=sheet.column_place(header, at)))
    return used, misspelt


def _missing_columns(
    sheet: Sheet,
    header: Row,
    columns: Iterable[Column],
    used: dict[int, Column],
    misspelt: set[str],
    faults: list[Fault],
) -> dict[str, Any]:
    """Stand-ins for the required fields that have no column, which is told once, not a row."""
    missing = {}
    for column in columns:
        if column.required and column.shape == "scalar" and column not in used.values():
            missing[column.name] = Unreadable()
            if column.name not in misspelt:
                message = f"there is no column {column.name}, which is required. Add it."
                faults.append(Fault(message, place=sheet.row_place(header)))
    return missing


def _is_total(sheet: Sheet, given: dict[str, Cell], records: list[dict[str, Any]]) -> bool:
    if len(records) < 2 or not any(
        fold(cell) in TOTALS and not cell.startswith("'") for cell in given.values()
    ):
        return False
    sums = []
    for name, cell in given.items():
        if is_number(cell) and isinstance(total := value_of(cell, float, sheet), int | float):
            values = (record.get(name) for record in records)
            sums.append((total, sum(each for each in values if isinstance(each, int | float))))
    return any(total for total, _ in sums) and all(
        math.isclose(*each, rel_tol=1e-6) for each in sums
    )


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
