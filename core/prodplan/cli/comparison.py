"""A comparison, for people."""

from __future__ import annotations

from prodplan.cli.output import say, say_table
from prodplan.study.scores import Comparison
from prodplan.study.tables import WORDED, results_table, summary_table, troubles

_ROWS_SHOWN = 200
_TROUBLES_SHOWN = 20


def say_comparison(comparison: Comparison) -> None:
    if len(comparison.rows) > _ROWS_SHOWN:
        say(f"There are {len(comparison.rows):,} results. -o results.csv saves them all.", "dim")
    elif comparison.rows:
        _say_results(results_table(comparison))
    headers, *rows = _figures_to_the_right(summary_table(comparison))
    say_table(headers, rows, "Summary")
    say("A win (*) is as good as the best plan. Percentages and seconds are means.", "dim")
    if lines := troubles(comparison.rows):
        say()
    for line in lines[:_TROUBLES_SHOWN]:
        say(line)
    if len(lines) > _TROUBLES_SHOWN:
        say(f"... and {len(lines) - _TROUBLES_SHOWN:,} more. -o results.csv saves them all.", "dim")


def _say_results(table: list[dict[str, str]]) -> None:
    """Each file heads the lines of its methods, which leaves room for long names."""
    headers, *rows = _figures_to_the_right(table)
    lines, previous = [], None
    for instance, method, *values in rows:
        if instance != previous:
            lines.append([instance, *[""] * len(values)])
        lines.append([f"  {method}", *values])
        previous = instance
    say_table(["file and method", *("" if name == "win" else name for name in headers[2:])], lines)


def _figures_to_the_right(table: list[dict[str, str]]) -> list[tuple[str, ...]]:
    """The headers, then the rows."""
    columns = []
    for name in table[0]:
        cells = [name, *(row[name] for row in table)]
        width = 0 if name in WORDED else max(map(len, cells))
        columns.append([cell.rjust(width) for cell in cells])
    return list(zip(*columns, strict=True))
