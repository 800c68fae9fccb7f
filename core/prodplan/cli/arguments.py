"""The arguments that several commands share."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

from prodplan.domain.errors import InputError
from prodplan.domain.problem import Problem
from prodplan.domain.records.schema import columns_of
from prodplan.domain.records.values import parse_typed
from prodplan.domain.wording import quoted
from prodplan.files.overrides import Typed
from prodplan.files.problems import load
from prodplan.registry.selection import Registry

# Paths are text, because a closing slash has a meaning and Path drops it.
ProblemFile = Annotated[
    str, typer.Argument(metavar="FILE", help="A problem file, or a folder of CSV files.")
]
PlanFile = Annotated[str, typer.Argument(metavar="PLAN", help="A saved or edited plan.")]
ResultFiles = Annotated[
    list[str] | None,
    typer.Option(
        "-o", "--output", metavar="OUT", help="Save as .json, .toml, .xlsx, .html or folder/."
    ),
]
MethodName = Annotated[
    str, typer.Option("-m", "--method", metavar="METHOD", help="See `prodplan list`.")
]
SolverName = Annotated[str, typer.Option(metavar="NAME", help="highs, cbc or gurobi.")]
TimeLimit = Annotated[float, typer.Option(metavar="S", help="Seconds for all of a solve.")]
Gap = Annotated[float, typer.Option(metavar="G", help="Stop at this proven relative gap.")]
Seed = Annotated[int, typer.Option(metavar="N", help="The seed for random choices.")]
Options = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="OPTION=VALUE", help="Set an option. See `prodplan show`."),
]
Overrides = Annotated[
    list[str] | None,
    typer.Option("--with", metavar="FIELD=VALUE", help="Replace a field, such as items.min_lot."),
]
RegistryFile = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Lay this file over registry.toml.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON alone on stdout.")]


def assignments(given: list[str] | None, flag: str) -> dict[str, str]:
    """The names and texts of repeated `NAME=VALUE` flags."""
    pairs = {}
    for each in given or ():
        name, equals, value = each.partition("=")
        if not (name.strip() and equals):
            raise InputError(f"{flag} {quoted(each)} has no value. Write {flag} NAME=VALUE.")
        # Between the first and the last dot is a record's name, which keeps its hyphens.
        words = name.strip().split(".")
        words[0], words[-1] = words[0].replace("-", "_"), words[-1].replace("-", "_")
        pairs[".".join(words)] = value
    return pairs


def load_problem(path: str, overrides: list[str] | None) -> Problem:
    typed = {name: Typed(text) for name, text in assignments(overrides, "--with").items()}
    return load(path, **typed)


def typed_options(given: list[str] | None, *option_classes: type) -> dict[str, Any]:
    """The values of `--set`, each read as the type that the first class with that field has."""
    columns = {name: c for each in reversed(option_classes) for name, c in columns_of(each).items()}
    texts = assignments(given, "--set")
    return {name: parse_typed(text, columns.get(name)) for name, text in texts.items()}


def method_options(
    given: list[str] | None, registry: Registry, problem: Problem, method: str
) -> dict[str, Any]:
    automatic = method.rpartition("/")[2] == "auto"
    entries = (
        registry.usable(problem.kind) if automatic else [registry.find(problem.kind, method)[0]]
    )
    return typed_options(given, *(entry.method.options for entry in entries))
