"""Turns plain data into records, and finds all that is wrong with it in one pass."""

from __future__ import annotations

import datetime
import functools
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

import attrs
import cattrs

from prodplan.domain.calendar import Calendar, calendar_of
from prodplan.domain.errors import Fault, InputError
from prodplan.domain.limits import MAX_PERIODS, MAX_SERIES_VALUES
from prodplan.domain.records.columnwise import sound_numbers, sound_records
from prodplan.domain.records.fields import Field
from prodplan.domain.records.links import SUGGESTIONS
from prodplan.domain.records.schema import Column, columns_of, key_of
from prodplan.domain.records.values import Unreadable, UnreadTable, day_of, is_list, reader_for
from prodplan.domain.wording import listed, quoted, suggestion

Record = TypeVar("Record")
Complain = Callable[..., None]

_reader_for = functools.lru_cache(maxsize=1024)(reader_for)


class Structurer:
    """Converts the fields of one problem, plan or set of options, and collects the faults.

    A bad value gets a stand-in, so that the rest can still be checked.
    """

    def __init__(
        self, labels: tuple[str, ...] | None = None, calendar: Calendar | None = None
    ) -> None:
        self.faults: list[Fault] = []
        self._calendar = calendar
        self._period_count = None if labels is None else len(labels)
        self._period_numbers = {label: at for at, label in enumerate(labels or (), 1)}
        self._series_values = 0
        self._told_of_no_dates = False

    def fields(
        self, record_class: type, given: Any, table: str | None = None, row: int | None = None
    ) -> dict[str, Any]:
        """The converted values of every field, from a mapping or a record."""
        columns = columns_of(record_class)
        if isinstance(given, record_class):
            given = {name: getattr(given, name) for name in columns}
        if not isinstance(given, Mapping):
            message = f"{quoted(given)} is not a record. Give its fields by name: "
            self.faults.append(Fault(f"{message}{listed(columns)}.", table, row))
            return {name: _stand_in(column) for name, column in columns.items()}

        def complain(field: str, message: str, entry: int | str | None = None) -> None:
            key = given.get(key_of(record_class)) if table else None
            record = key if isinstance(key, str) else None
            self.faults.append(Fault(message, table, row, field, entry, record=record))

        for name in given:
            if name not in columns:
                complain(str(name), f"there is no such field. {suggestion(name, columns)}")
        # Periods and their dates come first, since series and tables are measured against them.
        first = [name for name, column in columns.items() if column.shape == "periods"]
        first += [name for name in ("start", "period_length") if first and name in columns]
        values = {
            name: self._field(columns[name], given, functools.partial(complain, name))
            for name in first
        }
        if first and (calendar := calendar_of(values)):
            self._take_calendar(calendar)
        elif first and given.get("start") is not None:
            # The fault is in the start or the length, and is told there.
            self._told_of_no_dates = True
        return values | {
            name: self._field(column, given, functools.partial(complain, name))
            for name, column in columns.items()
            if name not in values
        }

    def _take_calendar(self, calendar: Calendar) -> None:
        self._calendar = calendar
        labels = self._period_numbers or calendar.labels(self._period_count or 0)
        self._period_numbers = {label: at for at, label in enumerate(labels, 1)}

    def _field(self, column: Column, given: Mapping[str, Any], complain: Complain) -> Any:
        value = given.get(column.name, column.default)
        if value is None and not column.optional:
            value = column.default
        if value is attrs.NOTHING:
            complain("this field is required. Give it a value.")
            return _stand_in(column)
        if value is None:
            return None
        if type(value) is Unreadable:
            complain(value.message)
            return _stand_in(column)
        try:
            return getattr(self, f"_{column.shape}")(column, value, complain)
        except _TooLargeError as error:
            raise InputError([*self.faults, Fault(str(error))]) from None
        except (ValueError, TypeError, cattrs.BaseValidationError) as error:
            complain(str(error))
            return _stand_in(column)

    def _scalar(self, column: Column, value: Any, _: Complain) -> Any:
        try:
            return self._scalar_reader(column)(value)
        except _UndatedError:
            # The missing setting is one fault, however many dates there are.
            if self._told_of_no_dates:
                return 1
            self._told_of_no_dates = True
            raise

    def _scalar_reader(self, column: Column) -> Callable[[Any], Any]:
        read = _reader_for(column.type, column.spec)
        if not column.is_period:
            return read
        return lambda x: self._period(column, x) if isinstance(x, str | datetime.date) else read(x)

    def _period(self, column: Column, value: str | datetime.date) -> int | datetime.date:
        day = day_of(value)
        if day and self._calendar:
            if column.takes_date:
                return day
            if 1 <= (period := self._calendar.period_of(day)) <= (self._period_count or 0):
                return period
        label: str = _reader_for(str, Field())(value)
        if label in self._period_numbers:
            return self._period_numbers[label]
        if day and column.takes_date:
            raise _UndatedError(
                f"{day} is a date, and the periods have none. Set start and period_length."
            )
        if self._calendar and column.takes_date:
            raise ValueError(f"{quoted(label)} is no date and no period. Write it as 2027-03-31.")
        advice = "Give its number, or list the labels in periods."
        if self._period_numbers:
            worth_it = len(self.faults) < SUGGESTIONS
            advice = suggestion(label, self._period_numbers) if worth_it else ""
        raise ValueError(f"{quoted(label)} is not a period. {advice}".rstrip())

    def _periods(self, column: Column, value: Any, complain: Complain) -> int | tuple[str, ...]:
        labels = self._list(column, value, complain) if is_list(value) else None
        count: int = _reader_for(int, Field())(value) if labels is None else len(labels)
        if not 1 <= count <= MAX_PERIODS:
            raise ValueError(f"{count:,} periods are out of range. Give 1 to {MAX_PERIODS:,}.")
        self._period_count = count
        self._period_numbers = {label: at for at, label in enumerate(labels or (), 1)}
        seen: set[str] = set()
        for period, label in enumerate(labels or (), 1):
            if label in seen:
                complain(f"the label {quoted(label)} is used twice. Make each one differ.", period)
            elif not label.strip():
                complain("the label is empty. Give each period one.", period)
            seen.add(label)
        return labels or count

    def _series(self, column: Column, value: Any, complain: Complain) -> float | tuple[float, ...]:
        if column.collapses and not is_list(value):
            return float(_reader_for(float, column.spec)(value))
        values = self._by_period(column, value, complain)
        return values[0] if column.collapses and len(set(values)) == 1 else values

    def _by_period(self, column: Column, value: Any, complain: Complain) -> tuple[float, ...]:
        count = self._period_count
        self._series_values += count or 0
        if self._series_values > MAX_SERIES_VALUES:
            raise _TooLargeError(
                f"The problem's series hold over {MAX_SERIES_VALUES:,} values, which is the "
                "limit. Use fewer periods or fewer records."
            )
        if not is_list(value):
            return (_reader_for(float, column.spec)(value),) * (count or 1)
        given = list(value)
        values = sound_numbers(given, _reader_for(float, column.spec)) or tuple(
            self._each(column, enumerate(given, 1), complain).values()
        )
        if count is not None and len(values) != count:
            complain(
                f"it has {len(values):,} values for {count:,} periods. Give one value a period, "
                "or one number for all."
            )
            return (0.0,) * count
        return values

    def _list(self, column: Column, value: Any, complain: Complain) -> tuple[Any, ...]:
        if not is_list(value):
            raise ValueError(f"{quoted(value)} is not a list. Put the values in square brackets.")
        entries = ((f"entry {at}", each) for at, each in enumerate(value, 1))
        return tuple(self._each(column, entries, complain).values())

    def _mapping(self, column: Column, value: Any, complain: Complain) -> dict[str, Any]:
        if not isinstance(value, Mapping):
            raise ValueError(f"{quoted(value)} is not a mapping. Give each value with its name.")
        read_key = _reader_for(str, Field())
        return self._each(column, ((read_key(key), each) for key, each in value.items()), complain)

    def _each(
        self, column: Column, entries: Iterable[tuple[Any, Any]], complain: Complain
    ) -> dict[Any, Any]:
        read = _reader_for(column.type, column.spec)
        values = {}
        for entry, value in entries:
            try:
                values[entry] = read(value)
            except ValueError as error:
                complain(str(error), entry)
                values[entry] = _stand_in_value(column.type)
        return values

    def _table(self, column: Column, value: Any, _: Complain) -> tuple[Any, ...]:
        if not is_list(value):
            raise ValueError(f"{quoted(value)} is not a table. Give a list of records.")
        rows = list(value)
        records = sound_records(column.type, rows, self._scalar_reader) or tuple(
            self._record(column, row, given) for row, given in enumerate(rows)
        )
        if len(records) < (least := column.spec.min or 0):
            if not records:
                raise ValueError("the table is empty. Give it at least one row.")
            raise ValueError(f"the table has {len(records):,} rows. Give it at least {least:g}.")
        return records

    def _record(self, table: Column, row: int, given: Any) -> Any:
        fields = self.fields(table.type, given, table.name, row)
        try:
            return table.type(**fields)
        except (ValueError, TypeError) as error:
            self.faults.append(Fault(_complaint_of(error), table.name, row))
            return unchecked(table.type, fields)


