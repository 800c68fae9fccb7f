"""The rows of an exported list that are no records: repeated headers, captions and totals."""

from __future__ import annotations

import math

from prodplan.domain.records.schema import key_of
from prodplan.domain.wording import listed
from prodplan.files.sheets.cells.dates import readings_of
from prodplan.files.sheets.cells.grid import Row, warn
from prodplan.files.sheets.cells.values import is_number, text_of, value_of
from prodplan.files.sheets.cells.vocabulary import is_total, mentions_total
from prodplan.files.sheets.headings.columns import Columns
from prodplan.files.sheets.headings.table_header import LOCK_COLUMN


def record_rows(found: Columns) -> list[Row]:
    """The rows under the header that are records. In a list, the others have no period."""
    # A column of tick boxes may reach past the last record.
    used = {at: column for at, column in found.used.items() if column is not LOCK_COLUMN}
    first = min(used, default=0)
    body = [
        row
        for row in (found.body if used else ())
        if row.at(first) is not None or not used.keys().isdisjoint(row.filled())
    ]
    periods = [at for at, column in used.items() if column.is_period and column.required]
    if not periods or key_of(found.table.type) == "name":
        return body
    numbers = [at for at, column in used.items() if column.type is float]
    kept: list[Row] = []
    skipped: dict[str, list[int]] = {"a total": [], "a caption": []}
    sums = _Sums(found, numbers[:1])
    heading = found.header.at(periods[0])
    for row in body:
        period = row.at(periods[0])
        if period == heading and row.cells == found.header.cells:
            continue
        if period is not None and not (type(period) is str and _is_words(period, found)):
            kept.append(row)
            continue
        is_named = any(text_of(row.at(at)) in found.known[each.name] for at, each in used.items())
        if (any(map(is_total, row.cells)) and not is_named) or sums.is_total(row, kept):
            skipped["a total"].append(row.number)
            sums.close(kept)
        elif _is_caption(row, numbers) and not is_named:
            skipped["a caption"].append(row.number)
        else:
            kept.append(row)
    for what, rows in skipped.items():
        if rows:
            others = f" So {'is row' if len(rows) == 2 else 'are rows'} {listed(rows[1:])}."
            message = f"this row is {what}, so it is ignored.{others * (len(rows) > 1)}"
            warn(f"{found.sheet.place}, row {rows[0]}", message)
    return kept


def _is_words(cell: str, found: Columns) -> bool:
    """Whether a cell of the periods' column is a caption, as where that column is the first."""
    if cell[0].isdigit() or cell in found.horizon.labels:
        return False
    return not (readings_of(cell) or found.horizon.is_label(cell))


def _is_caption(row: Row, numbers: list[int]) -> bool:
    """Words without a quantity, such as "Customer: Depot" or "End of report"."""
    texts = {row.cells[at] for at in row.filled()}
    return len(texts) == 1 and not any(is_number(row.at(at)) for at in numbers)


class _Sums:
    """The sum of a column of numbers over all the records so far, and since the last total."""

    def __init__(self, found: Columns, positions: list[int]) -> None:
        self._found, self._positions = found, positions
        self._counted, self._all, self._closed = 0, 0.0, 0.0

    def _value(self, row: Row) -> float:
        values = (value_of(row.at(at), float, self._found.sheet) for at in self._positions)
        return sum(each for each in values if type(each) in (int, float))

    def _add(self, records: list[Row]) -> None:
        self._all += sum(map(self._value, records[self._counted :]))
        self._counted = len(records)

    def close(self, records: list[Row]) -> None:
        self._add(records)
        self._closed = self._all

    def is_total(self, row: Row, records: list[Row]) -> bool:
        """Whether the row adds up, and either says so or has nothing but numbers."""
        cells = [row.cells[at] for at in row.filled() if at in self._found.used]
        if len(cells) > len(self._positions) and not any(map(mentions_total, row.cells)):
            return False
        self._add(records)
        value = self._value(row)
        parts = (self._all, self._all - self._closed)
        return bool(value) and any(math.isclose(value, each, rel_tol=1e-6) for each in parts)
