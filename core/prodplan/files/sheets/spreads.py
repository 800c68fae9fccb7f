"""The sheet of a field that holds a series, a list or a mapping: a row a record."""

from __future__ import annotations

import collections
import functools
from collections.abc import Callable, Collection, Iterator
from typing import Any

import attrs

from prodplan.domain.errors import Fault, InputError
from prodplan.domain.limits import MAX_SERIES_VALUES
from prodplan.domain.records.links import SUGGESTIONS, as_it_looks
from prodplan.domain.records.located import Located, Origin
from prodplan.domain.records.schema import Column, key_of
from prodplan.domain.records.values import Unreadable
from prodplan.domain.wording import quoted, suggestion
from prodplan.files.sheets.cells import text_of, truth_of, value_of
from prodplan.files.sheets.grid import (
    Cell,
    Row,
    Sheet,
    fold,
    is_notes,
    warn,
    warn_of_ignored_column,
)
from prodplan.files.sheets.guard import ABSENT, TOTALS
from prodplan.files.sheets.periods import periods_of
from prodplan.files.sheets.series import Horizon, series_from
from prodplan.files.sheets.tables import (
    HEADER_ROWS,
    NO_HEADING,
    holds_numbers,
    key_headings,
    warn_of_skipped,
)

RowReader = Callable[[Row], Any]
"""Gives the field's value from a record's row, and None for a row that is blank."""


def key_text(value: Any) -> str:
    """A record's first value, in the form in which rows are matched to it."""
    return ABSENT if value is None else value if isinstance(value, str) else text_of(value)


