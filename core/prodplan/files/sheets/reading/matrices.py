"""A table given as from-to matrices: one for each field of numbers, with a record a cell."""

from __future__ import annotations

import collections
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from prodplan.domain.errors import Fault
from prodplan.domain.records.located import Located
from prodplan.domain.records.schema import Column, columns_of
from prodplan.domain.spelling import words_of
from prodplan.domain.wording import listed, number, quoted
from prodplan.files.sheets.cells.grid import Book, Row, fold, warn
from prodplan.files.sheets.cells.values import is_dash, text_of, value_of
from prodplan.files.sheets.headings.layout import Part, matrix_columns, tables_of
from prodplan.files.sheets.headings.matrix_frames import Matrix, is_list, matrix_of
from prodplan.files.sheets.headings.units import Units, is_unit, measures_in, splits

_CROSSED_OUT = ("x", "/", "n/a")


def matrices_in(
    book: Book, owner: type, sheets: Mapping[Part, str], faults: list[Fault]
) -> dict[Part, Matrix | None]:
    """The parts whose sheets are meant as matrices, with None for one that is none."""
    found: dict[Part, Matrix | None] = {}
    for table in (each for each in tables_of(owner) if each.spec.matrix):
        for field in (None, *(column.name for column in matrix_columns(table))):
            title = sheets.get((table.name, field))
            if title is None or not (sheet := book.read(title)).rows:
                found |= {(table.name, field): None} if title and field else {}
            elif not is_list(sheet, table):
                found[table.name, field] = matrix_of(sheet, title, table, field, faults)
            elif field:
                message = f"it has a row a record, and is no matrix. Rename it to {table.name}."
                faults.append(Fault(message, place=sheet.place))
                found[table.name, field] = None
    return found


def read_matrices(matrices: Sequence[Matrix], table: Column, units: Units, data: Located) -> None:
    """Adds their records to those that the table has."""
    records = _Records(table, data)
    columns: dict[str, Matrix] = {}
    for matrix in sorted(matrices, key=lambda each: each.field is None):
        column = _column_of(matrix, table, [*columns])
        for title in filter(None, matrix.titles):
            stated = [unit for _, unit in splits(title) if is_unit(unit)] or [title] * is_unit(
                title
            )
            if stated:
                units.note(matrix.sheet.place, title, stated[0], column)
        records.read(matrix, column)
        columns[column.name] = matrix
    if len(columns) > 1:
        for name, matrix in columns.items():
            records.complete(matrix, columns_of(table.type)[name])


def _column_of(matrix: Matrix, table: Column, taken: list[str]) -> Column:
    """The field that the cells hold, by the sheet's name, its titles or their units."""
    columns = matrix_columns(table)
    words = {word.removesuffix("s") for title in matrix.titles for word in words_of(text_of(title))}
    words = words.union(*map(measures_in, matrix.titles))
    named = [each for each in columns if each.name == matrix.field] or [
        each for each in columns if words.issuperset(words_of(each.name))
    ]
    if len(named) == 1:
        return named[0]
    guess = next((each for each in columns if each.name not in taken), columns[0])
    names = listed((f"{table.name}.{each.name}" for each in columns), "or")
    warn(matrix.sheet.place, f"each cell is read as a {guess.name}. To be sure, name it {names}.")
    return guess


