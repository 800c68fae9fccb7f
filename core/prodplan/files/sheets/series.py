"""A series on a sheet: what a blank means, and which column is which period."""

from __future__ import annotations

from typing import Any

import attrs

from prodplan.domain.errors import Fault
from prodplan.domain.records.links import SUGGESTIONS
from prodplan.domain.records.schema import Column
from prodplan.domain.records.values import Unreadable
from prodplan.domain.wording import listed, quoted, suggestion
from prodplan.files.sheets.cells import is_number, text_of
from prodplan.files.sheets.grid import Row, Sheet, fold, warn, warn_of_ignored_column
from prodplan.files.sheets.guard import TOTALS
from prodplan.files.sheets.periods import number_in, periods_of

_BLANK = Unreadable("the cell is empty. Give it a number, or 0 for none.")


def series_from(values: list[Any], column: Column) -> list[Any]:
    blank = _BLANK if column.spec.blank is None else column.spec.blank
    return [blank if value is None else value for value in values]


@attrs.define
class Horizon:
    """The periods of the problem. The count is None where it could not be read."""

    count: int | None = None
    labels: tuple[str, ...] = ()
    # With a count alone, the first sheet's headings hold the later sheets to their order.
    _headings: tuple[str, ...] = ()

    def columns(
        self, sheet: Sheet, header: Row, positions: list[int], faults: list[Fault]
    ) -> list[int] | None:
        """The position of each period's column, or None where the headings do not fit."""
        named = periods_of((header.at(at) for at in positions), self.labels or self._headings)
        for at in positions:
            if fold(header.at(at)) in TOTALS and text_of(header.at(at)) not in named:
                warn_of_ignored_column(sheet, header, at)
                positions = [each for each in positions if each != at]
                break
        if self.count is None:
            return positions
        texts = {at: text_of(header.at(at)) for at in positions}
        periods = self._periods(sheet, header, texts, named, self.count)
        found: dict[int, int] = {}
        known = len(faults)
        for at, text in texts.items():
            period, place = periods.get(at), sheet.column_place(header, at)
            if period is None:
                advice = self._advice(text) if len(faults) < SUGGESTIONS else ""
                message = f"{quoted(text)} is not a period. {advice}"
                faults.append(Fault(message.rstrip(), place=place))
            elif found.setdefault(period, at) != at:
                message = f"{quoted(text)} heads an earlier column too. Change or remove one."
                faults.append(Fault(message, place=place))
        missing = [period for period in range(1, self.count + 1) if period not in found]
        if missing:
            names = listed(self.labels[each - 1] if self.labels else each for each in missing)
            message = f"there is no column for period {names}. Give a row a record and a column "
            faults.append(Fault(f"{message}a period.", place=sheet.row_place(header)))
        return None if len(faults) > known else [found[period] for period in sorted(found)]

    def _periods(
        self, sheet: Sheet, header: Row, texts: dict[int, str], named: dict[str, int], count: int
    ) -> dict[int, int]:
        by_label = {at: named[text] for at, text in texts.items() if text in named}
        if (self.labels and by_label) or len(set(by_label.values())) == count:
            return by_label
        numbers = {at: number_in(text) or 0 for at, text in texts.items()}
        by_number = {at: number for at, number in numbers.items() if 1 <= number <= count}
        if self.labels:
            of_labels = {number_in(label): at for at, label in enumerate(self.labels, 1)}
            if len(of_labels) == count and of_labels.keys() == set(numbers.values()):
                return {at: of_labels[number] for at, number in numbers.items()}
            # Week 1 is not the first of the labels Week 14, Week 15 and so on, but a plain 1 is.
            apart = of_labels.keys().isdisjoint(numbers.values())
            plain = apart and all(map(is_number, texts.values()))
            return by_number if plain or not any(of_labels) else {}
        if len(texts) != count or len(by_number) == count:
            return by_number or dict(zip(texts, range(1, count + 1), strict=False))
        # One stray among 1, 2, 3 is a slip, unless they count on from another start.
        counts_on = list(numbers.values()) in (list(range(count)), list(range(2, count + 2)))
        if len(by_number) == count - 1 > 1 and not counts_on:
            return by_number
        differs = self._headings not in ((), tuple(texts.values()))
        if differs or all(map(is_number, texts.values())):
            message = f"the headings are not 1 to {count}, so the columns are taken in their order."
            warn(sheet.row_place(header), message)
        self._headings = self._headings or tuple(texts.values())
        return {at: period for period, at in enumerate(texts, 1)}

    def _advice(self, text: str) -> str:
        if self.labels:
            return suggestion(text, self.labels)
        return f"There are {self.count:,} periods. Remove the column, or change the setting."
