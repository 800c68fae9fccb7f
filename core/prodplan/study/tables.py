"""A comparison's two tables, worded alike for the console and the page."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from prodplan.domain.wording import counted, listed, number
from prodplan.study.scores import Comparison, Row

WORDED = ("instance", "method", "status", "win")
"""The other columns hold figures."""


def summary_table(comparison: Comparison) -> list[dict[str, str]]:
    rows = [
        {
            "method": each["method"],
            "plans": f"{each['plans']}/{each['instances']}",
            "optimal": str(each["optimal"]),
            "wins": str(each["wins"]),
            "behind": _share(each["mean_behind_best"]),
            "gap": _share(each["mean_gap"]),
            "seconds": _seconds(each["mean_seconds"]),
            "vs ref": _share(each["mean_deviation"], "+"),
        }
        for each in comparison.summary
    ]
    return _without_empty(rows, "vs ref")


def results_table(comparison: Comparison) -> list[dict[str, str]]:
    rows = [
        {
            "instance": row["instance"],
            "method": row["method"],
            "status": status_in_words(row),
            "objective": "" if row["objective"] is None else number(row["objective"]),
            "win": "*" if row["win"] else "",
            "gap": _share(row["gap"]),
            "seconds": _seconds(row["seconds"]),
            "vs ref": _share(row["deviation"], "+"),
        }
        for row in comparison.rows
    ]
    return _without_empty(rows, "vs ref")


def status_in_words(row: Row) -> str:
    return "crash" if row["stopped_by"] == "crash" else str(row["status"])


def troubles(rows: Sequence[Row]) -> list[str]:
    """Why solves gave nothing, or crashed. One cause is told once, with all that it hit."""
    causes = defaultdict(list)
    for row in rows:
        if row["message"] and (row["objective"] is None or row["stopped_by"] == "crash"):
            causes[row["message"]].append(row)
    lines = []
    for message, hit in causes.items():
        first, *others = message.splitlines()
        cause = first + f" ({counted(len(others), 'more line')})" * bool(others)
        instances = dict.fromkeys(row["instance"] for row in hit)
        methods = dict.fromkeys(row["method"] for row in hit)
        where = listed(instances) if len(instances) < 3 else counted(len(instances), "problem")
        # The message on a file that cannot be read names it.
        named = hit[0]["status"] == "unreadable" and len(instances) == 1
        lines.append(cause if named else f"{listed(methods)} on {where}: {cause}")
    return lines


def _share(share: float | None, sign: str = "") -> str:
    if share is None:
        return ""
    return f"{share:{sign},.{2 if abs(share) < 10 else 0}%}" if round(share, 4) else "0.00%"


def _seconds(seconds: float | None) -> str:
    return "" if seconds is None else f"{seconds:,.2f}"


def _without_empty(rows: list[dict[str, str]], column: str) -> list[dict[str, str]]:
    if not any(row[column] for row in rows):
        for row in rows:
            del row[column]
    return rows
