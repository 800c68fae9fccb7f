"""Finds the period that a heading or a cell stands for."""

from __future__ import annotations

import contextlib
import datetime
import functools
import re
from collections.abc import Iterable, Sequence

from prodplan.files.sheets.cells.grid import Cell, fold
from prodplan.files.sheets.cells.values import text_of

_NUMBERED = re.compile(r"\D{0,20}(\d{1,9})(\.0+)?")
_DATE = re.compile(
    r"(\d{1,4}|[a-z]{3,9})[-./ ]+(\d{1,2}|[a-z]{3,9})[-./, ]+(\d{1,4})([ t]0?0:00(:00)?)?"
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
# The positions of the year, the month and the day.
_ORDERS = ((0, 1, 2), (2, 1, 0), (2, 0, 1))


def number_in(cell: Cell) -> int | None:
    """The 3 of "3", "Period 3" or "W03"."""
    match = _NUMBERED.fullmatch(text_of(cell))
    return int(match[1]) if match else None


def periods_of(cells: Iterable[Cell], labels: Sequence[str]) -> dict[str, int]:
    """The period, from 1, of each text among these cells that is a label.

    Letter case may differ, and so may the spelling of a date, since a spreadsheet saves dates in
    its own country's way. All the cells together show which is the day and which the month.
    """
    texts = {text_of(cell) for cell in cells}
    exact = {label: period for period, label in enumerate(labels, 1)}
    found = {text: exact[text] for text in texts if text in exact}
    if len(found) < len(texts):
        folded = {fold(label): period for label, period in exact.items()}
        if len(folded) == len(exact):
            found = {text: folded[fold(text)] for text in texts if fold(text) in folded} | found
    if len(found) < len(texts):
        found = _by_date(texts - found.keys(), labels) | found
    return found


def dates_of(texts: Sequence[str]) -> list[list[datetime.date]]:
    """The days that these texts are, for each order of day and month under which all are dates."""
    readings = ([day for text in texts if (day := _day(text, order))] for order in _ORDERS)
    return [days for days in readings if len(days) == len(texts)]


def _by_date(texts: set[str], labels: Sequence[str]) -> dict[str, int]:
    matches: list[dict[str, int]] = []
    for label_order in _ORDERS:
        days = {_day(label, label_order): period for period, label in enumerate(labels, 1)}
        days.pop(None, None)
        for order in _ORDERS if days else ():
            matches.append(
                {text: days[day] for text in texts if (day := _day(text, order)) in days}
            )
    best = max(matches, key=len, default={})
    rivals = [each for each in matches if len(each) == len(best)]
    return best if all(each == best for each in rivals) else {}


@functools.lru_cache(maxsize=4096)
def _day(text: str, order: tuple[int, int, int]) -> datetime.date | None:
    if match := _DATE.fullmatch(text.lower()):
        year, month, day = (match[position + 1] for position in order)
        if len(year) == 4 or (len(year) == 2 and order[0] == 2):
            with contextlib.suppress(ValueError):
                number = int(month) if month.isdigit() else _MONTHS.index(month[:3]) + 1
                return datetime.date(int(year) + 2000 * (len(year) == 2), number, int(day))
    return None
