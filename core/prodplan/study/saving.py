"""A comparison as a file."""

from __future__ import annotations

from os import PathLike

import attrs

from prodplan.domain.documents import document_text
from prodplan.domain.wording import counted
from prodplan.files.formats import format_of
from prodplan.files.sheets.books.csv_files import write_file
from prodplan.files.writing import check_destination, written_whole
from prodplan.report.drawing import save_picture
from prodplan.report.rendering import pictures, render
from prodplan.report.tables import Grid, grid
from prodplan.study.profile import profile_chart
from prodplan.study.scores import COLUMNS, Comparison
from prodplan.study.tables import WORDED, results_table, summary_table, troubles

TABLE_FORMATS = (".csv", ".json")
FORMATS = (*TABLE_FORMATS, ".html", ".svg", ".png", ".pdf")


def save_comparison(comparison: Comparison, path: str | PathLike[str]) -> None:
    check_destination(path, FORMATS)
    suffix = format_of(path)
    with written_whole(path) as temporary:
        if suffix == ".csv":
            rows = ([row[name] for name in COLUMNS] for row in comparison.rows)
            write_file(temporary, [list(COLUMNS), *rows])
        elif suffix == ".json":
            text = document_text(comparison.to_dict(), suffix)
            temporary.write_text(text, "utf-8", errors="backslashreplace")
        elif suffix == ".html":
            temporary.write_text(_page(comparison), "utf-8")
        else:
            save_picture(profile_chart(comparison), temporary)


def _page(comparison: Comparison) -> str:
    instances = {row["instance"] for row in comparison.rows}
    methods = counted(len(comparison.summary), "method")
    return render(
        "comparison.html",
        title=f"{methods} on {counted(len(instances), 'problem')}",
        kinds=sorted({row["problem"] for row in comparison.rows} - {None}),
        summary=_grid("summary", summary_table(comparison)),
        charts=pictures(lambda: [profile_chart(comparison)], "profile"),
        results=_grid("results", results_table(comparison)),
        troubles=troubles(comparison.rows),
        settings={
            name: value for name, value in comparison.settings.items() if value not in (None, {})
        },
    )


def _grid(name: str, rows: list[dict[str, str]]) -> Grid:
    numeric = [column not in WORDED for column in (rows[0] if rows else ())]
    return attrs.evolve(grid(name, rows, headline=True), numeric=numeric)
