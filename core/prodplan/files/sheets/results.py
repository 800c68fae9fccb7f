"""A result on sheets: a summary, the plan, and the tables derived from it."""

from __future__ import annotations

import contextlib
import re
from os import PathLike
from pathlib import Path
from typing import Any

from prodplan.domain.documents import file_error
from prodplan.domain.errors import InputError
from prodplan.domain.problem import Problem, name_records
from prodplan.domain.records.links import link_faults
from prodplan.domain.records.located import Located
from prodplan.domain.records.schema import columns_of
from prodplan.domain.records.structure import Structurer, unchecked
from prodplan.domain.records.values import Unreadable
from prodplan.domain.result import Result
from prodplan.files.sheets.books.storage import open_book, save_book
from prodplan.files.sheets.cells.grid import Book, Grid, fold
from prodplan.files.sheets.headings.horizon import Horizon
from prodplan.files.sheets.headings.layout import LONGEST_NAME, SETTINGS, SUMMARY, Layout
from prodplan.files.sheets.headings.units import Units
from prodplan.files.sheets.problems import period_cells
from prodplan.files.sheets.reading.records import read_tables
from prodplan.files.sheets.result_sheets.derived import derived_grid, read_derived
from prodplan.files.sheets.result_sheets.summary import (
    PLAN,
    TABLES,
    Contents,
    read_summary,
    summary_rows,
)
from prodplan.files.sheets.tidy import table_grids
from prodplan.files.stored import check_kind, no_plan
from prodplan.registry.discovery import problem_class

# What Excel refuses in the name of a sheet, or some system in that of a file.
_UNSAFE = re.compile(r"""[\x00-\x1f\[\]:*?/\\<>|"'.~$]""")
# Excel keeps the name History for itself.
_OWN_TABLES = {"changes": "changes", "history": "progress"}
_RESERVED = ("history", "con", "prn", "aux", "nul", SETTINGS, SUMMARY)


def write_result(result: Result, path: str | PathLike[str]) -> None:
    fields, instance = result.to_dict(), result.instance
    periods = period_cells(instance) if instance else []
    contents = Contents(labels=[each for each in periods if isinstance(each, str)])
    grids: dict[str, Grid] = {SUMMARY: []}
    layout = None
    if result.plan is not None:
        layout = Layout(type(result.plan))
        if any(column.shape != "table" for column in columns_of(type(result.plan)).values()):
            raise file_error(path, "only a plan of tables fits on sheets. Use JSON or TOML.")
        grids |= table_grids(type(result.plan), fields[PLAN], periods)
        contents.plan = list(grids)[1:]
    stale, others = _sheets_in(Path(path))
    taken = {fold(name) for name in (*grids, *others, *_RESERVED)}
    tables = {f"{TABLES}.{name}": (name, rows) for name, rows in fields[TABLES].items()}
    tables |= {key: (name, fields[key]) for key, name in _OWN_TABLES.items() if fields[key]}
    for key, (wanted, rows) in tables.items():
        contents.tables[key] = []
        if rows:
            name = _free_name(wanted, taken, layout)
            grids[name], texts = derived_grid(rows, contents.labels)
            contents.tables[key] = [name, *texts]
    grids[SUMMARY] = [list(row) for row in summary_rows(fields, contents)]
    save_book(path, grids, stale, derived=[SUMMARY, *contents.derived])


def files_replaced(folder: Path) -> list[Path]:
    """The files of the result that a folder holds now."""
    return [folder / f"{name}.csv" for name in (SUMMARY, *_sheets_in(folder)[0])]


def _sheets_in(folder: Path) -> tuple[list[str], list[str]]:
    """The sheets of the result that a folder holds now, and those that are someone else's."""
    if not folder.is_dir():
        return [], []
    book, listed = open_book(folder), set()
    if SUMMARY in book.places:
        with contextlib.suppress(InputError):
            contents = read_summary(book.read(SUMMARY), Located(""))
            listed = {*contents.plan, *contents.derived}
    ours = [name for name in book.places if name in listed]
    return ours, [name for name in book.places if name not in listed]


def _free_name(wanted: str, taken: set[str], layout: Layout | None) -> str:
    name = stem = _UNSAFE.sub("_", wanted)[:LONGEST_NAME].strip() or "table"
    number = 1
    while fold(name) in taken or (layout and layout.claims(name)):
        number += 1
        name = f"{stem[: LONGEST_NAME - 6]} ({number})"
    taken.add(fold(name))
    return name


def read_result(path: Path) -> Located:
    """What a JSON file of the same result would hold. Its plan is Located too."""
    book = open_book(path)
    data, contents = _summary_of(book)
    if contents is None:
        raise file_error(path, f"it has no {book.called(SUMMARY)}, so it is not a whole result.")
    if PLAN in data and isinstance(data.get("problem"), str):
        labels = tuple(contents.labels)
        plan_type = problem_class(data["problem"]).plan_type
        data[PLAN] = _plan_in(book, plan_type, Horizon(len(labels) or None, labels))
    for key, about in contents.tables.items():
        name = book.find(about[0]) if about else None
        if about and name is None:
            raise file_error(path, f"its {book.called(about[0])} is missing. Put it back.")
        rows = read_derived(book.read(name), about[1:], contents.labels) if name else []
        field, _, entry = key.partition(".")
        data[field] = {**data.get(field, {}), entry: rows} if field == TABLES else rows
    return data


def read_plan(path: Path, problem: Problem) -> Located:
    """The plan's tables. A cell that cannot be read is an error; a broken rule is for `check`."""
    book = open_book(path)
    summary, contents = _summary_of(book)
    check_kind(summary, problem, path)
    if ("status" in summary and PLAN not in summary) or (not summary and book.find(SETTINGS)):
        raise no_plan(path)
    labels = tuple(each for each in period_cells(problem) if isinstance(each, str))
    if contents is not None and "status" in summary:
        # The summary shows whether the periods were written as numbers or as labels.
        if not contents.labels and any(label.isdigit() for label in labels):
            labels = ()
        elif not labels and len(contents.labels) == problem.period_count:
            labels = tuple(contents.labels)
    plan = _plan_in(book, problem.plan_type, Horizon(problem.period_count or None, labels))
    structurer = Structurer(problem.period_labels)
    fields: dict[str, Any] = structurer.fields(problem.plan_type, plan)
    if plan.faults or _has_unreadable(plan):
        tidy = unchecked(problem.plan_type, fields)
        bad = {(fault.table, fault.row, fault.field) for fault in structurer.faults}
        links = link_faults(tidy, problem, problem.period_count)
        faults = [*structurer.faults, *(f for f in links if (f.table, f.row, f.field) not in bad)]
        raise InputError(plan.placed(name_records(tidy, faults)))
    return plan


def _has_unreadable(value: Any) -> bool:
    if isinstance(value, dict | list):
        return any(map(_has_unreadable, value.values() if isinstance(value, dict) else value))
    return type(value) is Unreadable


def _summary_of(book: Book) -> tuple[Located, Contents | None]:
    data, name = Located(book.source), book.find(SUMMARY)
    return data, read_summary(book.read(name), data) if name else None


def _plan_in(book: Book, plan_type: type, horizon: Horizon) -> Located:
    plan = Located(book.source)
    sheets = Layout(plan_type).assign(book, book.places, plan.faults)
    read_tables(book, plan_type, sheets, horizon, Units(plan.faults), plan)
    return plan
