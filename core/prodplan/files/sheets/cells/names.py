"""The names of a table's records, as other sheets refer to them."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

from prodplan.domain.records.links import as_it_looks
from prodplan.files.sheets.cells.grid import Cell
from prodplan.files.sheets.cells.guard import ABSENT
from prodplan.files.sheets.cells.values import text_of


def key_text(value: Any) -> str:
    """A record's first value, in the form in which rows are matched to it."""
    return ABSENT if value is None else value if isinstance(value, str) else text_of(value)


class Names(frozenset[str]):
    def padded(self, name: Any) -> Any:
        """The name that a number stands for: 42 is 00042 where its cell lacks the format."""
        if not isinstance(name, str) or name in self or not name.isdigit():
            return name
        return self._by_number.get(name.lstrip("0")) or name

    def in_heading(self, heading: Cell) -> str:
        """A heading as the name that it refers to, whatever its letter case."""
        text: str = self.padded(text_of(heading))
        return self._by_look.get(as_it_looks(text).casefold()) or text

    @functools.cached_property
    def _by_number(self) -> dict[str, str | None]:
        return self._by(lambda name: name.lstrip("0"))

    @functools.cached_property
    def _by_look(self) -> dict[str, str | None]:
        return self._by(lambda name: as_it_looks(name).casefold())

    def _by(self, form: Callable[[str], str]) -> dict[str, str | None]:
        """The name that has each form, and None where several have it."""
        found: dict[str, str | None] = {}
        for name in self:
            found[form(name)] = None if form(name) in found else name
        return found
