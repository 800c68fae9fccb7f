"""Rows that add up the others, which must not be taken for records."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

from prodplan.domain.records.located import Located
from prodplan.domain.records.schema import Column, columns_of, key_of
from prodplan.domain.wording import quoted
from prodplan.files.sheets.grid import fold, warn
from prodplan.files.sheets.vocabulary import is_total

ADDS_UP = "this row adds up the others, so it is ignored."
# Earlier releases put an apostrophe only before these, and only in a table's last row.
_ALWAYS_GUARDED = ("total", "totals", "sum", "grandtotal")

Values = Mapping[Any, Any]


def sums(row: Values, parts: Sequence[Values]) -> list[bool]:
    """For each of the row's numbers and series but plain zeros, whether it is the parts' sum."""
    found = []
    for name, value in row.items():
        pairs = [
            (total, sum(_number(part.get(name), period) or 0 for part in parts))
            for period in range(len(value) if isinstance(value, list) else 1)
            if (total := _number(value, period)) is not None
        ]
        if any(total or added for total, added in pairs):
            found.append(all(math.isclose(*each, rel_tol=1e-6) for each in pairs))
    return found


def adds_up(row: Values, parts: Sequence[Values]) -> bool:
    found = sums(row, parts)
    return bool(found) and all(found)


def _number(value: Any, period: int) -> float | None:
    if isinstance(value, list):
        value = value[period] if period < len(value) else None
    return value if type(value) in (int, float) else None


def drop_totals(table: Column, captions: Mapping[int, str], data: Located) -> None:
    """Removes the totals among the records that speak of one. `captions` has those, by index."""
    records, origin = data[table.name], data.origins[table.name, None]
    others = [record for index, record in enumerate(records) if index not in captions]
    totals, start = set(), 0
    for index, caption in captions.items():
        place = f"{origin.sheet}, row {origin.rows[index]}"
        record, is_last = records[index], index == len(records) - 1
        groups = [others, records[start:index]]
        if key_of(table.type) != "name":
            # Here the word may well name a record of another table.
            lacking = not _fills(record, table, required_only=True)
            found = is_last and (lacking or len(others) > 1) and _is_sum(record, others, lacking)
        elif _may_be_saved(record, caption, is_last, table, data) or not is_total(caption):
            fewest = 1 if is_last and not _may_be_saved(record, caption, True, table, data) else 2
            found = any(len(parts) >= fewest and adds_up(record, parts) for parts in groups)
        else:
            found = any(_is_sum(record, parts, loosely=True) for parts in groups if parts)
            if not found and others:
                message = (
                    f"{quoted(caption)} does not add up the other rows, so it is read as one of "
                    f"the {table.name}. If it is a total, remove the row."
                )
                warn(place, message)
        if found:
            warn(place, f"{quoted(caption)} is a total: {ADDS_UP}")
            totals.add(index)
        start = index + 1
    data.remove_records(table.name, totals)


def _is_sum(record: Values, parts: Sequence[Values], loosely: bool) -> bool:
    """A row of totals may have no numbers to show, or a mean beside its sums."""
    found = sums(record, parts)
    if loosely and (not found or len(parts) > 1):
        return not found or any(found)
    return bool(found) and all(found)


def _may_be_saved(record: Values, name: str, is_last: bool, table: Column, data: Located) -> bool:
    """Whether an earlier release could have written this record just so."""
    guarded = is_last and fold(name) in _ALWAYS_GUARDED
    return "format_version" in data and not guarded and _fills(record, table, required_only=False)


def _fills(record: Values, table: Column, required_only: bool) -> bool:
    """Whether the record has every field that is required, or every one that is always written."""
    return all(
        column.name in record
        for column in columns_of(table.type).values()
        if column.shape in ("scalar", "series")
        and (column.required or not (required_only or column.default in (None, "")))
    )
