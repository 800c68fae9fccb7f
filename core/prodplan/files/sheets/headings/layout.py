"""Which sheet holds which table or field."""

from __future__ import annotations

import collections
from collections.abc import Iterable, Iterator
from typing import TypeAlias

from prodplan.domain.errors import Fault
from prodplan.domain.records.schema import Column, columns_of
from prodplan.domain.wording import listed
from prodplan.files.sheets.cells.grid import Book, fold, near, warn
from prodplan.files.sheets.headings.units import is_unit, splits

SETTINGS = "settings"
SUMMARY = "summary"
LONGEST_NAME = 31
"""Excel's limit on the name of a sheet."""

Part: TypeAlias = tuple[str, str | None]
"""A table and None, or a table and one of its fields."""


def tables_of(owner: type) -> list[Column]:
    return [column for column in columns_of(owner).values() if column.shape == "table"]


def spread_columns(table: Column) -> list[Column]:
    """The fields that hold many values, and so may have a sheet of their own."""
    columns = columns_of(table.type).values()
    return [column for column in columns if column.shape in ("series", "list", "mapping")]


def matrix_columns(table: Column) -> list[Column]:
    """The fields that a matrix of this table may hold."""
    columns = columns_of(table.type).values() if table.spec.matrix else ()
    return [each for each in columns if each.shape == "scalar" and each.type in (int, float)]


def sheet_names(owner: type) -> dict[Part, str]:
    """The name under which each part is written.

    The full name stays right when a later release gives another table a field of the same name.
    """
    names: dict[Part, str] = {}
    for table in tables_of(owner):
        for field in (None, *(column.name for column in spread_columns(table))):
            name = _full_name((table.name, field))[:LONGEST_NAME]
            if name in (SETTINGS, SUMMARY, *names.values()):
                name = f"{name[: LONGEST_NAME - 4]} {len(names) + 1}"
            names[table.name, field] = name
    return names


def _full_name(part: Part) -> str:
    return ".".join(filter(None, part))


def _matrix_names(table: Column) -> Iterator[tuple[str, Part]]:
    """Such as `changeovers.cost`, `changeover costs` and `changeover matrix`."""
    for stem in (table.name, table.name.removesuffix("s")) if table.spec.matrix else ():
        yield from ((f"{stem}{end}", (table.name, None)) for end in ("", " matrix"))
        for column in matrix_columns(table):
            for end in ("", "s", " matrix"):
                yield f"{stem} {column.name}{end}", (table.name, column.name)
            yield f"{stem}.{column.name}", (table.name, column.name)


class Layout:
    """The names by which the parts of a problem or a plan are known."""

    def __init__(self, owner: type) -> None:
        self.names = sheet_names(owner)
        self._extras = {table.name for table in tables_of(owner) if table.is_extra}
        self._parts: dict[str, list[Part]] = collections.defaultdict(list)
        for part in self.names:
            if part[1]:
                self._parts[fold(part[1])].append(part)
        for part, name in self.names.items():
            self._parts[fold(name)] = self._parts[fold(_full_name(part))] = [part]
        self._matrices = dict(each for table in tables_of(owner) for each in _matrix_names(table))
        for name, part in self._matrices.items():
            self._parts.setdefault(fold(name), [part])
        self._settings = {
            fold(name) for name, column in columns_of(owner).items() if column.shape != "table"
        }

    def parts_called(self, sheet: str) -> list[Part]:
        """The parts of this name. A field's sheet or a matrix may have a unit, in brackets."""
        bare = [name for name, unit in splits(sheet) if is_unit(unit) and sheet[-1] in ")]"]
        parts = [part for name in bare[:1] for part in self._parts.get(fold(name), [])]
        fields = [part for part in parts if part[1] or part in self._matrices.values()]
        return self._parts.get(fold(sheet)) or fields

    def claims(self, sheet: str) -> bool:
        """Whether a sheet of this name would be taken for a part of the data."""
        return bool(self.parts_called(sheet)) or fold(sheet) in self._settings

    def assign(self, book: Book, sheets: Iterable[str], faults: list[Fault]) -> dict[Part, str]:
        """The sheet that holds each part."""
        found: dict[Part, str] = {}
        called = {sheet: self.parts_called(sheet) for sheet in sheets}
        settled = {parts[0] for parts in called.values() if len(parts) == 1}
        for sheet, parts in called.items():
            parts = self._likeliest(parts, settled)
            if len(parts) > 1:
                choices = listed((self.names[part] for part in parts), "or")
                message = f"several tables have this field. Rename it to {choices}."
                faults.append(Fault(message, place=book.places[sheet]))
            elif parts and found.setdefault(parts[0], sheet) != sheet:
                message = f"the {book.called(found[parts[0]])} holds the same. Remove one of them."
                faults.append(Fault(message, place=book.places[sheet]))
        return found

    def _likeliest(self, parts: list[Part], settled: set[Part]) -> list[Part]:
        """A field's short name keeps its meaning when a table with such a field is added."""
        older = [part for part in parts if part[0] not in self._extras]
        if len(older) != 1:
            return parts
        open_parts = [part for part in parts if (part[0], None) in settled and part not in settled]
        return older if older[0] in open_parts or not open_parts else open_parts

    def strays(self, book: Book, sheets: Iterable[str], found: dict[Part, str]) -> Iterator[Fault]:
        """Faults for the other sheets that seem meant to be read, and warnings for the rest."""
        wanted = [name for part, name in self.names.items() if part not in found]
        wanted += [part[1] for part in self.names if part[1] and part not in found]
        wanted += [name for name, part in self._matrices.items() if part not in found]
        for sheet in sheets:
            place = book.places[sheet]
            if self.parts_called(sheet) or (book.is_folder and place.lower().endswith(".txt")):
                continue
            if fold(sheet) in self._settings:
                message = f"this field belongs in the {book.called(SETTINGS)}, along one row."
                yield Fault(f"{message} Move it there.", place=place)
            elif name := near(sheet, wanted) or near(sheet.partition("(")[0], wanted):
                message = f"there is no such table or field. Did you mean {name}? Rename it."
                yield Fault(message, place=place)
            else:
                warn(place, "no table or field has this name, so it is ignored.")
