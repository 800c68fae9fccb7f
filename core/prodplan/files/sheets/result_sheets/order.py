"""The sheets of a result's workbook, in the order in which a planner needs them."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator, Mapping

import attrs

from prodplan.domain.edits import LOCK
from prodplan.domain.errors import InputError
from prodplan.domain.problem import Problem
from prodplan.domain.records.schema import columns_of
from prodplan.domain.result import Result
from prodplan.domain.wording import counted, number, verdict_in_words
from prodplan.files.sheets.books.appearance import Look
from prodplan.files.sheets.cells.grid import Grid
from prodplan.files.sheets.headings.layout import SUMMARY, tables_of
from prodplan.files.sheets.result_sheets.summary import TABLES, Contents
from prodplan.registry.discovery import problem_class

_RED, _AMBER, _BLUE, _GREY = "#C00000", "#ED9B00", "#2F6FB0", "#A6A6A6"
_LOCK_HINT = "Type x to keep this row as it is, when you solve again with --start."


def arranged(
    result: Result, grids: Mapping[str, Grid], contents: Contents, free_name: Callable[[str], str]
) -> tuple[dict[str, Grid], dict[str, Look]]:
    """The grids in their order, with the summary's messages on sheets of their own too."""
    grids, kind, caption = dict(grids), _kind_of(result), _caption(result)
    sheets = {key: about[0] for key, about in contents.tables.items() if about}
    looks: dict[str, Look] = {}

    def add_messages(name: str, title: str, messages: list[str], tab: str) -> None:
        grids[name := free_name(name)] = [[title], *([each] for each in messages)]
        looks[name] = Look("messages", tab, is_derived=True)

    def add_table(name: str | None, tab: str) -> None:
        if name in contents.plan:
            hints = {LOCK: _LOCK_HINT} if LOCK in grids[name][0] else {}
            looks.setdefault(name, Look("table", hints=hints))
        elif name:
            looks.setdefault(name, Look("table", tab, is_derived=True))

    if result.violations:
        title = f"The plan has {counted(len(result.violations), 'violation')}"
        add_messages("violations", title, [*result.violations], _RED)
    if result.plan is None and (result.reasons or not result.violations):
        add_messages("reasons", f"There is no plan: {_verdict(result)}", [*result.reasons], _RED)
        add_table(sheets.get("changes"), _AMBER)
    for name in kind.headline_tables or contents.plan:
        add_table(name if name in contents.plan else sheets.get(f"{TABLES}.{name}"), _BLUE)
    for name in kind.attention_tables:
        add_table(sheets.get(f"{TABLES}.{name}"), _AMBER)
    if warnings := [*(() if result.plan is None else result.reasons), *result.warnings]:
        add_messages("warnings", counted(len(warnings), "warning"), warnings, _AMBER)
    for name in (*contents.plan, *_by_decision(result, sheets, grids), *sheets.values()):
        add_table(name, _GREY)
    looks[SUMMARY] = Look("keys", _GREY, is_derived=True)
    looks = {name: attrs.evolve(look, caption=caption) for name, look in looks.items()}
    return {name: grids[name] for name in looks}, looks


def _kind_of(result: Result) -> type[Problem]:
    if result.instance is not None:
        return type(result.instance)
    with contextlib.suppress(InputError):
        return problem_class(result.problem)
    return Problem


def _by_decision(
    result: Result, sheets: Mapping[str, str], grids: Mapping[str, Grid]
) -> Iterator[str]:
    """The derived tables that have the rows of the plan, with more about each."""
    for table in tables_of(type(result.plan)) if result.plan is not None else ():
        required = {name for name, column in columns_of(table.type).items() if column.required}
        yield from (name for name in sheets.values() if required <= set(grids[name][0]))


def _verdict(result: Result) -> str:
    return verdict_in_words(result.status, result.stopped_by).replace("no-plan", "none was found")


def _caption(result: Result) -> str:
    """What someone who has only a printed page must know of the result."""
    problem, facts = result.instance, [_verdict(result)]
    if result.objective is not None:
        name = problem.objective_name if problem else "objective"
        facts.append(f"{name} {number(result.objective)}")
    for messages, noun in ((result.violations, "violation"), (result.warnings, "warning")):
        facts += [counted(len(messages), noun)] if messages else []
    return f"{(problem.name[:40] if problem else '') or result.problem}: {', '.join(facts)}"
