"""All that one solve is given, in a form that can travel to a worker."""

from __future__ import annotations

import functools
import importlib.metadata
import platform
import time
from typing import Any

import attrs

from prodplan.domain.edits import locks_in
from prodplan.domain.problem import Problem
from prodplan.domain.records.plain import unstructure
from prodplan.domain.result import Result
from prodplan.domain.source import Source, source_of
from prodplan.method.host import Settings
from prodplan.pipeline.incumbent import Incumbent
from prodplan.pipeline.start import Replanning
from prodplan.registry.choice import Choice
from prodplan.registry.selection import Registry
from prodplan.solver.selection import DISTRIBUTIONS


@attrs.frozen(kw_only=True)
class Job:
    problem: Problem
    choice: Choice
    registry: Registry
    solver: str
    time_limit: float
    gap: float
    workers: int
    seed: int
    start: Any = None
    replanning: Replanning | None = None
    isolated: bool = True
    # On the monotonic clock, which the processes of one machine share.
    started: float = attrs.field(factory=time.monotonic)
    # Pickling drops it from the problem.
    source: Source = attrs.field()
    # Asked for before the solve, so that a fault in it costs no plan.
    data_warnings: tuple[str, ...] = attrs.field()

    @source.default
    def _source(self) -> Source:
        return source_of(self.problem)

    @data_warnings.default
    def _data_warnings(self) -> tuple[str, ...]:
        return tuple(self.problem.data_warnings())

    @property
    def deadline(self) -> float:
        return self.started + self.time_limit

    @property
    def settings(self) -> Settings:
        return Settings(
            solver=self.solver,
            gap=self.gap,
            workers=self.workers,
            seed=self.seed,
            deadline=self.deadline,
        )

    def new_incumbent(self) -> Incumbent:
        return Incumbent(self.problem, self.gap, self.started)

    def result(self, incumbent: Incumbent, *, for_people: bool = True) -> Result:
        """The result that the reports so far amount to."""
        packages = ("prodplan", *self.choice.packages, "mip", DISTRIBUTIONS[self.solver])
        versions = {name: version for name in packages if (version := _version_of(name))}
        verdict = incumbent.verdict()
        warnings = (*verdict.pop("warnings"), *self.source.warnings, *self.data_warnings)
        if (plan := verdict.get("plan")) is not None and (evaluation := incumbent.evaluation):
            warnings += tuple(self.source.assumed(evaluation.assumptions))
            verdict["tables"] |= self.problem.explain(plan, evaluation) if for_people else {}
            if replanning := self.replanning:
                moved = replanning.replanner.moves(self.problem, self.start, plan)
                verdict["tables"]["moved"], verdict["locks"] = (
                    moved,
                    locks_in(plan, replanning.locked),
                )
        warnings += self.replanning.warnings if self.replanning else ()
        return Result(
            problem=self.problem.kind,
            method=self.choice.method.name,
            solver=self.solver,
            seconds=incumbent.progress().seconds,
            options=unstructure(self.choice.options),
            seed=self.seed,
            settings={"time_limit": self.time_limit, "gap": self.gap, "workers": self.workers},
            versions={"python": platform.python_version(), **versions},
            file=self.source.file,
            overrides=self.source.overrides,
            warnings=tuple(dict.fromkeys(warnings)),
            instance=self.problem,
            **verdict,
        )


@functools.cache
def _version_of(package: str) -> str | None:
    try:
        return importlib.metadata.version(package)
    except (importlib.metadata.PackageNotFoundError, ValueError):
        return None
