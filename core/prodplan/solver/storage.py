"""Holds a model in its author's units, behind the interface that python-mip gives a solver."""

from __future__ import annotations

import itertools
import math
from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import mip
import numpy as np

from prodplan.solver.program import Program

_ENTRIES = ("rows", "columns", "values")


class Storage(mip.Solver):
    def __init__(self, model: mip.Model, sense: str) -> None:
        super().__init__(model, "", sense)
        self._name, self._sense, self._offset = "", sense, 0.0
        self.column_names: list[str] = []
        self.row_names: list[str] = []
        self._forget_matrix()
        self._cost, self._lower, self._upper = array("d"), array("d"), array("d")
        self._types: list[str] = []
        self._integer, self._integers = array("b"), 0
        self._row_lower, self._row_upper = array("d"), array("d")
        self._by_name: dict[str, tuple[int, dict[str, int]]] = {}

    def _forget_matrix(self) -> None:
        self._rows, self._columns, self._values = array("i"), array("i"), array("d")
        # The entries that each row came with, and those that it got later.
        self._starts, self._ends = array("q"), array("q")
        self._later: dict[int, list[int]] = defaultdict(list)

    def program(self) -> Program:
        return Program(
            maximize=self._sense == mip.MAXIMIZE,
            offset=self._offset,
            cost=np.array(self._cost),
            lower=np.array(self._lower),
            upper=np.array(self._upper),
            integer=np.array(self._integer).astype(bool),
            row_lower=np.array(self._row_lower),
            row_upper=np.array(self._row_upper),
            rows=np.array(self._rows),
            columns=np.array(self._columns),
            values=np.array(self._values),
        )

    def load(self, program: Program, column_names: list[str], row_names: list[str]) -> None:
        """Fills an empty model at once. The entries are in the order of the rows."""
        edges = np.searchsorted(program.rows, np.arange(program.height + 1))
        for name in ("cost", "lower", "upper", "integer", "row_lower", "row_upper", *_ENTRIES):
            kept = getattr(self, f"_{name}")
            kept.frombytes(getattr(program, name).astype(kept.typecode).tobytes())
        self._starts, self._ends = array("q", edges[:-1].tolist()), array("q", edges[1:].tolist())
        self._types = np.where(program.integer, mip.INTEGER, mip.CONTINUOUS).tolist()
        self._integers, self._offset = int(program.integer.sum()), program.offset
        self.column_names, self.row_names = column_names, row_names

    def add_var(
        self, obj: float, lb: float, ub: float, var_type: str, column: Any = None, name: str = ""
    ) -> None:
        self._cost.append(obj)
        self._lower.append(lb)
        self._upper.append(ub)
        self._types.append(var_type)
        self._integer.append(whole := var_type != mip.CONTINUOUS)
        self._integers += whole
        self.column_names.append(name)
        if column is not None and column.constrs:
            self._add_column(len(self._cost) - 1, column)

    def _add_column(self, j: int, column: Any) -> None:
        entries = {row.idx: value for row, value in zip(column.constrs, column.coeffs, strict=True)}
        for i, value in entries.items():
            self._add_entry(i, j, value)

    def _add_entry(self, i: int, j: int, value: float) -> None:
        self._later[i].append(len(self._values))
        self._rows.append(i)
        self._columns.append(j)
        self._values.append(value)

    def add_constr(self, lin_expr: mip.LinExpr, name: str = "") -> None:
        if lin_expr.sense not in (mip.LESS_OR_EQUAL, mip.GREATER_OR_EQUAL, mip.EQUAL):
            raise mip.InvalidLinExpr("A constraint needs <=, >= or ==.")
        terms, side = lin_expr.expr, -lin_expr.const
        self._add_row([var._idx for var in terms], terms.values())
        self._row_lower.append(-math.inf if lin_expr.sense == mip.LESS_OR_EQUAL else side)
        self._row_upper.append(math.inf if lin_expr.sense == mip.GREATER_OR_EQUAL else side)
        self.row_names.append(name)

    def _add_row(self, columns: list[int], values: Iterable[float]) -> None:
        self._rows.extend(itertools.repeat(len(self._starts), len(columns)))
        self._starts.append(len(self._values))
        self._columns.fromlist(columns)
        self._values.extend(values)
        self._ends.append(len(self._values))

    def _entries(self, i: int) -> Iterator[int]:
        places = itertools.chain(range(self._starts[i], self._ends[i]), self._later.get(i, ()))
        return (at for at in places if self._values[at])

    def _keep(self, rows: list[int], columns: list[int]) -> None:
        """Drops all other rows and columns."""
        number = {j: new for new, j in enumerate(columns)}
        terms = [{self._columns[at]: self._values[at] for at in self._entries(i)} for i in rows]
        self._forget_matrix()
        for row in terms:
            kept = [j for j in row if j in number]
            self._add_row([number[j] for j in kept], (row[j] for j in kept))
        by_column = self._cost, self._lower, self._upper, self._integer, self._types
        for lists, places in (
            ((*by_column, self.column_names), columns),
            ((self._row_lower, self._row_upper, self.row_names), rows),
        ):
            each: Any
            for each in lists:
                for new, old in enumerate(places):
                    each[new] = each[old]
                del each[len(places) :]
        self._integers = sum(self._integer)
        self._by_name.clear()

    def remove_vars(self, indices: list[int]) -> None:
        self._keep(list(range(self.num_rows())), sorted(set(range(self.num_cols())) - set(indices)))

    def remove_constrs(self, indices: list[int]) -> None:
        self._keep(sorted(set(range(self.num_rows())) - set(indices)), list(range(self.num_cols())))

    def relax(self) -> None:
        for var in self.model.vars:
            self.var_set_var_type(var, mip.CONTINUOUS)

    def num_cols(self) -> int:
        return len(self._cost)

    def num_rows(self) -> int:
        return len(self._starts)

    def num_nz(self) -> int:
        return len(self._values) - self._values.count(0.0)

    def num_int(self) -> int:
        return self._integers

    def get_problem_name(self) -> str:
        return self._name

    def set_problem_name(self, name: str) -> None:
        self._name = name

    def get_objective(self) -> mip.LinExpr:
        terms = {var: cost for var, cost in zip(self.model.vars, self._cost, strict=True) if cost}
        return mip.LinExpr(const=self._offset, sense=self._sense, expr=terms)

    def set_objective(self, lin_expr: mip.LinExpr, sense: str = "") -> None:
        self._cost = array("d", bytes(8 * len(self._cost)))
        for var, cost in lin_expr.expr.items():
            self._cost[var._idx] = cost
        self._offset = float(lin_expr.const)
        if (sense := sense or lin_expr.sense) in (mip.MINIMIZE, mip.MAXIMIZE):
            self._sense = sense

    def get_objective_const(self) -> float:
        return self._offset

    def set_objective_const(self, const: float) -> None:
        self._offset = float(const)

    def get_objective_sense(self) -> str:
        return self._sense

    def set_objective_sense(self, sense: str) -> None:
        self._sense = sense.strip().upper()

    def constr_get_expr(self, constr: mip.Constr) -> mip.LinExpr:
        i, variables = constr.idx, self.model.vars
        terms = {variables[self._columns[at]]: self._values[at] for at in self._entries(i)}
        return mip.LinExpr(const=-self.constr_get_rhs(i), sense=self.row_sense(i), expr=terms)

    def constr_set_expr(self, constr: mip.Constr, value: mip.LinExpr) -> None:
        for at in list(self._entries(constr.idx)):
            self._values[at] = 0.0
        for var, factor in value.expr.items():
            self._add_entry(constr.idx, var.idx, factor)

    def row_sense(self, i: int) -> Any:
        if self._row_lower[i] == -math.inf:
            return mip.LESS_OR_EQUAL
        return mip.EQUAL if self._row_lower[i] == self._row_upper[i] else mip.GREATER_OR_EQUAL

    def constr_get_rhs(self, idx: int) -> float:
        return self._row_upper[idx] if self._row_lower[idx] == -math.inf else self._row_lower[idx]

    def constr_set_rhs(self, idx: int, rhs: float) -> None:
        sense = self.row_sense(idx)
        if sense != mip.LESS_OR_EQUAL:
            self._row_lower[idx] = rhs
        if sense != mip.GREATER_OR_EQUAL:
            self._row_upper[idx] = rhs

    def constr_get_name(self, idx: int) -> str:
        return self.row_names[idx]

    def constr_get_index(self, name: str) -> int:
        return self._index("rows", self.row_names, name)

    def var_get_index(self, name: str) -> int:
        return self._index("columns", self.column_names, name)

    def _index(self, kind: str, names: list[str], name: str) -> int:
        known, places = self._by_name.get(kind, (0, {}))
        places.update(zip(names[known:], itertools.count(known)))
        self._by_name[kind] = len(names), places
        return places.get(name, -1)

    def var_get_name(self, idx: int) -> str:
        return self.column_names[idx] or f"x{idx}"

    def var_get_lb(self, var: mip.Var) -> float:
        return float(self._lower[var.idx])

    def var_set_lb(self, var: mip.Var, value: float) -> None:
        self._lower[var.idx] = value

    def var_get_ub(self, var: mip.Var) -> float:
        return float(self._upper[var.idx])

    def var_set_ub(self, var: mip.Var, value: float) -> None:
        self._upper[var.idx] = value

    def var_get_obj(self, var: mip.Var) -> float:
        return float(self._cost[var.idx])

    def var_set_obj(self, var: mip.Var, value: float) -> None:
        self._cost[var.idx] = value

    def var_get_var_type(self, var: mip.Var) -> str:
        return str(self._types[var.idx])

    def var_set_var_type(self, var: mip.Var, value: str) -> None:
        whole = value != mip.CONTINUOUS
        self._integers += whole - self._integer[var.idx]
        self._types[var.idx], self._integer[var.idx] = value, whole
        if value == mip.BINARY:
            var.lb, var.ub = max(var.lb, 0.0), min(var.ub, 1.0)

    def _places_of(self, var: mip.Var) -> list[int]:
        places = np.flatnonzero(np.array(self._columns) == var.idx).tolist()
        return [at for at in places if self._values[at]]

    def var_get_column(self, var: mip.Var) -> mip.Column:
        places = self._places_of(var)
        rows = [self.model.constrs[self._rows[at]] for at in places]
        return mip.Column(rows, [self._values[at] for at in places])

    def var_set_column(self, var: mip.Var, value: mip.Column) -> None:
        for at in self._places_of(var):
            self._values[at] = 0.0
        self._add_column(var.idx, value)
