"""Small tools for plugin authors.

`mip` and `np` stand for python-mip and NumPy, imported on first use, so that listing a plugin
costs next to nothing. Use them with `from __future__ import annotations`.
"""

from prodplan.domain.adjustment import adjustment
from prodplan.domain.calendar import calendar_of
from prodplan.domain.documents import read_text
from prodplan.domain.limits import too_large
from prodplan.domain.tolerance import TOLERANCE, denoise, exceeds
from prodplan.domain.wording import counted, listed, number, percent, quoted, suggestion
from prodplan.method.labels import label
from prodplan.method.lazy_imports import mip, np
from prodplan.method.nature import report_no_solution
from prodplan.report.charting import heat_map, label_periods, shortened
from prodplan.solver.presets import NO_HEURISTICS

__all__ = [
    "NO_HEURISTICS",
    "TOLERANCE",
    "adjustment",
    "calendar_of",
    "counted",
    "denoise",
    "exceeds",
    "heat_map",
    "label",
    "label_periods",
    "listed",
    "mip",
    "np",
    "number",
    "percent",
    "quoted",
    "read_text",
    "report_no_solution",
    "shortened",
    "suggestion",
    "too_large",
]
