"""Checks across records: unique names, references to other tables, periods in range."""

from __future__ import annotations

import collections
import itertools
import math
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import attrs

from prodplan.domain.errors import Fault
from prodplan.domain.records.schema import Column, columns_of, key_of
from prodplan.domain.records.values import UnreadTable
from prodplan.domain.wording import listed, quoted, suggestion

SUGGESTIONS = 100
"""Searching for near names is slow, and nobody reads more advice than this."""
_ROWS_NAMED = 10


def link_faults(
    owner: Any, problem: Any, period_count: int, *, unique: bool = True
) -> Iterator[Fault]:
    """The faults of `owner`, a problem or a plan, whose references point into `problem`."""
    links = _Links(problem, period_count, 2 * _ROWS_NAMED if owner is problem else SUGGESTIONS)
    for column in columns_of(type(owner)).values():
        value = getattr(owner, column.name)
        if column.shape != "table":
            yield from (Fault(each, field=column.name) for each in links.broken(column, value))
        elif value:
            yield from _duplicates(column, value) if unique else ()
            broken = links.broken_in_table(column, value)
            # A plan's rows are judged one by one, and a problem is refused as a whole.
            yield from _in_brief(broken) if owner is problem else broken


def _in_brief(faults: Iterable[Fault]) -> list[Fault]:
    """Where a column has many, only its first different faults, with a count of all."""
    by_field = collections.defaultdict(list)
    for fault in faults:
        by_field[fault.field].append(fault)
    for field, own in by_field.items():
        if len(own) > _ROWS_NAMED:
            firsts: dict[str, Fault] = {}
            for fault in own:
                firsts.setdefault(fault.message, fault)
            *named, last = list(firsts.values())[:_ROWS_NAMED]
            message = f"{last.message} In all, {len(own):,} rows have a wrong {field}."
            own[:] = [*named, attrs.evolve(last, message=message)]
    return sorted(itertools.chain(*by_field.values()), key=lambda fault: fault.row or 0)


def as_it_looks(name: str) -> str:
    """A name without the differences that nobody can see."""
    return " ".join(unicodedata.normalize("NFC", name).split())


def _advice(name: Any, known: Mapping[Any, None]) -> str:
    names = [str(each) for each in known]
    if as_it_looks(str(name)) in map(as_it_looks, names):
        return "One there looks the same, but has other spaces or accents. Copy it from there."
    return suggestion(name, names)


def _duplicates(table: Column, records: tuple[Any, ...]) -> Iterator[Fault]:
    named = key_of(table.type) == "name"
    fields = table.spec.unique or (("name",) if named else ())
    first_rows: dict[tuple[Any, ...], int] = {}
    for row, record in enumerate(records if fields else ()):
        first = first_rows.setdefault(tuple(getattr(record, name) for name in fields), row)
        if named and not str(record.name).strip():
            yield Fault("the name is empty. Give the record one.", table.name, row, "name")
        elif first != row:
            message = f"this is a duplicate: an earlier row has the same {listed(fields)}."
            yield Fault(f"{message} Change or remove one of them.", table.name, row, fields[0])


class _Links:
    def __init__(self, problem: Any, period_count: int, suggestions: int) -> None:
        self._problem = problem
        self._period_count = period_count
        self._keys: dict[str, Mapping[Any, None]] = {}
        self._suggestions_left = suggestions

    def broken_in_table(self, table: Column, records: tuple[Any, ...]) -> Iterator[Fault]:
        columns = columns_of(table.type).values()
        linked = [column for column in columns if column.is_link]
        messages = {column.name: self._messages(column, records) for column in linked}
        messages = {name: own for name, own in messages.items() if any(own)}
        for row in range(len(records) if messages else 0):
            for name, own in messages.items():
                yield from (Fault(message, table.name, row, name) for message in own[row])

    def _messages(self, column: Column, records: tuple[Any, ...]) -> list[list[str]]:
        """For each record. A long table has few distinct values, and each is judged once."""
        values = [getattr(record, column.name) for record in records]
        if column.shape != "scalar":
            return [list(self.broken(column, value)) for value in values]
        found = {value: list(self.broken(column, value)) for value in dict.fromkeys(values)}
        return [found[value] for value in values]

    def broken(self, column: Column, value: Any) -> Iterator[str]:
        if value is None:
            return
        last = math.inf if column.takes_date else self._period_count
        if column.is_period and isinstance(value, int) and not 1 <= value <= last:
            yield f"there is no period {value}. Periods run from 1 to {self._period_count}."
        target = column.spec.refers_to
        if target and not isinstance(getattr(self._problem, target), UnreadTable):
            known = self._keys_of(target)
            for name in [value] if column.shape == "scalar" else value:
                if name not in known:
                    self._suggestions_left -= 1
                    advice = _advice(name, known) if self._suggestions_left >= 0 else ""
                    yield f"{quoted(name)} is not among the {target}. {advice}".rstrip()

    def _keys_of(self, table: str) -> Mapping[Any, None]:
        if table not in self._keys:
            key = key_of(columns_of(type(self._problem))[table].type)
            records = getattr(self._problem, table) or ()
            self._keys[table] = dict.fromkeys(getattr(record, key) for record in records)
        return self._keys[table]
