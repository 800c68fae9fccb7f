"""What can go wrong, and how it is told."""

from __future__ import annotations

from collections.abc import Iterable

import attrs

_FAULTS_SHOWN = 100


@attrs.frozen
class Fault:
    """One thing wrong with some input, and where it is.

    `row` is the record's index in its table, from 0. `entry` is a period of a series, from 1, or
    a key of a mapping. The core fills in `record`, the row's name, and `source`, the file.
    `place` replaces all of these, for a file whose layout differs from its tables.
    """

    message: str
    table: str | None = None
    row: int | None = None
    field: str | None = None
    entry: int | str | None = None
    record: str | None = attrs.field(default=None, kw_only=True)
    source: str | None = attrs.field(default=None, kw_only=True)
    place: str | None = attrs.field(default=None, kw_only=True)

    def __str__(self) -> str:
        place = self.place or self._place_in_tables()
        return f"{place}: {self.message}" if place else self.message

    def _place_in_tables(self) -> str:
        row = None if self.row is None else f"row {self.row + 1}"
        if row and self.record:
            row += f" ({self.record})"
        entry = f"period {self.entry}" if isinstance(self.entry, int) else self.entry
        return ", ".join(filter(None, (self.source, self.table, row, self.field, entry)))


class ProdplanError(Exception):
    """The base of every error that prodplan raises."""


class InputError(ProdplanError, ValueError):
    """Bad input or bad usage. `faults` holds everything that was found wrong."""

    def __init__(self, faults: str | Fault | Iterable[Fault]) -> None:
        if isinstance(faults, str):
            faults = Fault(faults)
        self.faults = (faults,) if isinstance(faults, Fault) else tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        lines = [str(fault) for fault in self.faults[:_FAULTS_SHOWN]]
        if len(self.faults) > _FAULTS_SHOWN:
            lines.append(f"... and {len(self.faults) - _FAULTS_SHOWN:,} more.")
        return "\n".join(lines)


class DeclinedError(ProdplanError):
    """The method cannot take this problem."""


class CrashError(ProdplanError):
    """A solver or a plugin failed."""


class ProdplanWarning(UserWarning):
    """Something was skipped or assumed, and the work went on."""
