"""What a result file holds, in any format."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from prodplan.domain.documents import file_error
from prodplan.domain.errors import InputError
from prodplan.domain.problem import Problem
from prodplan.domain.records.values import Figure
from prodplan.domain.result import Status, StoppedBy
from prodplan.domain.wording import quoted


@attrs.frozen
class Step:
    seconds: Figure
    objective: Figure | None = None
    bound: Figure | None = None


@attrs.frozen
class StoredChange:
    message: str
    field: str
    value: Any = None
    table: str | None = None
    record: str | None = None
    period: int | None = None


@attrs.frozen(kw_only=True)
class Stored:
    """Version 1 of the result file. A field that is added has a default, for earlier files."""

    problem: str
    method: str
    solver: str
    status: Status
    stopped_by: StoppedBy | None = None
    objective: Figure | None = None
    bound: Figure | None = None
    gap: Figure | None = None
    model_objective: Figure | None = None
    seconds: float = 0.0
    plan: Mapping[str, Any] | None = None
    parts: Mapping[str, Figure | None] = attrs.Factory(dict)
    violations: Sequence[str] = ()
    reasons: Sequence[str] = ()
    changes: Sequence[StoredChange] = ()
    warnings: Sequence[str] = ()
    tables: Mapping[str, Any] = attrs.Factory(dict)
    stats: Mapping[str, Any] = attrs.Factory(dict)
    history: Sequence[Step] = ()
    options: Mapping[str, Any] = attrs.Factory(dict)
    seed: int = 0
    settings: Mapping[str, Any] = attrs.Factory(dict)
    versions: Mapping[str, str] = attrs.Factory(dict)
    solver_used: bool = True
    file: str | None = None
    overrides: Mapping[str, Any] = attrs.Factory(dict)


def check_kind(fields: Mapping[str, Any], problem: Problem, path: object) -> None:
    kind = fields.get("problem", problem.kind)
    if kind != problem.kind:
        message = f"this is a result for {quoted(kind)}, and the problem is {problem.kind}."
        raise file_error(path, message)


def no_plan(path: object) -> InputError:
    return file_error(path, "it holds no plan. Give a result that has one.")
