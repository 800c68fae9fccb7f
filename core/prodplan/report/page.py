"""The report on one result."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from typing import Any, NamedTuple

from prodplan.domain.evaluation import Chart
from prodplan.domain.problem import Problem
from prodplan.domain.records.plain import unstructure, used_columns
from prodplan.domain.result import Result, method_in_words
from prodplan.domain.wording import heading, number, percent, verdict_in_words
from prodplan.report.attention import ROWS_SHOWN, is_all_clear
from prodplan.report.blocks import block_charts
from prodplan.report.body import body_of
from prodplan.report.command import command, is_check
from prodplan.report.progress import progress_charts
from prodplan.report.rendering import Picture, cause, pictures, render
from prodplan.report.tables import aligned

_MEANINGS = {
    "optimal": "The plan keeps every rule, and is proven to be the best{within}.",
    "feasible": "The plan keeps every rule. It is not proven to be the best.",
    "bound-only": "There is no plan, only a bound that no plan can beat.",
    "infeasible": "No plan can keep every rule.",
    "unbounded": "There is no best plan.",
    "no-plan": "No plan was found, though one may exist.",
    "rejected": "The method gave a plan that breaks the rules. Do not use it.",
}
_MEANINGS_OF_A_CHECK = {
    "feasible": "The plan keeps every rule.",
    "rejected": "The plan breaks the rules below. Mend it before it is used.",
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
    meanings = _MEANINGS | _MEANINGS_OF_A_CHECK if is_check(result) else _MEANINGS
    charts = pictures(lambda: chain(_plan_charts(result), block_charts(result)), "plan")
    try:
        body = body_of(result, problem.gantt(result) if problem and _can_be_drawn(result) else None)
    except Exception as error:
        # It is a plugin's code, like a chart.
        charts.insert(0, Picture("Gantt chart", failure=cause(error)))
        body = body_of(result, None)
    return render(
        "result.html",
        result=result,
        method=method_in_words(result),
        title=(problem.name if problem else "") or heading(result.problem.replace("-", " ")),
        verdict=verdict_in_words(result.status, result.stopped_by).replace("-", " "),
        tone="bad" if result.stopped_by == "crash" else _TONES.get(result.status, "bad"),
        meaning=meanings[result.status].format(within=within),
        objective_name=objective_name,
        tiles=list(_tiles(result, objective_name)),
        parts=_parts(result.parts),
        figures={name: value for name, value in result.stats.items() if _is_figure(name, value)},
        charts=charts,
        all_clear=is_all_clear(result, body.attention),
        rows_shown=ROWS_SHOWN,
        **body._asdict(),
        progress=pictures(lambda: progress_charts(result, objective_name), "progress"),
        command=command(result),
        description=dict(_description(problem)) if problem else {},
    )


def _can_be_drawn(result: Result) -> bool:
    """A rejected plan with no objective does not fit its problem."""
    fits = result.status != "rejected" or result.objective is not None
    return result.instance is not None and result.plan is not None and fits


def _plan_charts(result: Result) -> Iterable[Chart]:
    if result.instance is None or not _can_be_drawn(result):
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
    if not is_check(result):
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
