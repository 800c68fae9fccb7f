"""The report on one result."""

from __future__ import annotations

import json
import math
import shlex
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from typing import Any, NamedTuple

from prodplan.domain.evaluation import Chart
from prodplan.domain.problem import Problem
from prodplan.domain.records.schema import columns_of
from prodplan.domain.records.structure import unstructure, used_columns
from prodplan.domain.result import Result, method_in_words, strict_data
from prodplan.domain.wording import heading, number, percent, verdict_in_words
from prodplan.report.blocks import block_charts
from prodplan.report.progress import progress_charts
from prodplan.report.rendering import pictures, render
from prodplan.report.tables import Grid, aligned, grid

_MEANINGS = {
    "optimal": "The plan keeps every rule, and is proven to be the best{within}.",
    "feasible": "The plan keeps every rule. It is not proven to be the best.",
    "bound-only": "There is no plan, only a bound that no plan can beat.",
    "infeasible": "No plan can keep every rule.",
    "unbounded": "There is no best plan.",
    "no-plan": "No plan was found, though one may exist.",
    "rejected": "The method gave a plan that breaks the rules. Do not use it.",
}
_TONES = {"optimal": "good", "feasible": "fair", "bound-only": "fair"}


class _Part(NamedTuple):
    """A part of the objective. Its bar starts at `left` and is `width` wide, both in percent."""

    name: str
    value: float
    text: str
    share: str
    left: float
    width: float


def report_html(result: Result) -> str:
    """One page on a result, which needs no other file and no network."""
    problem = result.instance
    objective_name = problem.objective_name if problem else "objective"
    within = f" to within {percent(result.gap)}" if result.gap and result.gap > 1e-6 else ""
    return render(
        "result.html",
        result=result,
        method=method_in_words(result),
        title=(problem.name if problem else "") or heading(result.problem.replace("-", " ")),
        verdict=verdict_in_words(result.status, result.stopped_by).replace("-", " "),
        tone="bad" if result.stopped_by == "crash" else _TONES.get(result.status, "bad"),
        meaning=_MEANINGS[result.status].format(within=within),
        objective_name=objective_name,
        tiles=list(_tiles(result, objective_name)),
        parts=_parts(result.parts),
        figures={name: value for name, value in result.stats.items() if _is_figure(name, value)},
        charts=pictures(lambda: chain(_plan_charts(result), block_charts(result)), "plan"),
        grids=_grids(result),
        progress=pictures(lambda: progress_charts(result, objective_name), "progress"),
        command=_command(result),
        description=dict(_description(problem)) if problem else {},
    )


def _plan_charts(result: Result) -> Iterable[Chart]:
    if result.instance is None or result.plan is None:
        return ()
    problem: Problem = result.instance
    return problem.charts(result)


def _tiles(result: Result, objective_name: str) -> Iterator[tuple[str, str]]:
    if result.objective is not None:
        yield objective_name, number(result.objective)
    if result.bound is not None:
        yield "bound", number(result.bound)
    if result.gap is not None:
        yield "gap", percent(result.gap)
    if (variable := result.stats.get("variable_gap")) is not None:
        yield f"gap on the {objective_name} that a plan can change", percent(variable)
    yield "time", f"{result.seconds:,.{1 if result.seconds >= 1 else 2}f} s"


def _parts(parts: Mapping[str, float | None]) -> list[_Part]:
    values = {
        name: value for name, value in parts.items() if value is not None and math.isfinite(value)
    }
    low, high = min([0, *values.values()]), max([0, *values.values()])
    if low == high:
        return []
    total, scale = sum(values.values()), 100 / (high - low)
    # Shares of a total say nothing where revenues and costs cancel.
    one_sided = low == 0 or high == 0
    return [
        _Part(
            name,
            value,
            text,
            f"{abs(value / total):.1%}" if one_sided else "",
            round((min(value, 0) - low) * scale, 2),
            round(abs(value) * scale, 2),
        )
        for (name, value), text in zip(values.items(), aligned([*values.values()]), strict=True)
    ]


def _is_figure(name: str, value: Any) -> bool:
    return name not in ("traceback", "variable_gap") and value is not None


def _grids(result: Result) -> list[Grid]:
    """The headline tables, then the rest of the plan, then what follows from it."""
    problem = result.instance
    labels = problem.period_labels if problem else ()
    plan = {} if result.plan is None else unstructure(result.plan)
    headlines = list((problem.headline_tables if problem else ()) or plan)
    tables = [*plan.items(), *result.tables.items()]
    tables.sort(key=lambda each: [*headlines, each[0]].index(each[0]))
    periods = _period_columns(problem) if problem else {}
    return [
        grid(
            name,
            rows,
            labels=labels,
            period_columns={"period", *periods.get(name.removeprefix("rejected_"), ())},
            headline=name in headlines,
        )
        for name, rows in tables
    ]


def _period_columns(problem: Problem) -> dict[str, list[str]]:
    return {
        name: [column.name for column in columns_of(table.type).values() if column.is_period]
        for name, table in columns_of(problem.plan_type).items()
        if table.shape == "table"
    }


def _description(problem: Problem) -> Iterator[tuple[str, Any]]:
    """The sizes and top-level values, by which a reader knows the problem and its overrides."""
    for column in used_columns(type(problem), [unstructure(problem)]):
        name, value = column.name, getattr(problem, column.name)
        if column.shape == "periods":
            yield name, problem.period_count
        elif column.shape == "table" and value:
            yield name, len(value)
        elif column.shape == "series" and isinstance(value, tuple):
            yield name, " to ".join(map(number, sorted({min(value), max(value)})))
        elif name != "name" and isinstance(value, int | float | str) and len(str(value)) <= 80:
            yield name, value
    if features := problem.features_used():
        yield "features", ", ".join(feature.words for feature in features)


def _command(result: Result) -> str:
    file = result.file or "FILE"
    words = ["prodplan", "solve", f"./{file}" if file.startswith("-") else file]
    for name, value in result.overrides.items():
        words += ["--with", f"{name}={_as_typed(value)}"]
    words += ["-m", result.method, "--solver", result.solver]
    for name in ("time_limit", "gap", "workers"):
        if name in result.settings:
            words += [f"--{name.replace('_', '-')}", _as_typed(result.settings[name])]
    words += ["--seed", str(result.seed)]
    for name, value in result.options.items():
        words += ["--set", f"{name}={_as_typed(value)}"]
    return shlex.join(words)


def _as_typed(value: Any) -> str:
    if isinstance(value, str):
        return value
    return json.dumps(strict_data(value), ensure_ascii=False).removesuffix(".0")
