"""Finds the header, the keys and the columns of values on a field's sheet."""

from __future__ import annotations

import re
from typing import NamedTuple

from prodplan.domain.errors import Fault
from prodplan.domain.records.schema import Column
from prodplan.files.sheets.cells.chronology import is_time
from prodplan.files.sheets.cells.grid import Row, Sheet, fold, is_notes, warn_of_ignored_column
from prodplan.files.sheets.cells.names import Names
from prodplan.files.sheets.cells.periods import periods_of
from prodplan.files.sheets.cells.values import is_dash, is_number, text_of
from prodplan.files.sheets.headings.columns import NO_HEADING, holds_numbers
from prodplan.files.sheets.headings.headers import continues, period_header
from prodplan.files.sheets.headings.horizon import Horizon
from prodplan.files.sheets.headings.table_header import HEADER_ROWS, key_headings, warn_of_skipped


class Frame(NamedTuple):
    header: Row
    key_at: int
    body: list[Row]


def frame_of(sheet: Sheet, table: Column, column: Column, horizon: Horizon, keys: Names) -> Frame:
    rows = sheet.rows
    start, key_at = _header_in(rows, key_headings(table), column, keys)
    if start is None:
        return Frame(Row(0, []), key_at, rows)
    header, first, last = rows[start], start, start
    above, below = rows[max(start - 1, 0) : start], rows[start + 1 : start + 2]
    labels = horizon.labels if column.shape == "series" else ()
    if below and text_of(below[0].at(key_at)) not in keys and continues(header, below[0], key_at):
        # A row of ticks or names that has no key is a record's, and is refused as that.
        if column.shape == "series" or len(below[0].filled()) > len(header.filled()):
            header, last = period_header(header, below[0], key_at, labels), start + 1
    elif above and labels:
        joined = period_header(above[0], header, key_at, labels)
        if len(periods_of(joined.cells, labels)) > len(periods_of(header.cells, labels)):
            header, first = joined, start - 1
    warn_of_skipped(sheet, rows[:first])
    return Frame(header, key_at, rows[last + 1 :])


def _header_in(
    rows: list[Row], headings: set[str], column: Column, keys: Names
) -> tuple[int | None, int]:
    """The index of the header, if there is one, and the position of the key."""
    above: list[Row] = []
    for start, row in enumerate(rows[:HEADER_ROWS]):
        filled = row.filled()
        key_at = next((at for at in filled if fold(row.cells[at]) in headings), None)
        if key_at is not None and (len(filled) > 1 or column.shape == "list"):
            return start, key_at
        # A blank corner leaves a period first, which a record may be named after.
        outermost = all(filled[0] <= below.filled()[0] for below in rows[start : start + 2])
        if outermost and keys.padded(text_of(row.cells[filled[0]])) in keys:
            break
        above.append(row)
    else:
        above = above[:1] if len(rows) > 1 and len(rows[0].filled()) > 1 else above
    margin = rows[len(above) :][0].filled()[0] if rows[len(above) :] else 0
    # The widest row above the records is the header. A blank corner counts toward its width.
    header = max(above, key=lambda row: len({margin, *row.filled()}), default=None)
    index = None if header is None else above.index(header)
    body = rows if index is None else rows[index + 1 :]
    return index, _key_position(body, keys)


def _key_position(body: list[Row], keys: Names) -> int:
    """The first column, unless it names no record and another names one in every row."""
    first = min((row.filled()[0] for row in body), default=0)
    if not body or any(keys.padded(text_of(row.at(first))) in keys for row in body):
        return first
    named = (at for at in body[0].filled() if all(text_of(row.at(at)) in keys for row in body))
    return next((at for at in named if not is_number(body[0].cells[at])), first)


def value_positions(
    sheet: Sheet, frame: Frame, column: Column, horizon: Horizon, faults: list[Fault]
) -> list[int]:
    """The columns that hold values."""
    header, key_at, body = frame
    positions = {at for row in (header, *body) for at in row.filled()} - {key_at}
    notes = {at for at in positions if is_notes(header.at(at))}
    bare = {at for at in positions if header.at(at) is None and column.shape != "list"}
    numeric = holds_numbers(body, notes | bare)
    if column.shape == "series":
        if len(positions - notes - bare) > (horizon.count or len(positions)):
            filled = {at for row in body for at in row.filled()} & positions
            dashed = {at for row in body for at in row.filled() if is_dash(row.cells[at])}
            timed = {at for at in dashed if is_time(text_of(header.at(at)))}
            notes |= filled - bare - timed - holds_numbers(body, filled)
        # A pivot table has an empty column "(blank)", in its own language.
        bracketed = {at for at in positions if re.fullmatch(r"\(\D+\)", text_of(header.at(at)))}
        notes |= {at for at in bracketed if all(row.at(at) is None for row in body)}
        labels = periods_of((header.at(at) for at in notes), horizon.labels)
        notes = {at for at in notes if text_of(header.at(at)) not in labels}
    elif column.shape == "mapping":
        # A key may happen to be called so, and then the writer heads it with an apostrophe.
        notes = {at for at in notes - numeric if not header.cells[at].startswith("'")}
    for at in sorted(notes | (bare - numeric)):
        warn_of_ignored_column(sheet, header, at)
    if bare & numeric and header.cells:
        place = sheet.column_place(header, min(bare & numeric))
        faults.append(Fault(NO_HEADING, place=place))
    return sorted(positions - notes - bare)
