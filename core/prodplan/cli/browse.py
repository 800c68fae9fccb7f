"""The commands `list` and `show`."""

from __future__ import annotations

import datetime
import inspect
import json
import typing
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from prodplan.cli import arguments as arg
from prodplan.cli.output import say, say_facts, say_json, say_table
from prodplan.cli.summary import figures_in_words
from prodplan.domain.errors import InputError
from prodplan.domain.problem import Problem
from prodplan.domain.records.plain import unstructure, used_columns
from prodplan.domain.records.schema import Column, columns_of
from prodplan.domain.records.values import bounds_in_words
from prodplan.domain.wording import listed, quoted, suggestion
from prodplan.files import load
from prodplan.registry.discovery import (
    StrategyRegistration,
    installed,
    problem_class,
    problem_classes,
)
from prodplan.registry.selection import Registry, open_registry

_TYPE_WORDS: dict[Any, str] = {
    datetime.date: "date",
    float: "number",
    int: "whole number",
    str: "text",
    bool: "true or false",
    float | str: "number or text",
}


def list_methods(
    context: typer.Context,
    problem: Annotated[str | None, typer.Argument(help="Only this problem's methods.")] = None,
    as_json: arg.AsJson = False,
    registry: arg.RegistryFile = None,
) -> None:
    """List the registered methods, in order of preference."""
    catalogue = open_registry(registry or context.obj)
    kinds = [problem_class(problem).kind] if problem else catalogue.kinds()
    rows = [
        {"problem": kind, "name": entry.method.name, "kind": entry.method.kind}
        | {"summary": entry.method.summary, "package": entry.package}
        | {"supports": list(entry.method.supports), "strategy": False}
        for kind in kinds
        for entry in catalogue.usable(kind)
    ]
    strategies = _strategy_rows(catalogue, kinds[0] if problem else None)
    if as_json:
        say_json(rows + strategies)
        return
    for kind in kinds:
        own = [(r["name"], r["kind"], _with_package(r)) for r in rows if r["problem"] == kind]
        preferences = catalogue.preferences(kind)
        own += [
            (name, "preset", preset.summary or f"{preset.method} with options.")
            for name, preset in preferences.presets.items()
            if not {name, preset.method} & set(preferences.disabled)
        ]
        say_table(("method", "kind", "summary"), own, kind)
        if problem:
            _say_features(catalogue, kind)
    if strategies:
        general = [(row["name"], row["kind"], _with_package(row)) for row in strategies]
        say_table(("strategy", "kind", "summary"), general, "Strategies, as STRATEGY:FORMULATION")
    if installed().failures:
        say()
        say("Not loaded", "bold red")
    for failure in installed().failures:
        say(failure)


def _strategy_rows(catalogue: Registry, kind: str | None) -> list[dict[str, Any]]:
    disabled = catalogue.preferences(kind).disabled if kind else ()
    return [
        {"problem": kind or "*", "name": name, "kind": entry.strategy.kind}
        | {"summary": entry.strategy.summary, "package": entry.package}
        | {"supports": [], "strategy": True}
        for name, entry in catalogue.strategies(kind).items()
        if name not in disabled
    ]


def _say_features(catalogue: Registry, kind: str) -> None:
    methods = [entry.method for entry in catalogue.usable(kind)]
    rows = [
        (each.name, each.words, ", ".join(m.name for m in methods if each.name in m.supports))
        for each in problem_class(kind).optional_features
    ]
    if rows:
        say_table(("feature", "meaning", "methods that have it"), rows, "Features")


def _with_package(row: dict[str, Any]) -> str:
    return str(row["summary"]) + ("" if row["package"] == "prodplan" else f" [{row['package']}]")


def show(
    context: typer.Context,
    name: Annotated[str, typer.Argument(help="A method, a problem, or a problem file.")],
    registry: arg.RegistryFile = None,
) -> None:
    """Describe a method, a problem or a problem's file."""
    catalogue = open_registry(registry or context.obj)
    kinds = problem_classes()
    owner, _, short = name.rpartition("/")
    matches = [kind for kind in kinds if short in catalogue.names(kind) and owner in ("", kind)]
    if name in kinds:
        _show_problem(kinds[name])
    elif matches:
        general = [kind for kind in matches if short in catalogue.strategies(kind)]
        if general:
            _show_strategy(catalogue.strategies()[short])
        for at, kind in enumerate(kind for kind in matches if kind not in general):
            if at or general:
                say()
            _show_method(catalogue, kind, short)
    elif Path(name).exists():
        _show_instance(load(name), catalogue)
    else:
        known = dict.fromkeys([*kinds, *(each for kind in kinds for each in catalogue.names(kind))])
        raise InputError(
            f"There is no method, problem or file {quoted(name)}. {suggestion(short, known)}"
        )


