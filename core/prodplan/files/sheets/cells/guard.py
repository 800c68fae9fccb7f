"""Keeps text as text. A leading apostrophe marks what a spreadsheet or the reader would change."""

from __future__ import annotations

import json
import re
from typing import Any

from prodplan.files.sheets.cells.grid import is_notes, trim
from prodplan.files.sheets.cells.notation import readings
from prodplan.files.sheets.cells.vocabulary import mentions_total

ABSENT = "(absent)"
"""No value, where a blank would mean something else."""
EMPTY = "(empty)"
"""A list or a mapping with nothing in it."""

_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(t|ch|il|[eyo]|\w*(uary|ust|ber))?"
# What Excel takes for a formula, a number, a date, a time or a truth value in a CSV file.
_CONVERTED = re.compile(
    r"[-=+@#\uff0b\uff0d\uff1d\uff20].*|true|false"
    r"|[$€£(]?[.,]?\d[\d.,:/ -]*(e[-+]?\d+|[%)]|[ap]m?)?"
    rf"|(\d+[-/ ]?)?{_MONTH}[-/ ]?\d[\d,/ -]*|\d+[-/ ]?{_MONTH}",
    re.IGNORECASE | re.DOTALL,
)
# These come back from Excel as the same name or the same day.
_HARMLESS = re.compile(r"0|[1-9]\d{0,10}|\d{4}-\d\d-\d\d", re.ASCII)


class Verbatim(str):
    """Text that needs its apostrophe in every format, since it stands where a number might."""


class Marked(str):
    """ABSENT, EMPTY or JSON as a cell, as opposed to a name that is spelt the same."""


def guarded(text: str, *, in_csv: bool) -> str:
    """The text as a cell, such that `unguarded` gives it back."""
    if isinstance(text, Marked):
        return text
    needed = (
        isinstance(text, Verbatim)
        or _is_fragile(text)
        or unguarded(text) != text
        or (in_csv and _CONVERTED.fullmatch(text) and not _HARMLESS.fullmatch(text))
    )
    if not needed:
        return text
    # A closing apostrophe saves a space at the end from being trimmed.
    return f"'{text}'" if _needs_closing(text) else f"'{text}"


def unguarded(cell: str) -> str:
    """The text that a cell holds."""
    if not cell.startswith("'"):
        return cell
    if len(cell) > 1 and cell.endswith("'") and _needs_closing(cell[1:-1]):
        return cell[1:-1]
    text = cell[1:]
    protected = (
        text.startswith("'")
        or _is_fragile(text)
        or _CONVERTED.fullmatch(text)
        or looks_like_a_value(text)
        or mentions_total(text)
        or is_notes(text)
    )
    return text if protected else cell


def looks_like_a_value(text: str) -> bool:
    """Whether this text would be read as something else in a cell that may hold anything."""
    return text.casefold() in ("true", "false") or bool(readings(text)) or nested(text) is not None


def nested(text: str) -> Any:
    """The list or mapping that this text is in JSON, or None."""
    try:
        return json.loads(text) if text.startswith(("[", "{")) else None
    except (ValueError, RecursionError):
        return None


def _is_fragile(text: str) -> bool:
    return trim(text) != text or text.casefold() in ("", ABSENT, EMPTY)


def _needs_closing(text: str) -> bool:
    core = text.rstrip("'")
    return bool(core) and not trim(core[-1])
