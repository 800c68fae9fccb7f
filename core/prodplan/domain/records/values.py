"""Single values, converted strictly: nothing is coerced into what its author did not write."""

from __future__ import annotations

import contextlib
import datetime
import json
import math
import numbers
import sys
import typing
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal, NewType

import attrs
import cattrs

from prodplan.domain.limits import MAX_MAGNITUDE
from prodplan.domain.records.fields import Field
from prodplan.domain.records.schema import Column
from prodplan.domain.wording import listed, number, quoted, suggestion

Figure = NewType("Figure", float)
"""A number that was worked out, such as an objective. It may pass the limit on inputs."""


@attrs.frozen
class Unreadable:
    """Stands for a value that a file's reader could not make out, and says why.

    The message is empty where the cause has been told elsewhere.
    """

    message: str = ""


class UnreadTable(tuple[()]):
    """Stands in for a table that is bad as a whole, so that references to it are not judged."""


def _number(value: Any, _: Any = None, largest: float = MAX_MAGNITUDE) -> float:
    if type(value) is not float:
        if isinstance(value, bool) or not isinstance(value, numbers.Real):
            raise ValueError(f"{quoted(value)} is not a number.{_advice_on_number(value)}")
    elif not math.isfinite(value):
        raise ValueError(f"{quoted(value)} is not a finite number. Give a real value.")
    if not abs(value) <= largest:
        raise ValueError(f"{quoted(value)} is out of range. Numbers go up to {largest:g}.")
    return float(value)


def _figure(value: Any, _: Any) -> float:
    return _number(value, largest=sys.float_info.max)


def _advice_on_number(value: Any) -> str:
    quoted_digits = isinstance(value, str) and value.replace(".", "", 1).isdigit()
    return " Write it without the quotes." if quoted_digits else ""


def _whole_number(value: Any, _: Any) -> int:
    if not _number(value).is_integer():
        raise ValueError(f"{quoted(value)} is not a whole number.")
    return int(value)


def _truth(value: Any, _: Any) -> bool:
    if hasattr(value, "__float__") and value in (0, 1):
        return bool(value)
    raise ValueError(f"{quoted(value)} is neither true nor false.")


def _text(value: Any, _: Any) -> str:
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        return str(_whole_number(value, int))
    if not isinstance(value, str):
        raise ValueError(f"{quoted(value)} is not text. Put it in quotes.")
    try:
        value.encode()
    except UnicodeEncodeError:
        raise ValueError("the text has a broken character. Type it again.") from None
    return str(value)


def day_of(value: Any) -> datetime.date | None:
    """The day of a date, a moment or an ISO text, or None."""
    if isinstance(value, str) and value[4:5] == "-":
        with contextlib.suppress(ValueError):
            value = datetime.datetime.fromisoformat(value)
    if isinstance(value, datetime.datetime):
        return value.date()
    return value if isinstance(value, datetime.date) else None


def _date(value: Any, _: Any) -> datetime.date:
    if (day := day_of(value)) is None:
        raise ValueError(f"{quoted(value)} is not a date. Write it as 2027-03-31.")
    return day


def _number_or_text(value: Any, _: Any) -> float | str:
    return _text(value, str) if isinstance(value, str) else _number(value)


def _truth_or_text(value: Any, _: Any) -> bool | str:
    return _text(value, str) if isinstance(value, str) else _truth(value, bool)


def _choice(value: Any, literal: Any) -> Any:
    choices = typing.get_args(literal)
    for choice in choices:
        if str(value).strip().casefold() == str(choice).casefold():
            return choice
    names = [str(choice) for choice in choices]
    advice = suggestion(value, names)
    advice = f" {advice}" if advice.startswith("Did") else ""
    raise ValueError(f"{quoted(value)} is not one of {listed(names, 'or')}.{advice}")


def _is_literal(value_type: Any) -> bool:
    return typing.get_origin(value_type) is Literal


converter = cattrs.Converter()
converter.register_structure_hook(float, _number)
converter.register_structure_hook(Figure, _figure)
converter.register_structure_hook(int, _whole_number)
converter.register_structure_hook(bool, _truth)
converter.register_structure_hook(str, _text)
converter.register_structure_hook(datetime.date, _date)
converter.register_unstructure_hook(datetime.date, datetime.date.isoformat)
converter.register_structure_hook(float | str, _number_or_text)
converter.register_structure_hook(bool | str, _truth_or_text)
converter.register_structure_hook_func(_is_literal, _choice)


def reader_for(value_type: Any, spec: Field) -> Callable[[Any], Any]:
    """A function that converts one value and checks its bounds, or raises ValueError."""
    hook = converter.get_structure_hook(value_type)

    def read(value: Any) -> Any:
        if type(value) is Unreadable:
            raise ValueError(value.message)
        converted = hook(value, value_type)
        if type(converted) in (int, float):
            _check_bounds(converted, spec)
        return converted

    return read


def _check_bounds(value: float, spec: Field) -> None:
    if (
        (spec.min is not None and value < spec.min)
        or (spec.max is not None and value > spec.max)
        or (spec.above is not None and value <= spec.above)
        or (spec.below is not None and value >= spec.below)
    ):
        raise ValueError(f"{number(value)} is out of range. It must be {bounds_in_words(spec)}.")


def bounds_in_words(spec: Field) -> str:
    """For instance "at least 0 and below 1"; empty where there are no bounds."""
    bounds = {"at least": spec.min, "above": spec.above, "at most": spec.max, "below": spec.below}
    return listed(f"{word} {number(bound)}" for word, bound in bounds.items() if bound is not None)


def parse_typed(text: str, column: Column | None) -> Any:
    """The value that someone means by `FIELD=text` at the console."""
    text = text.strip()
    if (
        column
        and (column.optional or column.shape == "table")
        and text.lower() in ("", "null", "none")
    ):
        return None
    if column and column.shape in ("series", "list", "periods") and not text.startswith("["):
        values = [_parse_word(word.strip(), column.type) for word in text.split(",")]
        single = len(values) == 1 and column.shape != "list"
        return _parse_word(text, float) if single else values
    return _parse_word(text, column.type if column and column.shape == "scalar" else None)


def _parse_word(word: str, value_type: Any) -> Any:
    if value_type in (str, datetime.date):
        return word
    if value_type is bool:
        spelt = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
        word = json.dumps(spelt.get(word.lower())) if word.lower() in spelt else word
    for parse in (json.loads, float):
        try:
            return parse(word)
        except (ValueError, RecursionError):
            continue
    return word


def is_list(value: Any) -> bool:
    """Whether this is a run of values: a list, tuple, range or array, but no text or mapping."""
    if isinstance(value, str | bytes | Mapping | set | frozenset):
        return False
    return isinstance(value, Iterable) and getattr(value, "ndim", 1) > 0
