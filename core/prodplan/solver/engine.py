"""What prodplan asks of a solver. Each keeps a programme between runs, and is told the changes."""

from __future__ import annotations

import abc
import math
from collections.abc import Callable, Mapping
from typing import Any, Literal, NamedTuple, TypeAlias

import attrs
import mip
import numpy as np

from prodplan.solver.program import Floats, Indices, Program

Ending: TypeAlias = Literal["optimal", "feasible", "infeasible", "unbounded", "stopped", "error"]
"""As the solver has it: `unbounded` may yet mean infeasible, and `infeasible` unbounded."""

# Solvers write "no bound yet" as a huge number.
_NO_BOUND = 1e20


@attrs.frozen(kw_only=True)
class Request:
    """One run. The gap, the seed and the LP method are read from the `mip.Model`."""

    linear: bool
    seconds: float
    max_nodes: int = mip.INT_MAX - 1
    max_solutions: int = mip.INT_MAX
    cutoff: float = math.inf
    presolve: bool = True
    start: tuple[Indices, Floats] | None = None
    highs_options: Mapping[str, Any] = attrs.Factory(dict)
    on_solution: Callable[[float, Floats], object] | None = None
    on_bound: Callable[[float], object] | None = None


class Answer(NamedTuple):
    ending: Ending
    objective: float | None = None
    bound: float | None = None
    values: Floats | None = None
    reduced_costs: Floats | None = None
    duals: Floats | None = None

    @property
    def solved(self) -> bool:
        return self.ending in ("optimal", "feasible")


class Compressed(NamedTuple):
    """Rows or columns, each from its start in `indices` and `values`. The last start is the end."""

    starts: Indices
    indices: Indices
    values: Floats

    @classmethod
    def of(cls, lines: Indices, indices: Indices, values: Floats, count: int) -> Compressed:
        order = np.argsort(lines, kind="stable")
        starts = np.searchsorted(lines[order], np.arange(count + 1)).astype(np.int32)
        return cls(starts, indices[order], values[order])


def finite_bound(bound: float | None) -> float | None:
    return float(bound) if bound is not None and abs(bound) < _NO_BOUND else None


class Engine(abc.ABC):
    def __init__(self, model: mip.Model) -> None:
        self.model = model
        self._loaded: Program | None = None

    def can_become(self, program: Program) -> bool:
        return self._loaded is None or program.extends(self._loaded)

    def solve(self, program: Program, request: Request) -> Answer:
        self.load(program)
        return self._run(program, request)

    def load(self, program: Program) -> None:
        old = self._loaded
        height, width, known = (old.height, old.width, len(old.values)) if old else (0, 0, 0)
        if old:
            self._update(old, program)
        used = np.flatnonzero(program.values[known:]) + known
        rows, columns, values = program.rows[used], program.columns[used], program.values[used]
        above = rows < height
        if added := program.width - width:
            entries = Compressed.of(columns[above] - width, rows[above], values[above], added)
            self._add_columns(program, width, entries)
        if added := program.height - height:
            below = ~above
            entries = Compressed.of(rows[below] - height, columns[below], values[below], added)
            self._add_rows(program, height, entries)
        if not old or (old.maximize, old.offset) != (program.maximize, program.offset):
            self._set_goal(program)
        self._loaded = program

    def _update(self, old: Program, new: Program) -> None:
        for names, change in (
            (("cost",), self._set_costs),
            (("lower", "upper"), self._set_bounds),
            (("integer",), self._set_integrality),
            (("row_lower", "row_upper"), self._set_row_bounds),
        ):
            before = [getattr(old, name) for name in names]
            differs = [
                a != getattr(new, name)[: len(a)] for name, a in zip(names, before, strict=True)
            ]
            if len(changed := np.flatnonzero(differs[0] | differs[-1])):
                change(new, changed.astype(np.int32))

    @abc.abstractmethod
    def _add_columns(self, program: Program, first: int, entries: Compressed) -> None: ...

    @abc.abstractmethod
    def _add_rows(self, program: Program, first: int, entries: Compressed) -> None: ...

    @abc.abstractmethod
    def _set_goal(self, program: Program) -> None: ...

    @abc.abstractmethod
    def _set_costs(self, program: Program, columns: Indices) -> None: ...

    @abc.abstractmethod
    def _set_bounds(self, program: Program, columns: Indices) -> None: ...

    @abc.abstractmethod
    def _set_integrality(self, program: Program, columns: Indices) -> None: ...

    @abc.abstractmethod
    def _set_row_bounds(self, program: Program, rows: Indices) -> None: ...

    @abc.abstractmethod
    def _run(self, program: Program, request: Request) -> Answer: ...

    def saved_solutions(self) -> list[tuple[float, Floats]]:
        """The objective and values of the solutions that the last search kept, best first."""
        return []
