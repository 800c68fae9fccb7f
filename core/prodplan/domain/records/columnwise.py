"""Converts a long table a column at a time. Finding its faults is left to the way by rows."""

from __future__ import annotations

import functools
import math
import operator
from collections.abc import Callable, Sequence
from itertools import chain
from typing import Any

import attrs

from prodplan.domain.records.schema import Column, columns_of

Read = Callable[[Any], Any]


def sound_records(
    record_class: type, rows: Sequence[Any], reader: Callable[[Column], Read]
) -> tuple[Any, ...] | None:
    """The records, or None where a row has a fault or a field holds more than one value."""
    columns = columns_of(record_class)
    kinds = set(map(type, rows))
    if any(column.shape != "scalar" for column in columns.values()):
        return None
    if kinds == {record_class}:
        given = [list(map(operator.attrgetter(name), rows)) for name in columns]
    elif kinds == {dict} and set().union(*rows) <= columns.keys():
        given = [[row.get(c.name, c.default) for row in rows] for c in columns.values()]
    else:
        return None
    try:
        values = [
            _converted(column, own, reader(column))
            for column, own in zip(columns.values(), given, strict=True)
        ]
        is_frozen = kinds == {record_class} and record_class.__hash__ is not None
        if is_frozen and all(map(operator.is_, chain(*values), chain(*given))):
            return tuple(rows)
        if attrs.has(record_class) and any(each.kw_only for each in attrs.fields(record_class)):
            named = (dict(zip(columns, row, strict=True)) for row in zip(*values, strict=True))
            return tuple(record_class(**fields) for fields in named)
        return tuple(map(record_class, *values))
    except Exception:
        # A record's own checks may raise anything, and will again for the row at fault.
        return None


def _converted(column: Column, values: list[Any], read: Read) -> Sequence[Any]:
    if column.type is float and (numbers := sound_numbers(values, read)) is not None:
        return numbers
    if column.type is str and set(map(type, values)) == {str}:
        read("".join(values))
        return values

    @functools.lru_cache(maxsize=4096, typed=True)
    def convert(value: Any) -> Any:
        value = column.default if value is None and not column.optional else value
        if value is attrs.NOTHING:
            raise ValueError(column.name)
        return None if value is None else read(value)

    return list(map(convert, values))


def sound_numbers(values: Sequence[Any], read: Read) -> tuple[float, ...] | None:
    """Plain numbers as floats, or None. The least and the largest stand for all in the checks."""
    if not values or not set(map(type, values)) <= {int, float}:
        return None
    try:
        read(min(values))
        read(max(values))
        return None if math.isnan(sum(values)) else tuple(map(float, values))
    except (ValueError, OverflowError):
        return None
