"""The command `solve`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Annotated

import attrs
import typer

from prodplan.cli import arguments as arg
from prodplan.cli.output import (
    CRASH,
    INTERRUPTED,
    NO_PLAN,
    USABLE,
    complain,
    note,
    save_all,
    say_json,
    warn,
)
from prodplan.cli.progress import live_progress
from prodplan.cli.summary import say_result
from prodplan.domain.problem import Problem
from prodplan.domain.result import Interrupted, Result
from prodplan.domain.source import source_of
from prodplan.files import load_plan
from prodplan.files.formats import format_of
from prodplan.files.results import check_result_destination
from prodplan.files.writing import overwrites
from prodplan.pipeline import solving
from prodplan.pipeline.start import lives_on
from prodplan.pipeline.worker.pool import pool
from prodplan.registry.selection import open_registry
from prodplan.report import get_ready


def solve(
    context: typer.Context,
    file: arg.ProblemFile,
    method: arg.MethodName = "auto",
    solver: arg.SolverName = "highs",
    time_limit: arg.TimeLimit = 60.0,
    gap: arg.Gap = 1e-4,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="Processes to use. [default: all cores]")
    ] = None,
    seed: arg.Seed = 0,
    options: arg.Options = None,
    overrides: arg.Overrides = None,
    start: Annotated[
        str | None, typer.Option(metavar="RESULT", help="Start from this plan, and keep its locks.")
    ] = None,
    outputs: arg.ResultFiles = None,
    as_json: arg.AsJson = False,
    registry: arg.RegistryFile = None,
) -> None:
    """Solve a problem and print the checked plan."""
    # The worker starts up while the file is read.
    pool.give_back(pool.borrow())
    registry = registry or context.obj
    problem = arg.load_problem(file, overrides)
    start_plan = load_plan(start, problem) if start else None
    inputs = [file, *filter(None, [registry])]
    # The result may take the place of a start that lives on in it.
    if start and outputs and not lives_on(problem, start_plan):
        inputs.append(start)
    for output in outputs or ():
        check_result_destination(output, inputs)
        if format_of(output) == ".html":
            # So that the report can follow a Ctrl-C at once.
            get_ready()
    try:
        with live_progress() as on_progress:
            result = solving.solve(
                problem,
                method,
                solver=solver,
                time_limit=time_limit,
                gap=gap,
                workers=workers,
                seed=seed,
                options=arg.method_options(options, open_registry(registry), problem, method),
                start=start_plan,
                on_progress=on_progress,
                registry=registry,
            )
    except Interrupted as interruption:
        result = interruption.result
    if start:
        result = attrs.evolve(result, settings={**result.settings, "start": start})
        outputs = [each for each in outputs or () if not _would_lose(start, each, result)]
    failure = save_all(result.save, outputs or ())
    warn_of_the_rest(problem, result.warnings)
    if as_json:
        say_json(result.to_dict())
    else:
        say_result(problem, result)
    if result.stopped_by == "crash":
        complain(result.reasons[-1])
    raise typer.Exit(failure or _exit_status(result))


def _would_lose(start: str, output: str, result: Result) -> bool:
    if lost := result.plan is None and overwrites(output, [start]):
        note(f"There is no new plan, so {output} stays as it was.")
    return lost


def warn_of_the_rest(problem: Problem, warnings: Iterable[str]) -> None:
    """The warnings from reading were shown as the file was read."""
    shown = set(source_of(problem).warnings)
    for warning in warnings:
        if warning not in shown:
            warn(warning)


def _exit_status(result: Result) -> int:
    if result.stopped_by in ("interrupt", "crash"):
        return INTERRUPTED if result.stopped_by == "interrupt" else CRASH
    return 0 if result.status in USABLE else NO_PLAN
