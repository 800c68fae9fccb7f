"""What a blank or a dash stands for, and a warning where that is a guess."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import Any

from prodplan.domain.records.located import Located
from prodplan.domain.records.schema import Column, columns_of, key_of
from prodplan.domain.records.values import Unreadable
from prodplan.domain.wording import listed, number
from prodplan.files.sheets.cells.grid import warn
from prodplan.files.sheets.cells.guard import ABSENT
from prodplan.files.sheets.cells.values import DASH, text_of

_BLANK = Unreadable("the cell is empty. Give it a number, or 0 for none.")
_BLANK_LIMIT = Unreadable(
    "the cell is empty, and others in its row are filled. Type 0 if that is meant, or for no limit "
    "a number that is never reached."
)


def series_from(values: list[Any], column: Column, place: str) -> list[Any]:
    blank = column.spec.blank
    stand_ins: dict[Any, Any] = {None: _BLANK if blank is None else blank, DASH: blank or 0.0}
    if blank is None and column.optional:
        # A series that may be absent is a limit, and there "none" is the opposite of 0.
        stand_ins[None] = _BLANK_LIMIT
        stand_ins[DASH] = 0.0 if column.spec.expected else DASH
    if blank is None and DASH in values and stand_ins[DASH] is not DASH:
        warn(place, f"a dash is read as a {column.name} of 0. If it is not, type the number.")
    return [stand_ins[value] if value is None or value is DASH else value for value in values]


def undashed(value: Any, column: Column, place: str) -> Any:
    """One cell's value. A dash is "none", which is 0 or no value, as the field has it."""
    if value is not DASH:
        return value
    if column.optional and not column.spec.expected:
        if column.spec.blank is None:
            warn(place, f"the dash is read as no {column.name}, and not as 0.{_meaning(column)}")
        return None
    return 0.0 if 0 in (column.default, column.spec.blank) else value


def warn_of_gaps(
    table: Column, headed: Collection[str], parts: Collection[str], data: Located
) -> None:
    """Tells of the blanks that may have been forgotten. `parts` need no expected field."""
    records, origin = data[table.name], data.origins[table.name, None]
    key = key_of(table.type)
    for column in columns_of(table.type).values():
        gaps = [index for index, record in enumerate(records) if column.name not in record]
        own = data.origins.get((table.name, column.name))
        if column.spec.expected and (own or column.name in headed):
            gaps = [index for index in gaps if records[index].get(key) not in parts]
        elif not _are_unusual(column, len(gaps), len(records)):
            continue
        if gaps:
            place = own.sheet if own else f"{origin.sheet}, row {origin.rows[gaps[0]]}"
            names = names_of(table, records, gaps)
            warn(place, f"{column.name} is empty for {names}, {_taken_as(column)}")


def _are_unusual(column: Column, gaps: int, records: int) -> bool:
    """Whether there are only a few blanks, in a column of numbers that is otherwise filled."""
    if type(column.default) not in (int, float) or column.spec.blank is not None:
        return False
    # People leave a cell empty for 0 more readily than for another default.
    return records >= gaps * 2 if column.default else records >= gaps * 3 and not column.is_extra


def _taken_as(column: Column) -> str:
    if column.default is None:
        return f"so it is taken as absent.{_meaning(column)} Type a value, or {ABSENT}, to be sure."
    return f"so it is taken as {number(column.default)}. Type the value to be sure."


def warn_of_no_entries(place: str, names: str, column: Column) -> None:
    """No entry reads like "none", where no value often means "all"."""
    message = f"there is no entry for {names}, so {column.name} is taken as absent."
    warn(place, f"{message}{_meaning(column)} Fill in what is meant.")


def names_of(table: Column, records: list[dict[str, Any]], indices: Iterable[int]) -> str:
    return listed(text_of(records[index].get(key_of(table.type))) for index in indices)


def _meaning(column: Column) -> str:
    return f" ({column.spec.doc}.)" if column.spec.doc else ""
