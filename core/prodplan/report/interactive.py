"""The scripts of a page with a Gantt chart, and the data that they draw and filter."""

from __future__ import annotations

import base64
import functools
import hashlib
from collections.abc import Collection, Iterable, Mapping, Sequence
from importlib import resources
from itertools import chain
from typing import Any, NamedTuple

from prodplan.domain.evaluation import Table
from prodplan.domain.gantt import Gantt
from prodplan.domain.problem import Problem
from prodplan.domain.wording import heading, printable
from prodplan.report.shifts import Shift
from prodplan.report.tables import Grid, in_words

MOST_ROWS_FILTERED = 250_000
"""The scripts draw few rows at a time, so they can hold more than a plain table."""

_SCRIPTS = (
    *("wording", "plan", "selection", "filters", "pointing"),
    *("layout", "gantt", "load", "stock", "tables", "page"),
)
_KEYS = ("item", "machine", "period")
_LOT = ("quantity", "start", "setup_time", "end", "carried")
_SHIFT = ("capacity", "max_overtime", "used", "overtime")
_STOCK = ("demand", "made", "stock", "late", "lost", "safety_stock", "max_stock")

_Indices = Mapping[str, Mapping[Any, int]]
"""For each of item, machine and period, the place of each in its list of names."""


class Interactive(NamedTuple):
    script: str
    script_hash: str
    """By which the page's policy lets this script run, and no other."""
    data: Mapping[str, Any]
    replaces: Collection[str]


def interactive(
    problem: Problem, gantt: Gantt, shifts: Sequence[Shift], grids: Sequence[Grid]
) -> Interactive:
    periods, labels = range(1, problem.period_count + 1), problem.period_labels
    names = [problem.period_name(period) for period in periods]
    indices = {
        "item": _numbered(row["item"] for row in chain(gantt.stock, gantt.lots)),
        "machine": _numbered(shift.machine for shift in shifts),
        "period": _numbered(periods),
    }
    figures = [x for x in _numbered(chain.from_iterable(gantt.lots)) if x not in (*_KEYS, *_LOT)]
    data = {
        "items": _texts(indices["item"]),
        "machines": _texts(indices["machine"]),
        "periods": _texts(labels),
        "period_names": _texts(names),
        # A bare number would pass for one of the times beside it.
        "period_titles": _texts(f"Period {x}" if x.isdigit() else x for x in labels),
        "lots": _columns(gantt.lots, indices, _LOT),
        "figures": {
            printable(heading(name)): _texts(in_words(lot.get(name) or None) for lot in gantt.lots)
            for name in figures
        },
        "shifts": _columns([shift._asdict() for shift in shifts], indices, _SHIFT),
        "stock": _columns(gantt.stock, indices, _STOCK),
        "tables": [_table(grid) for grid in grids],
    }
    script = _script()
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return Interactive(script, f"sha256-{digest}", data, gantt.replaces)


@functools.cache
def _script() -> str:
    folder = resources.files("prodplan.report") / "scripts"
    licence, library = ((folder / "d3" / x).read_text("utf-8") for x in ("LICENSE", "d3.min.js"))
    own = "\n".join((folder / f"{name}.js").read_text("utf-8") for name in _SCRIPTS)
    return f'"use strict";\n/* D3\n\n{licence}*/\n{library}\n{{\n{own}}}\n'


def _numbered(values: Iterable[Any]) -> dict[Any, int]:
    return {value: at for at, value in enumerate(dict.fromkeys(values))}


def _texts(texts: Iterable[str]) -> list[str]:
    return [printable(text) for text in texts]


def _columns(rows: Table, indices: _Indices, numbers: Sequence[str]) -> dict[str, list[Any]]:
    """A list for each column, which is far smaller than a record for each row."""
    given = set(chain.from_iterable(rows))
    keys = {key: [indices[key][row[key]] for row in rows] for key in _KEYS if key in given}
    return keys | {x: [_short(row.get(x)) for row in rows] for x in numbers if x in given}


def _short(value: float | None) -> float | None:
    if value is None:
        return None
    return int(value) if value == int(value) else float(f"{value:.10g}")


def _table(grid: Grid) -> dict[str, Any]:
    columns = []
    for at, name in enumerate(grid.columns):
        cells = [row[at] for row in grid.rows]
        distinct = _numbered(cells)
        columns.append(
            {
                "key": name if name in _KEYS else None,
                "numeric": grid.numeric[at],
                "texts": _texts(distinct),
                "rows": [distinct[cell] for cell in cells],
            }
        )
    return {"count": grid.count, "columns": columns}
