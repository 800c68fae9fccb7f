"""A series on a sheet: which column is which period."""

from __future__ import annotations

import datetime
from collections.abc import Collection, Iterable

import attrs

from prodplan.domain.calendar import Calendar
from prodplan.domain.errors import Fault, InputError
from prodplan.domain.limits import MAX_SERIES_VALUES
from prodplan.domain.records.links import SUGGESTIONS
from prodplan.domain.records.values import Unreadable, day_of
from prodplan.domain.wording import counted, listed, quoted, suggestion
from prodplan.files.sheets.cells.chronology import is_alphabetical, is_time, time_order
from prodplan.files.sheets.cells.dates import Clues, days_of, readings_of
from prodplan.files.sheets.cells.grid import Cell, Row, Sheet, fold, warn, warn_of_ignored_column
from prodplan.files.sheets.cells.periods import number_in, periods_of
from prodplan.files.sheets.cells.values import is_number, text_of
from prodplan.files.sheets.cells.vocabulary import (
    ORDER_HEADINGS,
    PERIOD_HEADINGS,
    QUANTITY_HEADINGS,
    mentions_total,
    term_of,
)

_LIST_HEADINGS = ORDER_HEADINGS | PERIOD_HEADINGS | QUANTITY_HEADINGS
_TO_BE_SURE = "To be sure of the order, list the labels after `periods` in the settings."


def check_size(sheet: Sheet, values: int) -> None:
    if values > MAX_SERIES_VALUES:
        message = f"it holds over {MAX_SERIES_VALUES:,} values, which is the limit."
        raise InputError(Fault(f"{message} Use fewer periods or records.", place=sheet.place))


