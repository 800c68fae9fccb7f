"""The path inequalities of Van Roy and Wolsey (1987), found from the matrix alone.

A solver cuts only where variables are integers, and cuts anew in every part of a model. So a model
with big-M rows is tightened once, with these. Along a chain of balance rows, what flows in once a
switch is on is at most the demand that is still to come, plus what flows out.
"""

from __future__ import annotations

import itertools
import time
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

import numpy as np

from prodplan.solver.program import Program

Terms: TypeAlias = dict[int, float]
Cut: TypeAlias = tuple[Terms, float]
"""Terms and their upper limit."""
Node: TypeAlias = tuple[int, float]
"""An equation, and the sign that makes its inflows positive."""

_SHORT_PATH, _LONGEST_PATH = 4, 12
# Of a row's terms. A smaller violation is not worth a row.
_VIOLATED, _SLACK = 1e-3, 1e-6


class _Switch(NamedTuple):
    """A whole number, `constant` plus the terms, at whose 0 a variable is 0 as well."""

    terms: Terms
    constant: float

    @property
    def is_a_sum(self) -> bool:
        """Whether it is 0 only where all its variables are."""
        return self.constant >= 0 and min(self.terms.values()) > 0

    def at(self, values: list[float]) -> float:
        return self.constant + sum(a * values[j] for j, a in self.terms.items())


def binding(cuts: list[Cut], values: list[float]) -> list[Cut]:
    return [cut for cut in cuts if _excess(cut, values) > -_SLACK]


def _excess(cut: Cut, values: list[float]) -> float:
    """How far the values pass the cut's limit, as a share of its terms."""
    parts = [a * values[j] for j, a in cut[0].items()]
    return (sum(parts) - cut[1]) / (sum(map(abs, parts)) or 1.0)


class Network:
    """The balance rows of a programme, and the switches on their inflows."""

    def __init__(self, matrix: Program) -> None:
        self._matrix = matrix
        self._integer: list[bool] = matrix.integer.tolist()
        # Both kinds of row need their flows to be 0 or more.
        signed = matrix.row_sums((matrix.lower < 0)[matrix.columns]) > 0
        used = (matrix.values != 0) & ~signed[matrix.rows]
        self._terms: dict[int, Terms] = defaultdict(dict)
        entries = (each[used].tolist() for each in (matrix.rows, matrix.columns, matrix.values))
        for row, column, value in zip(*entries, strict=True):
            self._terms[row][column] = value
        self._switches: dict[int, _Switch] = {}
        self._followers: dict[int, set[int]] = defaultdict(set)
        """The integers that are 0 unless this one is not."""
        self._equations: dict[int, list[int]] = defaultdict(list)
        for row in sorted(self._terms, key=lambda row: len(self._terms[row])):
            if matrix.row_lower[row] != matrix.row_upper[row]:
                self._read_switch(row)
                continue
            for column in self._terms[row]:
                self._equations[column].append(row)
        differences = (each for each in self._switches.values() if not each.is_a_sum)
        self._in_differences = {k for each in differences for k in each.terms}
        nodes = (
            (row, float(np.sign(self._terms[row][j])))
            for j in self._switches
            for row in self._equations.get(j, ())
        )
        self._ends = [node for node in dict.fromkeys(nodes) if self._is_on_a_path(node)]

    def _read_switch(self, row: int) -> None:
        upper, lower = self._matrix.row_upper[row], self._matrix.row_lower[row]
        sign, limit = (1.0, float(upper)) if upper < np.inf else (-1.0, -float(lower))
        whole = {j: -sign * a for j, a in self._terms[row].items() if self._integer[j]}
        flows = {j: sign * a for j, a in self._terms[row].items() if not self._integer[j]}
        if not flows and limit == 0 and len(leaders := [j for j in whole if whole[j] > 0]) == 1:
            self._followers[leaders[0]] |= set(whole) - set(leaders)
        if not (whole and flows) or min(flows.values()) < 0:
            return
        step = min(map(abs, whole.values()))
        if all((each / step).is_integer() for each in (limit, *whole.values())):
            switch = _Switch({j: a / step for j, a in whole.items()}, limit / step)
            for j in flows:
                self._switches.setdefault(j, switch)

    def _is_on_a_path(self, node: Node) -> bool:
        links = (j for j in self._terms[node[0]] if j not in self._switches)
        return any(len(self._equations[j]) == 2 for j in links)

    def _path_to(self, node: Node) -> Iterator[tuple[Node, int | None]]:
        """Backwards from its end: each node, with the outflow that leads to the one before."""
        link: int | None = None
        seen: set[int] = set()
        while len(seen) < _LONGEST_PATH:
            yield node, link
            row, sign = node
            seen.add(row)
            sources = [
                (other, j)
                for j, a in self._terms[row].items()
                if sign * a > 0 and j not in self._switches
                for other in self._equations[j]
                if other not in seen and abs(self._terms[other][j]) == abs(a)
            ]
            if not sources:
                return
            other, link = min(sources)
            node = other, -float(np.sign(self._terms[other][link]))

    def _ends_until(self, until: float) -> Iterator[Node]:
        return itertools.takewhile(lambda _: time.monotonic() < until, self._ends)

    def short_cuts(self, until: float) -> Iterator[Cut]:
        """Those with every inflow of a short path, which do most of the work."""
        for end in self._ends_until(until):
            yield from itertools.islice(self._cuts_to(end, None), _SHORT_PATH)

    def violated_cuts(self, values: list[float], until: float) -> Iterator[Cut]:
        """The most violated one of each end."""
        for end in self._ends_until(until):
            cut = max(self._cuts_to(end, values), key=lambda cut: _excess(cut, values))
            if _excess(cut, values) > _VIOLATED:
                yield cut

    def _cuts_to(self, end: Node, values: list[float] | None) -> Iterator[Cut]:
        """Of ever longer paths, with the inflows that add to the violation, or with all."""
        flows: Terms = defaultdict(float)
        allowances: Terms = defaultdict(float)
        balance: Terms = defaultdict(float)
        limit = demand = 0.0
        for (row, sign), link in self._path_to(end):
            demand += sign * float(self._matrix.row_upper[row])
            most = max(demand, 0.0)
            for j, a in self._terms[row].items():
                balance[j] += sign * a
                switch = self._switches.get(j) if sign * a > 0 else None
                if sign * a < 0 and j != link:
                    flows[j] += sign * a
                elif switch and (values is None or sign * a * values[j] > most * switch.at(values)):
                    flows[j] += sign * a
                    limit += most * switch.constant
                    self._allow(allowances, switch, most)
            # Less the sum of the path's equations, it is the same cut and often a shorter row.
            plain = _less(flows, allowances)
            other = _less(plain, balance)
            yield (other, limit - demand) if len(other) < len(plain) else (plain, limit)

    def _allow(self, allowances: Terms, switch: _Switch, most: float) -> None:
        """Only the first switch to be on counts, so a later one that needs this one drops out."""
        for k in switch.terms if switch.is_a_sum else ():
            for follower in self._followers.get(k, set()) - self._in_differences:
                allowances.pop(follower, None)
        for k, b in switch.terms.items():
            allowances[k] += most * b


def _less(terms: Terms, others: Terms) -> Terms:
    return {j: a for j in terms | others if (a := terms.get(j, 0.0) - others.get(j, 0.0))}
