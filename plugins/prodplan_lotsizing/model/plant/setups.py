"""Setups and carry-overs on machines whose order within a period costs nothing."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import Any

from prodplan_lotsizing.model.constraints import (
    carry_by_the_rule,
    carry_one_item,
    may_carry,
    total,
    value_of,
)
from prodplan_lotsizing.model.plant.variables import Variables
from prodplan_lotsizing.model.schedule import predecessors
from prodplan_lotsizing.model.shop import Cell, Shift

Family = tuple[str | None, int, int]
"""A family of items on a machine in a period."""


class Setups:
    """An item pays its own setup, or a minor one where its family has been opened by another."""

    def __init__(self, variables: Variables, machines: Collection[int]) -> None:
        self.variables, self.shop = variables, variables.shop
        shop, own = self.shop, variables.cells.values()
        cells = [cell for each in own for cell in each if cell[1] in machines]
        self.members: dict[Family, list[Cell]] = defaultdict(list)
        for i, m, t in cells:
            if i in (shop.minor_setups[m] or ()):
                self.members[shop.items[i].family, m, t].append((i, m, t))
        self.previous = predecessors(shop, variables.current) if self.members else {}
        self.leads: dict[Cell, Any] = {}
        self.opened: dict[Family, Any] = {}
        self._share_free_setups()
        self._set_up_or_carry([cell for cell in cells if cell not in variables.setup])
        for cell in cells:
            minor = (shop.minor_setups[cell[1]] or {}).get(cell[0])
            variables.pay_for_setup(cell[1:], *(minor or shop.setup(cell)), variables.setup[cell])
        setup = {cell: variables.setup[cell] for cell in cells}
        carried = {cell: variables.carried[cell] for cell in cells if cell in variables.carried}
        carry_one_item(shop, variables.model, carried)
        carry_by_the_rule(shop, variables.model, setup, carried)
        if self.members:
            self._open_families()
            self._carry_the_last_family(cells)

    def _set_up_or_carry(self, cells: Sequence[Cell]) -> None:
        """A cell that is not free stays on, but may trade its setup for a carry-over."""
        variables, shop = self.variables, self.shop
        current, free, present = variables.current, variables.window.free, set(cells)
        shifts = {cell[1:] for cell in free}
        for cell in cells:
            i, m, t = cell
            if i not in variables.flexible:
                variables.setup[cell] = int(cell in current.setups)
            elif cell in free:
                variables.setup[cell] = variables.binary(
                    "setup" + shop.label(cell), cell in current.setups
                )
            elif cell in current.setups and (
                shop.starts_set_up(cell) or (i, m, t - 1) in current.carried
            ):
                variables.setup[cell] = 1
            else:
                variables.setup[cell] = 1 - variables.carried_in(cell)
            near = i in variables.flexible and ((m, t) in shifts or (m, t + 1) in shifts)
            if near and (i, m, t + 1) in present and may_carry(shop, cell):
                name = "carried" + shop.label(cell)
                variables.carried[cell] = variables.binary(name, cell in current.carried)
            elif cell in current.carried:
                variables.carried[cell] = 1

    def _surcharge(self, cell: Cell) -> tuple[float, float]:
        """The time and the cost by which an item's own setup passes its minor one."""
        own, minor = self.shop.setup(cell), (self.shop.minor_setups[cell[1]] or {})[cell[0]]
        return own.time - minor.time, own.cost - minor.cost

    def _leads_now(self, cell: Cell) -> bool:
        if cell not in self.previous:
            return False
        previous, items = self.previous[cell], self.shop.items
        return previous is None or items[previous].family != items[cell[0]].family

    def _open(self, family: Family) -> Any:
        is_open_now = any(map(self._leads_now, self.members[family]))
        return self.variables.binary("open" + self._label(family), is_open_now)

    def _label(self, family: Family) -> str:
        name, m, t = family
        return f"[{name},{self.shop.centres[m].name},{t + 1}]"

    def _share_free_setups(self) -> None:
        """Where a minor setup costs nothing and asks nothing, it is the family's own variable."""
        variables, shop = self.variables, self.shop
        for family, cells in self.members.items():
            centre = shop.centres[family[1]]
            if centre.carries or centre.machine.max_lots is not None:
                continue
            setups = {shop.setup(cell) for cell in cells}
            has_least = any(shop.operations[i][m].min_lot for i, m, _ in cells)
            if has_least or len(setups) > 1 or setups != set(map(self._surcharge, cells)):
                continue
            stays = any(cell[0] not in variables.flexible for cell in cells)
            opened: Any = 1
            if not stays and any(cell in variables.window.free for cell in cells):
                opened = self._open(family)
            self.opened[family] = opened
            variables.setup |= dict.fromkeys(cells, opened)
            variables.pay_for_setup(family[1:], *setups.pop(), opened)

    def _open_families(self) -> None:
        """A minor setup needs the family carried in, or one of its items to pay in full."""
        variables, shop = self.variables, self.shop
        for family, cells in self.members.items():
            if family in self.opened:
                continue
            if len(surcharges := set(map(self._surcharge, cells))) == 1:
                opened = self._open(family)
                variables.pay_for_setup(family[1:], *surcharges.pop(), opened)
            else:
                opened = self._choose_the_first(family, cells)
            self.opened[family] = opened
            ready = [(-1, opened), *((-1, variables.carried_in(cell)) for cell in cells)]
            for cell in cells:
                variables.require(
                    [(1, variables.setup[cell]), *ready], 0, "in_family" + shop.label(cell)
                )

    def _choose_the_first(self, family: Family, cells: Sequence[Cell]) -> Any:
        """Where its items' own setups differ, it matters which of them opens a family."""
        variables, shop = self.variables, self.shop
        for cell in cells:
            label = shop.label(cell)
            leads = self.leads[cell] = variables.binary(f"leads{label}", self._leads_now(cell))
            variables.pay_for_setup(family[1:], *self._surcharge(cell), leads)
            variables.require([(1, leads), (-1, variables.setup[cell])], 0, f"leader_set_up{label}")
        opened = total((1, self.leads[cell]) for cell in cells)
        variables.require([(1, opened)], 1, "one_leader" + self._label(family))
        if any(cell in variables.carried for cell in cells):
            followed = variables.model.add_var("followed" + self._label(family), ub=1)
            came_in = [(-1, variables.carried_in(cell)) for cell in cells]
            for cell in cells:
                label, leads = shop.label(cell), self.leads[cell]
                follows = [(1, variables.setup[cell]), (-1, leads), (-1, followed)]
                variables.require(follows, 0, f"follows{label}")
                both = [(1, leads), (1, variables.carried.get(cell, 0)), (1, followed), *came_in]
                variables.require(both, 2, f"first_or_last{label}")
        return opened

    def _carry_the_last_family(self, cells: Sequence[Cell]) -> None:
        """A family that is carried on was opened in the period, or no other came between."""
        variables, shop = self.variables, self.shop
        openings = defaultdict(list)
        for family, opened in self.opened.items():
            openings[family[1:]].append(opened)
        for i, m, t in cells:
            if i not in (shop.minor_setups[m] or ()):
                openings[m, t].append(variables.setup[i, m, t])
        unbroken: dict[Shift, Any] = {}
        for family, members in self.members.items():
            if kept := [
                (1, variables.carried[cell]) for cell in members if cell in variables.carried
            ]:
                shift, label = family[1:], shop.shift_label(*family[1:])
                if shift not in unbroken:
                    unbroken[shift] = variables.model.add_var(f"one_family{label}", ub=1)
                    for at, opened in enumerate(openings[shift], 1):
                        variables.require(
                            [(1, unbroken[shift]), (1, opened)], 1, f"breaks{label}{at}"
                        )
                reasons = [(-1, self.opened[family]), (-1, unbroken[shift])]
                variables.require([*kept, *reasons], 0, "family_last" + self._label(family))

    def orders(self) -> dict[Shift, list[int]]:
        """The running order of the solution's setups, in the shifts that have families."""
        variables = self.variables
        orders: dict[Shift, list[int]] = {family[1:]: [] for family in self.members}
        for cell, setup in variables.setup.items():
            has_use = value_of(variables.made.get(cell, 0)) > 1e-9 * self.shop.sizes[cell[0]]
            has_use = has_use or any(
                _is_set(each, cell) for each in (variables.carried, self.leads)
            )
            if cell[1:] in orders and has_use and value_of(setup) > 0.5:
                orders[cell[1:]].append(cell[0])
        return {shift: self._in_order(shift, items) for shift, items in orders.items()}

    def _in_order(self, shift: Shift, items: list[int]) -> list[int]:
        variables, shop, (m, t) = self.variables, self.shop, shift
        minor = shop.minor_setups[m] or ()

        def group(i: int) -> str:
            return str(shop.items[i].family if i in minor else shop.items[i].name)

        own = shop.items_on[m]
        came_in = [group(i) for i in own if value_of(variables.carried_in((i, m, t))) > 0.5]
        goes_on = [group(i) for i in own if _is_set(variables.carried, (i, m, t))]

        def place(i: int) -> tuple[int, str, bool, bool]:
            leads, is_last = (_is_set(each, (i, m, t)) for each in (self.leads, variables.carried))
            at_the_end = group(i) in goes_on and (leads or is_last or group(i) not in came_in)
            stretch = 2 if at_the_end else 0 if group(i) in came_in else 1
            return stretch, group(i), is_last, not leads

        return sorted(items, key=place)


def _is_set(terms: dict[Cell, Any], cell: Cell) -> bool:
    return value_of(terms.get(cell, 0)) > 0.5