@attrs.define
class Horizon:
    """The periods of the problem. The count is None where it could not be read."""

    count: int | None = None
    labels: tuple[str, ...] = ()
    calendar: Calendar | None = None
    gone: frozenset[str] = frozenset()
    """The labels that a plan was written with, and that the problem no longer has."""
    # With a count alone, the first sheet's headings hold the later sheets to their order.
    _headings: tuple[str, ...] = ()

    def is_label(self, cell: Cell) -> bool:
        return text_of(cell) in self.labels or self._has_any([cell])

    def _has_any(self, cells: Collection[Cell]) -> bool:
        days = (day for cell in cells for day in readings_of(cell).values())
        return bool(periods_of(cells, self.labels)) or any(map(self._period_of, days))

    def _period_of(self, day: object) -> int | None:
        if not (self.calendar and isinstance(day, datetime.date)):
            return None
        period = self.calendar.period_of(day)
        return period if 1 <= period <= (self.count or 0) else None

    @property
    def clues(self) -> Clues:
        if not (self.calendar and self.count):
            return Clues()
        return Clues((self.calendar.start, self.calendar.first_day(self.count + 1)))

    def days(self, cells: Iterable[Cell], place: str) -> dict[Cell, datetime.date | Unreadable]:
        """The day of each cell that is a date, and neither a period's number nor its name."""
        names = {label for label in (*self.labels, *self.gone) if not day_of(label)}
        numbers = range((self.count or 0) + 1)

        def may_be_a_date(cell: Cell) -> bool:
            text = "" if isinstance(cell, datetime.date) else text_of(cell)
            return text not in names and not (text.isdigit() and number_in(text) in numbers)

        return days_of(filter(may_be_a_date, dict.fromkeys(cells)), place, self.clues)

    def periods(self, cells: Iterable[Cell], place: str) -> dict[str, int]:
        """The period of each text among these cells that is a label, or a day of a period."""
        distinct = list(dict.fromkeys(cells))
        found = periods_of(distinct, self.labels)
        if self.calendar and any(readings_of(x) for x in distinct if text_of(x) not in found):
            for cell, day in self.days(distinct, place).items():
                found.pop(text_of(cell), None)
                found |= {text_of(cell): period} if (period := self._period_of(day)) else {}
        return found

    def is_spanned(self, headings: Collection[Cell]) -> bool:
        """Whether these headings are meant for the periods, though they may not all be right."""
        if self._has_any(headings):
            return True
        texts = [text_of(each) for each in headings if not mentions_total(each)]
        return 0 < (self.count or 0) <= len(texts) and time_order(texts) is not None

    def columns(
        self, sheet: Sheet, header: Row, positions: list[int], faults: list[Fault]
    ) -> list[int] | None:
        """The position of each period's column, or None where the headings do not fit."""
        cells = [header.at(at) for at in positions]
        named = self.periods(cells, sheet.row_place(header)) or periods_of(cells, self._headings)
        texts = {at: text_of(header.at(at)) for at in positions}
        for at in positions:
            if texts[at] not in named and mentions_total(texts[at]):
                warn_of_ignored_column(sheet, header, at)
                del texts[at]
        if self.count is None:
            return list(texts)
        if not named and (words := [t for t in texts.values() if term_of(t) in _LIST_HEADINGS]):
            message = (
                f"the headings {listed(map(quoted, words))} are those of a list, and not periods. "
                "Give a column a period, or one column `period` and one `quantity`."
            )
            faults.append(Fault(message, place=sheet.row_place(header)))
            return None
        if later := self._later(texts, named, self.count):
            names = listed(quoted(texts.pop(at)) for at in later)
            message = f"the plan has {counted(self.count, 'period')}, so it leaves out {names}."
            warn(sheet.column_place(header, later[0]), message)
        periods = self._periods(sheet.row_place(header), texts, named, self.count)
        return self._each_once(sheet, header, texts, periods, faults)

    def _each_once(
        self,
        sheet: Sheet,
        header: Row,
        texts: dict[int, str],
        periods: dict[int, int],
        faults: list[Fault],
    ) -> list[int] | None:
        found: dict[int, int] = {}
        known = len(faults)
        for at, text in texts.items():
            period, place = periods.get(at), sheet.column_place(header, at)
            if period is None:
                message = f"{quoted(text)} is not a period. {self.advice(text, faults)}"
                faults.append(Fault(message.rstrip(), place=place))
            elif found.setdefault(period, at) != at:
                message = f"{quoted(text)} heads an earlier column too. Change or remove one."
                faults.append(Fault(message, place=place))
        missing = [period for period in range(1, (self.count or 0) + 1) if period not in found]
        if missing:
            names = listed(self.labels[each - 1] if self.labels else each for each in missing)
            message = f"there is no column for period {names}. Give a row a record and a column "
            faults.append(Fault(f"{message}a period.", place=sheet.row_place(header)))
        return None if len(faults) > known else [found[period] for period in sorted(found)]

    def _later(self, texts: dict[int, str], named: dict[str, int], count: int) -> list[int]:
        """The columns of periods that follow the last one."""
        if len(texts) <= count:
            return []
        ordered = _in_time(texts)
        if named:
            for order in (ordered or [], list(texts)):
                inside, later = order[:count], order[count:]
                complete = len({named[texts[at]] for at in inside if texts[at] in named}) == count
                if complete and all(is_time(texts[at]) and texts[at] not in named for at in later):
                    return later
            return []
        # A period 0 may be the opening stock or the first period.
        return ordered[count:] if ordered and number_in(texts[ordered[0]]) != 0 else []

    def _periods(
        self, place: str, texts: dict[int, str], named: dict[str, int], count: int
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
        if len(texts) != count:
            return by_number or dict(zip(texts, range(1, count + 1), strict=False))
        if len(by_number) == count and not _rolls_over(texts, by_number.values()):
            return by_number
        # One stray among 1, 2, 3 is a slip, unless they count on from another start.
        strays = set(numbers.values()) - set(by_number.values())
        counts_on = list(numbers.values()) in (list(range(count)), list(range(2, count + 2)))
        if len(by_number) == count - 1 > 1 and not counts_on and not strays & {52, 53}:
            return by_number
        order = self._guessed(place, texts, rolls_over=len(by_number) == count)
        self._headings = self._headings or tuple(texts[at] for at in order)
        return {at: period for period, at in enumerate(order, 1)}

    def _guessed(self, place: str, texts: dict[int, str], rolls_over: bool) -> list[int]:
        """The order of one column a period, whose headings are not the periods' numbers."""
        headings, ordered = list(texts.values()), _in_time(texts)
        if ordered and ordered != list(texts) and not rolls_over:
            order = listed(texts[at] for at in ordered)
            warn(place, f"the columns are taken in the order {order}. {_TO_BE_SURE}")
            return ordered
        unknown = ordered is None and (is_alphabetical(headings) or not all(map(is_time, headings)))
        differs = self._headings not in ((), tuple(headings))
        if rolls_over or unknown or differs or all(map(is_number, headings)):
            message = (
                f"the headings are not 1 to {len(texts)}, so the columns are taken in their "
                f"order, and {quoted(headings[0])} is period 1."
            )
            warn(place, f"{message} {_TO_BE_SURE}")
        return list(texts)

    def advice(self, text: str, faults: list[Fault]) -> str:
        """The way out of a heading or a cell that is no period."""
        if len(faults) >= SUGGESTIONS:
            return ""
        if self.calendar and (span := self.clues.span) and readings_of(text):
            last = span[1] - datetime.timedelta(1)
            return f"The periods run from {span[0]} to {last}. Give a day of them as {last}."
        if self.labels:
            return suggestion(text, self.labels)
        return f"There are {self.count:,} periods. Remove it, or change the setting."


def _in_time(texts: dict[int, str]) -> list[int] | None:
    """The positions, from the first period to the last."""
    positions, order = list(texts), time_order(list(texts.values()))
    return None if order is None else [positions[index] for index in order]


def _rolls_over(texts: dict[int, str], numbers: Iterable[int]) -> bool:
    """Whether the numbers start again, as in W3, W4, W1, W2. "Period 3" says which it is."""
    given = list(numbers)
    if given[0] == 1 or all(fold(text).startswith("period") for text in texts.values()):
        return False
    return given == [*range(given[0], len(given) + 1), *range(1, given[0])]
