"""One cell, read as the type that its field has."""

from __future__ import annotations

import datetime
import re
import typing
from typing import Any, Literal

from prodplan.domain.records.values import Figure, Unreadable
from prodplan.domain.wording import quoted
from prodplan.files.sheets.cells.grid import Cell, Formatted, Sheet
from prodplan.files.sheets.cells.guard import ABSENT, EMPTY, nested, unguarded
from prodplan.files.sheets.cells.notation import readings
from prodplan.files.sheets.cells.vocabulary import LENGTH_WORDS, term_of

_YES = (
    *("true", "yes", "y", "on", "x", "1", "wahr", "vrai", "verdadero", "vero", "waar", "ja", "j"),
    *("verdadeiro", "sant", "sand", "sann", "tosi", "prawda", "pravda", "igaz", "doğru", "истина"),
    *("oui", "sí", "sì", "si", "sim", "kyllä", "tak", "ano", "igen", "evet", "да", "是", "はい"),
)
_NO = (
    *("false", "no", "n", "off", "0", "falsch", "faux", "falso", "onwaar", "nein", "falskt"),
    *("falsk", "usann", "epätosi", "fałsz", "nepravda", "hamis", "ложь", "non", "não", "nee"),
    *("nej", "nei", "ei", "nie", "ne", "nem", "нет", "否", "いいえ"),
)
_TICKS, _DASHES = "✓✔☑☒✅√●•\u00d7\u0445", "-\u2010\u2011\u2012\u2013\u2014\u2015\u2212"
_TRUTHS = dict.fromkeys((*_YES, *_TICKS), True) | dict.fromkeys((*_NO, *_DASHES, "☐"), False)
# An accounting format shows 0 so, and a CSV file keeps what was shown.
_DASHED = re.compile(rf"'?[$€£¥]?\s*[{_DASHES}]{{1,3}}\s*[$€£¥]?")
_MOMENTS = (datetime.date, datetime.time, datetime.timedelta)

DASH = Unreadable("a dash is not a number here. Type the number, or 0 for none.")
"""A dash in place of a number. The field decides whether it has a meaning."""


def value_of(cell: Cell, value_type: Any, sheet: Sheet) -> Any:
    """The plain value of a cell. What fits no type is passed on, for the field to refuse."""
    if cell is None or type(cell) is Unreadable:
        return cell
    if type(cell) is Formatted and value_type is not str:
        cell = cell.number
    if value_type in (float, int, Figure, Figure | None):
        return _number(cell, sheet)
    if value_type is bool:
        truth = truth_of(cell)
        return cell if truth is None else truth
    if value_type is str:
        return text_of(cell)
    if typing.get_origin(value_type) is Literal:
        choices = (
            x for x in typing.get_args(value_type) if term_of(cell) in LENGTH_WORDS.get(x, ())
        )
        return (
            text_of(cell) if cell in typing.get_args(value_type) else next(choices, text_of(cell))
        )
    return _whatever(cell, typing.get_args(value_type), sheet)


def text_of(cell: Cell) -> str:
    """A cell as a name or a label: 1001 is "1001", and a date is "2026-03-02"."""
    if type(cell) is str:
        return unguarded(cell)
    if type(cell) is Formatted:
        return cell.shown
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float):
        return f"{cell:.0f}" if cell.is_integer() else f"{cell:.15g}"
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        return cell.date().isoformat()
    if isinstance(cell, datetime.datetime | datetime.time) and not cell.second:
        return cell.isoformat(timespec="minutes").replace("T", " ")
    return "" if cell is None or type(cell) is Unreadable else str(cell)


def truth_of(cell: Cell) -> bool | None:
    return _TRUTHS.get(text_of(cell).casefold().removesuffix("\ufe0f"))


def is_number(cell: Cell) -> bool:
    return bool(readings(cell)) if type(cell) is str else type(cell) in (int, float, Formatted)


def is_dash(cell: Cell) -> bool:
    return type(cell) is str and _DASHED.fullmatch(cell) is not None


def is_marker(cell: Cell, marker: str) -> bool:
    return type(cell) is str and cell.casefold() == marker


def _number(cell: Cell, sheet: Sheet) -> Any:
    if isinstance(cell, _MOMENTS):
        shown = quoted(text_of(cell))
        return Unreadable(
            f"{shown} is a date or a time. Format the cell as a number and retype it."
        )
    if type(cell) is not str:
        return cell
    try:
        number = sheet.notation.number(cell.removeprefix("'"))
    except ValueError as error:
        return Unreadable(str(error))
    if number is None and is_dash(cell):
        return DASH
    if number is None and cell.startswith("="):
        return Unreadable(f"{quoted(cell)} is a formula as text. Type its value.")
    return Unreadable(f"{quoted(cell)} is not a number.") if number is None else number


def _whatever(cell: Cell, choices: tuple[Any, ...], sheet: Sheet) -> Any:
    """A value of a union such as number-or-text or, with no choices, of any type."""
    if type(cell) is str:
        if cell.casefold() in ("true", "false"):
            cell = cell.casefold() == "true"
        elif readings(cell) and (not choices or float in choices or int in choices):
            cell = _number(cell, sheet)
        elif not choices and (inside := nested(cell)) is not None:
            return inside
    if isinstance(cell, bool):
        return cell if not choices or bool in choices else str(cell).lower()
    if isinstance(cell, float):
        return int(cell) if cell.is_integer() and abs(cell) < 2**53 else cell
    return text_of(cell) if isinstance(cell, (str, *_MOMENTS)) else cell


def marked_value(cell: Cell, shape: str) -> tuple[bool, Any]:
    """Whether the cell is a marker that this shape of field takes, and what it stands for."""
    if is_marker(cell, EMPTY) and shape in ("list", "mapping"):
        return True, [] if shape == "list" else {}
    return is_marker(cell, ABSENT), None
