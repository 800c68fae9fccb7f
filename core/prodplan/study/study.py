"""Every method on every problem: what is known already, and what is left to solve."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from prodplan.domain.errors import CrashError, DeclinedError, ProdplanError
from prodplan.domain.problem import Problem
from prodplan.files.problems import load, overridden
from prodplan.pipeline.job import Job
from prodplan.pipeline.solving import checked_settings
from prodplan.registry.selection import open_registry
from prodplan.solver.selection import solver_named
from prodplan.study.configurations import (
    Configuration,
    Methods,
    configurations_of,
    refuse_misspellings,
)
from prodplan.study.dispatch import answers, as_executor, share_cores
from prodplan.study.instances import Source, Sources, named_sources
from prodplan.study.references import References, reference_values
from prodplan.study.scores import Comparison, Row, new_row, scored, with_result
from prodplan.study.store import Store, read_stored, write_stored

_Cell = tuple[str, str]
"""The names of an instance and a method."""


def compare(
    problems: Sources,
    methods: Methods = "auto",
    *,
    solver: str = "highs",
    time_limit: float = 60.0,
    gap: float = 1e-4,
    seed: int = 0,
    jobs: int | None = None,
    workers: int | None = None,
    options: Mapping[str, Any] | None = None,
    overrides: Mapping[str, Any] | None = None,
    registry: str | PathLike[str] | None = None,
    reference: References | None = None,
    reference_column: str | None = None,
    store: str | PathLike[str] | None = None,
    fresh: bool = False,
    executor: Any = None,
    on_row: Callable[[Row], object] | None = None,
) -> Comparison:
    """Solves every problem with every method. A solve that fails is one row of the answer.

    `problems` are paths or problems, in a list or in a mapping by name. `methods` are names or
    methods, in a list or in a mapping by label, where a value may be `(method, options)`. Each of
    `options` goes to the methods that have it. `overrides` replace fields of every problem.

    `jobs` solves run at a time, on `workers` processes each: by default one solve on each core,
    and with `jobs=1` one solve on all of them. `executor`, a Dask client or a concurrent.futures
    executor, runs the solves instead, and needs none of the files.

    Each result is written to the folder `store` as it finishes, and a later call takes it from
    there, unless that call is `fresh` or anything that the result depends on has changed.
    `reference` is a CSV file, or a mapping of names to values. `on_row` hears of each row.
    """
    study = Study(
        problems,
        methods,
        solver=solver,
        time_limit=time_limit,
        gap=gap,
        seed=seed,
        jobs=jobs,
        workers=workers,
        options=options or {},
        overrides=overrides or {},
        registry=registry,
        store=store,
        executor=executor,
    )
    study.prepare(reference, reference_column, fresh)
    tell = on_row or (lambda _: None)
    for row in study.rows.values():
        tell(dict(row))
    study.run(tell)
    return study.comparison()


class Study:
    """A comparison under way. Bad usage is refused before the first solve."""

    def __init__(
        self,
        problems: Sources,
        methods: Methods,
        *,
        solver: str,
        time_limit: float,
        gap: float,
        seed: int,
        jobs: int | None,
        workers: int | None,
        options: Mapping[str, Any],
        overrides: Mapping[str, Any],
        registry: str | PathLike[str] | None,
        store: str | PathLike[str] | None,
        executor: Any,
    ) -> None:
        self.sources = named_sources(problems)
        self.configurations = configurations_of(methods)
        self.sharing = share_cores(jobs, workers, local=executor is None)
        self.rows: dict[_Cell, Row] = {}
        self.unsolved: dict[_Cell, Job] = {}
        self._settings = checked_settings(time_limit, gap, self.sharing.workers, seed)
        # It is a cluster's workers that need the solver, and each checks for itself.
        remote_gurobi = executor is not None and solver == "gurobi"
        self._settings["solver"] = solver if remote_gurobi else solver_named(solver)
        self._options, self._overrides = options, overrides
        self._registry = open_registry(registry)
        self._store = None if store is None else Store(store)
        self._executor = as_executor(executor)
        self._blanks: dict[_Cell, Row] = {}
        self._paths: dict[_Cell, Path] = {}

    def prepare(self, reference: References | None, column: str | None, fresh: bool) -> None:
        """Reads the problems, and fills in the rows that need no solve."""
        references = reference_values(reference, column, list(self.sources))
        read = {name: self._read(source) for name, source in self.sources.items()}
        if kinds := sorted({each.kind for each in read.values() if isinstance(each, Problem)}):
            refuse_misspellings(self.configurations, self._options, self._registry, kinds)
        for name, problem in read.items():
            for configuration in self.configurations:
                cell = name, configuration.label
                known = problem if isinstance(problem, Problem) else None
                self._blanks[cell] = new_row(*cell, known, references.get(name))
                if isinstance(problem, Problem):
                    self._plan(cell, problem, configuration, fresh)
                else:
                    self._give_up(cell, "unreadable", problem)
        if self._store and self.unsolved:
            self._store.create()

    def run(self, on_row: Callable[[Row], object]) -> None:
        """Solves what is left, and stores each result before it tells of it."""
        arriving = answers(dict(self.unsolved), self._executor, self.sharing.jobs)
        with contextlib.closing(arriving):
            for cell, answer in arriving:
                if isinstance(answer, str):
                    self._give_up(cell, "failed", answer)
                else:
                    self._take(cell, answer, reused=False)
                    if cell in self._paths:
                        write_stored(self._paths[cell], answer)
                del self.unsolved[cell]
                on_row(dict(self.rows[cell]))

    def comparison(self) -> Comparison:
        """The rows so far, in the order in which the problems and methods were given."""
        rows = (self.rows[cell] for cell in self._blanks if cell in self.rows)
        given = {"options": dict(self._options), "overrides": dict(self._overrides)}
        settings = {**self._settings, "jobs": self.sharing.jobs, **given}
        return scored(
            rows, [configuration.label for configuration in self.configurations], settings
        )

    def _read(self, source: Source) -> Problem | str:
        """The problem, or why there is none."""
        try:
            if not isinstance(source, Problem):
                return load(source, **self._overrides)
            return overridden(source, self._overrides) if self._overrides else source
        except ProdplanError as error:
            return str(error)
        except Exception as error:
            return f"{source}: its reader failed. {type(error).__name__}: {error}"

    def _plan(
        self, cell: _Cell, problem: Problem, configuration: Configuration, fresh: bool
    ) -> None:
        try:
            choice = configuration.choose(self._registry, problem, self._options)
        except (DeclinedError, CrashError) as error:
            self._give_up(cell, "failed" if isinstance(error, CrashError) else "declined", error)
            return
        job = Job(problem=problem, choice=choice, registry=self._registry, **self._settings)
        if self._store:
            self._paths[cell] = self._store.path_for(*cell, job)
            if not fresh and (stored := read_stored(self._paths[cell])):
                self._take(cell, stored, reused=True)
                return
        self.unsolved[cell] = job

    def _take(self, cell: _Cell, result: Mapping[str, Any], reused: bool) -> None:
        path = str(self._paths[cell]) if cell in self._paths else None
        row = with_result(self._blanks[cell], result)
        self.rows[cell] = row | {"result_file": path, "reused": reused}

    def _give_up(self, cell: _Cell, status: str, message: object) -> None:
        self.rows[cell] = self._blanks[cell] | {"status": status, "message": str(message)}
