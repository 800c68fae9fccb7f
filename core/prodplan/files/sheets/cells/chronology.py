"""Puts headings in the order of time: months, weekdays, dates and numbered weeks."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import NamedTuple

from prodplan.domain.spelling import words_of
from prodplan.files.sheets.cells.periods import dates_of

# A heading may be any start of its name. After a bar comes a form that is not such a start.
_MONTHS = (
    "january february march april may june july august september october november december",
    "januar|jänner februar märz|mrz|maerz april mai juni juli august september oktober november "
    "dezember",
    "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre|setiembre octubre noviembre "
    "diciembre",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
    "januari februari maart|mrt april mei juni juli augustus september oktober november december",
    "januari februari mars|marts april maj|mai juni juli augusti september oktober november "
    "december|desember",
    "tammikuu helmikuu maaliskuu huhtikuu toukokuu kesäkuu heinäkuu elokuu syyskuu lokakuu "
    "marraskuu joulukuu",
    "styczeń luty marzec kwiecień maj czerwiec lipiec sierpień wrzesień październik listopad "
    "grudzień",
    "leden únor březen duben květen červen|čvn červenec|čvc srpen září říjen listopad prosinec",
    "január február március április május június július augusztus szeptember október november "
    "december",
    "ocak şubat mart nisan mayıs haziran temmuz ağustos eylül ekim kasım aralık",  # noqa: RUF001
    "январь февраль март апрель май июнь июль август сентябрь октябрь ноябрь декабрь",
)
_WEEKDAYS = (
    "monday tuesday wednesday thursday friday saturday sunday",
    "montag dienstag mittwoch donnerstag freitag samstag sonntag",
    "lundi mardi mercredi jeudi vendredi samedi dimanche",
    "lunes martes miércoles jueves viernes sábado domingo",
    "lunedì martedì mercoledì giovedì venerdì sabato domenica",
    "segunda terça quarta quinta sexta sábado domingo",
    "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag",
    "måndag|mandag tisdag|tirsdag onsdag torsdag fredag lördag|lørdag söndag|søndag",
    "poniedziałek wtorek środa czwartek piątek|pt sobota niedziela|nd",
    "понедельник|пн вторник среда четверг|чт пятница|пт суббота|сб воскресенье|вс",  # noqa: RUF001
)
_CALENDARS = [[words_of(name) for name in names.split()] for names in (*_MONTHS, *_WEEKDAYS)]
_WEEK, _YEAR = 7, 12
_LAST_WEEKS = range(50, 54)


class _Times(NamedTuple):
    """A number for each heading. They come round again after `cycle`, unless that is 0."""

    numbers: list[int]
    cycle: int = 0


def time_order(headings: Sequence[str]) -> list[int] | None:
    """The indices of the headings from first to last, or None where they show no time."""
    times = _named(headings) or _dated(headings) or _numbered(headings)
    if times is None:
        return None
    (numbers, cycle), given = times, list(range(len(headings)))
    rising = sorted(given, key=numbers.__getitem__)
    if len(set(numbers)) < len(numbers):
        return given
    if not cycle:
        return rising
    # The first is the one after the longest gap.
    gaps = [(numbers[each] - numbers[rising[at - 1]]) % cycle for at, each in enumerate(rising)]
    start = gaps.index(max(gaps))
    order = rising[start:] + rising[:start]
    if sum((b - a) % cycle for a, b in itertools.pairwise(numbers)) >= cycle:
        return order
    # They are in order as they stand, unless a sort has cut an unbroken run in two.
    was_sorted = is_alphabetical(headings) or (given == rising and cycle != _WEEK)
    return order if was_sorted and sum(gap > 1 for gap in gaps) == 1 else given


def is_alphabetical(headings: Sequence[str]) -> bool:
    return all(words_of(a) < words_of(b) for a, b in itertools.pairwise(headings))


def is_time(heading: str) -> bool:
    """Whether one heading could be a period's."""
    return any(map(str.isdigit, heading)) or _named([heading]) is not None


