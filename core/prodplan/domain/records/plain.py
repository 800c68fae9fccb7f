"""Turns records into plain data."""

from __future__ import annotations

import datetime
from collections.abc import Mapping, Sequence
from typing import Any

from prodplan.domain.records.schema import Column, columns_of
from prodplan.domain.records.values import converter, is_list


def unstructure(record: Any, *, brief: bool = False) -> dict[str, Any]:
    """A record as plain data. `brief` drops defaults and writes a constant series as a number."""
    return _plain_records(type(record), [record], brief)[0]


def plain_field(record: Any, name: str) -> Any:
    """One field as plain data, in its shortest form."""
    value = getattr(record, name)
    return None if value is None else _plain(columns_of(type(record))[name], value, brief=True)


def _plain_records(record_class: type, records: Sequence[Any], brief: bool) -> list[dict[str, Any]]:
    plain: list[dict[str, Any]] = [{} for _ in records]
    for name, column in columns_of(record_class).items():
        default = _plain_default(column, brief) if brief else None
        as_it_is = {type(None), str, int, bool, *(() if brief else (float,))}
        for fields, record in zip(plain, records, strict=True):
            value = getattr(record, name)
            if type(value) not in as_it_is:
                value = _plain(column, value, brief)
            if not brief or value != default or (column.spec.expected and value is not None):
                fields[name] = value
    return plain


def used_columns(record_class: type, records: Sequence[Mapping[str, Any]]) -> list[Column]:
    """The columns, less the extras that all these plain records leave at their default."""

    def is_used(column: Column) -> bool:
        default = _plain_default(column, brief=False)
        return any(
            record[column.name] != default and not _repeats(record[column.name], column)
            for record in records
        )

    return [
        each for each in columns_of(record_class).values() if not each.is_extra or is_used(each)
    ]


def _repeats(value: Any, column: Column) -> bool:
    return column.shape == "series" and is_list(value) and set(value) == {column.default}


def _plain_default(column: Column, brief: bool) -> Any:
    is_run = isinstance(column.default, tuple)
    return _plain(column, column.default, brief) if is_run else column.default


def _plain(column: Column, value: Any, brief: bool) -> Any:
    if column.shape == "table":
        if set(map(type, value)) == {column.type}:
            return _plain_records(column.type, value, brief)
        return [unstructure(each, brief=brief) for each in value]
    if column.shape == "mapping":
        return {key: _plain_value(each, brief) for key, each in value.items()}
    if type(value) in (float, datetime.date) or not is_list(value):
        return _plain_value(value, brief)
    if brief and column.shape == "series" and len(set(value)) == 1:
        return _plain_value(value[0], brief)
    return [_plain_value(each, brief) for each in value]


def _plain_value(value: Any, brief: bool) -> Any:
    if type(value) is float:
        return int(value) if brief and value.is_integer() else value
    return converter.unstructure(value)
