"""Rows of plain values, as the text of a table on a page."""

from __future__ import annotations

import math
import numbers
from collections.abc import Collection, Mapping, Sequence
from itertools import chain
from typing import Any

import attrs

from prodplan.domain.records.values import is_list
from prodplan.domain.wording import heading, number

MOST_ROWS = 20_000
"""A browser crawls beyond this. A workbook holds the rest."""
_ROWS_OPEN = 25


@attrs.frozen
class Grid:
    """A table ready for a page. `count` includes the rows that were left out."""

    title: str
    headers: Sequence[str]
    numeric: Sequence[bool]
    rows: Sequence[Sequence[str]]
    count: int
    is_open: bool
    columns: Sequence[str] = ()
    """The names that the headers stand for."""


def grid(
    name: str,
    table: Any,
    *,
    labels: Sequence[str] = (),
    period_columns: Collection[str] = ("period",),
    headline: bool = False,
    omits: Collection[str] = (),
    most_rows: int = MOST_ROWS,
) -> Grid:
    """A table's text. One that is long starts folded, unless it is a headline."""
    given = list(table) if is_list(table) else [table]
    rows = [row if isinstance(row, Mapping) else {"value": row} for row in given[:most_rows]]
    names = [x for x in dict.fromkeys(chain.from_iterable(rows)) if x not in omits]
    columns, numeric = [], []
    for column in names:
        values = [row.get(column) for row in rows]
        if column in period_columns and labels:
            values = [_label(value, labels) for value in values]
        filled = [value for value in values if not _is_blank(value)]
        all_numbers = all(map(_is_number, filled))
        columns.append(aligned(values) if all_numbers else [_cell(each) for each in values])
        numeric.append(bool(filled) and (all_numbers or all(map(_is_percentage, filled))))
    return Grid(
        heading(str(name)),
        [heading(str(column)) for column in names],
        numeric,
        list(zip(*columns, strict=True)),
        len(given),
        headline or len(given) <= _ROWS_OPEN,
        names,
    )


def _cell(value: Any) -> str:
    """A list of texts has a line for each."""
    if type(value) is list and all(isinstance(each, str) for each in value):
        return "\n".join(value)
    return in_words(value)


def in_words(value: Any) -> str:
    """Any plain value as people read it."""
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return "yes" if value else "no"
    if _is_number(value):
        return number(value)
    if isinstance(value, Mapping):
        return ", ".join(f"{key}: {in_words(each)}" for key, each in value.items())
    if is_list(value):
        return ", ".join(map(in_words, value))
    return "" if value is None else str(value)


def _label(period: Any, labels: Sequence[str]) -> Any:
    # A rejected plan may name a period that does not exist.
    known = _is_number(period) and period in range(1, len(labels) + 1)
    return labels[int(period) - 1] if known else period


def _is_blank(value: Any) -> bool:
    return value is None or (isinstance(value, str) and not value)


def _is_number(value: Any) -> bool:
    kind = type(value)
    return kind in (int, float) or (kind not in (str, bool) and isinstance(value, numbers.Real))


def _is_percentage(value: Any) -> bool:
    return isinstance(value, str) and value.endswith("%") and value[-2:-1].isdigit()


def aligned(values: Sequence[Any]) -> list[str]:
    """Numbers with the same count of decimals, so that their points line up."""
    finite = {value for value in values if not _is_blank(value) and math.isfinite(value)}
    most = 2 if max(map(abs, finite), default=0) >= 10 else 4
    decimals = max((len(f"{x:.{most}f}".rstrip("0").partition(".")[2]) for x in finite), default=0)
    # A small value that is not zero must not look like it.
    texts = {
        x: number(x) if 0 < abs(x) < 10**-decimals else f"{x + 0:,.{decimals}f}" for x in finite
    }
    return [texts.get(value) or in_words(value) for value in values]
