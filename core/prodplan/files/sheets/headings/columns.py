"""Which column of a table's own sheet holds which field."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import attrs

from prodplan.domain.errors import Fault
from prodplan.domain.records.schema import Column, columns_of, key_of
from prodplan.domain.wording import listed, quoted, suggestion
from prodplan.files.sheets.cells.grid import (
    Cell,
    Row,
    fold,
    is_notes,
    near,
    warn,
    warn_of_ignored_columns,
)
from prodplan.files.sheets.cells.names import Names
from prodplan.files.sheets.cells.values import is_number, text_of
from prodplan.files.sheets.headings.beside import mappings_beside, series_beside
from prodplan.files.sheets.headings.other_words import candidates, naming, words_for
from prodplan.files.sheets.headings.table_header import TableHeader
from prodplan.files.sheets.headings.units import Units, is_percent, splits

NO_HEADING = (
    "this column has numbers and no heading. Give it one, or check for a row with a cell too "
    "many, as from a decimal comma outside quotes."
)


def holds_numbers(rows: Sequence[Row], positions: set[int]) -> set[int]:
    """Those of these columns that have a number in them."""
    return {at for at in positions if any(is_number(row.at(at)) for row in rows)}


def _filled_columns(rows: Sequence[Row]) -> list[int]:
    width = max(len(row.cells) for row in rows)
    if width > len(rows[0].cells):
        return sorted({at for row in rows for at in row.filled()})
    return [at for at in range(width) if any(row.at(at) is not None for row in rows)]


@attrs.define
class Columns(TableHeader):
    """Finds what each column under the header holds."""

    known: Mapping[str, Names]
    """By field, the names that it may refer to, as far as they have been read."""
    used: dict[int, Column] = attrs.field(init=False, factory=dict)
    beside: dict[str, dict[int, Cell]] = attrs.field(init=False, factory=dict)
    """The series and mappings that have a column a period or a key here."""
    percentages: set[int] = attrs.field(init=False, factory=set)
    misspelt: set[str] = attrs.field(init=False, factory=set)

    def assign(self, units: Units, faults: list[Fault]) -> None:
        sheet, header = self.sheet, self.header
        unknown = []
        for at in _filled_columns([header, *self.body]):
            column, unit = self.field_of(header.at(at)) or (None, "")
            if column is None or (unit and self._holds_units(at, column)):
                unknown.append(at)
            elif column in self.used.values():
                message = f"{column.name} heads an earlier column too. Remove one of them."
                faults.append(Fault(message, place=sheet.column_place(header, at)))
            else:
                self.used[at] = column
                if column.shape == "scalar" and is_percent(unit, column):
                    self.percentages.add(at)
                elif unit and not column.is_period:
                    units.note(sheet.column_place(header, at), header.at(at), unit, column)
        given = {*self.elsewhere, *(column.name for column in self.used.values())}
        self.beside = series_beside(sheet, header, unknown, self.table, given, self.horizon)
        self.beside |= mappings_beside(header, unknown, self.table, self.elsewhere)
        unknown = [at for at in unknown if not any(at in each for each in self.beside.values())]
        unknown = self._find_by_other_words(unknown, units, faults)
        self._find_key([at for at in unknown if at not in self.used])
        self._refuse_or_ignore([at for at in unknown if at not in self.used], faults)

    def _holds_units(self, at: int, column: Column) -> bool:
        """Whether this is "Quantity unit", with its "kg" or "pcs", and not the quantity."""
        cells = {row.at(at) for row in self.body} - {None}
        is_named_so = fold(self.header.cells[at]).endswith("unit") and column.type is float
        return is_named_so and bool(cells) and not any(map(is_number, cells))

    def _absent(self) -> list[str]:
        columns = columns_of(self.table.type)
        return [name for name, column in columns.items() if column not in self.used.values()]

    def _find_by_other_words(
        self, unknown: list[int], units: Units, faults: list[Fault]
    ) -> list[int]:
        """Settles the fields that have other words, and gives the columns that are left."""
        header = self.header
        for column, words in words_for(self.table).items():
            own = [at for at, each in self.used.items() if each is column]
            found, is_guess = candidates(
                column, words, header, self.body, own, unknown, self.known[column.name]
            )
            if not found or found == own:
                continue
            unknown = sorted({*unknown, *own} - {*found})
            self.used = {at: each for at, each in self.used.items() if at not in own}
            place = self.sheet.column_place(header, found[-1])
            headings = listed(quoted(text_of(header.at(at))) for at in found)
            if len(found) > 1:
                self.misspelt.add(column.name)
                message = (
                    f"{headings} may each be the column {column.name}. Keep one, and start the "
                    'heading of any other with "#".'
                )
                faults.append(Fault(message, place=place))
                continue
            self.used[found[0]] = column
            if is_guess:
                warn(place, f"{headings} is read as {column.name}. If it is not, rename it.")
            if column.type is float and (split := next(splits(header.at(found[0])), None)):
                units.note(place, header.at(found[0]), split[1], column)
        return unknown

    def _find_key(self, unknown: list[int]) -> None:
        """The names may be under the plant's own word for them, such as SKU."""
        key, absent = columns_of(self.table.type)[key_of(self.table.type)], self._absent()
        if (
            key.name not in absent
            or key.name in self.misspelt
            or key.type is not str
            or not key.required
        ):
            return
        first_field = min(self.used, default=len(self.header.cells))
        numeric = holds_numbers(self.body, set(unknown))
        choices = [
            at
            for at in unknown
            if (at < first_field or at not in numeric)
            and not is_notes(self.header.at(at))
            and not near(self.header.at(at), absent)
        ]
        named = naming(unknown, self.body, self.known[key.name])
        if not (named or choices):
            return
        at = min(named or choices, key=self._unlike_names)
        self.used[at] = key
        if choices != [at] or at > first_field:
            heading = quoted(text_of(self.header.at(at)))
            message = f"there is no column {key.name}, so {heading} is taken for it."
            warn(self.sheet.column_place(self.header, at), message)

    def _unlike_names(self, at: int) -> tuple[bool, bool]:
        """Whether a column repeats itself, and whether it only counts the rows."""
        texts = [text_of(row.at(at)) for row in self.body]
        counts = texts == [str(number) for number in range(1, len(texts) + 1)]
        return key_of(self.table.type) == "name" and len(set(texts)) < len(texts), counts

    def _refuse_or_ignore(self, unknown: list[int], faults: list[Fault]) -> None:
        sheet, header, absent = self.sheet, self.header, self._absent()
        columns = columns_of(self.table.type)
        # In a list with all its numbers, such as an export of orders, no other can be a field.
        is_complete = any(each.is_period for each in columns.values()) and all(
            each.shape == "scalar" and (name not in absent or each.type in (str, bool))
            for name, each in columns.items()
            if name not in self.misspelt
        )
        numeric = holds_numbers(
            self.body, {at for at in unknown if not is_complete or header.at(at) is None}
        )
        ignored = []
        for at in unknown:
            heading, message = header.at(at), None
            bare = [name for name, _ in splits(heading)]
            meant = next(filter(None, (near(each, absent) for each in (heading, *bare))), None)
            if is_notes(heading) or not (meant or at in numeric):
                ignored.append(at)
            elif meant:
                self.misspelt.add(meant)
                message = f"there is no field {quoted(heading)}. Did you mean {meant}?"
            elif heading is None:
                message = NO_HEADING
            else:
                text = text_of(heading)
                advice = suggestion(text, columns_of(self.table.type))
                message = f"there is no field {quoted(text)}. {advice} "
                message += 'To have the column ignored, start its heading with "#".'
            if message:
                faults.append(Fault(message, place=sheet.column_place(header, at)))
        warn_of_ignored_columns(sheet, header, ignored)
