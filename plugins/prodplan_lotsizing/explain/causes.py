"""Why demand is late: what stands in the way of one more lot in time, or what that would cost."""

from __future__ import annotations

import functools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from prodplan.toolkit import exceeds, listed, number
from prodplan_lotsizing.analysis.materials import parents_of
from prodplan_lotsizing.data import Item, Machine, in_period
from prodplan_lotsizing.explain.slack import Slack

_PERIODS_TRIED, _HINDRANCES_TOLD = 8, 3


class _Try(NamedTuple):
    """One more lot, with all else as planned."""

    item: Item
    machine: Machine
    t: int
    arrival: int
    due: int
    units: float
    time: float
    setup_cost: float | None
    """None where the machine is set up for it."""


class _Hindrance(NamedTuple):
    subject: str
    state: str
    t: int
    needed: float = 0.0
    free: float = 0.0


class Causes:
    def __init__(self, slack: Slack) -> None:
        self.slack, self.problem = slack, slack.problem
        self.parents = parents_of(slack.problem)
        self.components: dict[str, dict[str, float]] = defaultdict(dict)
        for component, parents in self.parents.items():
            for parent, factor in parents.items():
                self.components[parent][component] = factor
        by_date = self.problem.period_length == "day" and isinstance(self.problem.periods, int)
        self.during = "on" if by_date else "in"
        self.why = functools.cache(self._why)

    def _why(self, name: str, due: int) -> str:
        """For all that an item has unmet at the end of period `due`, from 0."""
        item = self.slack.items[name]
        tries = list(self._tries(item, due))
        hindrances = [next(self._hindrances(each), None) for each in tries]
        open_ = [each for each, why in zip(tries, hindrances, strict=True) if why is None]
        cheapest = min(open_, key=lambda each: sum(self._costs(each).values()), default=None)
        # What hinders a lot earlier than one that could be made explains nothing.
        told = [why for why in hindrances if why and (not cheapest or why.t > cheapest.t)]
        sentences = [*self._kept_stock(item, due), *self._in_words(told)]
        if cheapest:
            sentences.append(self._weighed(cheapest))
        return " ".join(sentences if tries else [*sentences, self._too_soon(item, due)])

    def _tries(self, item: Item, due: int) -> Iterator[_Try]:
        slack, step = self.slack, item.lot_multiple
        for machine in map(slack.machines.__getitem__, slack.operations.machines_of(item)):
            operation = slack.operations.of(item.name, machine.name)
            latest = due - operation.lead_time
            for t in range(latest, max(latest - _PERIODS_TRIED, -1), -1):
                units, time, cost = slack.unmet(item)[due], 0.0, None
                if not slack.is_set_up(item, machine, t):
                    last = slack.last_item(machine, t) if self.problem.changeovers else None
                    time, cost = slack.operations.setup(machine.name, last, item.name, t)
                    units = max(units, operation.min_lot)
                units = step * math.ceil(units / step - 1e-6) if step else units
                time += operation.unit_time * units
                yield _Try(item, machine, t, t + operation.lead_time, due, units, time, cost)

    def _hindrances(self, lot: _Try) -> Iterator[_Hindrance]:
        slack, (item, machine, t, arrival, due, units, time, setup_cost) = self.slack, lot
        if t < self.problem.frozen_periods:
            yield _Hindrance("The plan", "frozen", t)
        if (item.name, machine.name, t) in slack.firm:
            yield _Hindrance(f"Its lot on {machine.name}", "firm", t)
        if exceeds(time, free := slack.time(machine, t), 0):
            state = "full" if machine.limit(t) else "closed"
            yield _Hindrance(machine.name, state, t, time * (state == "full"), free)
        count = sum(bool(each.setup or each.quantity) for each in slack.lots[machine.name, t])
        if setup_cost is not None and machine.max_lots is not None and count >= machine.max_lots:
            yield _Hindrance(machine.name, f"at the max_lots of {machine.max_lots:,}", t)
        if not machine.supplier:
            for name, factor in self.components[item.name].items():
                if exceeds(factor * units, free := slack.spare_stock(name, t), 0):
                    yield _Hindrance(f"The component {name}", "short", t, factor * units, free)
            for name, amount in (item.uses or {}).items():
                if exceeds(amount * units, free := max(slack.resources[name, t], 0.0), 0):
                    yield _Hindrance(name, "full", t, amount * units, free)
        for held, extra in self._extra_stock(item, arrival, due, units):
            stock = slack.stock[item.name][held]["stock"] + extra
            if item.max_stock and exceeds(stock, item.max_stock[held], 0):
                yield _Hindrance("Its max_stock", "too low for a lot made", t)
            if slack.storage and exceeds(item.space * extra, slack.storage[held], 0):
                yield _Hindrance("The storage", "too full for a lot made", t)

    def _extra_stock(
        self, item: Item, arrival: int, due: int, units: float
    ) -> Iterator[tuple[int, float]]:
        """What the lot would add to the stock, up to the period in which it is due."""
        unmet = self.slack.unmet(item)
        for t in range(arrival, due + 1):
            taken = unmet[t] if item.lost_sale_cost is None or t == due else 0.0
            if units > taken:
                yield t, units - taken

    def _costs(self, lot: _Try) -> dict[str, float]:
        item, machine, t, arrival, due, units, time, setup_cost = lot
        held = self._extra_stock(item, arrival, due, units)
        unit_cost = in_period(self.slack.operations.of(item.name, machine.name).unit_cost, t)
        costs = {
            "a setup": setup_cost or 0.0,
            "overtime": machine.overtime_cost * self.slack.overtime(machine, t, time),
            "holding": sum(in_period(item.holding_cost, u) * extra for u, extra in held),
            "the units": unit_cost * units - self._saved_later(lot),
        }
        return {name: cost for name, cost in costs.items() if cost > 0}

    def _saved_later(self, lot: _Try) -> float:
        """Units that are served late are paid for as well, at the price of their own lot."""
        slack, name = self.slack, lot.item.name
        if lot.item.lost_sale_cost is not None or slack.unmet(lot.item)[-1]:
            return 0.0
        later = slack.next_to_arrive(name, lot.due)
        where = (later.machine, later.period - 1) if later else (lot.machine.name, lot.t)
        return lot.units * in_period(slack.operations.of(name, where[0]).unit_cost, where[1])

    def _weighed(self, lot: _Try) -> str:
        item, unmet, costs = lot.item, self.slack.unmet(lot.item), self._costs(lot)
        where = f"on {lot.machine.name} {self.during} {self.problem.period_name(lot.t + 1)}"
        if item.lost_sale_cost is None:
            rate = math.inf if item.backlog_cost is None else item.backlog_cost
            doing, price = "Being late", rate * sum(accumulate(unmet[lot.due :], min))
        else:
            doing, price = "Losing the sale", item.lost_sale_cost * unmet[lot.due]
        if exceeds(price, extra := sum(costs.values()), 0):
            return f"No limit stands in the way of making {number(lot.units)} more {where}."
        if not costs:
            return f"{doing} costs nothing."
        than = "less than" if exceeds(extra, price, 0) else "as much as"
        parts = listed(f"{name} ({number(cost)})" for name, cost in costs.items())
        return f"{doing} costs {number(price)}, {than} {parts} {where}."

    def _kept_stock(self, item: Item, due: int) -> Iterator[str]:
        if stock := self.slack.stock[item.name][due]["stock"]:
            takers = [*self.parents.get(item.name, ())]
            takers += ["its safety stock"] * bool(item.safety_stock and item.safety_cost is None)
            yield f"Its stock of {number(stock)} is kept for {listed(takers)}."

    def _too_soon(self, item: Item, due: int) -> str:
        operations = self.slack.operations
        leads = [operations.of(item.name, each).lead_time for each in operations.machines_of(item)]
        if not leads:
            return "It may run on no machine."
        when = self.problem.period_name(due + 1)
        return f"No lot can arrive by {when}, since its lead_time is {min(leads):,}."

    def _in_words(self, hindrances: Sequence[_Hindrance]) -> Iterator[str]:
        """Machines that are in the same state in the same periods share a sentence."""
        by_subject = defaultdict(list)
        alike: dict[tuple[str, str], list[_Hindrance]] = defaultdict(list)
        for each in sorted(hindrances, key=lambda each: -each.t):
            by_subject[each.subject, each.state].append(each)
        for (_, state), own in by_subject.items():
            alike[state, self._periods_in_words(sorted({each.t for each in own}))] += own
        for (state, when), own in list(alike.items())[:_HINDRANCES_TOLD]:
            subjects = list(dict.fromkeys(each.subject for each in own))
            words = f"{listed(subjects)} {'are' if len(subjects) > 1 else 'is'} {state} {when}"
            _, _, _, needed, free = min(own, key=lambda each: each.needed - each.free)
            left = f"only {number(free)}" if free else "nothing"
            figures = f": one more lot needs {number(needed)}, and {left} is free"
            yield f"{words}{figures if needed else ''}."

    def _periods_in_words(self, periods: Sequence[int]) -> str:
        names = [self.problem.period_name(t + 1) for t in periods]
        if len(names) > 2 and periods[-1] - periods[0] == len(periods) - 1:
            return f"from {names[0]} to {names[-1]}"
        return f"{self.during} {listed(names)}"
