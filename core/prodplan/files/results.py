"""Result files, and the plans in them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

import attrs

from prodplan.domain.documents import document_text, file_error, read_document, take_format_version
from prodplan.domain.edits import take_locks
from prodplan.domain.errors import InputError
from prodplan.domain.evaluation import Change
from prodplan.domain.problem import Problem
from prodplan.domain.records.located import Located
from prodplan.domain.records.structure import structure
from prodplan.domain.result import Progress, Result, strict_data
from prodplan.files.formats import FOLDER, RESULT_FORMATS, format_of, has_sheets
from prodplan.files.stored import Stored, check_kind, no_plan
from prodplan.files.writing import check_destination, check_replaceable, written_whole
from prodplan.registry.discovery import problem_class

Record = TypeVar("Record")


def _read_document(path: Path) -> dict[str, Any]:
    if format_of(path) == ".html":
        raise file_error(path, "a report cannot be read back. Save the result as .json or .xlsx.")
    if format_of(path) == ".csv":
        raise file_error(path, f"this is one sheet of a plan. Give its folder: {path.parent}/")
    if format_of(path) == ".toml":
        # There, nan stands for null.
        return dict(strict_data(read_document(path, ".toml")))
    return read_document(path, ".json")


def load_result(path: str | PathLike[str], problem: Problem | None = None) -> Result:
    """Reads a saved result as it was stored; `check` tells whether its plan holds.

    With its `problem`, the result can be saved again as a report.
    """
    source, data = Path(path), dict[str, Any]()
    if has_sheets(source):
        from prodplan.files.sheets.results import read_result

        data = read_result(source)
    else:
        data = _read_document(source)
    take_format_version(data, source)
    if problem is not None:
        check_kind(data, problem, source)
    stored = _structure(Stored, data, source)
    fields = attrs.asdict(stored, recurse=False)
    if stored.plan is not None:
        try:
            kind = problem_class(stored.problem) if problem is None else type(problem)
        except InputError as error:
            raise file_error(source, str(error)) from None
        plan, fields["locks"], faults = take_locks(kind.plan_type, data["plan"])
        if faults:
            named = [attrs.evolve(each, source=str(source)) for each in faults]
            raise InputError(plan.placed(named) if isinstance(plan, Located) else named)
        fields["plan"] = _structure(kind.plan_type, plan, source)
    for name, rows in stored.tables.items():
        if not isinstance(rows, list) or not all(isinstance(row, Mapping) for row in rows):
            raise file_error(f"{source}, tables, {name}", "this is not a list of records.")
    fields["changes"] = tuple(Change(**attrs.asdict(each)) for each in stored.changes)
    fields["history"] = tuple(Progress(**attrs.asdict(each)) for each in stored.history)
    return Result(**fields, instance=problem)


def _structure(record_class: type[Record], data: Any, source: Path) -> Record:
    try:
        record = structure(record_class, data, str(source))
    except InputError as error:
        if isinstance(data, Located):
            raise InputError(data.placed(error.faults)) from None
        raise
    if isinstance(data, Located) and data.faults:
        raise InputError(data.faults)
    return record


def load_plan(path: str | PathLike[str], problem: Problem) -> Mapping[str, Any]:
    """The tables of a saved or edited plan, not yet checked. The file may hold the plan alone."""
    source = Path(path)
    if has_sheets(source):
        from prodplan.files.sheets.results import read_plan

        return read_plan(source, problem)
    data = _read_document(source)
    take_format_version(data, source)
    check_kind(data, problem, source)
    data.pop("problem", None)
    plan = data.get("plan") if "plan" in data or "status" in data else data
    if not isinstance(plan, Mapping):
        raise no_plan(source)
    return plan


def check_result_destination(
    path: str | PathLike[str], inputs: Iterable[str | PathLike[str]] = ()
) -> None:
    """Refuses a place where a result cannot be saved, as far as that shows beforehand."""
    check_destination(path, RESULT_FORMATS, inputs)
    if format_of(path) == FOLDER:
        from prodplan.files.sheets.results import files_replaced

        for file in files_replaced(Path(path)):
            check_replaceable(file)


def save_result(result: Result, path: str | PathLike[str]) -> None:
    check_result_destination(path)
    if has_sheets(path):
        from prodplan.files.sheets.results import write_result

        return write_result(result, path)
    if format_of(path) == ".html":
        from prodplan.report import report_html

        text = report_html(result)
    else:
        text = document_text(result.to_dict(), format_of(path))
    with written_whole(path) as temporary:
        temporary.write_text(text, encoding="utf-8", errors="replace")
    return None
