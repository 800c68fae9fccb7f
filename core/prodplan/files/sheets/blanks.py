"""What a blank or a dash stands for, and a warning where that is a guess."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from prodplan.domain.records.located import Located
from prodplan.domain.records.schema import Column, columns_of, key_of
from prodplan.domain.records.values import Unreadable
from prodplan.domain.wording import listed, number
from prodplan.files.sheets.cells import DASH, text_of
from prodplan.files.sheets.grid import warn

_BLANK = Unreadable("the cell is empty. Give it a number, or 0 for none.")


def series_from(values: list[Any], column: Column, place: str) -> list[Any]:
    blank = column.spec.blank
    if blank is None and DASH in values:
        warn(place, f"a dash is read as a {column.name} of 0. If it is not, type the number.")
    stand_ins = {None: _BLANK if blank is None else blank, DASH: blank or 0.0}
    return [stand_ins[value] if value is None or value is DASH else value for value in values]


def undashed(value: Any, column: Column, place: str) -> Any:
    """One cell's value. A dash is "none", which is 0 or no value, as the field has it."""
    if value is not DASH:
        return value
    if column.optional:
        warn(place, f"the dash is read as no {column.name}, and not as 0.{_meaning(column)}")
        return None
    return 0.0 if 0 in (column.default, column.spec.blank) else value


def warn_of_gaps(table: Column, data: Located) -> None:
    """A few blanks in a column that is otherwise filled may have been forgotten."""
    records, origin = data[table.name], data.origins[table.name, None]
    for column in columns_of(table.type).values():
        if type(column.default) not in (int, float) or column.spec.blank is not None:
            continue
        gaps = [index for index, record in enumerate(records) if column.name not in record]
        # People leave a cell empty for 0 more readily than for another default.
        if gaps and len(records) >= len(gaps) * (2 if column.default else 3):
            message = (
                f"{column.name} is empty for {names_of(table, records, gaps)}, and filled for the "
                f"others. It is taken as {number(column.default)}. Type the value to be sure."
            )
            warn(f"{origin.sheet}, row {origin.rows[gaps[0]]}", message)


def warn_of_no_entries(place: str, names: str, column: Column) -> None:
    """No entry reads like "none", where no value often means "all"."""
    message = f"there is no entry for {names}, so {column.name} is taken as absent."
    warn(place, f"{message}{_meaning(column)} Fill in what is meant.")


def names_of(table: Column, records: list[dict[str, Any]], indices: Iterable[int]) -> str:
    return listed(text_of(records[index].get(key_of(table.type))) for index in indices)


def _meaning(column: Column) -> str:
    return (
        f" That field is: {column.spec.doc[:1].lower()}{column.spec.doc[1:]}."
        if column.spec.doc
        else ""
    )
