"""A result's summary: its figures and messages, and the list of its other sheets."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs

from prodplan.domain.calendar import Calendar, calendar_of
from prodplan.domain.limits import MAX_PERIODS
from prodplan.domain.records.located import Located
from prodplan.domain.records.schema import columns_of
from prodplan.files.sheets.cells.dates import Clues, days_of
from prodplan.files.sheets.cells.grid import Cell, Sheet, fold
from prodplan.files.sheets.cells.periods import number_in
from prodplan.files.sheets.cells.values import text_of, value_of
from prodplan.files.sheets.reading.settings import keyed_rows
from prodplan.files.sheets.tidy import LONGEST_RUN, cell_of
from prodplan.files.stored import Stored

PLAN, TABLES = "plan", "tables"
_LINES, _PERIODS, _NUMBERED, _CALENDAR = "lines", "periods", "numbered_periods", "calendar"
_FIRST = (
    "status",
    "stopped_by",
    "objective",
    "parts",
    "bound",
    "gap",
    "violations",
    "reasons",
    "warnings",
)


@attrs.define
class Contents:
    """Where the rest of a result is."""

    plan: list[str] = attrs.Factory(list)
    """The sheets of the plan."""
    tables: dict[str, list[str]] = attrs.Factory(dict)
    """By key, such as `tables.stock`: its sheet unless it is empty, then the columns of text."""
    lines: dict[str, list[str]] = attrs.Factory(dict)
    """By the same key: the columns that have a list in each cell."""
    labels: list[str] = attrs.Factory(list)
    """The period labels, where the sheets show labels."""
    numbered_periods: int = 0
    """The count of periods, where the problem knew them only by their numbers."""
    calendar: Calendar | None = None

    @property
    def derived(self) -> list[str]:
        return [about[0] for about in self.tables.values() if about]


def summary_rows(fields: Mapping[str, Any], contents: Contents) -> Iterator[Sequence[Cell]]:
    yield "key", "value"
    columns = columns_of(Stored)
    for name in dict.fromkeys((*_FIRST, *columns)):
        value, column = fields[name], columns[name]
        if name == PLAN:
            yield from [(PLAN, *contents.plan)] if value is not None else ()
        elif column.shape == "scalar":
            yield name, value
        elif column.shape == "list":
            yield from ((name, each) for each in value)
        elif column.shape == "mapping" and name != TABLES:
            yield from (
                (f"{name}.{key}", cell_of(each, column.type)) for key, each in value.items()
            )
    yield from ((key, *about) for key, about in contents.tables.items())
    yield from ((f"{_LINES}.{key}", *names) for key, names in contents.lines.items() if names)
    yield from [(_NUMBERED, contents.numbered_periods)] if contents.numbered_periods else ()
    if contents.calendar:
        yield _CALENDAR, contents.calendar.start, contents.calendar.length
    for start in range(0, len(contents.labels), LONGEST_RUN):
        yield _PERIODS, *contents.labels[start : start + LONGEST_RUN]
    yield "format_version", fields["format_version"]


def read_summary(sheet: Sheet, data: Located) -> Contents:
    """Puts the result's fields into `data`, all but its plan and its tables."""
    contents, columns = Contents(), columns_of(Stored)
    by_fold = {
        fold(name): name
        for name in (*columns, _LINES, _PERIODS, _NUMBERED, _CALENDAR, "format_version")
    }
    for row, key, cells in keyed_rows(sheet):
        head, dot, entry = key.partition(".")
        name = by_fold.get(fold(head))
        if name is None:
            continue
        data.places[name] = f"{sheet.row_place(row)}, {name}"
        first, column = cells[0] if cells else None, columns.get(name)
        texts = [text_of(cell) for cell in cells]
        if name == _PERIODS:
            contents.labels += texts
        elif name == _NUMBERED:
            contents.numbered_periods = min(number_in(first) or 0, MAX_PERIODS)
        elif name == _CALENDAR:
            start = days_of(cells[:1], data.places[name], Clues()).get(first)
            contents.calendar = calendar_of({"start": start, "period_length": "".join(texts[1:2])})
        elif name == _LINES:
            contents.lines[entry] = texts
        elif name == PLAN:
            data[PLAN] = {}
            contents.plan = texts
        elif column is None:
            data[name] = value_of(first, int, sheet)
        elif name == TABLES or column.shape == "table":
            contents.tables[name + dot + entry] = texts
        elif column.shape == "list":
            data.setdefault(name, []).append(text_of(first))
        elif column.shape == "mapping":
            data.setdefault(name, {})[entry] = value_of(first, column.type, sheet)
        else:
            data[name] = value_of(first, column.type, sheet)
    return contents
