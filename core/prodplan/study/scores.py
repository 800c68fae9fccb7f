"""The rows of a comparison, and what they add up to."""

from __future__ import annotations

import statistics
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from typing import Any, TypeAlias

import attrs

from prodplan.domain.problem import Problem
from prodplan.domain.result import FORMAT_VERSION, strict_data

Row: TypeAlias = dict[str, Any]

COLUMNS = (
    *("instance", "method", "status", "stopped_by", "objective", "bound", "gap", "seconds"),
    *("first_plan_seconds", "win", "behind_best", "reference", "deviation"),
    *("problem", "sense", "solved_by", "message", "result_file", "reused"),
)
TIE = 1e-6
"""Objectives within this share of each other are equal, as they are to the evaluator."""


@attrs.frozen
class Comparison:
    """What `compare` found. docs/compare.md describes the columns.

    `rows` has one dict for each problem and method, and `summary` one for each method. Both hold
    plain values only.
    """

    rows: Sequence[Row] = attrs.field(repr=False)
    summary: Sequence[Row]
    settings: Mapping[str, Any]

    def to_dict(self) -> dict[str, Any]:
        """The comparison as strict JSON data."""
        fields = {"settings": self.settings, "summary": self.summary, "rows": self.rows}
        return {"format_version": FORMAT_VERSION, **strict_data(fields)}

    def save(self, path: str | PathLike[str]) -> None:
        """Writes the rows as .csv, all of it as .json or .html, or the profile as a picture.

        A picture is .svg, .png or .pdf.
        """
        from prodplan.study.saving import save_comparison

        save_comparison(self, path)


def new_row(instance: str, method: str, problem: Problem | None, reference: float | None) -> Row:
    row: Row = dict.fromkeys(COLUMNS)
    row |= {"instance": instance, "method": method, "reference": reference, "reused": False}
    return row | ({"problem": problem.kind, "sense": problem.sense} if problem else {})


def with_result(row: Row, result: Mapping[str, Any]) -> Row:
    copied = ("status", "stopped_by", "objective", "bound", "gap", "seconds")
    plans = (step["seconds"] for step in result["history"] if step["objective"] is not None)
    # A crash is told last.
    reasons = result["reasons"][-1:] if result["stopped_by"] == "crash" else result["reasons"]
    messages = [*result["violations"], *reasons, *result["warnings"]]
    return row | {
        **{name: result[name] for name in copied},
        "first_plan_seconds": next(plans, None),
        "deviation": _shortfall(result["objective"], row["reference"], row["sense"]),
        "solved_by": result["method"],
        "message": messages[0] if messages else None,
    }


def _shortfall(objective: float | None, target: float | None, sense: str) -> float | None:
    """The share by which an objective is worse than a target. No share of 0 can be taken."""
    if objective is None or target is None:
        return None
    worse = objective - target if sense == "min" else target - objective
    if abs(worse) <= 1e-9:
        return 0.0
    return worse / abs(target) if abs(target) > 1e-9 else None


def scored(rows: Iterable[Row], labels: Sequence[str], settings: Mapping[str, Any]) -> Comparison:
    """Measures each plan against the best for its problem."""
    rows = list(rows)
    objectives = defaultdict(list)
    for row in rows:
        if row["objective"] is not None:
            objectives[row["instance"]].append(row["objective"])
    ranked = []
    for row in rows:
        best = (max if row["sense"] == "max" else min)(objectives[row["instance"]], default=None)
        behind = _shortfall(row["objective"], best, row["sense"])
        ranked.append(row | {"behind_best": behind, "win": behind is not None and behind <= TIE})
    summary = [_summary(name, [row for row in ranked if row["method"] == name]) for name in labels]
    return Comparison(ranked, summary, settings)


def _summary(label: str, rows: list[Row]) -> Row:
    def mean(column: str) -> float | None:
        values = [row[column] for row in rows if row[column] is not None]
        return statistics.fmean(values) if values else None

    return {
        "method": label,
        "instances": len(rows),
        "plans": sum(row["objective"] is not None for row in rows),
        "optimal": sum(row["status"] == "optimal" for row in rows),
        "wins": sum(row["win"] for row in rows),
        **{f"mean_{name}": mean(name) for name in ("behind_best", "gap", "seconds", "deviation")},
    }
