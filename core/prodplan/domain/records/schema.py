"""Reads a record class's annotations into columns. Files, checks and help all start here."""

from __future__ import annotations

import functools
import operator
import types
import typing
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal

import attrs

from prodplan.domain.records.fields import Field, Marker

Shape = Literal["scalar", "series", "periods", "list", "mapping", "table"]

# Kept on the class, so that it travels with a class that is pickled by value to a worker,
# where the names in its annotations cannot be looked up.
_CACHE = "__prodplan_columns__"


@attrs.frozen
class Column:
    """One field of a record class.

    `type` is that of a single value: an item of a list, a value of a mapping, a table's record.
    """

    name: str
    shape: Shape
    type: Any
    spec: Field
    optional: bool
    is_period: bool
    default: Any
    collapses: bool = False
    """Whether a series that does not vary is held as one number."""
    is_extra: bool = False
    """Whether it is keyword-only and has a default, as a field that is added to a class has."""
    takes_date: bool = False
    """Whether a period may be given as a date, which it then stays."""

    @property
    def required(self) -> bool:
        return self.default is attrs.NOTHING

    @property
    def is_link(self) -> bool:
        """Whether it names a period, or a record of the problem."""
        return bool(self.spec.refers_to or self.is_period)


def is_record_class(candidate: Any) -> bool:
    """Whether this is an attrs class or a NamedTuple."""
    return isinstance(candidate, type) and (attrs.has(candidate) or hasattr(candidate, "_fields"))


def columns_of(record_class: type) -> dict[str, Column]:
    """The columns of an attrs class or NamedTuple, by name, in their declared order."""
    columns: dict[str, Column] | None = vars(record_class).get(_CACHE)
    if columns is None:
        hints = typing.get_type_hints(record_class, include_extras=True)
        extras = _extras(record_class)
        columns = {
            name: _column(name, hints.get(name, Any), default, name in extras)
            for name, default in _defaults(record_class).items()
        }
        setattr(record_class, _CACHE, columns)
    return columns


def key_of(record_class: type) -> str:
    """The first column, by which a record is known."""
    return next(iter(columns_of(record_class)))


def _defaults(record_class: Any) -> dict[str, Any]:
    if not attrs.has(record_class):
        given = record_class._field_defaults
        return {name: given.get(name, attrs.NOTHING) for name in record_class._fields}
    return {each.name: _made(each.default) for each in attrs.fields(record_class) if each.init}


def _extras(record_class: type) -> set[str]:
    fields = attrs.fields(record_class) if attrs.has(record_class) else ()
    if all(each.kw_only for each in fields):
        return set()
    keywords = {each.name for each in fields if each.kw_only and each.default is not attrs.NOTHING}
    # Every problem has had a title from the start.
    return keywords - {"name"}


def _made(default: Any) -> Any:
    return default.factory() if hasattr(default, "takes_self") else default


def _column(name: str, annotation: Any, default: Any, is_extra: bool) -> Column:
    bare, notes, optional = _unwrap(annotation)
    spec = next((note for note in notes if isinstance(note, Field)), Field())
    shape, value_type = _shape(bare, notes)
    if shape == "table":
        columns_of(value_type)
    is_period, collapses = Marker.PERIOD in notes, Marker.OR_NUMBER in notes
    more = collapses, is_extra, Marker.OR_DATE in notes
    return Column(name, shape, value_type, spec, optional, is_period, default, *more)


def _unwrap(annotation: Any) -> tuple[Any, list[Any], bool]:
    """Strips `Annotated` and `| None`, in any order."""
    notes: list[Any] = []
    optional = False
    while True:
        origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
        if origin is Annotated:
            annotation = arguments[0]
            notes += arguments[1:]
        elif origin in (typing.Union, types.UnionType) and types.NoneType in arguments:
            others = (each for each in arguments if each is not types.NoneType)
            annotation = functools.reduce(operator.or_, others)
            optional = True
        else:
            return annotation, notes, optional


def _shape(bare: Any, notes: list[Any]) -> tuple[Shape, Any]:
    origin, arguments = typing.get_origin(bare), typing.get_args(bare)
    if Marker.SERIES in notes:
        return "series", float
    if Marker.PERIODS in notes:
        return "periods", str
    if Marker.OR_DATE in notes:
        return "scalar", int
    if origin in (dict, Mapping):
        return "mapping", arguments[1]
    if origin in (list, tuple, Sequence):
        return ("table" if is_record_class(arguments[0]) else "list"), arguments[0]
    return "scalar", bare
