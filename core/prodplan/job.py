"""All that one solve is given, in a form that can travel to a worker."""

from __future__ import annotations

import functools
import importlib.metadata
import platform
import time
from typing import TYPE_CHECKING, Any

import attrs

from prodplan.data.structure import unstructure
from prodplan.ledger import Ledger
from prodplan.result import Result
from prodplan.solver import DISTRIBUTIONS

if TYPE_CHECKING:
    from prodplan.problem import Problem
    from prodplan.registry import Choice, Registry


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
    isolated: bool = True
    # On the monotonic clock, which the processes of one machine share.
    started: float = attrs.field(factory=time.monotonic)

    @property
    def deadline(self) -> float:
        return self.started + self.time_limit

    def new_ledger(self) -> Ledger:
        return Ledger(self.problem, self.gap, self.started)

    def result(self, ledger: Ledger) -> Result:
        """The result that the reports so far amount to."""
        packages = ("prodplan", self.choice.package, "mip", DISTRIBUTIONS[self.solver])
        versions = {name: version for name in packages if (version := _version_of(name))}
        return Result(
            problem=self.problem.kind,
            method=self.choice.method.name,
            solver=self.solver,
            seconds=ledger.progress().seconds,
            options=unstructure(self.choice.options),
            seed=self.seed,
            settings={"time_limit": self.time_limit, "gap": self.gap, "workers": self.workers},
            versions={"python": platform.python_version(), **versions},
            instance=self.problem,
            **ledger.verdict(),
        )


@functools.cache
def _version_of(package: str) -> str | None:
    try:
        return importlib.metadata.version(package)
    except (importlib.metadata.PackageNotFoundError, ValueError):
        return None
