"""A facility-location model of lot sizing in which a facility is a production run.

Each cell has a share of every demand that it can serve. A run is a setup with the periods into
which it is carried, and all its shares of one demand together need that one setup.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from prodplan.toolkit import mip
from prodplan_lotsizing.model.families import (
    Shift,
    binaries,
    by_shift,
    carried_in,
    carry_one_item,
    carry_variables,
    limit_capacity,
    read_schedule,
    setup_costs,
    total,
)
from prodplan_lotsizing.model.shop import Cell, Schedule, Shop


def runs_size(shop: Shop) -> float:
    """About how many variables the model has."""
    periods = len(shop.periods)
    return sum(
        len(homes)
        * (2 * periods + sum(map(bool, net)) * periods / (2 if item.backlog_cost is None else 1))
        for item, homes, net in zip(shop.items, shop.homes, shop.net, strict=True)
    )


class RunsModel:
    """Fills a model. With `soft_capacity`, only `capacity_rows` depend on the capacity."""

    def __init__(self, shop: Shop, model: mip.Model, *, soft_capacity: bool = False) -> None:
        self.shop, self.model = shop, model
        self.setup = binaries(shop, model, "setup", shop.cells())
        self.carried = carry_variables(shop, model)
        self.shares = {cell: self._shares_of(cell) for cell in self.setup}
        self.made = {
            cell: total((shop.net[cell[0]][due], share) for due, share in shares.items())
            for cell, shares in self.shares.items()
        }
        overtime, overtime_cost = overtime_variables(shop, model)
        model.objective = (
            setup_costs(shop, self.setup) + self._stock_costs() + overtime_cost + shop.opening_cost
        )
        self._meet_demand()
        self._serve_from_runs()
        self.capacity_rows = limit_capacity(shop, model, self.made, self.setup, overtime)
        carry_one_item(shop, model, self.carried)
        carry_by_the_rule(shop, model, self.setup, self.carried)
        if not soft_capacity:
            self._fit_one_lot()

    def schedule(self) -> Schedule:
        return read_schedule(self.made, self.setup, self.carried)

    def start_at(self, schedule: Schedule) -> dict[mip.Var, float]:
        """The binaries of a schedule, as a solver's start."""
        return {var: float(cell in schedule.setups) for cell, var in self.setup.items()} | {
            var: float(cell in schedule.carried) for cell, var in self.carried.items()
        }

    def _shares_of(self, cell: Cell) -> dict[int, mip.Var]:
        i, _, t = cell
        first = t if self.shop.items[i].backlog_cost is None else 0
        label = self.shop.label(cell)
        return {
            due: self.model.add_var(f"share{label}for{due + 1}")
            for due in self.shop.periods[first:]
            if self.shop.net[i][due]
        }

    def _stock_costs(self) -> mip.LinExpr:
        return total(
            (self.shop.net[i][due] * waiting_cost(self.shop, i, t, due), share)
            for (i, _, t), shares in self.shares.items()
            for due, share in shares.items()
        )

    def _meet_demand(self) -> None:
        sources = defaultdict(list)
        for (i, _, _), shares in self.shares.items():
            for due, share in shares.items():
                sources[i, due].append(share)
        for i, item in enumerate(self.shop.items):
            for due in self.shop.periods:
                if self.shop.net[i][due]:
                    name = f"demand[{item.name},{due + 1}]"
                    self.model.add_constr(mip.xsum(sources[i, due]) == 1, name)

    def _serve_from_runs(self) -> None:
        """A share needs its cell to be on, and two in a row need a run each, or the same one."""
        for cell, shares in self.shares.items():
            i, m, t = cell
            after, label = (i, m, t + 1), self.shop.label(cell)
            on = [(-1, self.setup[cell]), (-1, carried_in(self.shop, self.carried, cell))]
            for due, share in shares.items():
                self.model.add_constr(total([(1, share), *on]) <= 0, f"on{label}for{due + 1}")
                if cell in self.carried and due in self.shares[after]:
                    both = [(1, share), (1, self.shares[after][due]), (-1, self.setup[after])]
                    self.model.add_constr(total(both + on) <= 0, f"run{label}for{due + 1}")

    def _fit_one_lot(self) -> None:
        """Where capacity binds before demand does, a lot is at most what its setup leaves."""
        for cell, made in self.made.items():
            i, m, t = cell
            item, limit = self.shop.items[i], self.shop.lanes[m].limit[t]
            room = max(limit - item.setup_time, 0.0)
            if item.unit_time * sum(made.expr.values()) > room:
                kept = carried_in(self.shop, self.carried, cell)
                work = total([(item.unit_time, made), (-room, self.setup[cell]), (-limit, kept)])
                self.model.add_constr(work <= 0, "lot_fits" + self.shop.label(cell))


def waiting_cost(shop: Shop, i: int, t: int, due: int) -> float:
    """The holding or backlog cost of a unit made in `t` for `due`."""
    item = shop.items[i]
    return item.holding_cost * (due - t) if due >= t else (item.backlog_cost or 0.0) * (t - due)


def overtime_variables(shop: Shop, model: mip.Model) -> tuple[dict[Shift, Any], mip.LinExpr]:
    """The overtime of each shift, and the cost of it all."""
    overtime: dict[Shift, Any] = defaultdict(int)
    costs = []
    for m, lane in enumerate(shop.lanes):
        for machine in lane.machines:
            for t, allowed in enumerate(machine.max_overtime):
                if allowed:
                    extra = model.add_var(f"overtime[{machine.name},{t + 1}]", ub=allowed)
                    overtime[m, t] += extra
                    costs.append((machine.overtime_cost, extra))
    return overtime, total(costs)


def carry_by_the_rule(
    shop: Shop, model: mip.Model, setup: dict[Cell, Any], carried: dict[Cell, Any]
) -> None:
    """What may be carried. A pool gets the looser rule that any of its plans keeps."""
    setups = by_shift(setup)
    undisturbed: dict[Shift, mip.Var] = {}
    for cell, kept in carried.items():
        _, m, t = cell
        fresh, before = setup.get(cell, 0), carried_in(shop, carried, cell)
        label, alone = shop.label(cell), len(shop.lanes[m].machines) == 1
        if shop.carry_over == "adjacent":
            _require(model, [(1, kept), (-1, fresh)], 0, f"carry_needs_setup{label}")
            if alone:
                # A setup on top of one carried in serves nothing, and this also bars two carries.
                _require(
                    model,
                    [(1, setup.get((cell[0], m, t + 1), 0)), (1, kept)],
                    1,
                    f"carry_once{label}",
                )
            continue
        _require(model, [(1, kept), (-1, fresh), (-1, before)], 0, f"carry_needs_setup{label}")
        if alone:
            if (m, t) not in undisturbed:
                shift = f"[{shop.lanes[m].name},{t + 1}]"
                undisturbed[m, t] = model.add_var(f"no_setups{shift}", ub=1)
                for i, other in setups[m, t]:
                    name = "disturbs" + shop.label((i, m, t))
                    _require(model, [(1, undisturbed[m, t]), (1, other)], 1, name)
            terms = [(1, kept), (-1, fresh), (-1, undisturbed[m, t])]
            _require(model, terms, 0, f"carry_through{label}")


def _require(model: mip.Model, terms: Iterable[tuple[float, Any]], limit: float, name: str) -> None:
    left = total(terms)
    if left.expr or left.const > limit:
        model.add_constr(left <= limit, name)
