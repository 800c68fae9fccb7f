"""A folder of results, each named after all that it depends on."""

from __future__ import annotations

import contextlib
import functools
import hashlib
import json
import re
import sys
from collections.abc import Iterator, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import attrs

from prodplan.domain.documents import document_text, file_error, read_document, take_format_version
from prodplan.domain.errors import InputError
from prodplan.domain.problem import Problem
from prodplan.domain.records.plain import unstructure
from prodplan.domain.records.structure import structure
from prodplan.domain.result import strict_data
from prodplan.files.stored import Stored
from prodplan.files.writing import check_destination, written_whole
from prodplan.method.method import Method
from prodplan.method.pickling import pack
from prodplan.pipeline.job import Job

_REPRODUCING = ("problem", "method", "solver", "options", "seed", "settings", "versions")


class Store:
    def __init__(self, folder: str | PathLike[str]) -> None:
        self.folder = Path(folder)
        self._code: dict[str, str | None] = {}
        self._last_problem: tuple[Problem, str] | None = None

    def create(self) -> None:
        """Makes the folder, and refuses one that cannot be written."""
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            check_destination(self.folder / "result.json", [".json"])
        except (OSError, ValueError):
            raise file_error(
                self.folder, "results cannot be kept in this folder. Name another store."
            ) from None

    def path_for(self, instance: str, label: str, job: Job) -> Path:
        """The same path for the same data, settings and code, and another for any change."""
        blank = job.result(job.new_incumbent()).to_dict()
        depends_on = [
            [blank[field] for field in _REPRODUCING],
            self._data_digest(job.problem),
            *(self._method_digest(each) for each in _methods_run(job, blank["options"])),
            self._code_digest(type(job.problem)),
            _inner_choices(job, blank["options"]),
            _reading_warnings(job),
        ]
        return (
            self.folder / f"{_slug(Path(instance).name)}.{_slug(label)}.{_digest(depends_on)}.json"
        )

    def _method_digest(self, method: Method) -> list[Any]:
        run = getattr(method.run, "build", method.run)
        return [self._code_digest(getattr(run, "func", run)), _bound_values(run)]

    def _data_digest(self, problem: Problem) -> str:
        # A problem's methods come one after another.
        if self._last_problem is None or self._last_problem[0] is not problem:
            self._last_problem = problem, _digest(unstructure(problem))
        return self._last_problem[1]

    def _code_digest(self, code: Any) -> str:
        """Someone who is working on a method changes its code, and not its version."""
        home = str(getattr(code, "__module__", "")).partition(".")[0]
        if home not in self._code:
            self._code[home] = _module_digest(home)
        return self._code[home] or _pickle_digest(code)


def read_stored(path: Path) -> dict[str, Any] | None:
    """A result that can be used again. A crash may have been the machine's fault, so it cannot."""
    try:
        fields = read_document(path, ".json")
        take_format_version(fields, path)
        # A row needs neither of these, and they are nearly all of the file.
        stored = structure(Stored, fields | {"plan": None, "tables": {}}, str(path))
    except InputError:
        return None
    return attrs.asdict(stored) if stored.stopped_by in (None, "time-limit") else None


def write_stored(path: Path, result: Mapping[str, Any]) -> None:
    with written_whole(path) as temporary:
        temporary.write_text(document_text(result, ".json"), "utf-8", errors="backslashreplace")


def _reading_warnings(job: Job) -> list[str]:
    """A stored result repeats them. They name the file, which may move and stay the same."""
    file = str(Path(job.source.file or ""))
    return [
        *(each.removeprefix(file) for each in job.source.warnings),
        *sorted(job.source.left_out),
    ]


def _methods_run(job: Job, options: Mapping[str, Any]) -> Iterator[Method]:
    """The job's method, and the formulation that it works on."""
    yield job.choice.method
    if isinstance(name := options.get("formulation"), str):
        with contextlib.suppress(InputError):
            yield job.registry.find(job.problem.kind, name)[0].method


def _inner_choices(job: Job, options: Mapping[str, Any]) -> str:
    """The registry decides what a name means when one method calls on another."""
    chosen = job.registry.preferences(job.problem.kind)
    named = [value for value in options.values() if isinstance(value, str)]
    meant = [chosen.aliases.get(name, name) for name in named]
    return repr((chosen.methods, meant, [chosen.presets.get(name) for name in meant]))


def _bound_values(run: Any) -> list[Any]:
    """The plain values that a closure or a partial function was made with."""
    values = []
    if isinstance(run, functools.partial):
        values = [*run.args, *run.keywords.values(), *_bound_values(run.func)]
    for cell in getattr(run, "__closure__", None) or ():
        # A cell is empty until its variable is given a value.
        with contextlib.suppress(ValueError):
            values.append(cell.cell_contents)
    return [value for value in values if isinstance(value, int | float | str)]


def _pickle_digest(code: Any) -> str:
    """Code from a notebook is pickled whole, with the helpers and the values that it uses."""
    try:
        return hashlib.sha256(pack(code)).hexdigest()
    except Exception:
        # It cannot travel either, so nothing will be stored, and its rows will say why.
        return ""


def _module_digest(name: str) -> str | None:
    """Of a package's or a script's source. None for code that has no file, as in a notebook."""
    module = sys.modules.get(name)
    files = [
        file for folder in getattr(module, "__path__", ()) for file in Path(folder).rglob("*.py")
    ]
    files = sorted(files) or [Path(getattr(module, "__file__", None) or "")]
    sources = [file.read_bytes() for file in files if file.is_file()]
    return hashlib.sha256(b"\0".join(sources)).hexdigest() if sources else None


def _digest(data: Any) -> str:
    return hashlib.sha256(json.dumps(data, default=strict_data).encode()).hexdigest()[:16]


def _slug(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9_-]+", "_", name)[:60]
