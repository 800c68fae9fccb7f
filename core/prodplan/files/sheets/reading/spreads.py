"""The sheet of a field that holds a series, a list or a mapping: a row a record."""

from __future__ import annotations

import collections
from collections.abc import Callable, Iterator
from typing import Any

import attrs

from prodplan.domain.errors import Fault
from prodplan.domain.records.links import SUGGESTIONS, as_it_looks
from prodplan.domain.records.located import Located, Origin
from prodplan.domain.records.schema import Column, key_of
from prodplan.domain.records.values import Unreadable
from prodplan.domain.wording import quoted, suggestion
from prodplan.files.sheets.cells.grid import Row, Sheet, fold, warn
from prodplan.files.sheets.cells.names import Names, key_text
from prodplan.files.sheets.cells.values import DASH, text_of, truth_of, value_of
from prodplan.files.sheets.cells.vocabulary import is_total, mentions_total
from prodplan.files.sheets.headings.frames import Frame, frame_of, value_positions
from prodplan.files.sheets.headings.horizon import Horizon, check_size
from prodplan.files.sheets.headings.table_header import key_headings
from prodplan.files.sheets.headings.units import Units, is_unit, splits
from prodplan.files.sheets.reading.blanks import names_of, series_from, undashed, warn_of_no_entries
from prodplan.files.sheets.reading.listings import listing_in
from prodplan.files.sheets.reading.totals import adding_up, adds_up

RowReader = Callable[[Row], Any]
"""Gives the field's value from a record's row, and None for a row that is blank."""


