"""Fills the blank `setup` and `carried` cells, in the cheapest way that the rows' order allows."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from prodplan.toolkit import exceeds
from prodplan_lotsizing.data import LotSizingData, Machine
from prodplan_lotsizing.evaluate.findings import Findings
from prodplan_lotsizing.evaluate.shifts import shift_breaches
from prodplan_lotsizing.plan import Lot, LotPlan


class _Row(NamedTuple):
    at: int
    """Its place in the plan. A row that is added has one past the end."""
    lot: Lot
    setup_is_blank: bool
    carried_is_blank: bool


class _State(NamedTuple):
    carried: str | None
    last: str | None
    """The item of the last setup, from which a changeover starts."""


class _Way(NamedTuple):
    """The best filling up to some period."""

    price: tuple[int, float, int]
    """Breaches, then cost, then the cells that are set."""
    rows: Sequence[_Row]
    before: _Way | None


def complete_plan(
    problem: LotSizingData, plan: LotPlan, blanks: Collection[tuple[str, int, str]]
) -> LotPlan:
    shifts: dict[tuple[str, int], list[_Row]] = defaultdict(list)
    for at, lot in enumerate(plan.lots):
        blank = ("lots", at, "setup") in blanks, ("lots", at, "carried") in blanks
        shifts[lot.machine, lot.period - 1].append(_Row(at, lot, *blank))
    findings, lots = Findings(problem.for_methods()), list(plan.lots)
    with_blanks = {plan.lots[at].machine for _, at, _ in blanks}
    for machine in (each for each in problem.machines if each.name in with_blanks):
        own = [shifts[machine.name, t] for t in range(problem.period_count)]
        for row in _Filler(findings, machine, len(plan.lots)).cheapest(own):
            if row.at < len(plan.lots):
                lots[row.at] = row.lot
            else:
                lots.append(row.lot)
    return LotPlan(tuple(lots))


class _Filler:
    """Dynamic programming over one machine's periods, on what it is set up for."""

    def __init__(self, findings: Findings, machine: Machine, end: int) -> None:
        self.findings, self.problem, self.machine, self.end = (
            findings,
            findings.problem,
            machine,
            end,
        )
        self.keeps = self.problem.carry_over != "none" and not machine.supplier

    def cheapest(self, shifts: Sequence[Sequence[_Row]]) -> list[_Row]:
        ready = self.machine.initial_setup
        ways = {_State(ready, ready): _Way((0, 0.0, 0), (), None)}
        for t, rows in enumerate(shifts):
            earlier, ways = ways, {}
            for state, way in earlier.items():
                for filled in self._fillings(t, rows, state.carried):
                    after, price = self._run(t, [row.lot for row in filled], state, way.price)
                    if after not in ways or price < ways[after].price:
                        ways[after] = _Way(price, filled, way)
        best: _Way | None = min(ways.values(), key=lambda way: way.price)
        found: list[_Row] = []
        while best:
            found[:0], best = best.rows, best.before
        return found

    def _fillings(self, t: int, rows: Sequence[_Row], ready: str | None) -> Iterator[list[_Row]]:
        """A row that makes nothing is set up only to be carried on, or as a way between two."""
        active = [at for at, row in enumerate(rows) if row.lot.quantity or row.lot.setup]
        may_carry = self.keeps and not any(row.lot.carried for row in rows)
        ending = range(max(active, default=0), len(rows)) if may_carry else ()
        bridges = self.problem.changeovers and len(active) < len(rows)
        for carried in (None, *(at for at in ending if rows[at].carried_is_blank)):
            for all_set_up in (False, True) if bridges else (False,):
                yield list(_filled(rows, ready, carried, all_set_up=all_set_up))
        if ready and not rows and self.problem.carry_over == "unlimited":
            idle = Lot(ready, self.machine.name, t + 1, 0.0, False, True)
            yield [_Row(self.end, idle, False, False)]

    def _run(
        self, t: int, lots: list[Lot], state: _State, price: tuple[int, float, int]
    ) -> tuple[_State, tuple[int, float, int]]:
        machine, operations = self.machine, self.findings.operations
        (breaches, cost, marks), used = price, 0.0
        last = state.last if self.keeps else None
        for lot in lots:
            used += operations.of(lot.item, lot.machine).unit_time * lot.quantity
            if lot.setup:
                time, paid = operations.setup(lot.machine, last, lot.item, t)
                used, cost, last = used + time, cost + paid, lot.item
            marks += lot.setup + lot.carried
        if machine.capacity:
            cost += machine.overtime_cost * max(
                min(used, machine.limit(t)) - machine.capacity[t], 0
            )
        carried_in = {state.carried} if state.carried else set()
        breaches += len(list(shift_breaches(self.findings, machine, lots, carried_in)))
        breaches += exceeds(used, machine.limit(t), 0)
        carried = next((lot.item for lot in lots if lot.carried), None)
        return _State(carried, last), (breaches, cost, marks)


def _filled(
    rows: Sequence[_Row], ready: str | None, carried: int | None, *, all_set_up: bool
) -> Iterator[_Row]:
    is_first = True
    for at, row in enumerate(rows):
        lot = row.lot._replace(carried=True) if at == carried else row.lot
        is_active = bool(lot.quantity or lot.setup or lot.carried or all_set_up)
        if row.setup_is_blank and is_active:
            lot = lot._replace(setup=not (is_first and lot.item == ready))
        is_first &= not is_active
        yield row._replace(lot=lot)