class _Records:
    def __init__(self, table: Column, data: Located) -> None:
        assert table.spec.matrix
        self._table, self._data, self._pair = table, data, table.spec.matrix
        self._records: list[dict[str, Any]] = data[table.name]
        values = {*self._pair, *(column.name for column in matrix_columns(table))}
        self._others = [name for name in columns_of(table.type) if name not in values]
        self._listed = len(self._records)
        self._indices = {self._key(record): at for at, record in enumerate(self._records)}

    def _key(self, record: Mapping[str, Any]) -> tuple[Any, ...]:
        return tuple(record.get(name) for name in (*self._pair, *self._others))

    def _in_words(self, record: Mapping[str, Any]) -> str:
        return " to ".join(str(record[name]) for name in self._pair)

    def read(self, matrix: Matrix, column: Column) -> None:
        sheet, empty = matrix.sheet, []
        for row, names in self._rows(matrix):
            for at in matrix.positions:
                record, cell = names | {matrix.across: text_of(matrix.header.at(at))}, row.at(at)
                on_diagonal = record[self._pair[0]] == record[self._pair[1]]
                if cell is None or is_dash(cell) or (on_diagonal and fold(cell) in _CROSSED_OUT):
                    empty += [] if on_diagonal else [(row, at, record)]
                    continue
                places = {name: sheet.column_place(row, i) for i, name in matrix.names.items()}
                places[matrix.across] = sheet.column_place(matrix.header, at)
                places[column.name] = f"{sheet.column_place(row, at)} ({self._in_words(record)})"
                self._add(record, column.name, value_of(cell, column.type, sheet), places)
        if empty:
            row, at, record = empty[0]
            others = f", and so are {len(empty) - 1:,} more" if len(empty) > 1 else ""
            message = (
                f"{self._in_words(record)} is empty{others}. That is read as no entry in "
                f"{self._table.name}, and neither as 0 nor as forbidden. Type a number to be sure."
            )
            warn(sheet.column_place(row, at), message)

    def _rows(self, matrix: Matrix) -> Iterator[tuple[Row, dict[str, Any]]]:
        """Each row of values, with the fields that it names."""
        sheet, (side_at, *other_columns) = matrix.sheet, matrix.names
        # Each machine's block may repeat the header.
        rows = [row for row in matrix.body if row.cells != matrix.header.cells]
        for at in other_columns:
            given = [row for row in rows if row.at(at) is not None]
            # The name may stand only beside the first row of its block.
            if len(rows) > len(given) == len({row.at(at) for row in given}) > 0:
                name = matrix.names[at]
                message = (
                    f"the rows with no {name} are not read as {quoted(text_of(given[0].at(at)))}"
                )
                way_out = f"If they are for one {name}, name it in each row."
                warn(sheet.column_place(given[0], at), f"{message}, but for any. {way_out}")
        for row in rows:
            cells = {name: row.at(at) for at, name in matrix.names.items()}
            names = {n: value_of(cell, str, sheet) for n, cell in cells.items() if cell is not None}
            if row.at(side_at) is not None:
                yield row, names
            elif any(row.at(at) is not None for at in matrix.positions):
                message = f"the row has no {matrix.names[side_at]}. Give it one."
                self._data.faults.append(Fault(message, place=sheet.row_place(row)))

    def _add(self, names: dict[str, Any], field: str, value: Any, places: dict[str, str]) -> None:
        index = self._indices.setdefault(self._key(names), len(self._records))
        if index == len(self._records):
            self._records.append(names)
            self._data.cells |= {(self._table.name, index, n): each for n, each in places.items()}
            self._data.cells[self._table.name, index, None] = places[field]
        if field in self._records[index]:
            message = f"its {field} is given elsewhere too. Remove one of them."
            self._data.faults.append(Fault(message, place=places[field]))
        else:
            self._records[index][field] = value
            self._data.cells[self._table.name, index, field] = places[field]

    def complete(self, matrix: Matrix, column: Column) -> None:
        """Settles the records that only another matrix has. A general value holds for each case."""
        name, table, cells = column.name, self._table.name, self._data.cells
        cases = collections.Counter(self._in_words(each) for each in self._records if name in each)
        gaps = []
        for index, record in enumerate(self._records[self._listed :], self._listed):
            if name in record:
                continue
            general = self._indices.get(self._key({each: record[each] for each in self._pair}))
            if general is not None and (place := cells.get((table, general, name))):
                record[name], cells[table, index, name] = self._records[general][name], place
            elif general != index or cases[self._in_words(record)] < self._case_count():
                gaps.append(self._in_words(record))
        if gaps and type(column.default) in (int, float):
            message = (
                f"it lacks the {name} for {listed(dict.fromkeys(gaps))}, which another matrix has, "
                f"so that is taken as {number(column.default)}. Fill in what is meant."
            )
            warn(matrix.sheet.place, message)

    def _case_count(self) -> float:
        """How many records it takes to leave nothing to a general one: one a machine, say."""
        targets = (columns_of(self._table.type)[name].spec.refers_to for name in self._others)
        tables = [self._data.get(target or "") for target in targets]
        return math.prod(len(each) if isinstance(each, list) else math.inf for each in tables)