class _TooLargeError(Exception):
    pass


class _UndatedError(ValueError):
    pass


def _complaint_of(error: Exception) -> str:
    # attrs validators put their message first, and the objects behind it.
    return str(error.args[0]) if error.args else type(error).__name__


def _stand_in_value(value_type: Any) -> Any:
    return "" if value_type is str else 0


def _stand_in(column: Column) -> Any:
    if column.shape == "scalar" or column.collapses:
        return _stand_in_value(column.type) if column.required else column.default
    return {"periods": 1, "mapping": {}, "table": UnreadTable()}.get(column.shape, ())


def unchecked(record_class: type[Record], fields: Mapping[str, Any]) -> Record:
    """An attrs record with these fields, made without its own checks."""
    record = object.__new__(record_class)
    for name, value in fields.items():
        object.__setattr__(record, name, value)
    return record


def structure(record_class: type[Record], given: Any, source: str) -> Record:
    """A set of options from a mapping or a record. `source` names it in an error."""
    structurer = Structurer()
    fields = structurer.fields(record_class, given)
    try:
        if structurer.faults:
            raise InputError(structurer.faults)
        return record_class(**fields)
    except InputError as error:
        raise InputError(attrs.evolve(each, source=source) for each in error.faults) from None
    except (ValueError, TypeError) as error:
        raise InputError(Fault(_complaint_of(error), source=source)) from None
