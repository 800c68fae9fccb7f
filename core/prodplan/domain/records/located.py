"""Data from sheets, which remembers the row that each value came from."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import Any

import attrs

from prodplan.domain.errors import Fault


@attrs.frozen
class Origin:
    """A sheet as a message names it, and the row on it of each record, by the record's index."""

    sheet: str
    rows: dict[int, int] = attrs.Factory(dict)


class Located(dict[str, Any]):
    """The fields of a problem or a plan, with the faults of their layout."""

    def __init__(self, source: str) -> None:
        super().__init__()
        self.source = source
        self.faults: list[Fault] = []
        self.labels: tuple[str, ...] = ()
        self.gone: frozenset[str] = frozenset()
        """The labels of a plan's periods that have passed, while the problem has its others."""
        self.places: dict[str, str] = {}
        """Where each top-level field is, or belongs."""
        self.origins: dict[tuple[str, str | None], Origin] = {}
        """By table and field. A table's own sheet has the field None."""
        self.cells: dict[tuple[str | None, int | None, str | None], str] = {}
        """By table, index and field: the places of the values that have no row of their own."""

    def remove_records(self, table: str, indices: Collection[int]) -> None:
        kept = [index for index in range(len(self[table])) if index not in indices]
        self[table] = [self[table][index] for index in kept]
        for part, origin in self.origins.items():
            if part[0] == table:
                rows = {new: origin.rows[old] for new, old in enumerate(kept) if old in origin.rows}
                self.origins[part] = Origin(origin.sheet, rows)

    def placed(self, faults: Iterable[Fault]) -> list[Fault]:
        """The faults of the layout, then these, each with its sheet and row."""
        found = (attrs.evolve(each, place=self._place(each)) for each in faults if each.message)
        # Many records of a matrix share one heading, and so its fault.
        return [*self.faults, *{str(each): each for each in found}.values()]

    def _place(self, fault: Fault) -> str:
        entry = fault.entry
        if isinstance(entry, int):
            label = self.labels[entry - 1 : entry]
            entry = f"period {entry} ({label[0]})" if label else f"period {entry}"
        if fault.table is None:
            where = self.places.get(fault.field or "")
            return _joined(where, entry) if where else _joined(self.source, fault.field, entry)
        for field in (fault.field, None):
            if cell := self.cells.get((fault.table, fault.row, field)):
                return _joined(cell, fault.field)
        own = self.origins.get((fault.table, fault.field))
        origin = own if own and fault.row in own.rows else self.origins.get((fault.table, None))
        if origin is None or fault.row not in origin.rows:
            return _joined(origin.sheet if origin else self.source, fault.field, entry)
        row = f"row {origin.rows[fault.row]}" + (f" ({fault.record})" if fault.record else "")
        return _joined(origin.sheet, row, fault.field, entry)


def _joined(*parts: str | None) -> str:
    return ", ".join(filter(None, parts))
