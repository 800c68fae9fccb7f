"""What a person's plan has beside its decisions: ticked rows, and cells that were left blank."""

from __future__ import annotations

import copy
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeAlias

from prodplan.domain.errors import Fault
from prodplan.domain.records.fields import Field
from prodplan.domain.records.schema import Column, columns_of
from prodplan.domain.records.values import reader_for

LOCK = "lock"

Locks: TypeAlias = Mapping[str, Sequence[int]]
"""For each table of a plan that has any, the indices of its locked rows."""
Places: TypeAlias = frozenset[tuple[Any, ...]]
"""Rows as any plan knows them: by their table, and the names and periods in them."""


def take_locks(plan_type: type, plan: Any) -> tuple[Any, Locks, list[Fault]]:
    """The plan without the key `lock`, the rows where that was true, and the faults in it."""
    locks: dict[str, list[int]] = {}
    faults, read = [], reader_for(bool, Field())
    for table, rows in list(_plain_tables(plan_type, plan)):
        ticked = [at for at, row in enumerate(rows) if isinstance(row, Mapping) and LOCK in row]
        if not (table.spec.lockable and ticked):
            continue
        # A copy of its own class, since a plan from sheets knows the places of its rows.
        plan = copy.copy(plan) if isinstance(plan, dict) else dict(plan)
        rows = plan[table.name] = list(rows)
        for at in ticked:
            rows[at] = dict(rows[at])
            try:
                if (tick := rows[at].pop(LOCK)) is not None and read(tick):
                    locks.setdefault(table.name, []).append(at)
            except ValueError as error:
                faults.append(Fault(str(error), table.name, at, LOCK))
    return plan, {name: tuple(rows) for name, rows in locks.items()}, faults


def with_ticks(plan: dict[str, Any], locks: Locks) -> dict[str, Any]:
    """A plan's plain data, with `lock` in its locked rows."""
    for table, rows in locks.items():
        for at in rows:
            plan[table][at][LOCK] = True
    return plan


def locked_places(plan: Any, locks: Locks) -> Places:
    return frozenset(
        _place(table, getattr(plan, table)[at]) for table in locks for at in locks[table]
    )


def locks_in(plan: Any, places: Places) -> Locks:
    """The rows of a plan that stand in these places."""
    locks: dict[str, tuple[int, ...]] = {}
    for table in {place[0] for place in places}:
        rows = enumerate(getattr(plan, table))
        locks[table] = tuple(at for at, row in rows if _place(table, row) in places)
    return {table: rows for table, rows in locks.items() if rows}


def _place(table: str, row: Any) -> tuple[Any, ...]:
    columns = columns_of(type(row)).values()
    return table, *(getattr(row, column.name) for column in columns if column.is_link)


def blanks_in(plan_type: type, plan: Any) -> set[tuple[str, int, str]]:
    """The table, row and field of each cell that is blank and so stands for a default."""
    return {
        (table.name, at, name)
        for table, rows in _plain_tables(plan_type, plan)
        for name, column in columns_of(table.type).items()
        if not (column.required or column.optional)
        for at, row in enumerate(rows)
        if isinstance(row, Mapping) and row.get(name) is None
    }


def _plain_tables(plan_type: type, plan: Any) -> Iterator[tuple[Column, Sequence[Any]]]:
    for name, column in columns_of(plan_type).items() if isinstance(plan, Mapping) else ():
        if column.shape == "table" and isinstance(plan.get(name), list | tuple):
            yield column, plan[name]
