"""Fields that are replaced as a problem is loaded: `field`, `table.field` or `table.name.field`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import attrs

from prodplan.domain.errors import Fault, InputError
from prodplan.domain.problem import Problem
from prodplan.domain.records.plain import plain_field, unstructure
from prodplan.domain.records.schema import columns_of, key_of
from prodplan.domain.records.values import is_list, parse_typed
from prodplan.domain.result import strict_data
from prodplan.domain.wording import quoted, suggestion


class Typed(str):
    """An override as it was typed at the console, still to be read as its field's type."""


class _Target(NamedTuple):
    """The table is empty for a top-level field, and the record for all of a table's."""

    table: str
    record: str
    field: str


def _target(name: str) -> _Target:
    table, dot, rest = name.partition(".")
    record, _, field = rest.rpartition(".")
    return _Target(table, record, field) if dot else _Target("", "", name)


def apply_overrides(
    kind: type[Problem], data: dict[str, Any], overrides: Mapping[str, Any]
) -> None:
    for name, given in overrides.items():
        target = _target(name)
        owners = _records(kind, data, target, name) if target.table else [data]
        columns = columns_of(columns_of(kind)[target.table].type if target.table else kind)
        if target.table and target.field not in columns:
            raise _refusal(name, f"there is no such field. {suggestion(target.field, columns)}")
        value = parse_typed(given, columns.get(target.field)) if isinstance(given, Typed) else given
        for owner in owners:
            owner[target.field] = value


def _records(kind: type, data: dict[str, Any], target: _Target, name: str) -> list[dict[str, Any]]:
    """The records to change, which have taken the place of those in `data`."""
    tables = {each.name: each for each in columns_of(kind).values() if each.shape == "table"}
    if target.table not in tables:
        raise _refusal(name, f"there is no such table. {suggestion(target.table, tables)}")
    table = tables[target.table]
    given = table.default if data.get(table.name) is None else data[table.name]
    if given is not None and not is_list(given):
        # The table's own fault is told as the problem is made.
        return []
    data[table.name] = [_plain(each, table.type) for each in given or ()]
    records = [each for each in data[table.name] if isinstance(each, dict)]
    keys = [str(each.get(key_of(table.type))) for each in records]
    if not data[table.name]:
        raise _refusal(name, f"there are no {table.name} to change. Add them to the file.")
    if target.record and target.record not in keys:
        advice = suggestion(target.record, dict.fromkeys(keys))
        raise _refusal(name, f"{quoted(target.record)} is not among the {table.name}. {advice}")
    return [each for each, key in zip(records, keys, strict=True) if target.record in ("", key)]


def _plain(record: Any, record_class: type) -> Any:
    if isinstance(record, record_class):
        return unstructure(record)
    return dict(record) if isinstance(record, Mapping) else record


def _refusal(name: str, message: str) -> InputError:
    return InputError(Fault(message, field=name))


def override_at_fault(fault: Fault, overrides: Mapping[str, Any]) -> Fault | None:
    """The fault with its override as its place, if the value came from one."""
    if (fault.table or fault.field) in overrides:
        return attrs.evolve(fault, source="Override")
    for name in reversed(list(overrides)):
        table, record, field = _target(name)
        if (fault.table, fault.field) == (table, field) and record in ("", fault.record):
            return Fault(fault.message, field=name, entry=fault.entry, source="Override")
    return None


def as_set(problem: Problem, overrides: Mapping[str, Any]) -> dict[str, Any]:
    """The overrides as plain data, each in its shortest form."""
    return {name: _as_set(problem, name, given) for name, given in overrides.items()}


def _as_set(problem: Problem, name: str, given: Any) -> Any:
    table, _, field = _target(name)
    if not table:
        return plain_field(problem, field)
    # A later override may have replaced this one in any record, so none of them can tell it.
    column = columns_of(columns_of(type(problem))[table].type)[field]
    return strict_data(parse_typed(given, column) if isinstance(given, Typed) else given)
