"""Problem files."""

from __future__ import annotations

import contextlib
import gc
import os
from collections.abc import Iterator, Mapping, Sequence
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
from prodplan.domain.records.plain import unstructure
from prodplan.domain.records.schema import columns_of
from prodplan.domain.result import FORMAT_VERSION
from prodplan.domain.source import Source, source_of, with_source
from prodplan.domain.wording import listed, printable
from prodplan.files.collecting import collected_warnings
from prodplan.files.formats import PROBLEM_FORMATS, WORKBOOKS, format_of, has_sheets
from prodplan.files.overrides import apply_overrides, as_set, override_at_fault
from prodplan.files.writing import check_destination, written_whole
from prodplan.registry.discovery import installed, problem_class, problem_classes

_HEAD = 4096


def load(path: str | PathLike[str], /, **overrides: Any) -> Problem:
    """Reads a problem from a file or a folder of CSV files.

    Overrides replace top-level fields or, named `table.field` or `table.name.field`, a table's.
    """
    # A broken plugin's warning is not about this file.
    installed()
    with collected_warnings() as messages, _no_garbage_collection():
        data, from_reader = _read_fields(Path(path))
        problem = _problem_of(data, Path(path), overrides)
    # A plugin's format has no way to name a field, so it leaves none out.
    names = () if from_reader else columns_of(type(problem))
    left_out = frozenset(name for name in names if data.get(name) is None)
    source = Source(
        printable(os.fspath(path)), as_set(problem, overrides), tuple(messages), left_out
    )
    return with_source(problem, source)


@contextlib.contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """A long table makes many objects and no cycles. Looking for those is slow."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def overridden(problem: Problem, overrides: Mapping[str, Any]) -> Problem:
    """The problem with fields replaced, as if it had been loaded so."""
    data, source = unstructure(problem), source_of(problem)
    apply_overrides(type(problem), data, overrides)
    changed = structure_problem(type(problem), data)
    source = attrs.evolve(
        source,
        overrides=as_set(changed, {**source.overrides, **overrides}),
        left_out=source.left_out.difference(overrides),
    )
    return with_source(changed, source)


def _problem_of(data: dict[str, Any], source: Path, overrides: Mapping[str, Any]) -> Problem:
    take_format_version(data, source)
    if "problem" not in data:
        kinds = listed(problem_classes(), "or")
        raise file_error(source, f"it has no field `problem` to name its kind: {kinds}.")
    if "status" in data and "solver" in data:
        raise file_error(source, "this looks like a result. Give the problem's own file.")
    try:
        kind = problem_class(data.pop("problem"))
        apply_overrides(kind, data, overrides)
        problem = structure_problem(kind, data)
    except InputError as error:
        raise InputError(_placed(error.faults, data, source, overrides)) from None
    if isinstance(data, Located) and data.faults:
        raise InputError(data.faults)
    return problem


def _placed(
    faults: Sequence[Fault], data: Mapping[str, Any], source: Path, overrides: Mapping[str, Any]
) -> list[Fault]:
    blamed = [(each, override_at_fault(each, overrides)) for each in faults]
    read = [attrs.evolve(each, source=str(source)) for each, typed in blamed if typed is None]
    read = data.placed(read) if isinstance(data, Located) else read
    return [*dict.fromkeys(typed for _, typed in blamed if typed), *read]


def _read_fields(path: Path) -> tuple[dict[str, Any], bool]:
    """The fields, and whether they came from a plugin's reader."""
    if has_sheets(path):
        from prodplan.files.sheets.problems import read_problem

        return read_problem(path), False
    text = read_text(path)
    suffix = format_of(path)
    if suffix not in (".json", ".toml"):
        for reader in installed().readers:
            if reader.recognises(path, text[:_HEAD]):
                return dict(reader.read(path, text)), True
        if suffix == ".csv":
            message = f"a problem takes several CSV files. Give their folder: {path.parent}/"
            raise file_error(path, message)
        if not text.lstrip().startswith("{"):
            others = (each.name for each in installed().readers)
            known = listed([".json", ".toml", *WORKBOOKS, "a folder of CSV files", *others], "or")
            raise file_error(path, f"its format is not known. Use {known}.")
        suffix = ".json"
    return read_document(path, suffix, text), False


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

        with _no_garbage_collection():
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
