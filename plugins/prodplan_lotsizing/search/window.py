"""The model of one step of the search: some cells are free, and the rest keep their setups."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from prodplan.toolkit import mip
from prodplan_lotsizing.model.families import (
    carried_in,
    carry_one_item,
    limit_capacity,
    may_carry,
    read_schedule,
    setup_costs,
    total,
)
from prodplan_lotsizing.model.runs import carry_by_the_rule, overtime_variables
from prodplan_lotsizing.model.shop import Cell, Schedule, Shop

# The periods that one inequality spans. Longer ones add rows and next to no strength.
_REACH = 5
# With a good start, HiGHS's heuristics, restarts and later cuts only cost time.
NO_HEURISTICS: dict[str, Any] = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
}


class Window(NamedTuple):
    free: frozenset[Cell]
    """The cells that may be switched on or off."""
    flexible: Collection[int]
    """The items whose quantities may change. It holds every item with a free cell."""


class WindowModel:
    """Fills a model. With a `penalty`, overload is allowed at that price."""

    def __init__(
        self, shop: Shop, model: mip.Model, current: Schedule, window: Window, penalty: float | None
    ) -> None:
        self.shop, self.model, self.current, self.window = shop, model, current, window
        self.made: dict[Cell, Any] = dict(current.quantity)
        self.setup: dict[Cell, Any] = dict.fromkeys(current.setups, 1)
        self.carried: dict[Cell, Any] = dict.fromkeys(current.carried, 1)
        self.start: dict[mip.Var, float] = {}
        self._shifts = {(m, t) for _, m, t in window.free}
        cells = defaultdict(list)
        for cell in sorted({*current.quantity, *current.setups, *current.carried, *window.free}):
            cells[cell[0]].append(cell)
        costs = []
        for i in window.flexible:
            self._open_setups(cells[i])
            costs += self._balance(i, cells[i])
        extra, overtime_cost = overtime_variables(shop, model)
        if penalty is not None:
            for m in range(len(shop.centres)):
                for t in shop.periods:
                    overload = model.add_var()
                    extra[m, t] += overload
                    costs.append((penalty, overload))
        limit_capacity(shop, model, self.made, self.setup, extra)
        carry_one_item(shop, model, self.carried)
        carry_by_the_rule(shop, model, self.setup, self.carried)
        costs += [(1, overtime_cost), (1, setup_costs(shop, self.setup)), (shop.opening_cost, 1)]
        model.objective = total(costs)

    def schedule(self) -> Schedule:
        return read_schedule(self.made, self.setup, self.carried)

    def _binary(self, now: bool) -> mip.Var:
        var = self.model.add_var(var_type=mip.BINARY)
        self.start[var] = float(now)
        return var

    def _open_setups(self, cells: Sequence[Cell]) -> None:
        """A cell that is not free stays on, but may trade its setup for a carry-over."""
        present, free = set(cells), self.window.free
        for cell in cells:
            i, m, t = cell
            after = (i, m, t + 1)
            before = carried_in(self.shop, self.carried, cell)
            was_carried_in = self.shop.starts_set_up(cell) or (i, m, t - 1) in self.current.carried
            if cell in free:
                self.setup[cell] = self._binary(cell in self.current.setups)
            elif not (was_carried_in and cell in self.current.setups):
                self.setup[cell] = 1 - before
            near = (m, t) in self._shifts or (m, t + 1) in self._shifts
            if near and after in present and may_carry(self.shop, cell):
                self.carried[cell] = self._binary(cell in self.current.carried)

    def _balance(self, i: int, cells: Sequence[Cell]) -> list[tuple[float, Any]]:
        """Adds an item's quantities and stock, and gives their costs."""
        shop, model, item, net = self.shop, self.model, self.shop.items[i], self.shop.net[i]
        in_period = defaultdict(list)
        for cell in cells:
            in_period[cell[2]].append(cell)
            self.made[cell] = model.add_var()
        last = shop.periods[-1]
        may_be_late = item.backlog_cost is not None
        stock = {t: model.add_var() for t in range(last)}
        late = {t: model.add_var() for t in range(last) if may_be_late}
        for t in shop.periods:
            flows = [(1, self.made[cell]) for cell in in_period[t]]
            flows += [(1, stock.get(t - 1, 0)), (-1, stock.get(t, 0))]
            flows += [(-1, late.get(t - 1, 0)), (1, late.get(t, 0))]
            model.add_constr(total(flows) == net[t])
        if any(cell in self.window.free for cell in cells):
            self._make_only_when_on(i, cells)
            self._cover_demand(i, in_period, stock, late)
        return [
            *((item.holding_cost, each) for each in stock.values()),
            *((item.backlog_cost or 0.0, each) for each in late.values()),
        ]

    def _make_only_when_on(self, i: int, cells: Sequence[Cell]) -> None:
        item, net = self.shop.items[i], self.shop.net[i]
        for cell in cells:
            if cell in self.window.free:
                _, m, t = cell
                most = sum(net[t:] if item.backlog_cost is None else net)
                if item.unit_time:
                    fits = self.shop.centres[m].limit[t] / item.unit_time
                    most = min(most, max(fits, self.current.quantity.get(cell, 0.0)))
                on = [(-most, self.setup[cell]), (-most, carried_in(self.shop, self.carried, cell))]
                self.model.add_constr(total([(1, self.made[cell]), *on]) <= 0)

    def _cover_demand(
        self,
        i: int,
        in_period: Mapping[int, list[Cell]],
        stock: Mapping[int, Any],
        late: Mapping[int, Any],
    ) -> None:
        """Wagner-Whitin inequalities: demand that comes before any run must come from stock.

        They are nearly as tight as the shares of `runs`, and need no variables.
        """
        net, free = self.shop.net[i], self.window.free
        for first in self.shop.periods:
            runs = [carried_in(self.shop, self.carried, cell) for cell in in_period[first]]
            row = total([(1, stock.get(first - 1, 0))])
            undecided = False
            for t in self.shop.periods[first : first + _REACH]:
                if any(cell not in free for cell in in_period[t]):
                    break
                runs += [self.setup[cell] for cell in in_period[t]]
                undecided = undecided or bool(in_period[t])
                if net[t]:
                    row = total(
                        [
                            (1, row),
                            (1, late.get(t, 0)),
                            (-net[t], 1),
                            *((net[t], run) for run in runs),
                        ]
                    )
                    if undecided:
                        self.model.add_constr(row >= 0)
