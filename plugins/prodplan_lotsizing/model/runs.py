"""A facility-location model of lot sizing in which a facility is a production run.

A run is a setup with the period into which it is carried. A cell has two shares of every demand
that it can serve: one made on a fresh setup, and one on a setup kept from the period before. The
shares that one run gives to one demand together need that one setup.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from prodplan.toolkit import mip
from prodplan_lotsizing.model.constraints import (
    binaries,
    carried_in,
    carry_by_the_rule,
    carry_one_item,
    carry_variables,
    limit_capacity,
    overtime_variables,
    read_schedule,
    setup_costs,
    setup_times,
    total,
)
from prodplan_lotsizing.model.schedule import Schedule
from prodplan_lotsizing.model.shop import Cell, Shop


def runs_size(shop: Shop) -> float:
    """About how many variables the model has."""
    size = 0.0
    for item, eligible, net in zip(shop.items, shop.eligible, shop.net, strict=True):
        reachable = sum(map(bool, net)) / (2 if item.backlog_cost is None else 1)
        size += len(eligible) * len(shop.periods) * (1 + reachable)
    return size if shop.carry_over == "none" else 2 * size


class RunsModel:
    """Fills a model. With `soft_capacity`, only `capacity_rows` depend on the capacity."""

    def __init__(self, shop: Shop, model: mip.Model, *, soft_capacity: bool = False) -> None:
        self.shop, self.model = shop, model
        self.setup = binaries(shop, model, "setup", shop.cells())
        self.carried = carry_variables(shop, model)
        inheriting = [cell for cell in self.setup if self._may_inherit(cell)]
        self.fresh = {cell: self._shares("fresh", cell) for cell in self.setup}
        self.kept = {cell: self._shares("kept", cell) for cell in inheriting}
        self.made = {cell: mip.LinExpr() for cell in self.setup}
        for cell, due, share in self._all_shares():
            self.made[cell].add_var(share, shop.net[cell[0]][due])
        overtime, overtime_cost = overtime_variables(shop, model)
        model.objective = (
            setup_costs(shop, self.setup) + self._stock_costs() + overtime_cost + shop.fixed_cost
        )
        self._meet_demand()
        self._serve_from_runs()
        self.capacity_rows = limit_capacity(
            shop, model, self.made, setup_times(shop, self.setup), overtime
        )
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

    def _may_inherit(self, cell: Cell) -> bool:
        i, m, t = cell
        return (i, m, t - 1) in self.carried or self.shop.starts_set_up(cell)

    def _shares(self, name: str, cell: Cell) -> dict[int, mip.Var]:
        i, _, t = cell
        first = t if self.shop.items[i].backlog_cost is None else 0
        label = self.shop.label(cell)
        return {
            due: self.model.add_var(f"{name}{label}for{due + 1}")
            for due in self.shop.periods[first:]
            if self.shop.net[i][due]
        }

    def _all_shares(self) -> Iterator[tuple[Cell, int, mip.Var]]:
        for cell, shares in (*self.fresh.items(), *self.kept.items()):
            yield from ((cell, due, share) for due, share in shares.items())

    def _stock_costs(self) -> mip.LinExpr:
        return total(
            (self.shop.net[i][due] * _waiting_cost(self.shop, i, t, due), share)
            for (i, _, t), due, share in self._all_shares()
        )

    def _meet_demand(self) -> None:
        sources = defaultdict(list)
        for (i, _, _), due, share in self._all_shares():
            sources[i, due].append(share)
        for i, item in enumerate(self.shop.items):
            for due in self.shop.periods:
                if self.shop.net[i][due]:
                    name = f"demand[{item.name},{due + 1}]"
                    self.model.add_constr(mip.xsum(sources[i, due]) == 1, name)

    def _serve_from_runs(self) -> None:
        """A kept share needs the carry-over. A fresh one and its sequel need the one setup."""
        add = self.model.add_constr
        for cell, shares in self.fresh.items():
            i, m, t = cell
            label, setup = self.shop.label(cell), self.setup[cell]
            before = carried_in(self.shop, self.carried, cell)
            kept, sequels = self.kept.get(cell, {}), self.kept.get((i, m, t + 1), {})
            for due, fresh in shares.items():
                run = [(1, fresh), (-1, setup)]
                if due in kept:
                    add(total([(1, kept[due]), (-1, before)]) <= 0, f"keep{label}for{due + 1}")
                if due in kept and due in sequels and self.shop.carry_over == "unlimited":
                    # The sequel may go back to a setup that was itself carried in.
                    add(total(run) <= 0, f"start{label}for{due + 1}")
                    run += [(1, kept[due]), (-1, before)]
                add(total([*run, (1, sequels.get(due, 0))]) <= 0, f"run{label}for{due + 1}")

    def _fit_one_lot(self) -> None:
        """Where capacity binds before demand does, a lot is at most what its setup leaves."""
        for cell, made in self.made.items():
            i, m, t = cell
            item, limit = self.shop.items[i], self.shop.centres[m].limit[t]
            room = max(limit - item.setup_time, 0.0)
            if item.unit_time * sum(self.shop.net[i][due] for due in self.fresh[cell]) > room:
                kept = carried_in(self.shop, self.carried, cell)
                work = total([(item.unit_time, made), (-room, self.setup[cell]), (-limit, kept)])
                self.model.add_constr(work <= 0, "lot_fits" + self.shop.label(cell))


def _waiting_cost(shop: Shop, i: int, t: int, due: int) -> float:
    """The holding or backlog cost of a unit made in `t` for `due`."""
    if due >= t:
        return shop.holding_cost(i, t) * (due - t)
    return (shop.items[i].backlog_cost or 0.0) * (t - due)
