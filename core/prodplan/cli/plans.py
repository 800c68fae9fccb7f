"""The commands that take a plan: `check` and `roll`."""

from __future__ import annotations

import shlex
from pathlib import Path
from typing import Annotated

import typer

from prodplan.cli import arguments as arg
from prodplan.cli.output import NO_PLAN, saved, say, say_json, say_unwrapped
from prodplan.cli.solve import warn_of_the_rest
from prodplan.cli.summary import say_evaluation
from prodplan.domain import checking, rolling
from prodplan.domain.errors import InputError
from prodplan.domain.result import strict_data
from prodplan.domain.wording import counted
from prodplan.files import PROBLEM_FORMATS, load_plan
from prodplan.files.results import check_result_destination
from prodplan.files.writing import check_destination


def check(
    file: arg.ProblemFile,
    plan: arg.PlanFile,
    overrides: arg.Overrides = None,
    outputs: arg.ResultFiles = None,
    as_json: arg.AsJson = False,
) -> None:
    """Evaluate a saved or edited plan against the problem's rules."""
    problem = arg.load_problem(file, overrides)
    given, failure = load_plan(plan, problem), 0
    if outputs:
        for output in outputs:
            check_result_destination(output, [file, plan])
        result = checking.checked_result(problem, given, plan)
        failure = max(saved(result.save, output) for output in outputs)
    evaluation = checking.check(problem, given)
    warnings = checking.warnings_of(problem, evaluation)
    warn_of_the_rest(problem, warnings)
    if as_json:
        fields = ("feasible", "objective", "parts", "violations", "tables", "stats")
        data = {name: getattr(evaluation, name) for name in fields}
        say_json(strict_data(data | {"warnings": warnings}))
    else:
        say_evaluation(problem, evaluation)
    raise typer.Exit(failure or (0 if evaluation.feasible else NO_PLAN))


def roll(
    file: arg.ProblemFile,
    plan: arg.PlanFile,
    periods: Annotated[int, typer.Option(metavar="N", help="The periods that are done.")],
    output: Annotated[
        str,
        typer.Option("-o", "--output", metavar="NEXT", help="A .json, .toml, .xlsx or folder/."),
    ],
    freeze: Annotated[
        int, typer.Option(metavar="K", help="Make the lots of this many more periods firm.")
    ] = 0,
    rest: Annotated[
        str | None, typer.Option(metavar="OUT", help="Save what is left of the plan, for --start.")
    ] = None,
    overrides: arg.Overrides = None,
) -> None:
    """Write the problem as it stands after a plan's first periods."""
    problem = arg.load_problem(file, overrides)
    rolling.check_can_roll(problem)
    check_destination(output, PROBLEM_FORMATS, [file, plan])
    if rest:
        check_result_destination(rest, [file, plan])
        if Path(rest).resolve() == Path(output).resolve():
            raise InputError(f"{rest} cannot hold both the problem and the plan. Give two names.")
    given = load_plan(plan, problem)
    later = rolling.roll(problem, given, periods, freeze=freeze)
    later.save(output)
    words = ["prodplan", "solve", output]
    if rest:
        checking.checked_result(later, rolling.rest_of(problem, given, periods), rest).save(rest)
        words += ["--start", rest]
    first, last = later.period_name(1), later.period_name(later.period_count)
    span = first if first == last else f"from {first} to {last}"
    say(f"Rolled {counted(periods, 'period')} on. The horizon is now {span}.")
    say_unwrapped(f"Wrote {output}{f' and {rest}' if rest else ''}. Next: {shlex.join(words)}")
