"""Inequalities that tie each item's echelon stock to its setups, and so make the model tight.

An item's echelon holds the item itself, and all of it that has gone into parents. Each echelon is
a single-item problem of its own, with a requirement that follows from the end items' demand. Its
rows are the Wagner-Whitin inequalities with start-ups and backlog of Pochet and Wolsey (2006):
the shares of a facility-location model, projected onto the stock. They cut off no plan.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

from prodplan_lotsizing.analysis.requirements import (
    free_supply,
    increments,
    own_needs,
    requirement,
)
from prodplan_lotsizing.model.constraints import Sum, total
from prodplan_lotsizing.model.plant.stock import arrivals, uses
from prodplan_lotsizing.model.plant.variables import Variables
from prodplan_lotsizing.model.shop import Cell

# No row spans more periods than this, however few of them have demand.
_LONGEST_SPAN = 30


class Echelon(NamedTuple):
    """By each period, an item's arrivals and its `late` and `lost` units reach `required`."""

    required: Sequence[float]
    late: Sequence[Any] | None
    lost: Sequence[Any] | None


def cover_requirements(variables: Variables, reach: int) -> None:
    """`reach` is the number of requirements that one row spans."""
    shop, echelons = variables.shop, dict[int, Echelon]()
    for i in (i for i in shop.parents_first if i in variables.flexible):
        is_open = any(cell in variables.window.free for cell in variables.cells[i])
        if is_open or shop.components[i]:
            echelons[i] = _echelon(variables, i, echelons)
        if is_open:
            _Rows(variables, i, echelons[i], reach).add()


def _echelon(variables: Variables, i: int, above: dict[int, Echelon]) -> Echelon:
    shop, item, last = variables.shop, variables.shop.items[i], variables.shop.periods[-1]
    late, lost = variables.late.get(i), variables.lost.get(i)
    needs, relief = own_needs(item), defaultdict(list)
    fixed = uses(variables, {p: q for p, q in shop.parents[i].items() if p not in above})
    needs = _plus(needs, 1, accumulate(total(fixed[t]).const for t in shop.periods))
    for parent, factor in shop.parents[i].items():
        machines = shop.eligible[parent]
        if parent not in above or any(shop.centres[m].machine.supplier for m in machines):
            continue
        lead = min((shop.operations[parent][m].lead_time for m in machines), default=0)
        ahead, echelon = [min(t + lead, last) for t in shop.periods], above[parent]
        needs = _plus(needs, factor, (echelon.required[t] for t in ahead))
        for t in shop.periods if echelon.late or echelon.lost else ():
            relief[t].append((factor, _unmet(echelon, ahead[t])))
    if relief:
        own = Echelon((), late, lost)
        late, lost = [total([*relief[t], (1, _unmet(own, t))]) for t in shop.periods], None
    return Echelon(requirement(item, needs, may_wait=bool(late), may_lose=bool(lost)), late, lost)


def _plus(needs: list[float], factor: float, more: Iterable[float]) -> list[float]:
    return [own + factor * taken for own, taken in zip(needs, more, strict=True)]


def _unmet(echelon: Echelon, t: int) -> Any:
    if echelon.lost:
        return total((1, lost) for lost in echelon.lost[: t + 1])
    return echelon.late[t] if echelon.late else 0


class _Rows:
    def __init__(self, variables: Variables, i: int, echelon: Echelon, reach: int) -> None:
        self.variables, self.i, self.echelon, self.reach = variables, i, echelon, reach
        self.shop, self.name = variables.shop, variables.shop.items[i].name
        self.due = increments(echelon.required)
        self.cells: dict[int, list[Cell]] = defaultdict(list)
        for cell in variables.cells[i]:
            self.cells[self.shop.arrival(cell)].append(cell)
        self.surely_on = {
            t for t, own in self.cells.items() if any(map(variables.is_surely_on, own))
        }
        self.waits: list[Any] = [
            variables.model.add_var(f"waits[{self.name},{t + 1}]", ub=1)
            if echelon.late and due
            else 0
            for t, due in enumerate(self.due)
        ]
        """The share of each requirement that is late."""

    def add(self) -> None:
        surplus = [0, *self._surplus()]
        for t in self.shop.periods:
            self._serve_from_stock(t, surplus[t])
            if self.echelon.late:
                self._stay_late(t, self.echelon.late[t])

    def _surplus(self) -> Iterator[Any]:
        """The echelon stock beyond the requirement, at the end of each period."""
        variables, shop, (required, _, _) = self.variables, self.shop, self.echelon
        item = shop.items[self.i]
        if not shop.parents[self.i]:
            given = zip(free_supply(item), accumulate(item.demand), required, strict=True)
            for stock, (supply, due, made) in zip(variables.stock[self.i], given, strict=True):
                yield stock - (supply + made - due)
            return
        arriving, before = arrivals(variables, self.i), 0
        for t in shop.periods:
            label = f"[{self.name},{t + 1}]"
            surplus = variables.model.add_var(f"echelon{label}")
            now = total([(1, surplus), (-1, _unmet(self.echelon, t))])
            row = total([(1, before), *arriving[t], (-1, now)])
            variables.model.add_constr(row == self.due[t], f"echelon_balance{label}")
            before = now
            yield surplus

    def _starts(self, t: int, is_first: bool) -> Sum:
        """The runs that begin with the arrivals of a period, in a span that may begin there."""
        variables, starts = self.variables, Sum()
        for i, m, made_in in self.cells[t]:
            cell = i, m, made_in
            is_new = is_first or (i, m, made_in - 1) not in self.cells[t - 1]
            starts.append((1, variables.on(cell) if is_new else variables.setup.get(cell, 0)))
        return starts

    def _serve_from_stock(self, first: int, surplus: Any) -> None:
        """A requirement that comes before any run is met from stock, or is late or lost."""
        row, runs, spanned = total([(-1, surplus)]), total([]), 0
        for t in self.shop.periods[first : first + _LONGEST_SPAN]:
            if t in self.surely_on or spanned == self.reach:
                return
            runs = total([(1, runs), *self._starts(t, t == first)])
            lost = self.echelon.lost[t] if self.echelon.lost else 0
            due = self.due[t]
            row = total([(1, row), (due, 1), (-due, runs), (-due, self.waits[t]), (-1, lost)])
            spanned += bool(due)
            if due and runs.expr:
                self.variables.require(
                    [(1, row)], 0, f"from_stock[{self.name},{first + 1},{t + 1}]"
                )

    def _stay_late(self, last: int, late: Any) -> None:
        """What was late, with no run since, is late still."""
        row, later, spanned = total([(-1, late)]), total([]), 0
        for t in self.shop.periods[last::-1][:_LONGEST_SPAN]:
            runs = total([(1, later), *self._starts(t + 1, True)]) if t < last else later
            if due := self.due[t]:
                row = total([(1, row), (due, self.waits[t]), (-due, runs)])
                self.variables.require([(1, row)], 0, f"stays_late[{self.name},{t + 1},{last + 1}]")
                spanned += 1
            if t in self.surely_on or spanned == self.reach:
                return
            if t < last:
                later = total([(1, later), *self._starts(t + 1, False)])
