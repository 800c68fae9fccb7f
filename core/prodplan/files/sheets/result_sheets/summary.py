"""A result's first sheet: its figures and messages, and the list of its other sheets."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs

from prodplan.domain.records.located import Located
from prodplan.domain.records.schema import columns_of
from prodplan.files.sheets.cells.grid import Cell, Sheet, fold
from prodplan.files.sheets.cells.values import text_of, value_of
from prodplan.files.sheets.reading.settings import keyed_rows
from prodplan.files.sheets.tidy import LONGEST_RUN, cell_of
from prodplan.files.stored import Stored

PLAN, TABLES = "plan", "tables"


@attrs.define
class Contents:
    """Where the rest of a result is."""

    plan: list[str] = attrs.Factory(list)
    """The sheets of the plan."""
    tables: dict[str, list[str]] = attrs.Factory(dict)
    """By key, such as `tables.stock`: its sheet unless it is empty, then the columns of text."""
    labels: list[str] = attrs.Factory(list)
    """The period labels, where the sheets show labels."""

    @property
    def derived(self) -> list[str]:
        return [about[0] for about in self.tables.values() if about]


def summary_rows(fields: Mapping[str, Any], contents: Contents) -> Iterator[Sequence[Cell]]:
    yield "key", "value"
    for name, column in columns_of(Stored).items():
        value = fields[name]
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
    for start in range(0, len(contents.labels), LONGEST_RUN):
        yield "periods", *contents.labels[start : start + LONGEST_RUN]
    yield "format_version", fields["format_version"]


def read_summary(sheet: Sheet, data: Located) -> Contents:
    """Puts the result's fields into `data`, all but its plan and its tables."""
    contents, columns = Contents(), columns_of(Stored)
    by_fold = {fold(name): name for name in (*columns, "periods", "format_version")}
    for row, key, cells in keyed_rows(sheet):
        head, dot, entry = key.partition(".")
        name = by_fold.get(fold(head))
        if name is None:
            continue
        data.places[name] = f"{sheet.row_place(row)}, {name}"
        first, column = cells[0] if cells else None, columns.get(name)
        texts = [text_of(cell) for cell in cells]
        if name == "periods":
            contents.labels += texts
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
