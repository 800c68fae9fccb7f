"""Days as people and ERP systems write them. A whole column shows which number is the month."""

from __future__ import annotations

import contextlib
import datetime
import functools
import re
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple, TypeAlias

from prodplan.domain.records.values import Unreadable
from prodplan.domain.spelling import words_of
from prodplan.domain.wording import quoted
from prodplan.files.sheets.cells.chronology import month_of
from prodplan.files.sheets.cells.grid import Cell, Formatted, Sheet, warn

FIRST_SERIAL, _LAST_SERIAL = 20_000, 80_000
"""Excel counts days. Between these, from 1954 to 2119, a number is taken for such a count."""
EPOCH = datetime.date(1899, 12, 30)
_DAY_FIRST, _MONTH_FIRST, _YEAR_FIRST = "day first", "month first", "year first"
_MARGIN = datetime.timedelta(31)

_TIME = re.compile(r"[\sT,]+\d\d?:\d\d(:\d\d([.,]\d+)?)?\s*([a-z.]{1,4}|[-+]\d\d:?\d\d)?$", re.I)
_DIGITS = re.compile(r"(\d{5})([.,]\d+)?|((?:19|2\d)\d\d)(\d\d)(\d\d)(\d{6}|[.,]0+)?", re.ASCII)
_DOTTED = re.compile(r"\D*\d\d?\. ?\d\d?\. ?\d+\.?( .*)?")
_FILLERS = frozenset(("st", "nd", "rd", "th", "of", "de", "年", "月", "日", "년", "월", "일"))

Readings: TypeAlias = Mapping[str, datetime.date]
"""The day that a cell is, for each order of its numbers under which it is one."""


class Clues(NamedTuple):
    """What may settle the day and the month, where the cells themselves do not."""

    span: tuple[datetime.date, datetime.date] | None = None
    """The first day of the plan, and the one after its last."""
    sheets: Collection[Sheet] = ()
    """Others, whose dates are likely to be spelt alike."""


def readings_of(cell: Cell) -> Readings:
    if isinstance(cell, datetime.date):
        return _either(cell.date() if isinstance(cell, datetime.datetime) else cell)
    if type(cell) in (int, float, Formatted):
        cell = str(cell.number if type(cell) is Formatted else cell)
    if type(cell) is not str or len(cell) > 60:
        return {}
    return _readings(_TIME.sub("", cell).removeprefix("'"))


def _either(day: datetime.date) -> Readings:
    return {_DAY_FIRST: day, _MONTH_FIRST: day}


@functools.lru_cache(maxsize=4096)
def _readings(text: str) -> Readings:
    if digits := _DIGITS.fullmatch(text):
        if digits[1] and FIRST_SERIAL <= int(digits[1]) <= _LAST_SERIAL:
            return _either(EPOCH + datetime.timedelta(int(digits[1])))
        words = [] if digits[1] else [digits[3], digits[4], digits[5]]
    else:
        words = [word for word in words_of(text) if word not in _FILLERS]
    if len(words) == 4 and not words[0].isdigit():
        # It is the weekday.
        del words[0]
    if len(words) != 3:
        return {}
    first, second, third = words
    orders = {_DAY_FIRST: (third, second, first), _MONTH_FIRST: (third, first, second)}
    if len(first) == 4 and first.isdigit():
        orders = dict.fromkeys(orders, (first, second, third))
    elif not (first.isdigit() and second.isdigit()):
        orders = dict.fromkeys(orders, orders[_DAY_FIRST if first.isdigit() else _MONTH_FIRST])
    elif len(first) == len(third) == 2:
        orders[_YEAR_FIRST] = (first, second, third)
    return {order: day for order, parts in orders.items() if (day := _day(*parts))}


def _day(year: str, month: str, day: str) -> datetime.date | None:
    if len(year) in (2, 4) and len(day) <= 2 and len(month) < 20:
        with contextlib.suppress(ValueError, OverflowError):
            number = int(month) if month.isdigit() else month_of(month)
            return datetime.date(int(year) + 2000 * (len(year) == 2), number, int(day))
    return None