@attrs.define
class Spread:
    """Reads one field's sheet into the records of its table."""

    sheet: Sheet
    table: Column
    column: Column
    horizon: Horizon
    units: Units
    names: Names
    """The names that the field may refer to."""
    data: Located
    _records: list[dict[str, Any]] = attrs.field(init=False)
    _indices: dict[str, list[int]] = attrs.field(init=False)
    _blank: list[dict[str, Any]] = attrs.field(init=False, factory=list)
    _is_ticked: bool = attrs.field(init=False, default=False)
    _is_sound: bool = attrs.field(init=False, default=False)

    def read(self) -> None:
        self._records = self.data[self.table.name]
        self._indices = collections.defaultdict(list)
        for index, record in enumerate(self._records):
            self._indices[key_text(record.get(key_of(self.table.type)))].append(index)
        faults = len(self.data.faults)
        frame = frame_of(self.sheet, self.table, self.column, self.horizon, Names(self._indices))
        frame, positions, read_row = self._reader(frame)
        origin = self.data.origins[self.table.name, self.column.name] = Origin(self.sheet.place)
        for index, row in self._matched(frame.key_at, positions, frame.body):
            value = read_row(row) if read_row else Unreadable()
            record, name = self._records[index], self.column.name
            if value is None:
                self._blank.append(record)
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
        self._is_sound = len(self.data.faults) == faults and bool(frame.body)

    def complete(self) -> None:
        """Settles the records that got no value, once the totals are gone."""
        records, column, place = self.data[self.table.name], self.column, self.sheet.place
        gaps = [index for index, record in enumerate(records) if column.name not in record]
        if not self._is_sound:
            return
        if column.shape == "series" and column.required and column.spec.blank is not None and gaps:
            # A pivot table has no row for an item without orders.
            names, blank = names_of(self.table, records, gaps), column.spec.blank
            warn(place, f"there is no row for {names}, so {column.name} is taken as {blank:g}.")
            for index in gaps:
                records[index][column.name] = blank
        elif column.spec.refers_to and column.default is None and not column.is_extra:
            # Where names repeat, a blank row only keeps the others in their order.
            unique = len(self._indices) == len(self._records)
            blank_rows = set(map(id, self._blank if unique else ()))
            gaps = [at for at in gaps if self._is_ticked or id(records[at]) in blank_rows]
            if gaps:
                warn_of_no_entries(place, names_of(self.table, records, gaps), column)

    def _reader(self, frame: Frame) -> tuple[Frame, list[int], RowReader | None]:
        """The rows to read, the columns that hold values, and how to read them."""
        sheet, column, faults = self.sheet, self.column, self.data.faults
        for row in sheet.rows[: len(sheet.rows) - len(frame.body)]:
            for at in row.filled():
                self.units.note_in(sheet.column_place(row, at), row.cells[at], column)
        if column.shape == "series" and (listing := listing_in(sheet, frame, column, self.horizon)):
            body = listing.pivoted(frame.body, column, self.horizon, faults)
            positions = list(range(1, (self.horizon.count or 0) + 1))
            return Frame(frame.header, 0, body), positions, self._by_period(positions, body)
        if column.shape == "series":
            frame = frame._replace(header=self._without_units(frame))
        positions = value_positions(sheet, frame, column, self.horizon, faults)
        read = getattr(self, f"_{column.shape}")
        return frame, positions, read(frame.header, positions, frame.body) if frame.body else None

    def _without_units(self, frame: Frame) -> Row:
        """The header with "Mon" for "Mon (h)"."""
        header, cells = frame.header, list(frame.header.cells)
        for at in header.filled():
            for name, unit in splits(cells[at]) if at != frame.key_at else ():
                if cells[at][-1] in ")]" and is_unit(unit) and not self.horizon.is_label(cells[at]):
                    self.units.note(self.sheet.row_place(header), unit, unit, self.column)
                    cells[at] = name
                break
        return Row(header.number, cells)

    def _agrees(self, in_column: Any, value: Any) -> bool:
        if self.column.shape == "series" and isinstance(value, list):
            return all(each == in_column for each in value)
        return bool(in_column == value)

    def _matched(
        self, key_at: int, positions: list[int], body: list[Row]
    ) -> Iterator[tuple[int, Row]]:
        """Each row with its record's index. Rows that share a key follow their records' order."""
        groups: dict[str, list[Row]] = collections.defaultdict(list)
        wanted = {key_at, *positions}
        keys = Names(self._indices)
        by_look = {as_it_looks(key): key for key in self._indices}
        for row in body:
            if not wanted.isdisjoint(row.filled()):
                key = keys.padded(text_of(row.at(key_at)))
                key = key if key in self._indices else by_look.get(as_it_looks(key), key)
                groups[key].append(row)
        for key, rows in groups.items():
            indices = self._indices.get(key, [])
            if not indices:
                # Adding up is slow, and nobody reads more advice than this.
                advise = len(self.data.faults) < SUGGESTIONS
                if advise and key and self._is_sum(key, rows[0], groups, positions):
                    warn(self.sheet.row_place(rows[0]), adding_up(key))
                else:
                    self._refuse_strays(key, rows, advise)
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

    def _is_sum(
        self, key: str, row: Row, groups: dict[str, list[Row]], positions: list[int]
    ) -> bool:
        """Whether a row that names no record adds up all the records, or those just above it."""
        if is_total(key) or self.column.shape != "series":
            return False

        def values(each: Row) -> dict[int, Any]:
            return {at: value_of(each.at(at), float, self.sheet) for at in positions}

        rows = sorted((each.number, name, each) for name in groups for each in groups[name])
        records = [each for _, name, each in rows if name in self._indices]
        if not mentions_total(key):
            is_last = row is rows[-1][2] and len(records) > 1 and len(positions) > 1
            return is_last and adds_up(values(row), [*map(values, records)])
        strays = [n for n, name, _ in rows if name not in self._indices and n < row.number]
        above = [each for each in records if max(strays, default=0) < each.number < row.number]
        return any(adds_up(values(row), [*map(values, parts)]) for parts in (records, above))

    def _refuse_strays(self, key: str, rows: list[Row], advise: bool) -> None:
        for row in rows:
            place = self.sheet.row_place(row)
            if is_total(key) or (key and len(row.filled()) == 1):
                warn(place, f"{quoted(key)} is not among the {self.table.name}, so it is ignored.")
            elif key:
                advice = suggestion(key, self._indices) if advise and row is rows[0] else ""
                message = f"{quoted(key)} is not among the {self.table.name}. {advice}"
                self.data.faults.append(Fault(message.rstrip(), place=place))
            else:
                message = f"the row has no {key_of(self.table.type)}. Give it one."
                self.data.faults.append(Fault(message, place=place))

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
            return lambda row: undashed(
                value_of(row.at(positions[0]), float, sheet), column, sheet.row_place(row)
            )
        ordered = self.horizon.columns(sheet, header, positions, self.data.faults)
        return None if ordered is None else self._by_period(ordered, body)

    def _by_period(self, ordered: list[int], body: list[Row]) -> RowReader:
        sheet, column = self.sheet, self.column
        check_size(sheet, len(ordered) * max(len(body), len(self._records)))
        width = max(ordered, default=0) + 1

        def read_row(row: Row) -> Any:
            values = [value_of(row.at(at), float, sheet) for at in ordered]
            blank = values.count(None) == len(values)
            if blank and (not column.required or column.spec.blank is None):
                return None
            if column.spec.blank is not None and (blank or len(row.cells) < width):
                what = "the row has no values" if blank else "the row is shorter than the header"
                warn(sheet.row_place(row), f"{what}. Each missing one is {column.spec.blank:g}.")
            return series_from(values, column, sheet.row_place(row))

        return read_row

    def _mapping(self, header: Row, positions: list[int], _: list[Row]) -> RowReader | None:
        if not self._has_header(header, "the keys"):
            return None
        keys: dict[int, str] = {}
        seen: set[str] = set()
        for at in positions:
            key = self.names.in_heading(header.at(at))
            if key in seen:
                message = f"{quoted(key)} heads an earlier column too. Change or remove one."
                self.data.faults.append(Fault(message, place=self.sheet.column_place(header, at)))
            keys[at] = key
            seen.add(key)

        def read_row(row: Row) -> Any:
            cells = ((keys[at], row.cells[at]) for at in row.filled() if at in keys)
            entries = {key: value_of(cell, self.column.type, self.sheet) for key, cell in cells}
            return {key: value for key, value in entries.items() if value is not DASH} or None

        return read_row

    def _list(self, header: Row, positions: list[int], body: list[Row]) -> RowReader:
        wanted = set(positions)
        cells = {row.cells[at] for row in body for at in row.filled() if at in wanted}
        ticked = self._is_ticked = (
            all(self.names.in_heading(header.at(at)) in self.names for at in positions)
            and all(truth_of(cell) is not None for cell in cells)
            and not all(text_of(cell) in self.names for cell in cells)
        )

        headed = not key_headings(self.table).isdisjoint(map(fold, header.cells))
        if not (ticked or headed) and text_of(header.at(1)) in self.names:
            warn(self.sheet.row_place(header), "this row names no record, so it is the header.")

        def read_row(row: Row) -> Any:
            filled = [at for at in row.filled() if at in wanted]
            if not filled:
                return None
            if ticked:
                return [
                    self.names.in_heading(header.at(at)) for at in filled if truth_of(row.cells[at])
                ]
            values = (value_of(row.cells[at], self.column.type, self.sheet) for at in filled)
            return list(map(self.names.padded, values))

        return read_row
