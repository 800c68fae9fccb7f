"""Finds the header of a table's own sheet, by the fields that it names."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable

import attrs

from prodplan.domain.edits import LOCK
from prodplan.domain.records.fields import Field
from prodplan.domain.records.schema import Column, columns_of, key_of
from prodplan.files.sheets.cells.grid import (
    Cell,
    Row,
    Sheet,
    fold,
    warn,
)
from prodplan.files.sheets.cells.values import is_number
from prodplan.files.sheets.cells.vocabulary import (
    FROM_HEADINGS,
    TO_HEADINGS,
)
from prodplan.files.sheets.headings.beside import named_entry
from prodplan.files.sheets.headings.headers import continues, field_header
from prodplan.files.sheets.headings.horizon import Horizon
from prodplan.files.sheets.headings.other_words import is_called, words_for
from prodplan.files.sheets.headings.units import is_unit, splits

HEADER_ROWS = 50
"""How far down a header is looked for."""
LOCK_COLUMN = Column(LOCK, "scalar", bool, Field(), optional=True, is_period=False, default=None)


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


@attrs.define
class TableHeader:
    sheet: Sheet
    table: Column
    horizon: Horizon
    elsewhere: Collection[str]
    """The fields that have a sheet of their own."""
    header: Row = attrs.field(init=False)
    body: list[Row] = attrs.field(init=False)
    _by_fold: dict[str, Column] = attrs.field(init=False)

    @_by_fold.default
    def _fields_by_heading(self) -> dict[str, Column]:
        columns = columns_of(self.table.type)
        by_fold = dict.fromkeys(key_headings(self.table), columns[key_of(self.table.type)])
        for name, words in zip(
            self.table.spec.matrix or (), (FROM_HEADINGS, TO_HEADINGS), strict=False
        ):
            by_fold |= dict.fromkeys(words, columns[name])
        by_fold |= {LOCK: LOCK_COLUMN} if self.table.spec.lockable else {}
        return by_fold | {fold(name): column for name, column in columns.items()}

    def field_of(self, heading: Cell) -> tuple[Column, str] | None:
        """The field that a heading names, and the unit that it gives."""
        for name, unit in ((heading, ""), *splits(heading)):
            if column := self._by_fold.get(fold(name)):
                return column, unit
        return None

    def _is_field(self, heading: Cell) -> bool:
        return bool(self.field_of(heading) or named_entry(heading, self.table))

    def _score(self, row: Row) -> int:
        names = {found[0].name for cell in row.cells if (found := self.field_of(cell))}
        for column, words in words_for(self.table).items():
            if any(is_called(cell, words.sure | words.likely, column) for cell in row.cells):
                names.add(column.name)
        return len(names)

    def find_header(self) -> bool:
        rows = self.sheet.rows
        scores = [self._score(row) for row in rows[:HEADER_ROWS]]
        start = scores.index(max(scores)) if any(scores) else self._unnamed_header()
        if start is None:
            return False
        self.header, first, last = rows[start], start, start
        for top in (start, start - 1):
            pair = rows[top : top + 2] if top >= 0 else []
            if len(pair) == 2 and (header := self._joined(pair[0], pair[1], top == start)):
                self.header, first, last = header, top, top + 1
                break
        self.body = rows[last + 1 :]
        warn_of_skipped(self.sheet, rows[:first])
        return True

    def _unnamed_header(self) -> int | None:
        """A header that names no field: the plant's word for a name, with periods or alone."""
        rows = self.sheet.rows[:HEADER_ROWS]
        widest = max(rows, key=lambda row: len(row.filled()))
        if not self.horizon.is_spanned([widest.cells[at] for at in widest.filled()[1:]]):
            if not self.elsewhere or any(map(is_number, widest.cells)):
                return None
            warn(
                self.sheet.row_place(widest), "this row names no field, but is read as the header."
            )
        return rows.index(widest)

    def _joined(self, upper: Row, lower: Row, has_fields_on_top: bool) -> Row | None:
        header = field_header(upper, lower, self._is_field)
        if not has_fields_on_top:
            gained = sum(map(self._is_field, header.cells)) > sum(map(self._is_field, lower.cells))
            return header if gained and self._score(header) >= self._score(lower) else None
        key_at = upper.filled()[0]
        below = [lower.cells[at] for at in lower.filled() if lower.cells[at] != upper.at(at)]
        telling = (
            all(map(is_unit, below))
            or self._score(header) > self._score(upper)
            or self.horizon.is_spanned(below)
        )
        kept = self._score(header) >= self._score(upper) - sum(
            each.shape == "series" for each in columns_of(self.table.type).values()
        )
        return header if below and telling and kept and continues(upper, lower, key_at) else None
