"""A problem on sheets."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from os import PathLike
from pathlib import Path

import attrs

from prodplan.domain.calendar import calendar_of
from prodplan.domain.documents import file_error
from prodplan.domain.errors import Fault, InputError
from prodplan.domain.limits import MAX_PERIODS
from prodplan.domain.problem import Problem
from prodplan.domain.records.located import Located
from prodplan.domain.records.plain import unstructure
from prodplan.domain.records.schema import columns_of
from prodplan.domain.result import FORMAT_VERSION
from prodplan.domain.wording import listed
from prodplan.files.sheets.books.storage import open_book, save_book
from prodplan.files.sheets.cells.dates import Clues
from prodplan.files.sheets.cells.grid import Book, Cell, Grid, Sheet, fold
from prodplan.files.sheets.cells.values import text_of
from prodplan.files.sheets.headings.horizon import Horizon
from prodplan.files.sheets.headings.layout import SETTINGS, SUMMARY, Layout, sheet_names
from prodplan.files.sheets.headings.units import Units
from prodplan.files.sheets.reading.records import read_tables
from prodplan.files.sheets.reading.settings import complete_series, kind_cells, read_settings
from prodplan.files.sheets.tidy import settings_grid, table_grids
from prodplan.registry.discovery import problem_class, problem_classes


@attrs.frozen
class _Head:
    problem: str
    format_version: int = FORMAT_VERSION


def read_problem(path: Path) -> Located:
    """What a JSON file of the same problem would hold."""
    book = open_book(path)
    name = book.find(SETTINGS)
    if name is None:
        if book.find(SUMMARY):
            raise file_error(path, "this looks like a result. Give the problem's own file.")
        message = f"it has no {book.called(SETTINGS)}. Add one, with a row for `problem`."
        raise file_error(path, message)
    settings = book.read(name)
    kind = _kind_in(settings)
    layout, data = Layout(kind), Located(book.source)
    others = [each for each in book.places if each != name]
    sheets = layout.assign(book, others, data.faults)
    data.faults += layout.strays(book, others, sheets)
    # Each file's decimal marks are evidence for the others, so all are parsed first.
    _parse_all(book, list(sheets.values()), data)
    columns = columns_of(_Head) | columns_of(kind)
    units = Units(data.faults)
    clues = Clues(sheets=[book.read(each) for each in sheets.values()])
    read_settings(settings, columns, units, clues, data)
    horizon = _horizon(data)
    complete_series(columns, data, horizon.count)
    read_tables(book, kind, sheets, horizon, units, data)
    if not data.faults:
        units.warn_of_assumptions(horizon.labels)
    return data


def _parse_all(book: Book, names: list[str], data: Located) -> None:
    unparsed: list[Fault] = []
    for name in names:
        try:
            book.read(name)
        except InputError as error:
            unparsed += error.faults
    if unparsed:
        raise InputError([*data.faults, *unparsed])


def _kind_in(settings: Sheet) -> type[Problem]:
    for row, at in kind_cells(settings):
        place = f"{settings.row_place(row)}, problem"
        try:
            kind = problem_class(text_of(row.cells[at]))
        except InputError as error:
            raise file_error(place, str(error)) from None
        if not kind.convertible:
            raise file_error(place, f"a {kind.kind} problem stays in its own files. Give those.")
        return kind
    kinds = listed(problem_classes(), "or")
    message = f"it has no row with the key `problem` and, in the next cell, its kind: {kinds}."
    raise file_error(settings.place, message)


def _horizon(data: Located) -> Horizon:
    length = data.get("period_length")
    # The field takes its choices in any letter case.
    dates = {"start": data.get("start"), "period_length": fold(length) or length}
    periods, calendar = data.get("periods"), calendar_of(dates)
    if isinstance(periods, list) and all(isinstance(each, str) and each for each in periods):
        if len(set(periods)) == len(periods) <= MAX_PERIODS:
            data.labels = tuple(periods)
            return Horizon(len(periods), data.labels, calendar)
    elif isinstance(periods, int | float) and 1 <= periods <= MAX_PERIODS and periods % 1 == 0:
        data.labels = calendar.labels(int(periods)) if calendar else ()
        return Horizon(int(periods), data.labels, calendar)
    return Horizon()


def period_cells(problem: Problem) -> list[Cell]:
    """The labels of the periods, or their numbers."""
    periods = getattr(problem, "periods", 0)
    is_numbered = isinstance(periods, int) and not calendar_of(problem)
    return list(range(1, periods + 1) if is_numbered else problem.period_labels)


def write_problem(problem: Problem, path: str | PathLike[str]) -> None:
    kind, fields = type(problem), unstructure(problem)
    settings: Grid = [
        ["key", "value"],
        ["problem", problem.kind],
        *settings_grid(kind, fields),
        ["format_version", FORMAT_VERSION],
    ]
    grids = {SETTINGS: settings, **dict(table_grids(kind, fields, period_cells(problem)))}
    stale = []
    if Path(path).is_dir():
        book, layout = open_book(Path(path)), Layout(kind)
        stale = list(_earlier_sheets(book))
        for name, place in book.places.items():
            replaced = (name in grids or name in stale) and place.endswith(".csv")
            if not replaced and (layout.claims(name) or fold(name) == SETTINGS):
                message = "this file would be read as a part of the problem."
                raise file_error(place, f"{message} Remove it, or choose another folder.")
    save_book(path, grids, stale)


def _earlier_sheets(book: Book) -> Iterator[str]:
    """The sheets that were written with the problem that the folder holds now."""
    if SETTINGS in book.places:
        with contextlib.suppress(InputError):
            yield from sheet_names(_kind_in(book.read(SETTINGS))).values()
