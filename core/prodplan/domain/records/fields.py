"""The annotations with which a problem, plan or options class describes its fields."""

from __future__ import annotations

import datetime
import enum
from collections.abc import Sequence
from typing import Annotated, TypeAlias, cast

import attrs


@attrs.frozen
class Field:
    """What a field means and which values it takes, as in `Annotated[float, Field(min=0)]`.

    The bounds hold for each number in a series, list or mapping. `refers_to` names the table in
    which the value, each item of a list or each key of a mapping must be a record. `blank` is what
    an empty cell of a series means; without it an empty cell is an error. On one number, it repeats
    the default to say that empty cells are usual, and need no warning. On a table, `min` is the
    least number of rows, and `unique` names the fields that no two rows may share; a table of
    named records needs none. A field that is `expected` has a default, but should be stated: it is
    always saved, and a record that lacks it on a sheet gets a warning. `matrix` names a table's two
    fields that may run down the side and across the top of a sheet, with a number in each cell.
    A plan's table is `lockable` where people may tick its rows to keep them as they are.
    """

    doc: str = ""
    min: float | None = attrs.field(default=None, kw_only=True)
    max: float | None = attrs.field(default=None, kw_only=True)
    above: float | None = attrs.field(default=None, kw_only=True)
    below: float | None = attrs.field(default=None, kw_only=True)
    refers_to: str | None = attrs.field(default=None, kw_only=True)
    blank: float | None = attrs.field(default=None, kw_only=True)
    unique: tuple[str, ...] = attrs.field(default=(), kw_only=True)
    expected: bool = attrs.field(default=False, kw_only=True)
    matrix: tuple[str, str] | None = attrs.field(default=None, kw_only=True)
    lockable: bool = attrs.field(default=False, kw_only=True)


class Marker(enum.Enum):
    SERIES = enum.auto()
    OR_NUMBER = enum.auto()
    PERIODS = enum.auto()
    PERIOD = enum.auto()
    OR_DATE = enum.auto()


Series: TypeAlias = Annotated[Sequence[float], Marker.SERIES]
"""One number for all periods, or one a period. In a problem it is always a full tuple."""

NumberOrSeries: TypeAlias = Annotated[float | Sequence[float], Marker.SERIES, Marker.OR_NUMBER]
"""Given as a `Series` is. In a problem it is one number, unless it varies by period."""

Periods: TypeAlias = Annotated[int | Sequence[str], Marker.PERIODS]
"""A problem's `periods`: a count, or a list of labels."""

Period: TypeAlias = Annotated[int, Marker.PERIOD]
"""A period in a plan or a problem's table, numbered from 1. People see and may type its label."""

PeriodOrDate: TypeAlias = Annotated[int | datetime.date, Marker.PERIOD, Marker.OR_DATE]
"""A `Period`, or a date where the periods have dates. It may lie after the last period."""


def every_period(value: float) -> Series:
    """One number as a series, in a form that type checkers accept."""
    return cast("Series", value)
