"""Problem files."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import attrs

from prodplan.domain.documents import (
    document_text,
    file_error,
    read_document,
    read_text,
    take_format_version,
)
from prodplan.domain.errors import Fault, InputError
from prodplan.domain.problem import Problem, structure_problem
from prodplan.domain.records.located import Located
from prodplan.domain.records.schema import columns_of
from prodplan.domain.records.structure import unstructure
from prodplan.domain.records.values import parse_typed
from prodplan.domain.result import FORMAT_VERSION
from prodplan.domain.source import Source, source_of, with_source
from prodplan.domain.wording import listed, printable
from prodplan.files.collecting import collected_warnings
from prodplan.files.formats import PROBLEM_FORMATS, WORKBOOKS, format_of, has_sheets
from prodplan.files.writing import check_destination, written_whole
from prodplan.registry.discovery import installed, problem_class, problem_classes

_HEAD = 4096


class Typed(str):
    """An override as it was typed at the console, still to be read as its field's type."""


def load(path: str | PathLike[str], /, **overrides: Any) -> Problem:
    """Reads a problem from a file or a folder of CSV files. Overrides replace top-level fields."""
    # A broken plugin's warning is not about this file.
    installed()
    with collected_warnings() as messages:
        problem = _load(Path(path), overrides)
    file = printable(os.fspath(path))
    return with_source(problem, Source(file, _as_set(problem, overrides), tuple(messages)))


def overridden(problem: Problem, overrides: Mapping[str, Any]) -> Problem:
    """The problem with top-level fields replaced, as if it had been loaded so."""
    changed = structure_problem(type(problem), {**unstructure(problem), **overrides})
    source = source_of(problem)
    overrides = _as_set(changed, {**source.overrides, **overrides})
    return with_source(changed, attrs.evolve(source, overrides=overrides))


def _as_set(problem: Problem, overrides: Mapping[str, Any]) -> dict[str, Any]:
    """The overrides as plain data, each in its shortest form."""
    fields = unstructure(problem) | unstructure(problem, brief=True) if overrides else {}
    return {name: fields[name] for name in overrides}


def _load(source: Path, overrides: Mapping[str, Any]) -> Problem:
    data = _read_fields(source)
    take_format_version(data, source)
    if "problem" not in data:
        kinds = listed(problem_classes(), "or")
        raise file_error(source, f"it has no field `problem` to name its kind: {kinds}.")
    if "status" in data and "solver" in data:
        raise file_error(source, "this looks like a result. Give the problem's own file.")
    try:
        kind = problem_class(data.pop("problem"))
        for name, value in overrides.items():
            typed = isinstance(value, Typed)
            data[name] = parse_typed(value, columns_of(kind).get(name)) if typed else value
        problem = structure_problem(kind, data)
    except InputError as error:
        raise InputError(_placed(error.faults, data, source, overrides)) from None
    if isinstance(data, Located) and data.faults:
        raise InputError(data.faults)
    return problem


def _placed(
    faults: Sequence[Fault], data: Mapping[str, Any], source: Path, overrides: Mapping[str, Any]
) -> list[Fault]:
    typed = [each for each in faults if (each.table or each.field) in overrides]
    read = [
        attrs.evolve(each, source=str(source))
        for each in faults
        if (each.table or each.field) not in overrides
    ]
    read = data.placed(read) if isinstance(data, Located) else read
    return [*(attrs.evolve(each, source="Override") for each in typed), *read]


def _read_fields(path: Path) -> dict[str, Any]:
    if has_sheets(path):
        from prodplan.files.sheets.problems import read_problem

        return read_problem(path)
    text = read_text(path)
    suffix = format_of(path)
    if suffix not in (".json", ".toml"):
        for reader in installed().readers:
            if reader.recognises(path, text[:_HEAD]):
                return dict(reader.read(path, text))
        if suffix == ".csv":
            message = f"a problem takes several CSV files. Give their folder: {path.parent}/"
            raise file_error(path, message)
        if not text.lstrip().startswith("{"):
            others = (each.name for each in installed().readers)
            known = listed([".json", ".toml", *WORKBOOKS, "a folder of CSV files", *others], "or")
            raise file_error(path, f"its format is not known. Use {known}.")
        suffix = ".json"
    return read_document(path, suffix, text)


def problem_data(problem: Problem) -> Mapping[str, Any]:
    """What a problem's JSON file holds."""
    fields = unstructure(problem, brief=True)
    return {"format_version": FORMAT_VERSION, "problem": problem.kind, **fields}


def save_problem(problem: Problem, path: str | PathLike[str]) -> None:
    if not problem.convertible:
        raise InputError(f"A {problem.kind} problem stays in its own files and is not converted.")
    check_destination(path, PROBLEM_FORMATS)
    if has_sheets(path):
        from prodplan.files.sheets.problems import write_problem

        return write_problem(problem, path)
    data = problem_data(problem)
    if format_of(path) == ".toml" and _has_null(data):
        raise file_error(
            path, "a field is None in place of its default, and TOML has no null. Use JSON."
        )
    with written_whole(path) as temporary:
        temporary.write_text(document_text(data, format_of(path)), encoding="utf-8")
    return None


def _has_null(value: Any) -> bool:
    if isinstance(value, Mapping | list):
        return any(map(_has_null, value.values() if isinstance(value, Mapping) else value))
    return value is None
