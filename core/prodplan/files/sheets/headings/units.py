"""Units in headings, as in "Setup time (min)". They are never converted, so they must agree."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from prodplan.domain.errors import Fault
from prodplan.domain.records.schema import Column
from prodplan.domain.spelling import words_of
from prodplan.domain.wording import quoted
from prodplan.files.sheets.cells.chronology import period_length
from prodplan.files.sheets.cells.grid import Cell, fold, warn

# Each unit with its other spellings.
_UNITS = {
    "time": (
        "s sec secs second seconds sek sekunden",
        "min mins minute minutes minuten minutos minuti mn",
        "h hr hrs hour hours std stunde stunden heure heures hora horas ore uur",
    ),
    "period": (
        "day days d tag tage jour jours día días giorno dag",
        "week weeks wk woche wochen semaine semana settimana",
        "month months mo monat monate mois mes mese maand",
        "year years yr annum p.a jahr an año anno jaar",
    ),
    "money": (
        *("€ eur euro euros", "$ usd us$ dollar dollars", "£ gbp", "¥ jpy cny rmb yen", "₹ inr"),
        *("chf", "nok", "dkk", "kr", "pln zł", "czk kč", "cad", "aud", "brl r$", "mxn"),
        *("cent cents ct ¢", "k€ keur teur t€", "k$ $k kusd", "k£ £k"),
    ),
    "weight": ("g gram grams", "kg kilo kilos", "t ton tons tonne tonnes", "lb lbs"),
    "volume": ("ml", "l litre litres liter liters", "hl", "m3 m³", "gal"),
    "count": (
        "unit units pc pcs piece pieces each ea item items part parts stk stück st pièce pièces "
        "unidad unidades setup setups lot period periods periode per pro par por je in 1",
    ),
    "scale": ("% percent", "k thousand thousands tsd million millions hundred dozen"),
}
_MEANINGS = {
    spelling: (kind, spellings.split()[0])
    for kind, units in reversed(_UNITS.items())
    for spellings in units
    for spelling in spellings.split()
}
_PER = ("/", "per", "pro", "par", "por", "je")
_TOKEN = re.compile(r"/|\d+|[^\s/*·,'\d-]+3?")
_IN_BRACKETS = re.compile(r"(.+?)\s*[(\[]([^()\[\]]+)[)\]]", re.DOTALL)
_GAP = re.compile(r"[\s_,/]+")
_LONGEST = 100


def splits(heading: Cell) -> Iterator[tuple[str, str]]:
    """The ways to read a heading as a name and a unit. Without brackets, the unit must be known."""
    if not isinstance(heading, str) or len(heading) > _LONGEST:
        return
    if match := _IN_BRACKETS.fullmatch(heading):
        yield match[1], match[2].strip()
    for gap in reversed(list(_GAP.finditer(heading))):
        unit = heading[gap.end() :].replace("_", " ")
        if is_unit(unit):
            yield heading[: gap.start()], f"per {unit}" if "/" in gap[0] else unit


def is_unit(cell: Cell) -> bool:
    """Whether this is text that holds known units and nothing else."""
    tokens = [each for each in _tokens(cell) if each != "/"] if isinstance(cell, str) else []
    known = [each for each in tokens if not each.isdigit()]
    return bool(known) and all(each in _MEANINGS for each in known)


def _tokens(unit: str) -> list[str]:
    return [each.rstrip(".") for each in _TOKEN.findall(unit.strip("()[]").casefold())]


def measures_in(title: Cell) -> set[str]:
    """The words for what the unit in a title measures: "time" for "Changeovers (min)"."""
    units = [unit for _, unit in splits(title) if is_unit(unit)] or [title] * is_unit(title)
    kinds = {_MEANINGS.get(token, ("",))[0] for unit in units for token in _tokens(unit)}
    return {word for kind, word in (("time", "time"), ("money", "cost")) if kind in kinds}


def is_percent(unit: str, column: Column) -> bool:
    """Whether a share is headed as a percentage."""
    is_share = 1 in (column.spec.max, column.spec.below) or "share" in words_of(column.spec.doc)
    return is_share and [each for each in _tokens(unit) if each != "in"] in (["%"], ["percent"])


class _Stated(NamedTuple):
    unit: str
    heading: str
    place: str


class Units:
    """The units that the headings of one problem state."""

    def __init__(self, faults: list[Fault]) -> None:
        self._faults = faults
        self._first: dict[str, _Stated] = {}

    def note(self, place: str, heading: str, unit: str, column: Column) -> None:
        if column.type in (str, bool):
            return
        per = False
        for token in _tokens(unit):
            per = per or token in _PER
            kind, meaning = _MEANINGS.get(token, ("scale" if token.isdigit() else "", token))
            if kind == "scale":
                message = f"{quoted(heading)} scales its numbers, and they are not converted. "
                message += "Give each number in full, and remove that from the heading."
                self._faults.append(Fault(message, place=place))
                return
            # A setup of 2 days is a time. Whole days of lead, and a cost a day, count periods.
            kind = "time" if kind == "period" and not per and column.type is not int else kind
            if kind not in ("", "count"):
                self._compare(kind, _Stated(meaning, heading, place))
        if not is_unit(unit):
            message = f"{quoted(heading)} is read as {column.name}, with its numbers as they are."
            warn(place, f"{message} Check that they are in the same units as the rest.")

    def note_in(self, place: str, title: Cell, column: Column) -> None:
        """Notes the unit of a title or a sheet's name, such as "Capacity in hours"."""
        for name, unit in splits(title):
            if fold(name).endswith(fold(column.name)) and is_unit(unit):
                self.note(place, title, unit, column)
                break

    def _compare(self, kind: str, stated: _Stated) -> None:
        first = self._first.setdefault(kind, stated)
        if first.unit != stated.unit:
            message = (
                f"{quoted(stated.heading)} has the unit {stated.unit}, and "
                f"{quoted(first.heading)} has {first.unit}. Units are not converted, so give both "
                "in the same one."
            )
            self._faults.append(Fault(message, place=stated.place))

    def warn_of_assumptions(self, labels: Sequence[str]) -> None:
        """A heading with no unit is taken to agree with those that have one."""
        if stated := self._first.get("time"):
            message = f"{quoted(stated.heading)} has a unit, so every time is taken to be in "
            warn(stated.place, f"{message}{stated.unit}. Convert any that is not.")
        if (stated := self._first.get("period")) and stated.unit != period_length(labels):
            message = f"{quoted(stated.heading)} is read as if a period were one {stated.unit}."
            warn(stated.place, f"{message} If it is not, convert the numbers.")
