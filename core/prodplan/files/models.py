"""A formulation as an LP or MPS file."""

from __future__ import annotations

import math
from os import PathLike
from typing import Any

from prodplan.domain.errors import CrashError, DeclinedError, InputError, ProdplanError
from prodplan.domain.problem import Problem
from prodplan.domain.wording import listed
from prodplan.files.writing import check_destination, written_whole
from prodplan.method.formulation import SolveOnce
from prodplan.method.method import Method
from prodplan.pipeline.job import Job
from prodplan.pipeline.run import Run
from prodplan.registry.choice import Choice
from prodplan.registry.selection import Registry, open_registry

MODEL_FORMATS = (".lp", ".mps")


def export(
    problem: Problem,
    method: str | Method | None,
    path: str | PathLike[str],
    *,
    options: Any = None,
    seed: int = 0,
    registry: str | PathLike[str] | None = None,
) -> None:
    """Writes a formulation's model as .lp or .mps. With no method, the first that fits is used."""
    check_destination(path, MODEL_FORMATS)
    catalogue = open_registry(registry)
    choice = _single_model(problem, method, options, catalogue)
    assert isinstance(choice.method.run, SolveOnce)
    job = Job(
        problem=problem,
        choice=choice,
        registry=catalogue,
        solver="highs",
        time_limit=math.inf,
        gap=0.0,
        workers=1,
        seed=seed,
        isolated=False,
    )
    try:
        model, _ = choice.method.run.fill(problem.for_methods(), Run(job).context, choice.options)
    except ProdplanError:
        raise
    except Exception as error:
        raise CrashError(f"{choice.blame} failed: {type(error).__name__}: {error}") from error
    with written_whole(path) as temporary:
        model.write(str(temporary))


def _single_model(
    problem: Problem, method: str | Method | None, options: Any, registry: Registry
) -> Choice:
    fitting = (
        entry.method.name
        for entry in registry.usable(problem.kind)
        if isinstance(entry.method.run, SolveOnce) and not entry.method.declines(problem)
    )
    chosen = next(fitting, None) if method in (None, "auto") else method
    if chosen is None:
        raise DeclinedError("No formulation takes this problem, so there is no model to export.")
    choice = registry.choose(problem, chosen, options)
    if not isinstance(choice.method.run, SolveOnce):
        advice = f" Use {names}." if (names := listed(fitting, "or")) else ""
        raise InputError(f"{choice.method.name} is not one model, so it has no export.{advice}")
    return choice
