"""The dates of periods, for a problem that has the fields `start` and `period_length`."""

from __future__ import annotations

import datetime
from collections.abc import Iterator, Mapping
from typing import Any

import attrs

from prodplan.domain.errors import Fault

_DAYS = {"day": 1, "week": 7, "month": None}
# The longest horizon of months must end before the year 9999 does.
_LAST_YEAR = 9000
_SHORTEST_MONTH = 28


@attrs.frozen
class Calendar:
    """Periods count from 1, and go on before the first and after the last."""

    start: datetime.date
    length: str

    def first_day(self, period: int) -> datetime.date:
        if days := _DAYS[self.length]:
            return self.start + datetime.timedelta(days * (period - 1))
        years, month = divmod(self.start.month + period - 2, 12)
        return self.start.replace(self.start.year + years, month + 1)

    def period_of(self, day: datetime.date) -> int:
        if days := _DAYS[self.length]:
            return (day - self.start).days // days + 1
        months = 12 * (day.year - self.start.year) + day.month - self.start.month
        return months + (day.day >= self.start.day)

    def name(self, period: int) -> str:
        """As it reads in a sentence."""
        day = self.first_day(period)
        return str(day) if self.length == "day" else f"the {self.length} of {day}"

    def labels(self, count: int) -> tuple[str, ...]:
        return tuple(self.first_day(period).isoformat() for period in range(1, count + 1))


def calendar_of(problem: Any) -> Calendar | None:
    """The dates of a problem's periods, or None. A mapping of its fields will do."""
    start, length = _fields(problem)
    if start is None or length not in _DAYS or any(calendar_faults(problem)):
        return None
    return Calendar(start, length)


def calendar_faults(problem: Any) -> Iterator[Fault]:
    start, length = _fields(problem)
    if start is None:
        return
    if length is None:
        message = "there is a start, so the periods need a length. Give day, week or month."
        yield Fault(message, field="period_length")
    elif start.year > _LAST_YEAR:
        yield Fault(f"{start} is out of range. Give the first day of the plan.", field="start")
    elif length == "month" and start.day > _SHORTEST_MONTH:
        message = f"not every month has a day {start.day}. Start on one of the first 28."
        yield Fault(message, field="start")


def _fields(problem: Any) -> tuple[datetime.date | None, Any]:
    given = problem.get if isinstance(problem, Mapping) else lambda x, y: getattr(problem, x, y)
    start, length = given("start", None), given("period_length", ...)
    is_dated = type(start) is datetime.date and (length is None or isinstance(length, str))
    return (start, length) if is_dated else (None, None)