def _show_method(catalogue: Registry, kind: str, name: str) -> None:
    entry, preset = catalogue.find(kind, name)
    method = entry.method
    aliases = [a for a, to in catalogue.preferences(kind).aliases.items() if to == method.name]
    facts = {
        "summary": method.summary,
        "kind": " ".join(filter(None, (getattr(method.run, "nature", ""), method.kind))),
        "supports": ", ".join(method.supports),
        "source": method.source,
        "package": entry.package,
        "aliases": listed(aliases),
        f"{name} sets": ", ".join(f"{key}={json.dumps(value)}" for key, value in preset.items()),
    }
    say(method.full_name, "bold")
    say_facts((label, value) for label, value in facts.items() if value)
    _say_fields("Options (--set)", method.options)


def _show_strategy(entry: StrategyRegistration) -> None:
    strategy = entry.strategy
    facts = {"summary": strategy.summary, "kind": f"{strategy.kind}, on any formulation"}
    facts |= {"source": strategy.source, "package": entry.package}
    say(strategy.name, "bold")
    say_facts((label, value) for label, value in facts.items() if value)
    _say_fields("Options (--set)", strategy.options)


def _show_problem(problem: type[Problem]) -> None:
    say(problem.kind, "bold")
    say((inspect.getdoc(problem) or "").partition("\n")[0])
    _say_fields("Fields", problem)
    _say_fields("Plan", problem.plan_type)
    if generator := installed().generators.get(problem.kind):
        _say_fields("Generator (--set)", generator.options)


def _show_instance(problem: Problem, catalogue: Registry) -> None:
    columns = used_columns(type(problem), [unstructure(problem)])
    sizes = {c.name: len(getattr(problem, c.name) or ()) for c in columns if c.shape == "table"}
    if problem.period_count:
        sizes["periods"] = problem.period_count
    say(problem.name or problem.kind, "bold")
    facts = {"problem": problem.kind, "size": figures_in_words(sizes)}
    facts["figures"] = figures_in_words(problem.facts())
    facts["features"] = ", ".join(feature.words for feature in problem.features_used())
    refusals = catalogue.refusals(problem)
    facts["methods"] = ", ".join(name for name, why in refusals.items() if not why) or "none"
    say_facts((label, value) for label, value in facts.items() if value)
    by_reason = defaultdict(list)
    for name, reason in refusals.items():
        by_reason[reason].append(name)
    if rows := [(", ".join(names), reason) for reason, names in by_reason.items() if reason]:
        say_table(("method", "why"), rows, "Declined by")


def _say_fields(title: str, record_class: type) -> None:
    if rows := list(_field_rows(record_class, "")):
        say_table(("field", "takes", "default", "meaning"), rows, title)


def _field_rows(record_class: type, indent: str) -> Iterator[tuple[str, str, str, str]]:
    for column in columns_of(record_class).values():
        yield indent + column.name, _takes(column), _default(column), column.spec.doc
        if column.shape == "table":
            yield from _field_rows(column.type, indent + "  ")


def _takes(column: Column) -> str:
    if typing.get_origin(column.type) is typing.Literal:
        return listed(typing.get_args(column.type), "or")
    if column.shape == "table":
        return "table, or matrix" if column.spec.matrix else "table"
    word = _TYPE_WORDS.get(column.type, "value") if column.shape == "scalar" else column.shape
    word = "period" + " or date" * column.takes_date if column.is_period else word
    return ", ".join(filter(None, (word, bounds_in_words(column.spec))))


def _default(column: Column) -> str:
    if column.required:
        return "required"
    if isinstance(column.default, bool):
        return json.dumps(column.default)
    if isinstance(column.default, float):
        return f"{column.default:g}"
    return (
        "-"
        if column.shape == "table" or column.default in (None, "", (), {})
        else str(column.default)
    )
