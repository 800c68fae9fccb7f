"""Rows that add up the others, which must not be taken for records."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

from prodplan.domain.records.located import Located
from prodplan.domain.records.schema import Column, columns_of, key_of
from prodplan.domain.wording import quoted
from prodplan.files.sheets.cells.grid import fold, warn
from prodplan.files.sheets.cells.vocabulary import is_total, mentions_total

# Earlier releases put an apostrophe only before these, and only in a table's last row.
_ALWAYS_GUARDED = ("total", "totals", "sum", "grandtotal")

Values = Mapping[Any, Any]


def _sums(row: Values, parts: Sequence[Values]) -> Iterator[bool]:
    """For each of the row's numbers and series but plain zeros, whether it is the parts' sum."""
    for name, value in row.items():
        pairs = [
            (total, sum(_number(part.get(name), period) or 0 for part in parts))
            for period in range(len(value) if isinstance(value, list) else 1)
            if (total := _number(value, period)) is not None
        ]
        if any(total or added for total, added in pairs):
            yield all(math.isclose(*each, rel_tol=1e-6) for each in pairs)


def adds_up(row: Values, parts: Sequence[Values]) -> bool:
    found = _sums(row, parts)
    return next(found, False) and all(found)


def _number(value: Any, period: int) -> float | None:
    if isinstance(value, list):
        value = value[period] if period < len(value) else None
    return value if type(value) in (int, float) else None


def drop_totals(table: Column, captions: Mapping[int, str], data: Located) -> None:
    """Removes the totals among the records that speak of one. `captions` has those, by index."""
    records, origin = data[table.name], data.origins[table.name, None]
    totals = set()
    for index, groups in _parts(records, sorted(captions)):
        record, caption, is_last = records[index], captions[index], index == len(records) - 1
        place = f"{origin.sheet}, row {origin.rows[index]}"
        guarded = is_last and fold(caption) in _ALWAYS_GUARDED
        # An earlier release could have written the record just so.
        as_saved = "format_version" in data and not guarded and _fills(record, table, every=True)
        if key_of(table.type) != "name":
            # Here the word may well name a record of another table.
            lacking = not _fills(record, table, every=False)
            suspect = lacking or (guarded and len(groups[0]) > 1)
            found = is_last and suspect and _is_sum(record, groups[0], loosely=lacking)
        elif as_saved or not is_total(caption):
            fewest = 1 if is_last and not as_saved else 2
            found = any(len(parts) >= fewest and adds_up(record, parts) for parts in groups)
        else:
            found = any(_is_sum(record, parts, loosely=True) for parts in groups if parts)
            if not found and groups[0]:
                message = (
                    f"{quoted(caption)} does not add up the other rows, so it is read as one of "
                    f"the {table.name}. If it is a total, remove the row."
                )
                warn(place, message)
        if found:
            warn(place, adding_up(caption))
            totals.add(index)
    if totals:
        data.remove_records(table.name, totals)


def adding_up(caption: str) -> str:
    return f"this row adds up the others, so {quoted(caption)} is ignored."


def mistakable(records: Sequence[Values]) -> list[int]:
    """The indices of the named records that need an apostrophe, not to be read as totals."""
    named = [index for index, record in enumerate(records) if mentions_total(record["name"])]
    plain = any(is_total(records[index]["name"]) for index in named)
    added = (adds_up(records[at], each) for at, groups in _parts(records, named) for each in groups)
    return named if plain or any(added) else []


def _parts(
    records: Sequence[Values], suspects: Collection[int]
) -> Iterator[tuple[int, list[Sequence[Values]]]]:
    """Each suspect with what it may add up: all the other records, or those since the last one."""
    marked, start = set(suspects), 0
    others = [record for index, record in enumerate(records) if index not in marked]
    for index in suspects:
        yield index, [others, records[start:index]]
        start = index + 1


def _is_sum(record: Values, parts: Sequence[Values], loosely: bool) -> bool:
    """A row of totals may have no numbers to show, or a mean beside its sums."""
    found = list(_sums(record, parts))
    if loosely and (not found or len(parts) > 1):
        return not found or any(found)
    return bool(found) and all(found)


def _fills(record: Values, table: Column, every: bool) -> bool:
    """Whether the record has its required fields or, with `every`, all that are always written."""
    return all(
        column.name in record
        for column in columns_of(table.type).values()
        if column.shape in ("scalar", "series")
        and not column.is_extra
        and (column.required or (every and column.default not in (None, "")))
    )
