"""The command `compare`."""

from __future__ import annotations

import contextlib
import logging
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Annotated, Any

import typer

from prodplan.cli import arguments as arg
from prodplan.cli.comparison import say_comparison
from prodplan.cli.output import (
    BAD_INPUT,
    CRASH,
    INTERRUPTED,
    NO_PLAN,
    USABLE,
    complain,
    complain_of,
    note,
    save_all,
    say_json,
    stderr,
    warn,
)
from prodplan.domain.errors import InputError
from prodplan.domain.wording import counted, number
from prodplan.files.formats import format_of
from prodplan.files.overrides import Typed
from prodplan.files.writing import check_destination
from prodplan.study.dispatch import connect
from prodplan.study.saving import FORMATS, TABLE_FORMATS
from prodplan.study.scores import Row
from prodplan.study.study import Study
from prodplan.study.tables import status_in_words

_FILES_BLAMED = 20


def _option(metavar: str, text: str, *flags: str) -> Any:
    return typer.Option(*flags, metavar=metavar, help=text)


def compare(
    context: typer.Context,
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="Problem files.")],
    methods: Annotated[
        list[str] | None,
        _option("METHOD", "A method, STRATEGY:FORMULATION or auto. One -m each.", "-m", "--method"),
    ] = None,
    solver: arg.SolverName = "highs",
    time_limit: arg.TimeLimit = 60.0,
    gap: arg.Gap = 1e-4,
    seed: arg.Seed = 0,
    jobs: Annotated[
        int | None,
        _option(
            "N",
            "Solves at a time. With 1, each has all cores. [default: cores / workers]",
            *("-j", "--jobs"),
        ),
    ] = None,
    workers: Annotated[
        int | None, _option("N", "Processes for each solve. [default: 1, or cores / jobs]")
    ] = None,
    options: arg.Options = None,
    overrides: arg.Overrides = None,
    reference: Annotated[
        str | None, _option("CSV", "Known values, with the files' names in the first column.")
    ] = None,
    reference_column: Annotated[
        str | None, _option("NAME", "The column of --reference to use, if it has several.")
    ] = None,
    outputs: Annotated[
        list[str] | None,
        _option(
            "OUT",
            "Save as .csv, .json or .html, or the profile as .svg, .png or .pdf.",
            *("-o", "--output"),
        ),
    ] = None,
    store: Annotated[
        str, _option("FOLDER", "Keep each result here, and resume from here.")
    ] = ".prodplan-compare",
    fresh: Annotated[bool, typer.Option("--fresh", help="Solve again what is stored.")] = False,
    scheduler: Annotated[
        str | None, _option("ADDRESS", "Solve on this Dask scheduler's workers.")
    ] = None,
    as_json: arg.AsJson = False,
    registry: arg.RegistryFile = None,
) -> None:
    """Run methods side by side on many files. Run it again to resume."""
    registry, outputs = registry or context.obj, outputs or []
    for output in outputs:
        check_destination(output, FORMATS, inputs=[*files, *filter(None, [reference, registry])])
    with _client_of(scheduler) as client:
        study = Study(
            files,
            methods or "auto",
            solver=solver,
            time_limit=time_limit,
            gap=gap,
            seed=seed,
            jobs=jobs,
            workers=workers,
            options=_typed(options, "--set"),
            overrides=_typed(overrides, "--with"),
            registry=registry,
            store=store,
            executor=client,
        )
        with stderr.status("Reading the problems"):
            study.prepare(reference, reference_column, fresh)
        if all(row["status"] == "unreadable" for row in study.rows.values()) and not study.unsolved:
            causes = dict.fromkeys(row["message"] for row in study.rows.values())
            raise InputError("\n".join(list(causes)[:_FILES_BLAMED]))
        _announce(study, store, client)
        status = _run(study, outputs)
        if client and client.status != "running":
            complain("The scheduler was lost. Run the same command again to resume.")
            status = CRASH
    comparison = study.comparison()
    failure = save_all(comparison.save, outputs)
    say_json(comparison.to_dict()) if as_json else say_comparison(comparison)
    raise typer.Exit(status or failure or _exit_status(comparison.rows))


def _typed(given: list[str] | None, flag: str) -> dict[str, Typed]:
    return {name: Typed(text) for name, text in arg.assignments(given, flag).items()}


@contextlib.contextmanager
def _client_of(scheduler: str | None) -> Iterator[Any]:
    if scheduler is None:
        yield None
        return
    # Dask logs tracebacks for what is told here in a line.
    logging.disable(logging.CRITICAL)
    with contextlib.closing(connect(scheduler)) as client:
        yield client


def _announce(study: Study, store: str, client: Any) -> None:
    if reused := sum(row["reused"] for row in study.rows.values()):
        note(f"Reusing {counted(reused, 'result')} from {store}. --fresh solves them again.")
    if not study.unsolved:
        return
    at_a_time = study.sharing.jobs
    if client:
        places = sum(client.nthreads().values())
        at_a_time = min(places, at_a_time or places)
        if not places:
            warn("The scheduler has no workers yet. The solves wait until one joins.")
    pace = f"{at_a_time} at a time, " if at_a_time else ""
    cores = counted(study.sharing.workers or 1, "core")
    note(f"{counted(len(study.unsolved), 'solve')} to run, {pace}with {cores} each.")


def _run(study: Study, outputs: Sequence[str]) -> int:
    """Solves, and keeps the tables among the outputs up to date. Gives 0 or an exit status."""
    tables = [output for output in outputs if format_of(output) in TABLE_FORMATS]
    next_save = 0.0

    def take(row: Row) -> None:
        nonlocal next_save
        if tables and (started := time.monotonic()) >= next_save:
            for output in tables:
                # It may be open in a spreadsheet. The last attempt, at the end, tells of that.
                with contextlib.suppress(InputError):
                    study.comparison().save(output)
            # In a long study, rewriting them may take a tenth of the time at most.
            next_save = started + 10 * (time.monotonic() - started)
        advance(row)

    try:
        with _progress(study) as advance:
            study.run(take)
    except KeyboardInterrupt:
        left = counted(len(study.unsolved), "solve")
        note(f"Interrupted with {left} left. Run the same command again to resume.")
        return INTERRUPTED
    except InputError as error:
        return complain_of(error)
    return 0


@contextlib.contextmanager
def _progress(study: Study) -> Iterator[Callable[[Row], None]]:
    """A bar on a terminal, and a line for each solve elsewhere."""
    from rich import progress

    total = len(study.rows) + len(study.unsolved)

    def log(row: Row) -> None:
        objective = "" if row["objective"] is None else f" {number(row['objective'])}"
        outcome = status_in_words(row) + objective
        note(f"{len(study.rows)}/{total}  {row['instance']}  {row['method']}  {outcome}")

    if not stderr.is_terminal:
        yield log
        return
    bar = progress.Progress(
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        "left",
        progress.TimeRemainingColumn(),
        console=stderr,
        transient=True,
        redirect_stdout=False,
        refresh_per_second=2,
        speed_estimate_period=24 * 3600,
    )
    with bar:
        task = bar.add_task("", total=total, completed=len(study.rows))
        yield lambda _: bar.advance(task)


def _exit_status(rows: Sequence[Row]) -> int:
    statuses = {status_in_words(row) for row in rows}
    if any(row["status"] in USABLE for row in rows):
        return 0
    if statuses <= {"declined", "unreadable"}:
        return BAD_INPUT
    return CRASH if statuses & {"crash", "failed"} else NO_PLAN
