"""The plain first step of a repair: rows that keep their own rules, and enough of each item."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product

from prodplan_lotsizing.analysis.stock import history_of
from prodplan_lotsizing.evaluate import in_running_order
from prodplan_lotsizing.model.schedule import Schedule, schedule_of
from prodplan_lotsizing.model.shop import Cell, Shift, Shop
from prodplan_lotsizing.plan import Lot, LotPlan
from prodplan_lotsizing.replanning.completion import complete_plan
from prodplan_lotsizing.replanning.locks import quantities
from prodplan_lotsizing.search.lot_sizes import rounded


def cells_of(shop: Shop, lots: Sequence[Lot]) -> dict[Cell, float]:
    """The quantities, in the order of the rows."""
    return {
        (shop.item_at[item], shop.centre_at[machine], period - 1): quantity
        for (item, machine, period), quantity in quantities(lots).items()
    }


def patched(shop: Shop, start: LotPlan) -> Schedule:
    """It may still pass limits, such as capacity."""
    lots = _Lots(shop, start)
    for i in shop.parents_first:
        lots.cover(i)
    return lots.schedule()


class _Lots:
    def __init__(self, shop: Shop, start: LotPlan) -> None:
        self.shop, rows = shop, in_running_order(shop.problem, start).lots
        self.inherit = cells_of(shop, [lot for lot in rows if not lot.setup]).keys()
        self.go_on = cells_of(shop, [lot for lot in rows if lot.carried]).keys()
        self.of_item: dict[int, dict[Cell, float]] = defaultdict(dict)
        self.load: dict[Shift, float] = defaultdict(float)
        self.order: dict[Cell, None] = {}
        for cell, quantity in (cells_of(shop, rows) | shop.firm).items():
            decided = shop.decided(cell)
            is_needed = quantity or cell in self.go_on
            if cell[1] in shop.eligible[cell[0]] and is_needed and (decided != 0 or not quantity):
                self._add(cell, self._allowed(cell, quantity) if decided is None else decided)

    def _allowed(self, cell: Cell, quantity: float) -> float:
        i, m, _ = cell
        least = self.shop.operations[i][m].min_lot * (cell not in self.inherit)
        more = max(quantity, least - self.of_item[i].get(cell, 0.0))
        return rounded(more, self.shop.items[i].lot_multiple, up=True)

    def _time(self, cell: Cell, quantity: float) -> float:
        operation = self.shop.operations[cell[0]][cell[1]]
        needs_setup = cell not in self.order and cell not in self.inherit
        return operation.unit_time * quantity + operation.setup_time * needs_setup

    def _add(self, cell: Cell, quantity: float) -> None:
        self.load[cell[1:]] += self._time(cell, quantity)
        self.of_item[cell[0]][cell] = self.of_item[cell[0]].get(cell, 0.0) + quantity
        self.order[cell] = None

    def cover(self, i: int) -> None:
        """Adds what the item lacks, period by period, where that is cheapest."""
        covered = -1
        while shortage := next((each for each in self._shortages(i) if each[0] > covered), None):
            covered, units = shortage
            cells = [(i, m, t) for m, t in product(self.shop.eligible[i], range(covered + 1))]
            open_ = [
                x for x in cells if self.shop.arrival(x) <= covered and self.shop.decided(x) is None
            ]
            if open_:
                cell = min(open_, key=lambda cell: self._price(cell, units, covered))
                self._add(cell, self._allowed(cell, units))

    def _shortages(self, i: int) -> Iterator[tuple[int, float]]:
        shop, item = self.shop, self.shop.items[i]
        arrived, used = [0.0] * len(shop.periods), [0.0] * len(shop.periods)
        for cell, quantity in self.of_item[i].items():
            if (arrival := shop.arrival(cell)) in shop.periods:
                arrived[arrival] += quantity
        for parent, factor in shop.parents[i].items():
            for (_, m, t), quantity in self.of_item[parent].items():
                used[t] += factor * quantity * (not shop.centres[m].machine.supplier)
        history = history_of(
            item, arrived, used if shop.parents[i] else None, min(shop.sizes[i], 1)
        )
        for t, (late, missing) in enumerate(zip(history.late, history.missing, strict=True)):
            must_close = t == shop.periods[-1] and not shop.problem.open_backlog
            if units := missing + late * (must_close or item.backlog_cost is None):
                yield t, units

    def _price(self, cell: Cell, units: float, due: int) -> tuple[bool, float]:
        shop, (i, m, t) = self.shop, cell
        units = self._allowed(cell, units)
        overloads = self.load[m, t] + self._time(cell, units) > shop.centres[m].limit[t]
        held = sum(shop.holding_cost(i, u) for u in range(shop.arrival(cell), due))
        setup = shop.setup(cell).cost * (cell not in self.order)
        # Of equal places the latest, which leaves the first periods as they were told.
        return overloads, (setup + (held + shop.unit_cost(cell)) * units) * (1 - 1e-9 * t)

    def schedule(self) -> Schedule:
        """The setups are worked out afresh, for the old order with the new lots inside it."""
        shop = self.shop
        cells = sorted(self.order, key=lambda cell: (cell not in self.inherit, cell in self.go_on))
        lots = [
            Lot(shop.items[i].name, shop.centres[m].name, t + 1, self.of_item[i][i, m, t])
            for i, m, t in cells
        ]
        blanks = set(product(["lots"], range(len(lots)), ["setup", "carried"]))
        return schedule_of(shop, complete_plan(shop.problem, LotPlan(lots), blanks))
