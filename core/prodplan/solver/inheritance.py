"""Spreads labels through a matrix. A label is a number, and -1 is none."""

from __future__ import annotations

from typing import Any

import numpy as np

from prodplan.solver.program import Program

# A short row says more about its variables than a long one, so the short ones speak first.
_ROW_LENGTHS = (4, 16, np.inf)
_MOST_STEPS = 12


class Inheritance:
    def __init__(self, program: Program) -> None:
        # A fixed variable ties nothing together.
        used = (program.values != 0) & (program.lower < program.upper)[program.columns]
        rows, columns = program.rows[used], program.columns[used]
        lengths = np.bincount(rows, minlength=program.height)[rows]
        order = np.argsort(lengths, kind="stable")
        self._rows, self._columns, self._lengths = rows[order], columns[order], lengths[order]
        self._height = program.height

    def spread(self, of_variables: Any, of_rows: Any) -> tuple[Any, Any]:
        """A row takes the label that its variables share, and a variable that of a short row."""
        of_variables = of_variables.copy()
        for longest in _ROW_LENGTHS:
            for _ in range(_MOST_STEPS):
                if not len(unknown := np.flatnonzero(of_variables[self._columns] < 0)):
                    break
                offered = self._shared(of_variables, of_rows)[self._rows[unknown]]
                heard = (offered >= 0) & (self._lengths[unknown] <= longest)
                heirs, first = np.unique(self._columns[unknown[heard]], return_index=True)
                if not len(heirs):
                    break
                of_variables[heirs] = offered[heard][first]
        return of_variables, self._shared(of_variables, of_rows)

    def _shared(self, of_variables: Any, of_rows: Any) -> Any:
        labels = of_variables[self._columns]
        rows, labels = self._rows[labels >= 0], labels[labels >= 0]
        shared = np.full(self._height, -1)
        shared[rows] = labels
        shared[rows[shared[rows] != labels]] = -1
        return np.where(of_rows >= 0, of_rows, shared)
