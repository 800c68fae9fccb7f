"""A result or an evaluation, for people."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from prodplan.cli.output import USABLE, say, say_facts, say_table, shown
from prodplan.domain.evaluation import Evaluation, Table
from prodplan.domain.problem import Problem
from prodplan.domain.records.plain import unstructure
from prodplan.domain.result import Result, method_in_words
from prodplan.domain.wording import counted, heading, number, percent, verdict_in_words

_ROWS_SHOWN = 60
_MESSAGES_SHOWN = 40


def say_result(problem: Problem, result: Result) -> None:
    title = f"{problem.name or problem.kind}: {verdict_in_words(result.status, result.stopped_by)}"
    say(title, "bold green" if result.status in USABLE else "bold red")
    say_facts(_result_facts(problem, result))
    # The command tells of a crash on stderr.
    reasons = result.reasons[:-1] if result.stopped_by == "crash" else result.reasons
    _say_messages([*result.violations, *reasons])
    if result.plan is not None:
        decisions = unstructure(result.plan)
        tables = {**result.tables, **decisions}
        for name in (*(problem.headline_tables or decisions), *problem.attention_tables):
            _say_rows(problem, name, tables.get(name, ()))


def say_evaluation(problem: Problem, evaluation: Evaluation) -> None:
    count = len(evaluation.violations)
    if count:
        say(f"The plan has {counted(count, 'violation')}.", "bold red")
    else:
        say("The plan keeps every rule.", "bold green")
    say_facts(_objective_facts(problem, evaluation.objective, evaluation.parts))
    _say_messages(evaluation.violations)
    for name in problem.attention_tables:
        _say_rows(problem, name, evaluation.tables.get(name, ()))


def _objective_facts(
    problem: Problem, objective: float | None, parts: Mapping[str, float]
) -> Iterator[tuple[str, str]]:
    if objective is not None:
        yield problem.objective_name, number(objective)
    if any(parts.values()):
        named = (f"{heading(name).lower()} {number(part)}" for name, part in parts.items() if part)
        yield "of which", ", ".join(named)


def _result_facts(problem: Problem, result: Result) -> Iterator[tuple[str, str]]:
    yield from _objective_facts(problem, result.objective, result.parts)
    if result.bound is not None:
        gap = "" if result.gap is None else f"gap {percent(result.gap)}"
        if (variable := result.stats.get("variable_gap")) is not None:
            gap += f"; {percent(variable)} of the {problem.objective_name} that a plan can change"
        yield "bound", number(result.bound) + (gap and f" ({gap})")
    yield "method", f"{method_in_words(result)}, {result.seconds:.1f} s"
    if figures := figures_in_words({k: v for k, v in result.stats.items() if k != "variable_gap"}):
        yield "figures", figures


def figures_in_words(stats: Mapping[str, Any]) -> str:
    numbers = {name: value for name, value in stats.items() if isinstance(value, int | float)}
    return ", ".join(f"{heading(name).lower()} {shown(value)}" for name, value in numbers.items())


def _say_messages(messages: Sequence[str]) -> None:
    if messages:
        say()
    for message in messages[:_MESSAGES_SHOWN]:
        say(message)
    if len(messages) > _MESSAGES_SHOWN:
        say(f"... and {len(messages) - _MESSAGES_SHOWN:,} more. --json prints them all.", "dim")


def _say_rows(problem: Problem, name: str, rows: Table) -> None:
    if not rows:
        return
    labels = problem.period_labels
    columns = [name for name in rows[0] if any(_has_room(row.get(name)) for row in rows)]

    def value(row: Mapping[str, Any], column: str) -> Any:
        cell = row.get(column)
        is_period = column == "period" and type(cell) is int and 1 <= cell <= len(labels)
        return labels[row[column] - 1] if is_period else cell

    body = ([value(row, column) for column in columns] for row in rows[:_ROWS_SHOWN])
    say_table([heading(column).lower() for column in columns], body, heading(name))
    if len(rows) > _ROWS_SHOWN:
        say(f"... and {len(rows) - _ROWS_SHOWN:,} more rows. -o plan.xlsx saves them all.", "dim")


def _has_room(value: Any) -> bool:
    """The console is too narrow for a column of lists, or an empty one."""
    return value is not None and not isinstance(value, list)
