"""Problem files."""

from __future__ import annotations

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import attrs

from prodplan.data.schema import columns_of
from prodplan.data.structure import unstructure
from prodplan.data.values import parse_typed
from prodplan.discovery import installed, problem_class, problem_classes
from prodplan.errors import InputError
from prodplan.files.documents import (
    document_text,
    file_error,
    read_document,
    read_text,
    take_format_version,
)
from prodplan.files.writing import check_destination, format_of, written_whole
from prodplan.problem import Problem, structure_problem
from prodplan.result import FORMAT_VERSION
from prodplan.text import listed

PROBLEM_FORMATS = (".json", ".toml")
_HEAD = 4096


class Typed(str):
    """An override as it was typed at the console, still to be read as its field's type."""


def load(path: str | PathLike[str], /, **overrides: Any) -> Problem:
    """Reads a problem from a file or a folder of CSV files. Overrides replace top-level fields."""
    source = Path(path)
    data = _read_fields(source)
    take_format_version(data, source)
    if "problem" not in data:
        kinds = listed(problem_classes(), "or")
        raise file_error(source, f"it has no field `problem` to name its kind: {kinds}.")
    try:
        kind = problem_class(data.pop("problem"))
        for name, value in overrides.items():
            typed = isinstance(value, Typed)
            data[name] = parse_typed(value, columns_of(kind).get(name)) if typed else value
        return structure_problem(kind, data)
    except InputError as error:
        raise InputError(
            attrs.evolve(
                fault,
                source="Override" if (fault.table or fault.field) in overrides else str(source),
            )
            for fault in error.faults
        ) from None


def _read_fields(path: Path) -> dict[str, Any]:
    text = read_text(path)
    suffix = format_of(path)
    if suffix not in PROBLEM_FORMATS:
        for reader in installed().readers:
            if reader.recognises(path, text[:_HEAD]):
                return dict(reader.read(path, text))
        if not text.lstrip().startswith("{"):
            known = listed([*PROBLEM_FORMATS, *(each.name for each in installed().readers)], "or")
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
    with written_whole(path) as draft:
        draft.write_text(document_text(problem_data(problem), format_of(path)), encoding="utf-8")
