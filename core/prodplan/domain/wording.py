"""Small pieces of the messages that users read."""

from __future__ import annotations

import datetime
import math
import re
import reprlib
from collections.abc import Iterable

from prodplan.domain.spelling import completions, respellings

_CONTROL = r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]"
_NAMES_LISTED = 12
_NAMES_SEARCHED = 2000


def number(value: float) -> str:
    """A number as a planner writes it: 1,040 or 12.5 or 0.0042."""
    if not math.isfinite(value):
        return str(value)
    if value and abs(value) < 1e-4:
        return f"{value:.2g}"
    decimals = 2 if abs(value) >= 10 else 4
    return f"{value + 0.0:,.{decimals}f}".rstrip("0").rstrip(".")


def percent(share: float) -> str:
    """A share such as a gap: 0%, 0.004% or 12.5%."""
    return f"{number(round(100 * share, 4 if abs(share) < 1e-4 else 2))}%"


def counted(count: int, noun: str) -> str:
    """For instance "1 method" or "1,200 problems"."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def heading(name: str) -> str:
    """A field's or a table's name as a heading."""
    return name[:1].upper() + name[1:].replace("_", " ")


def verdict_in_words(status: str, stopped_by: str | None) -> str:
    """A result's status, and why the solve stopped."""
    stop = {
        "time-limit": ", stopped at the time limit",
        "interrupt": ", interrupted",
        "crash": ", stopped by a crash",
    }
    return status + stop.get(stopped_by or "", "")


def quoted(value: object) -> str:
    """A value from a user's file, short enough for a message."""
    if isinstance(value, str):
        return f'"{value}"' if len(value) <= 60 else f'"{value[:57]}..."'
    if isinstance(value, bool | datetime.date):
        return str(value).lower()
    if isinstance(value, int) and abs(value) > 10**40:
        return "a number of over 40 digits"
    return "null" if value is None else reprlib.repr(value)


def listed(names: Iterable[object], last: str = "and") -> str:
    """Names as in a sentence: "a, b and c"."""
    words = [str(name) for name in names]
    if len(words) > _NAMES_LISTED:
        words[_NAMES_LISTED - 1 :] = [f"{len(words) - _NAMES_LISTED + 1:,} more"]
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def suggestion(name: object, known: Iterable[str]) -> str:
    """The way out of an unknown name: the near names, or else those that exist."""
    names = list(known)
    searched = names[:_NAMES_SEARCHED]
    if near := respellings(str(name), searched) or completions(str(name), searched):
        return f"Did you mean {listed(near[:3], 'or')}?"
    return f"Use {listed(names, 'or')}." if names else "There are none."


def printable(text: str) -> str:
    """The text with its control characters spelt out, so that it cannot steer a terminal."""
    if text.isprintable():
        return text
    return re.sub(_CONTROL, lambda match: match[0].encode("unicode_escape").decode(), text)
