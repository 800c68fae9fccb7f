"""Changeovers that depend on the order: a path through each shift, joined by a flow.

These are the commodity-flow forms of Guimarães, Klabjan and Almada-Lobo (2014). The machine's state
is one unit of flow that runs through all periods. A path may return to the item that it starts
from, so that an item can be carried both in and on.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from itertools import accumulate, combinations, pairwise
from typing import Any

from prodplan_lotsizing.model.constraints import by_shift, total, value_of
from prodplan_lotsizing.model.plant.variables import Variables
from prodplan_lotsizing.model.schedule import states
from prodplan_lotsizing.model.shop import Shift

State = dict[int | None, Any]
"""Whether a machine was last set up for each item. None is no item at all."""
Changes = dict[tuple[int | None, int], Any]
"""Whether a shift changes over from one item to another."""

# A flow for each item is the tighter form, but grows with the cube of their number.
_MOST_FLOWS = 5


class Sequences:
    def __init__(self, variables: Variables, machines: Collection[int]) -> None:
        self.variables, self.shop = variables, variables.shop
        self.paths: dict[Shift, tuple[State, Changes]] = {}
        if not machines:
            return
        shop, current = self.shop, variables.current
        present = by_shift({cell: 1 for own in variables.cells.values() for cell in own})
        free = {cell[1:] for cell in variables.window.free}
        state: State = {}
        for (m, t), last, order in states(shop, current):
            if m not in machines:
                continue
            if t == 0 or not shop.centres[m].carries:
                state = {last: 1}
            variables.carried |= {
                (i, m, t - 1): on for i, on in state.items() if i is not None and t
            }
            if (m, t) in free:
                now = set(zip([last, *order], order, strict=False))
                state = self._choose_path((m, t), state, [i for i, _ in present[m, t]], now)
            else:
                continues = (
                    last is not None and (last, m, t) in current.quantity and last not in order
                )
                state = self._keep_path((m, t), state, [last, *order] if continues else order)

    def _keep_path(self, shift: Shift, state: State, lots: Sequence[Any]) -> State:
        """Outside the window only the first setup can change, with what the machine comes from."""
        if not lots:
            return state
        changes = {(a, lots[0]): on for a, on in state.items() if a != lots[0]}
        changes |= dict.fromkeys(pairwise(lots), 1)
        self.variables.setup |= {(i, *shift): 1 for i in lots}
        self.variables.setup[lots[0], *shift] = 1 - state.get(lots[0], 0)
        self._pay(shift, state, changes)
        return {lots[-1]: 1}

    def _choose_path(
        self, shift: Shift, state: State, items: list[int], now: set[tuple[int | None, int]]
    ) -> State:
        variables, most = self.variables, self._most_setups(shift, state, items)
        # A single setup can only start from the machine's state.
        sources = dict.fromkeys([*state, *items * (most > 1)])
        changes = {
            (a, b): variables.binary("change" + self._label(a, b, shift), (a, b) in now)
            for a in sources
            for b in items
            if a != b
        }
        self._pay(shift, state, changes)
        entering, leaving = _ends(changes)
        for i in items:
            cell, label = (i, *shift), self.shop.label((i, *shift))
            setup = variables.setup[cell] = variables.binary(
                f"setup{label}", any(b == i for _, b in now)
            )
            variables.model.add_constr(total([(-1, setup), *entering[i]]) == 0, f"enter{label}")
            if i not in variables.flexible and cell in variables.made:
                variables.require([(-1, variables.on(cell))], -1, f"stays{label}")
        setups = [(1, variables.setup[i, *shift]) for i in items]
        if most < len(items):
            variables.require(setups, most, "most_setups" + self.shop.shift_label(*shift))
        if most > 1 and len(items) <= _MOST_FLOWS:
            for i in items:
                self._connect(shift, state, changes, [i], 1)
        elif most > 1:
            self._connect(shift, state, changes, items, most)
            self._bar_short_cycles(shift, state, changes, items)
        after = {}
        for a in dict.fromkeys([*state, *items]):
            label = self._label(a, None, shift)
            after[a] = variables.model.add_var(f"last{label}", ub=1)
            setup = 0 if a is None else variables.setup.get((a, *shift), 0)
            before = [(-1, state.get(a, 0)), *leaving[a]]
            variables.model.add_constr(
                total([*before, (-1, setup), (1, after[a])]) == 0, f"pass{label}"
            )
            if most <= 1:
                variables.require(before, 0, f"leave{label}")
        return after

    def _connect(
        self, shift: Shift, state: State, changes: Changes, items: list[int], most: int
    ) -> None:
        """These items' setups draw a unit of flow each from the state. No cycle can supply it."""
        variables, flows = self.variables, {}
        goal = f"to[{self.shop.items[items[0]].name}]" if len(items) == 1 else ""
        for (a, b), change in changes.items():
            if [a] != items:
                label = self._label(a, b, shift) + goal
                flows[a, b] = variables.model.add_var(f"flow{label}")
                variables.require([(1, flows[a, b]), (-most, change)], 0, f"along{label}")
        entering, leaving = _ends(flows)
        for a in dict.fromkeys([*entering, *leaving]):
            setup = variables.setup[a, *shift] if a is not None and a in items else 0
            drawn = [(1, setup), *leaving[a], *((-1, flow) for _, flow in entering[a])]
            name = "reached" + self._label(a, None, shift) + goal
            variables.require([*drawn, (-most, state.get(a, 0))], 0, name)

    def _bar_short_cycles(
        self, shift: Shift, state: State, changes: Changes, items: list[int]
    ) -> None:
        """One flow for all items is weak. These rows give back the most useful of what it loses."""
        variables = self.variables
        for a, b in combinations(items, 2):
            there_and_back = [(1, changes[a, b]), (1, changes[b, a])]
            starts = [(-1, state.get(a, 0)), (-1, state.get(b, 0))]
            row = [*there_and_back, *starts, (-1, variables.setup[a, *shift])]
            variables.require(row, 0, "no_return" + self._label(a, b, shift))
        if all(isinstance(on, int) for on in state.values()):
            begins = [(-1, change) for (a, _), change in changes.items() if a in state]
            for i in items:
                name = "begun" + self.shop.label((i, *shift))
                variables.require([(1, variables.setup[i, *shift]), *begins], 0, name)

    def _most_setups(self, shift: Shift, state: State, items: list[int]) -> int:
        shop, (m, t) = self.shop, shift
        sources = {*state, *items}
        times = sorted(
            min((shop.setup((b, m, t), a).time for a in sources if a != b), default=0.0)
            + shop.operations[b][m].min_lot * shop.operations[b][m].unit_time
            for b in items
        )
        room = self.variables.room(shift)
        fitting = sum(time <= room * (1 + 1e-6) for time in accumulate(times))
        max_lots = shop.centres[m].machine.max_lots if self.variables.is_rigid else None
        return int(min(fitting, math.inf if max_lots is None else max_lots))

    def _pay(self, shift: Shift, state: State, changes: Changes) -> None:
        self.paths[shift] = state, changes
        for (a, b), change in changes.items():
            self.variables.pay_for_setup(shift, *self.shop.setup((b, *shift), a), change)

    def _label(self, a: int | None, b: int | None, shift: Shift) -> str:
        items = self.shop.items
        names = "none" if a is None else items[a].name
        names += "" if b is None else f",{items[b].name}"
        return f"[{names},{self.shop.shift_label(*shift)[1:]}"

    def orders(self) -> dict[Shift, list[int]]:
        """The running order of the solution's setups."""
        return {shift: _walk(*path) for shift, path in self.paths.items()}


def _ends(arcs: Changes) -> tuple[dict[int | None, list[Any]], dict[int | None, list[Any]]]:
    """The terms of the arcs that enter each item, and of those that leave it."""
    entering, leaving = defaultdict(list), defaultdict(list)
    for (a, b), term in arcs.items():
        entering[b].append((1, term))
        leaving[a].append((1, term))
    return entering, leaving  # type: ignore[return-value]


def _walk(state: State, changes: Changes) -> list[int]:
    start = max(state, key=lambda a: value_of(state[a]))
    used = [arc for arc, change in changes.items() if value_of(change) > 0.5]
    following = {a: b for a, b in used if a != start}
    branches = []
    for branch in ([b] for a, b in used if a == start):
        while branch[-1] in following:
            branch.append(following.pop(branch[-1]))
        branches.append(branch)
    # Of two ways out of the start, the one that comes back to it is taken first.
    return [i for branch in sorted(branches, key=lambda own: own[-1] != start) for i in branch]
