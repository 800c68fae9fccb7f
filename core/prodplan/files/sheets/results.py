"""A result on sheets: a summary, the plan, and the tables derived from it."""

from __future__ import annotations

import contextlib
import functools
import re
from os import PathLike
from pathlib import Path
from typing import Any

from prodplan.domain.calendar import calendar_of
from prodplan.domain.documents import file_error
from prodplan.domain.edits import take_locks
from prodplan.domain.errors import Fault, InputError
from prodplan.domain.problem import Problem, name_records
from prodplan.domain.records.links import link_faults
from prodplan.domain.records.located import Located
from prodplan.domain.records.schema import columns_of
from prodplan.domain.records.structure import Structurer, unchecked
from prodplan.domain.records.values import Unreadable
from prodplan.domain.result import Result
from prodplan.files.formats import FOLDER, format_of
from prodplan.files.sheets.books.storage import open_book, save_book
from prodplan.files.sheets.cells.grid import Book, Grid, fold, warn
from prodplan.files.sheets.headings.horizon import Horizon
from prodplan.files.sheets.headings.layout import LONGEST_NAME, SETTINGS, SUMMARY, Layout
from prodplan.files.sheets.headings.units import Units
from prodplan.files.sheets.problems import period_cells
from prodplan.files.sheets.reading.records import read_tables
from prodplan.files.sheets.result_sheets.derived import derived_grid, read_derived
from prodplan.files.sheets.result_sheets.order import arranged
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
    fields, instance, is_workbook = result.to_dict(), result.instance, format_of(path) != FOLDER
    periods = period_cells(instance) if instance else []
    labels = [each for each in periods if isinstance(each, str)]
    contents = Contents(
        labels=labels, numbered_periods=len(periods) - len(labels), calendar=calendar_of(instance)
    )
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
    free_name = functools.partial(_free_name, taken=taken, layout=layout)
    tables = {f"{TABLES}.{name}": (name, rows) for name, rows in fields[TABLES].items()}
    tables |= {key: (name, fields[key]) for key, name in _OWN_TABLES.items() if fields[key]}
    for key, (wanted, rows) in tables.items():
        contents.tables[key] = []
        if rows:
            name = free_name(wanted)
            grids[name], texts, contents.lines[key] = derived_grid(rows, labels, split=is_workbook)
            contents.tables[key] = [name, *texts]
    grids[SUMMARY] = [list(row) for row in summary_rows(fields, contents)]
    grids, looks = arranged(result, grids, contents, free_name) if is_workbook else (grids, {})
    save_book(path, grids, stale, looks)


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
        data[PLAN] = _plan_in(
            book, plan_type, Horizon(len(labels) or None, labels, contents.calendar)
        )
    for key, about in contents.tables.items():
        name = book.find(about[0]) if about else None
        if about and name is None:
            raise file_error(path, f"its {book.called(about[0])} is missing. Put it back.")
        lines = contents.lines.get(key, ())
        rows = read_derived(book.read(name), about[1:], lines, contents.labels) if name else []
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
    horizon = _horizon(problem, contents if "status" in summary else None)
    if contents and contents.numbered_periods > problem.period_count and not horizon.gone:
        message = (
            f"the plan has {contents.numbered_periods:,} periods with no labels, and the problem "
            f"has {problem.period_count:,}. They are matched by number, which is wrong if the "
            "problem was rolled on since. Then use the plan that roll --rest saves."
        )
        warn(str(path), message)
    plan = _plan_in(book, problem.plan_type, horizon)
    if contents and not horizon.gone.issuperset(contents.labels):
        plan.gone = horizon.gone
    if plan.faults or _has_unreadable(plan):
        raise InputError(_faults_in(plan, problem, horizon))
    return plan


def _horizon(problem: Problem, written: Contents | None) -> Horizon:
    """The problem's periods, as a plan names them that may have been written before a roll."""
    labels = tuple(each for each in period_cells(problem) if isinstance(each, str))
    count, earlier = problem.period_count, tuple(written.labels if written else ())
    if written and not earlier and any(label.isdigit() for label in labels):
        if all(label.isdigit() for label in labels) and written.numbered_periods:
            # The numbers that are left of a count have become the labels.
            earlier = tuple(map(str, range(1, written.numbered_periods + 1)))
        else:
            labels = ()
    elif not labels and len(earlier) == count:
        labels = earlier
    return Horizon(count or None, labels, calendar_of(problem), frozenset(earlier) - set(labels))


def _faults_in(plan: Located, problem: Problem, horizon: Horizon) -> list[Fault]:
    """All that is wrong with a plan, but for the periods that have passed since it was written."""
    bare, _, bad_ticks = take_locks(problem.plan_type, plan)
    structurer = Structurer(problem.period_labels, horizon.calendar)
    tidy = unchecked(problem.plan_type, structurer.fields(problem.plan_type, bare))
    bad = {(fault.table, fault.row, fault.field) for fault in structurer.faults}
    links = link_faults(tidy, problem, problem.period_count)
    faults = [
        *bad_ticks,
        *structurer.faults,
        *(f for f in links if (f.table, f.row, f.field) not in bad),
    ]

    def is_told(fault: Fault) -> bool:
        row = plan[fault.table][fault.row] if fault.table and fault.row is not None else {}
        is_past = any(isinstance(each, str) and each in horizon.gone for each in row.values())
        return not is_past or _has_unreadable(row.get(fault.field))

    return plan.placed(name_records(tidy, filter(is_told, faults)))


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
