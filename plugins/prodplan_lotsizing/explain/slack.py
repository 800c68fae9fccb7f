"""What a plan leaves free of each limit. Periods count from 0."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import Any

from prodplan_lotsizing.analysis.operations import Operations
from prodplan_lotsizing.analysis.requirements import hard_safety
from prodplan_lotsizing.data import Item, LotSizingData, Machine
from prodplan_lotsizing.plan import Lot, LotPlan


class Slack:
    def __init__(
        self, problem: LotSizingData, plan: LotPlan, tables: Mapping[str, Sequence[Any]]
    ) -> None:
        self.problem, self.operations = problem, Operations(problem)
        self.items = {item.name: item for item in problem.items}
        self.machines = {machine.name: machine for machine in problem.machines}
        self.firm = {(lot.item, lot.machine, lot.period - 1) for lot in problem.firm_lots}
        self.lots: dict[tuple[str, int], list[Lot]] = defaultdict(list)
        self._arriving: dict[tuple[str, int], Lot] = {}
        for lot in plan.lots:
            if lot.quantity:
                lead_time = self.operations.of(lot.item, lot.machine).lead_time
                self._arriving[lot.item, lot.period - 1 + lead_time] = lot
            self.lots[lot.machine, lot.period - 1].append(lot)
        self.stock: dict[str, list[Any]] = defaultdict(list)
        """Each item's rows of the table `stock`."""
        for row in tables["stock"]:
            self.stock[row["item"]].append(row)
        self.used = {
            (row["machine"], row["period"] - 1): row["run_time"] + row["setup_time"]
            for row in tables["load"]
        }
        self.resources = {
            (row["resource"], row["period"] - 1): row["capacity"] - row["used"]
            for row in tables.get("resources", ())
        }
        self.storage = [row["capacity"] - row["used"] for row in tables.get("storage", ())]
        self._spare: dict[str, list[float]] = {}
        self._unmet: dict[str, list[float]] = {}

    def unmet(self, item: Item) -> list[float]:
        """What it has late, or loses, in each period."""
        if item.name not in self._unmet:
            column = "late" if item.lost_sale_cost is None else "lost"
            self._unmet[item.name] = [row[column] for row in self.stock[item.name]]
        return self._unmet[item.name]

    def next_to_arrive(self, name: str, t: int) -> Lot | None:
        """The item's first lot to reach stock after a period."""
        later = (self._arriving.get((name, u)) for u in range(t + 1, self.problem.period_count))
        return next(filter(None, later), None)

    def time(self, machine: Machine, t: int) -> float:
        """With all overtime."""
        return max(machine.limit(t) - self.used[machine.name, t], 0.0)

    def overtime(self, machine: Machine, t: int, time: float) -> float:
        """How much of some more work would be overtime."""
        capacity = machine.capacity[t] if machine.capacity else math.inf
        return min(max(self.used[machine.name, t] + time - capacity, 0.0), time)

    def spare_stock(self, name: str, t: int) -> float:
        """What could be taken of a component in a period, without leaving it short later."""
        if name not in self._spare:
            pairs = zip(self.stock[name], hard_safety(self.items[name]), strict=True)
            free = [max(row["stock"] - safety, 0.0) for row, safety in pairs]
            self._spare[name] = list(accumulate(reversed(free), min))[::-1]
        return self._spare[name][t]

    def is_set_up(self, item: Item, machine: Machine, t: int) -> bool:
        return any(lot.item == item.name for lot in self.lots[machine.name, t]) or (
            any(lot.item == item.name and lot.carried for lot in self.lots[machine.name, t - 1])
            if t
            else machine.initial_setup == item.name
        )

    def last_item(self, machine: Machine, t: int) -> str | None:
        """What the machine is set up for at the end of a period."""
        keeps = self.problem.carry_over != "none" and not machine.supplier
        for earlier in range(t, -1 if keeps else t - 1, -1):
            if lots := self.lots[machine.name, earlier]:
                return lots[-1].item
        return machine.initial_setup