@attrs.define
class Spread:
    """Reads one field's sheet into the records of its table."""

    sheet: Sheet
    table: Column
    column: Column
    horizon: Horizon
    names: Collection[str]
    """The names that the field may refer to."""
    data: Located
    _records: list[dict[str, Any]] = attrs.field(init=False)
    _indices: dict[str, list[int]] = attrs.field(init=False)

    def read(self) -> None:
        self._records = self.data[self.table.name]
        self._indices = collections.defaultdict(list)
        for index, record in enumerate(self._records):
            self._indices[key_text(record.get(key_of(self.table.type)))].append(index)
        header, key_at, body = self._split()
        positions = self._positions(header, key_at, body)
        read_row = getattr(self, f"_{self.column.shape}")(header, positions, body) if body else None
        origin = self.data.origins[self.table.name, self.column.name] = Origin(self.sheet.place)
        for index, row in self._matched(key_at, positions, body):
            value = read_row(row) if read_row else Unreadable()
            record, name = self._records[index], self.column.name
            if value is None:
                continue
            if index in origin.rows:
                if isinstance(record[name], list):
                    record[name] += value
            elif record.get(name) is None or self._agrees(record[name], value):
                record[name] = value
            else:
                message = f"it is given both here and in the table {self.table.name}. Remove one."
                record[name] = Unreadable(message)
            origin.rows.setdefault(index, row.number)

    def _agrees(self, in_column: Any, value: Any) -> bool:
        if self.column.shape == "series" and isinstance(value, list):
            return all(each == in_column for each in value)
        return bool(in_column == value)

    def _split(self) -> tuple[Row, int, list[Row]]:
        """The header, the position of the key, and the rows below."""
        rows, headings = self.sheet.rows, key_headings(self.table)
        above: list[Row] = []
        for start, row in enumerate(rows[:HEADER_ROWS]):
            filled = row.filled()
            key_at = next((at for at in filled if fold(row.cells[at]) in headings), None)
            if key_at is not None and (len(filled) > 1 or self.column.shape == "list"):
                warn_of_skipped(self.sheet, above)
                return row, key_at, rows[start + 1 :]
            # A blank corner leaves a period first, which a record may be named after.
            outermost = all(filled[0] <= below.filled()[0] for below in rows[start : start + 2])
            if outermost and text_of(row.cells[filled[0]]) in self._indices:
                break
            above.append(row)
        else:
            above = above[:1] if len(rows) > 1 and len(rows[0].filled()) > 1 else above
        margin = rows[len(above) :][0].filled()[0] if rows[len(above) :] else 0
        # The widest row above the records is the header. A blank corner counts toward its width.
        header = max(above, key=lambda row: len({margin, *row.filled()}), default=Row(0, []))
        start = above.index(header) + 1 if above else 0
        warn_of_skipped(self.sheet, above[: max(start - 1, 0)])
        key_at = min((row.filled()[0] for row in rows[start:]), default=0)
        if self.column.shape == "list" and any(text_of(c) in self.names for c in header.cells[1:2]):
            warn(self.sheet.row_place(header), "this row names no record, so it is the header.")
        return header, key_at, rows[start:]

    def _positions(self, header: Row, key_at: int, body: list[Row]) -> list[int]:
        """The columns that hold values."""
        positions = {at for row in (header, *body) for at in row.filled()} - {key_at}
        notes = {at for at in positions if is_notes(header.at(at))}
        bare = {at for at in positions if header.at(at) is None and self.column.shape != "list"}
        numeric = holds_numbers(body, notes | bare)
        if self.column.shape == "series":
            if len(positions - notes - bare) > (self.horizon.count or len(positions)):
                filled = {at for row in body for at in row.filled()} & positions
                notes |= filled - bare - holds_numbers(body, filled)
            labels = periods_of((header.at(at) for at in notes), self.horizon.labels)
            notes = {at for at in notes if text_of(header.at(at)) not in labels}
        elif self.column.shape == "mapping":
            # A key may happen to be called so, and then the writer heads it with an apostrophe.
            notes = {at for at in notes - numeric if not header.cells[at].startswith("'")}
        for at in sorted(notes | (bare - numeric)):
            warn_of_ignored_column(self.sheet, header, at)
        if bare & numeric and header.cells:
            place = self.sheet.column_place(header, min(bare & numeric))
            self.data.faults.append(Fault(NO_HEADING, place=place))
        return sorted(positions - notes - bare)

    def _matched(
        self, key_at: int, positions: list[int], body: list[Row]
    ) -> Iterator[tuple[int, Row]]:
        """Each row with its record's index. Rows that share a key follow their records' order."""
        groups: dict[str, list[Row]] = collections.defaultdict(list)
        wanted = {key_at, *positions}
        by_look = {as_it_looks(key): key for key in self._indices}
        for row in body:
            if not wanted.isdisjoint(row.filled()):
                key = text_of(row.at(key_at))
                key = key if key in self._indices else by_look.get(as_it_looks(key), key)
                groups[key].append(row)
        for key, rows in groups.items():
            indices = self._indices.get(key, [])
            if not indices:
                self._refuse_strays(key, rows, advise=len(self.data.faults) < SUGGESTIONS)
            elif len(rows) == len(indices):
                yield from zip(indices, rows, strict=True)
            elif len(indices) == 1 and self.column.shape == "list":
                yield from ((indices[0], row) for row in rows)
            elif len(indices) > 1 and key_of(self.table.type) == "name":
                # The duplicate name is the fault, and its table tells of it.
                yield from ((index, rows[0]) for index in indices)
            else:
                message = (
                    f"{quoted(key)} has {len(rows):,} rows here and {len(indices):,} in the table "
                    f"{self.table.name}. Give each record one row."
                )
                self.data.faults.append(Fault(message, place=self.sheet.row_place(rows[-1])))
                yield from ((index, rows[0]) for index in indices)

    def _refuse_strays(self, key: str, rows: list[Row], advise: bool) -> None:
        for row in rows:
            place = self.sheet.row_place(row)
            if fold(key) in TOTALS or (key and len(row.filled()) == 1):
                warn(place, f"{quoted(key)} is not among the {self.table.name}, so it is ignored.")
            elif key:
                advice = suggestion(key, self._indices) if advise and row is rows[0] else ""
                message = f"{quoted(key)} is not among the {self.table.name}. {advice}"
                self.data.faults.append(Fault(message.rstrip(), place=place))
            else:
                message = f"the row has no {key_of(self.table.type)}. Give it one."
                self.data.faults.append(Fault(message, place=place))

    def _name_in(self, heading: Cell) -> str:
        """A heading as the name that it refers to, whatever its letter case."""
        text = text_of(heading)
        alike = self._names_by_look.get(as_it_looks(text).casefold(), [])
        return alike[0] if len(alike) == 1 else text

    @functools.cached_property
    def _names_by_look(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for name in self.names:
            found.setdefault(as_it_looks(name).casefold(), []).append(name)
        return found

    def _has_header(self, header: Row, what: str) -> bool:
        if not header.cells:
            message = f"it has no header. Start with a row of {key_of(self.table.type)} and {what}."
            self.data.faults.append(Fault(message, place=self.sheet.place))
        return bool(header.cells)

    def _series(self, header: Row, positions: list[int], body: list[Row]) -> RowReader | None:
        sheet, column = self.sheet, self.column
        if not self._has_header(header, "the periods"):
            return None
        if [fold(header.at(at)) for at in positions] in ([fold(column.name)], ["value"]):
            return lambda row: value_of(row.at(positions[0]), float, sheet)
        ordered = self.horizon.columns(sheet, header, positions, self.data.faults)
        if ordered is None:
            return None
        if len(ordered) * max(len(body), len(self._records)) > MAX_SERIES_VALUES:
            message = f"it holds over {MAX_SERIES_VALUES:,} values, which is the limit."
            raise InputError(Fault(f"{message} Use fewer periods or records.", place=sheet.place))
        width = max(ordered, default=0) + 1

        def read_row(row: Row) -> Any:
            values = [value_of(row.at(at), float, sheet) for at in ordered]
            blank = values.count(None) == len(values)
            if blank and (not column.required or column.spec.blank is None):
                return None
            if column.spec.blank is not None and (blank or len(row.cells) < width):
                what = "the row has no values" if blank else "the row is shorter than the header"
                warn(sheet.row_place(row), f"{what}. Each missing one is {column.spec.blank:g}.")
            return series_from(values, column)

        return read_row

    def _mapping(self, header: Row, positions: list[int], _: list[Row]) -> RowReader | None:
        if not self._has_header(header, "the keys"):
            return None
        keys: dict[int, str] = {}
        seen: set[str] = set()
        for at in positions:
            key = self._name_in(header.at(at))
            if key in seen:
                message = f"{quoted(key)} heads an earlier column too. Change or remove one."
                self.data.faults.append(Fault(message, place=self.sheet.column_place(header, at)))
            keys[at] = key
            seen.add(key)

        def read_row(row: Row) -> Any:
            cells = ((keys[at], row.cells[at]) for at in row.filled() if at in keys)
            entries = {key: value_of(cell, self.column.type, self.sheet) for key, cell in cells}
            return entries or None

        return read_row

    def _list(self, header: Row, positions: list[int], body: list[Row]) -> RowReader:
        wanted = set(positions)
        cells = {row.cells[at] for row in body for at in row.filled() if at in wanted}
        ticked = (
            all(self._name_in(header.at(at)) in self.names for at in positions)
            and all(truth_of(cell) is not None for cell in cells)
            and not all(text_of(cell) in self.names for cell in cells)
        )

        def read_row(row: Row) -> Any:
            filled = [at for at in row.filled() if at in wanted]
            if not filled:
                return None
            if ticked:
                return [self._name_in(header.at(at)) for at in filled if truth_of(row.cells[at])]
            return [value_of(row.cells[at], self.column.type, self.sheet) for at in filled]

        return read_row
