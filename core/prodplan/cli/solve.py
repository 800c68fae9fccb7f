"""The commands `solve` and `check`."""

from __future__ import annotations

import signal
from collections.abc import Iterable
from typing import Annotated

import typer

from prodplan.cli import arguments as arg
from prodplan.cli.output import (
    CRASH,
    INTERRUPTED,
    NO_PLAN,
    complain,
    saved,
    say_json,
    warn,
)
from prodplan.cli.progress import live_progress
from prodplan.cli.summary import say_evaluation, say_result
from prodplan.domain import checking
from prodplan.domain.problem import Problem
from prodplan.domain.result import Interrupted, Result, strict_data
from prodplan.domain.source import source_of
from prodplan.files import load_plan
from prodplan.files.formats import format_of
from prodplan.files.results import check_result_destination
from prodplan.pipeline import solving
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
        str | None, typer.Option(metavar="RESULT", help="Start from the plan in this file.")
    ] = None,
    outputs: Annotated[
        list[str] | None,
        typer.Option(
            "-o", "--output", metavar="OUT", help="Save as .json, .toml, .xlsx, .html or folder/."
        ),
    ] = None,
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
    if start and outputs and not checking.check(problem, start_plan or {}).feasible:
        # A start that is used is never lost, so only one that is left out needs guarding.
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
    # A second Ctrl-C must not cost the plan that the first one asked for.
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    failure = max((saved(result.save, output) for output in outputs or ()), default=0)
    signal.signal(signal.SIGINT, handler)
    _warn_of_the_rest(problem, result.warnings)
    if as_json:
        say_json(result.to_dict())
    else:
        say_result(problem, result)
    if result.stopped_by == "crash":
        complain(result.reasons[-1])
    raise typer.Exit(failure or _exit_status(result))


def _warn_of_the_rest(problem: Problem, warnings: Iterable[str]) -> None:
    """The warnings from reading were shown as the file was read."""
    shown = set(source_of(problem).warnings)
    for warning in warnings:
        if warning not in shown:
            warn(warning)


def _exit_status(result: Result) -> int:
    if result.stopped_by in ("interrupt", "crash"):
        return INTERRUPTED if result.stopped_by == "interrupt" else CRASH
    return 0 if result.status in ("optimal", "feasible", "bound-only") else NO_PLAN


def check(
    file: arg.ProblemFile,
    result: Annotated[str, typer.Argument(metavar="RESULT", help="A saved or edited plan.")],
    overrides: arg.Overrides = None,
    as_json: arg.AsJson = False,
) -> None:
    """Evaluate a saved or edited plan against the problem's rules."""
    problem = arg.load_problem(file, overrides)
    evaluation = checking.check(problem, load_plan(result, problem))
    source = source_of(problem)
    warnings = [*evaluation.warnings, *source.warnings, *problem.data_warnings()]
    warnings += source.assumed(evaluation.assumptions)
    _warn_of_the_rest(problem, warnings)
    if as_json:
        fields = ("feasible", "objective", "parts", "violations", "tables", "stats")
        data = {name: getattr(evaluation, name) for name in fields}
        say_json(strict_data(data | {"warnings": warnings}))
    else:
        say_evaluation(problem, evaluation)
    raise typer.Exit(0 if evaluation.feasible else NO_PLAN)