def month_of(word: str) -> int:
    """The month, from 1, of a word as `words_of` gives it, and 0 for any other word."""
    numbers = (_number_of(word, calendar) for calendar in _CALENDARS if len(calendar) == _YEAR)
    return next(filter(None, numbers), 0)


def period_length(labels: Sequence[str]) -> str | None:
    """`day`, `week` or `month`, where the labels show it."""
    if named := _named(labels):
        return {_WEEK: "day", _YEAR: "month", 0: "month"}.get(named.cycle)
    if dated := _dated(labels):
        steps = [b - a for a, b in itertools.pairwise(dated.numbers)]
        return {1: "day", 7: "week", 28: "month", 30: "month"}.get(min(steps, default=0))
    words = {word for label in labels for word in words_of(label) if not word.isdigit()}
    return "week" if words and words <= {"w", "wk", "week", "kw", "cw"} else None


def _named(headings: Sequence[str]) -> _Times | None:
    """Months or weekdays in one language. The months may have their years."""
    split = [words_of(each) for each in headings]
    names = [[word for word in words if not word.isdigit()] for words in split]
    if not names or any(len(each) != 1 for each in names):
        return None
    years = [[int(word) for word in words if word.isdigit()] for words in split]
    for calendar in _CALENDARS:
        found = {name: _number_of(name, calendar) for name in {each[0] for each in names}}
        numbers = [found[name] for (name,) in names]
        if not all(numbers):
            continue
        if not any(years):
            return _Times(numbers, len(calendar))
        if len(calendar) == _YEAR and _are_years(years):
            return _Times([_YEAR * y + month for (y,), month in zip(years, numbers, strict=True)])
        if len(calendar) == _YEAR and all(len(each) == 1 and each[0] <= 31 for each in years):
            days = [31 * month + day for (day,), month in zip(years, numbers, strict=True)]
            return _Times(days, 31 * _YEAR)
    return None


def _are_years(numbers: list[list[int]]) -> bool:
    """Whether the 27 of "Mar 27" is a year. The days of a month would differ more."""
    if any(len(each) != 1 for each in numbers):
        return False
    low, high = min(numbers)[0], max(numbers)[0]
    return low > 31 or high - low <= len(numbers) // _YEAR + 1


def _number_of(word: str, calendar: list[list[str]]) -> int:
    """From 1, and 0 for a word that is not in the calendar."""
    if len(word) < (2 if len(calendar) == _WEEK else 3):
        return 0
    exact = [at for at, forms in enumerate(calendar, 1) if word in forms]
    started = [at for at, forms in enumerate(calendar, 1) if any(f.startswith(word) for f in forms)]
    return (exact or started)[0] if len(exact or started) == 1 else 0


def _dated(headings: Sequence[str]) -> _Times | None:
    """Where the day and the month may change places, the reading that is in order wins."""
    readings = [[day.toordinal() for day in days] for days in dates_of(headings)]
    if not headings or not readings:
        return None
    return _Times(min(readings, key=lambda days: (days != sorted(days), max(days) - min(days))))


def _numbered(headings: Sequence[str]) -> _Times | None:
    """Headings that differ only in their number, such as W9, or in that and their year."""
    split = [words_of(each) for each in headings]
    if len({tuple(word.isdigit() or word for word in words) for words in split}) != 1:
        return None
    rows = [[int(word) for word in words if word.isdigit()] for words in split]
    columns = sorted(zip(*rows, strict=True), key=min, reverse=True)
    if len(columns) == 2 and min(columns[0]) > 1900:
        return _Times([1000 * year + number for year, number in zip(*columns, strict=True)])
    if len(columns) != 1:
        return None
    numbers = list(columns[0])
    last = max(numbers)
    wraps = last in _LAST_WEEKS or (last == _YEAR and min(numbers) == 1)
    return _Times(numbers, last if wraps and min(numbers) else 0)
