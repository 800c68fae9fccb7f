"""A schedule in the making: what each shift holds, and how much more it can take."""

from __future__ import annotations

import math
from collections import defaultdict

from prodplan_lotsizing.model.schedule import Schedule
from prodplan_lotsizing.model.shop import Cell, Shift, Shop


class Loading:
    """It starts with the firm lots."""

    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.quantity: dict[Cell, float] = {}
        self.carried: set[Cell] = set()
        self.ready: dict[Shift, int] = {
            (m, 0): i for m, centre in enumerate(shop.centres) for i in centre.initial
        }
        """The item that a shift starts set up for."""
        self.order: dict[Shift, list[int]] = defaultdict(list)
        self.setups: set[Cell] = set()
        self.room = [[centre.capacity[t] for centre in shop.centres] for t in shop.periods]
        """The time left, by period and machine. Where nothing can move earlier, overtime counts."""
        for m, centre in enumerate(shop.centres):
            for t in shop.periods[: shop.problem.frozen_periods + 1]:
                self.room[t][m] = centre.limit[t]
        self.spare = {each.name: list(each.capacity) for each in shop.problem.resources}
        self.slowest = [
            {
                i: max([shop.setup((i, m, 0)).time, *(x.time for x in setups if x)])
                for i, setups in shop.changeovers.into(m, own).items()
            }
            for m, own in enumerate(shop.items_on if shop.problem.changeovers else ())
        ]
        for cell, quantity in sorted(shop.firm.items(), key=lambda lot: lot[0][2]):
            if quantity:
                self._inherit_if_it_helps(cell)
                self.add(cell, quantity)

    def _inherit_if_it_helps(self, cell: Cell) -> None:
        i, m, t = cell
        is_free = (m, t) not in self.ready and self.ready.get((m, t - 1)) != i
        if is_free and (i, m, t - 1) in self.setups and self.may_carry_on(m):
            self.carry_into(cell)

    def overtime_left(self, m: int, t: int) -> float:
        """What `room` does not count."""
        is_counted = t <= self.shop.problem.frozen_periods
        return 0.0 if is_counted else self.shop.centres[m].machine.max_overtime[t]

    def may_carry_on(self, m: int) -> bool:
        """With changeovers the order decides what is carried, so nothing is promised."""
        return self.shop.centres[m].carries and not self.slowest

    def carry_into(self, cell: Cell) -> None:
        i, m, t = cell
        self.ready[m, t] = i
        self.carried.add((i, m, t - 1))
        if (i, m, t - 1) not in self.setups:
            self._set_up((i, m, t - 1))

    def is_set_up(self, cell: Cell) -> bool:
        is_ready = self.ready.get(cell[1:]) == cell[0]
        return is_ready or cell in self.setups

    def setup_time(self, cell: Cell) -> float:
        """What one more lot takes before it runs."""
        if self.is_set_up(cell):
            return 0.0
        return (
            self._best_place(cell)[1]
            if self.slowest
            else self.shop.operations[cell[0]][cell[1]].setup_time
        )

    def has_place(self, cell: Cell) -> bool:
        """Whether a lot may be added or changed here at all."""
        if not self.shop.features:
            return True
        most, shift = self.shop.centres[cell[1]].machine.max_lots, cell[1:]
        runs_on = (self.ready.get(shift), *shift) in self.quantity
        has_slot = most is None or len(self.order[shift]) + runs_on < most
        is_counted = cell in self.setups or cell in self.quantity
        return (has_slot or is_counted) and self.shop.decided(cell) is None

    def most(self, cell: Cell) -> float:
        """The quantity that the time and the resources allow. Below 0, not even the setup fits."""
        i, m, t = cell
        room, unit_time = (
            self.room[t][m] - self.setup_time(cell),
            self.shop.operations[i][m].unit_time,
        )
        most = room / unit_time if unit_time else math.inf if room >= 0 else -1.0
        if (uses := self.shop.items[i].uses) and not self.shop.centres[m].machine.supplier:
            most = min(
                most, *(self.spare[name][t] / x if x else math.inf for name, x in uses.items())
            )
        return most

    def add(self, cell: Cell, quantity: float) -> None:
        i, m, t = cell
        if not self.is_set_up(cell):
            self._set_up(cell)
        self.quantity[cell] = self.quantity.get(cell, 0.0) + quantity
        self.room[t][m] -= self.shop.operations[i][m].unit_time * quantity
        if (uses := self.shop.items[i].uses) and not self.shop.centres[m].machine.supplier:
            for name, amount in uses.items():
                self.spare[name][t] -= amount * quantity

    def remove(self, cell: Cell) -> float:
        """Takes a lot and its setup off a machine without changeovers, and gives its quantity."""
        i, m, t = cell
        self.add(cell, -(quantity := self.quantity[cell]))
        del self.quantity[cell]
        self.order[m, t].remove(i)
        self.setups.remove(cell)
        self.room[t][m] += self.shop.operations[i][m].setup_time
        return quantity

    def _set_up(self, cell: Cell) -> None:
        i, m, t = cell
        order = self.order[m, t]
        at, time = (
            self._best_place(cell)
            if self.slowest
            else (len(order), self.shop.operations[i][m].setup_time)
        )
        order.insert(at, i)
        self.setups.add(cell)
        self.room[t][m] -= time

    def _best_place(self, cell: Cell) -> tuple[int, float]:
        """The cheapest place in a shift's order, and the time that it adds."""
        i, m, t = cell
        order = self.order[m, t]

        def change(a: int | None, b: int | None) -> tuple[float, float]:
            if b is None:
                return 0.0, 0.0
            time, cost = self.shop.setup((b, m, t), a)
            # What the machine will come from is not known yet.
            is_unknown = a is None and self.shop.centres[m].carries
            return cost, self.slowest[m][b] if is_unknown else time

        def added(at: int) -> tuple[float, float]:
            a, b = order[at - 1] if at else None, order[at] if at < len(order) else None
            into, out, spared = change(a, i), change(i, b), change(a, b)
            return into[0] + out[0] - spared[0], into[1] + out[1] - spared[1]

        best = min(range(len(order) + 1), key=added)
        return best, added(best)[1]

    def schedule(self) -> Schedule:
        order = dict(self.order) if self.slowest else None
        return Schedule(self.quantity, frozenset(self.setups), frozenset(self.carried), order)