def days_of(
    cells: Iterable[Cell], place: str, clues: Clues
) -> dict[Cell, datetime.date | Unreadable]:
    """The day of each of these cells that is a date. Where that is open, the first says why."""
    found = {cell: each for cell in dict.fromkeys(cells) if (each := readings_of(cell))}
    texts = {cell: each for cell, each in found.items() if type(cell) is str}
    if _has_years_first(texts.values(), clues):
        first = next(cell for cell, each in texts.items() if _YEAR_FIRST in each)
        _tell(place, first, found[first], _YEAR_FIRST, "as fits the periods")
        return {cell: each.get(_YEAR_FIRST) or min(each.values()) for cell, each in found.items()}
    days = {cell: each.get(_DAY_FIRST) or each.get(_MONTH_FIRST) for cell, each in found.items()}
    settled: dict[Cell, datetime.date | Unreadable] = {c: day for c, day in days.items() if day}
    unclear = {cell: each for cell, each in texts.items() if _is_unclear(each)}
    proven = _orders_proven(texts.values())
    if unclear and (order := _order_of(unclear, proven, place, clues)):
        return settled | {cell: each[order] for cell, each in unclear.items()}
    if unclear:
        first = next(iter(unclear))
        refusal = {first: _refusal(first, unclear[first], is_mixed=bool(proven))}
        return settled | dict.fromkeys(unclear, Unreadable()) | refusal
    if proven:
        _warn_if_half_converted(found, place)
    return settled


def _is_unclear(readings: Readings) -> bool:
    return len({readings.get(_DAY_FIRST), readings.get(_MONTH_FIRST)} - {None}) == 2


def _orders_proven(readings: Iterable[Readings]) -> set[str]:
    orders = (each.keys() - {_YEAR_FIRST} for each in readings)
    return {order for each in orders if len(each) == 1 for order in each}


def _has_years_first(readings: Iterable[Readings], clues: Clues) -> bool:
    """Whether 27-03-15 is a day of 2027, as it is where the plan is for that year."""
    short = [each for each in readings if _YEAR_FIRST in each]
    fitting = {
        order: sum(_fits(each.get(order), clues) for each in short)
        for order in (_DAY_FIRST, _MONTH_FIRST, _YEAR_FIRST)
    }
    return fitting.pop(_YEAR_FIRST) > max(fitting.values())


def _fits(day: datetime.date | None, clues: Clues) -> bool:
    return bool(day and clues.span and clues.span[0] - day <= _MARGIN >= day - clues.span[1])


def _order_of(
    unclear: Mapping[str, Readings], proven: set[str], place: str, clues: Clues
) -> str | None:
    if proven:
        return min(proven) if len(proven) == 1 else None
    if all(map(_DOTTED.fullmatch, unclear)):
        return _DAY_FIRST
    others = {
        x for sheet in clues.sheets for row in sheet.rows for x in row.cells if type(x) is str
    }
    alike = _orders_proven(readings_of(text) for text in others if text.count("/") == 2)
    fitting = {
        order
        for order in (_DAY_FIRST, _MONTH_FIRST)
        if all(_fits(each[order], clues) for each in unclear.values())
    }
    for orders, why in ((alike, "as other sheets have it"), (fitting, "as fits the periods")):
        if len(orders) == 1:
            _tell(place, *next(iter(unclear.items())), min(orders), why)
            return min(orders)
    return None


def _tell(place: str, text: str, readings: Readings, order: str, why: str) -> None:
    message = f"{quoted(text)} is read as {readings[order]}, with the {order}, {why}."
    warn(place, f"{message} To be sure, write dates as 2027-03-31.")


def _refusal(text: str, readings: Readings, is_mixed: bool) -> Unreadable:
    days = " or ".join(
        f"{day.day} {day:%B %Y}" for day in (readings[_DAY_FIRST], readings[_MONTH_FIRST])
    )
    cause = "other dates here are written both ways" if is_mixed else "no other date shows which"
    return Unreadable(f"{quoted(text)} may be {days}, and {cause}. Write dates as 2027-03-31.")


def _warn_if_half_converted(found: Mapping[Cell, Readings], place: str) -> None:
    """A spreadsheet of another country converts 05/03 wrongly, and leaves 25/03 as text."""
    converted = [cell for cell in found if isinstance(cell, datetime.date)]
    if all(day.day <= 12 for day in converted) and any(day.day != day.month for day in converted):
        message = (
            "the days after the 12th are text and the others are dates, so a spreadsheet may have "
            "swapped the day and the month of those. Check them against their source."
        )
        warn(place, message)
