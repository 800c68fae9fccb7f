"""Result files, and the plans in them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import attrs

from prodplan.data.structure import structure
from prodplan.discovery import problem_class
from prodplan.evaluation import Change
from prodplan.files.documents import document_text, file_error, read_document, take_format_version
from prodplan.files.writing import check_destination, format_of, written_whole
from prodplan.problem import Problem
from prodplan.result import Progress, Result, Status, StoppedBy

RESULT_FORMATS = (".json", ".toml", ".html")


@attrs.frozen
class _Step:
    seconds: float
    objective: float | None = None
    bound: float | None = None


@attrs.frozen
class _StoredChange:
    message: str
    field: str
    value: Any = None
    table: str | None = None
    record: str | None = None
    period: int | None = None


@attrs.frozen
class _Stored:
    """Version 1 of the result file."""

    problem: str
    method: str
    solver: str
    status: Status
    stopped_by: StoppedBy | None = None
    objective: float | None = None
    bound: float | None = None
    gap: float | None = None
    model_objective: float | None = None
    seconds: float = 0.0
    plan: Mapping[str, Any] | None = None
    parts: Mapping[str, float] = attrs.Factory(dict)
    violations: Sequence[str] = ()
    reasons: Sequence[str] = ()
    changes: Sequence[_StoredChange] = ()
    warnings: Sequence[str] = ()
    tables: Mapping[str, Any] = attrs.Factory(dict)
    stats: Mapping[str, Any] = attrs.Factory(dict)
    history: Sequence[_Step] = ()
    options: Mapping[str, Any] = attrs.Factory(dict)
    seed: int = 0
    settings: Mapping[str, Any] = attrs.Factory(dict)
    versions: Mapping[str, str] = attrs.Factory(dict)


def _read_fields(path: Path) -> dict[str, Any]:
    data = read_document(path, ".toml" if format_of(path) == ".toml" else ".json")
    take_format_version(data, path)
    return data


def load_result(path: str | PathLike[str], problem: Problem | None = None) -> Result:
    """Reads a saved result as it was stored; `check` tells whether its plan holds.

    With its `problem`, the result can be saved again as a report.
    """
    stored = structure(_Stored, _read_fields(Path(path)), str(path))
    fields = attrs.asdict(stored, recurse=False)
    if stored.plan is not None:
        fields["plan"] = structure(problem_class(stored.problem).plan_type, stored.plan, str(path))
    fields["changes"] = tuple(Change(**attrs.asdict(each)) for each in stored.changes)
    fields["history"] = tuple(Progress(**attrs.asdict(each)) for each in stored.history)
    return Result(**fields, instance=problem)


def load_plan(path: str | PathLike[str], problem: Problem) -> Mapping[str, Any]:
    """The tables of a saved or edited plan, not yet checked. The file may hold the plan alone."""
    data = _read_fields(Path(path))
    kind = data.pop("problem", problem.kind)
    if kind != problem.kind:
        raise file_error(path, f"this is a result for {kind}, and the problem is {problem.kind}.")
    plan = data.get("plan") if "plan" in data or "status" in data else data
    if not isinstance(plan, Mapping):
        raise file_error(path, "it holds no plan. Give a result that has one.")
    return plan


def save_result(result: Result, path: str | PathLike[str]) -> None:
    check_destination(path, RESULT_FORMATS)
    if format_of(path) == ".html":
        from prodplan.report import report_html

        text = report_html(result)
    else:
        text = document_text(result.to_dict(), format_of(path))
    with written_whole(path) as draft:
        draft.write_text(text, encoding="utf-8")
