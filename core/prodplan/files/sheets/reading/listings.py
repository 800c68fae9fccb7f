"""A series given as a list, with a row for each record and period, as orders are."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import attrs

from prodplan.domain.errors import Fault
from prodplan.domain.records.schema import Column
from prodplan.domain.records.values import Unreadable
from prodplan.domain.wording import quoted
from prodplan.files.sheets.cells.grid import Row, Sheet, warn, warn_of_ignored_column
from prodplan.files.sheets.cells.values import DASH, is_number, text_of, value_of
from prodplan.files.sheets.cells.vocabulary import (
    PERIOD_HEADINGS,
    QUANTITY_HEADINGS,
    is_total,
    term_of,
)
from prodplan.files.sheets.headings.frames import Frame
from prodplan.files.sheets.headings.horizon import Horizon, check_size


@attrs.frozen
class Listing:
    sheet: Sheet
    header: Row
    key_at: int
    period_at: int
    value_at: int

    def pivoted(
        self, body: Sequence[Row], column: Column, horizon: Horizon, faults: list[Fault]
    ) -> list[Row]:
        """A row a record, numbered as its first one here: its key, and then a value a period."""
        for at in self.header.filled():
            if at not in (self.key_at, self.period_at, self.value_at):
                warn_of_ignored_column(self.sheet, self.header, at)
        count, added = horizon.count or 0, False
        periods = horizon.periods((row.at(self.period_at) for row in body), self.sheet.place)
        if not any(map(is_number, horizon.labels)):
            periods = {str(period): period for period in range(1, count + 1)} | periods
        rows: dict[str, Row] = {}
        for row in body:
            key, text = row.at(self.key_at), text_of(row.at(self.period_at))
            place, value = self.sheet.row_place(row), self._value(row)
            if not text and any(map(is_total, row.cells)):
                warn(place, "this row is a total, so it is ignored.")
                continue
            if text_of(key) not in rows:
                check_size(self.sheet, (len(rows) + 1) * count)
                rows[text_of(key)] = Row(row.number, [key, *[None] * count])
            cells = rows[text_of(key)].cells
            if text not in periods:
                message = f"{quoted(text)} is not a period. {horizon.advice(text, faults)}"
                faults.append(Fault(message.rstrip(), place=place))
            elif type(value) not in (int, float):
                cause = value.message if type(value) is Unreadable else "the row has no number."
                faults.append(Fault(cause, place=place))
            elif cells[periods[text]] is not None and (column.spec.blank != 0 or value < 0):
                message = "an earlier row has the same record and period. Make one row of them."
                faults.append(Fault(message, place=place))
            else:
                added = added or cells[periods[text]] is not None
                cells[periods[text]] = (cells[periods[text]] or 0) + value
        if added:
            warn(self.sheet.place, "the rows of one record and period are added up.")
        return list(rows.values())

    def _value(self, row: Row) -> Any:
        value = value_of(row.at(self.value_at), float, self.sheet)
        return 0 if value is DASH else value


def listing_in(sheet: Sheet, frame: Frame, column: Column, horizon: Horizon) -> Listing | None:
    """The list that this header starts, where one column has the periods and one the values."""
    header, key_at, _ = frame
    terms = {at: term_of(header.at(at)) for at in header.filled() if at != key_at}
    periods = [at for at, term in terms.items() if term in PERIOD_HEADINGS]
    values = [
        at for at, term in terms.items() if term in {*QUANTITY_HEADINGS, term_of(column.name)}
    ]
    if len(periods) != 1 or len(values) != 1 or not horizon.count:
        return None
    if horizon.is_label(header.at(periods[0])):
        return None
    return Listing(sheet, header, key_at, periods[0], values[0])
