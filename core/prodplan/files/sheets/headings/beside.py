"""A series or a mapping that is on its table's own sheet, in a column a period or a key."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence

import attrs

from prodplan.domain.records.schema import Column, Shape, columns_of
from prodplan.domain.wording import quoted
from prodplan.files.sheets.cells.chronology import is_time
from prodplan.files.sheets.cells.grid import Cell, Row, Sheet, fold, is_notes, warn
from prodplan.files.sheets.cells.values import text_of
from prodplan.files.sheets.cells.vocabulary import mentions_total
from prodplan.files.sheets.headings.horizon import Horizon

_GAP = re.compile(r"[\s_.:-]+")


def named_entry(heading: Cell, table: Column, shape: Shape = "series") -> tuple[str, str] | None:
    """The field and the period or key of a heading such as "demand Mon" or "uses.Crew"."""
    fields = {fold(c.name): c.name for c in columns_of(table.type).values() if c.shape == shape}
    text = heading[:100] if isinstance(heading, str) else ""
    for gap in _GAP.finditer(text):
        if name := fields.get(fold(text[: gap.start()])):
            return name, text[gap.end() :]
    return None


def series_beside(
    sheet: Sheet,
    header: Row,
    unknown: Sequence[int],
    table: Column,
    given: Collection[str],
    horizon: Horizon,
) -> dict[str, dict[int, Cell]]:
    """By field, the period that heads each of its columns. `given` fields are elsewhere."""
    groups: dict[str | None, dict[int, Cell]] = {}
    for at in unknown:
        name, period = named_entry(header.at(at), table) or (None, header.at(at))
        text = text_of(period)
        fits = horizon.is_label(period) or is_time(text) or mentions_total(text)
        if fits and not is_notes(period):
            groups.setdefault(name, {})[at] = period
    groups = {name: each for name, each in groups.items() if horizon.is_spanned(each.values())}
    found = {name: each for name, each in groups.items() if name and name not in given}
    series = [each for each in columns_of(table.type).values() if each.shape == "series"]
    lacking = [each for each in series if each.name not in {*given, *found}]
    required = [each for each in lacking if each.required or each.spec.expected]
    # A table's first series is its main one: a demand, or a capacity.
    meant = required or [each for each in lacking[:1] if each is series[0]]
    if None in groups and meant:
        found[meant[0].name] = columns = groups[None]
        if len(required) != 1 and len(lacking) > 1:
            first = min(columns)
            message = (
                f"the columns from {quoted(text_of(columns[first]))} on are read as "
                f"{meant[0].name}. If they are another field, move them to a sheet of its name."
            )
            warn(sheet.column_place(header, first), message)
    return found


def mappings_beside(
    header: Row, unknown: Sequence[int], table: Column, elsewhere: Collection[str]
) -> dict[str, dict[int, Cell]]:
    """By field, the key that heads each of its columns."""
    found: dict[str, dict[int, Cell]] = {}
    for at in unknown:
        name, key = named_entry(header.at(at), table, "mapping") or ("", "")
        # Only a key that must name a record is safe from being any other word.
        if key and name not in elsewhere and columns_of(table.type)[name].spec.refers_to:
            found.setdefault(name, {})[at] = key
    return found


def as_a_sheet(
    sheet: Sheet, header: Row, body: Sequence[Row], key: tuple[int, str], entries: dict[int, Cell]
) -> Sheet:
    """The key and these columns alone, each in its place, as the field's own sheet would be."""
    headings = {key[0]: key[1], **entries}
    width = range(max(headings) + 1)
    rows = [Row(header.number, [headings.get(at) for at in width])]
    rows += [Row(r.number, [r.at(at) if at in headings else None for at in width]) for r in body]
    return attrs.evolve(sheet, rows=[row for row in rows if row.filled()])
