"""What the families of the plant model share: its terms, and the window that they cover."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

from prodplan.toolkit import mip
from prodplan_lotsizing.model.constraints import Sum, carried_in, require, total
from prodplan_lotsizing.model.schedule import Schedule
from prodplan_lotsizing.model.shop import Cell, Shift, Shop


class Window(NamedTuple):
    """The part of a schedule that a model may change."""

    free: frozenset[Cell]
    """The cells that may be switched on or off."""
    flexible: Collection[int]
    """The items whose quantities may change: all with a free cell, and their components."""

    @classmethod
    def everything(cls, shop: Shop) -> Window:
        return cls(frozenset(shop.cells()), range(len(shop.items)))


class Limit(NamedTuple):
    """A field of the problem that is the right side of a row."""

    table: str | None
    row: int
    field: str
    period: int
    size: float
    """What a large lot takes of it."""


class Variables:
    """A term is a variable, an expression, or a number where the window leaves it as it is."""

    def __init__(
        self,
        shop: Shop,
        model: mip.Model,
        current: Schedule,
        window: Window,
        penalty: float | None,
        soft_limits: bool,
    ) -> None:
        self.shop, self.model, self.current, self.window = shop, model, current, window
        self.flexible = frozenset(window.flexible)
        self.cells: dict[int, list[Cell]] = defaultdict(list)
        """For each item, where it may be on."""
        ready = {(i, m, t + 1) for i, m, t in current.carried}
        for cell in sorted(
            {*current.quantity, *current.setups, *current.carried, *ready, *window.free}
        ):
            self.cells[cell[0]].append(cell)
        self.made: dict[Cell, Any] = dict(current.quantity)
        self.setup: dict[Cell, Any] = {}
        self.carried: dict[Cell, Any] = {}
        self.stock: dict[int, list[Any]] = {}
        self.late: dict[int, list[Any]] = {}
        self.lost: dict[int, list[Any]] = {}
        self.setup_times: dict[Shift, Sum] = defaultdict(list)
        self.costs: Sum = []
        self.start: dict[mip.Var, float] = {}
        """The integers of the current schedule."""
        self.limits: dict[Limit, mip.Constr] = {}
        self.penalty = penalty
        self.is_rigid = penalty is None and not soft_limits
        """Whether the planner's limits hold as they are, so that other rows may rely on them."""

    def binary(self, name: str, now: bool) -> mip.Var:
        var = self.model.add_var(name, var_type=mip.BINARY)
        self.start[var] = float(now)
        return var

    def carried_in(self, cell: Cell) -> Any:
        return carried_in(self.shop, self.carried, cell)

    def on(self, cell: Cell) -> mip.LinExpr:
        """At least 1 where the machine is set up for the item at some time in the period."""
        return total([(1, self.setup.get(cell, 0)), (1, self.carried_in(cell))])

    def is_surely_on(self, cell: Cell) -> bool:
        on = self.on(cell)
        return bool(on.const + sum(min(factor, 0) for factor in on.expr.values()) >= 1)

    def room(self, shift: Shift) -> float:
        """The time that a shift's work can take."""
        m, t = shift
        return self.shop.centres[m].limit[t] if self.is_rigid else math.inf

    def pay_for_setup(self, shift: Shift, time: float, cost: float, term: Any) -> None:
        self.setup_times[shift].append((time, term))
        self.costs.append((cost, term))

    def require(self, terms: Iterable[tuple[float, Any]], limit: float, name: str) -> None:
        require(self.model, terms, limit, name)

    def breach(self, size: float) -> Any:
        """How far a rule gives way, where the model has a penalty for each `size` of that."""
        if self.penalty is None:
            return 0
        slack = self.model.add_var()
        self.costs.append((self.penalty / size, slack))
        return slack

    def limit(self, limit: Limit, terms: Sum, most: float, name: str) -> None:
        """A limit that a planner has set, and might raise."""
        row = total([*terms, (-1, self.breach(limit.size))])
        if row.expr:
            self.limits[limit] = self.model.add_constr(row <= most, name)

    def leeway(self, limit: Limit) -> Any:
        """How far a field rises that stands in several rows, or among other terms."""
        if self.is_rigid:
            return 0
        rise = self.model.add_var()
        self.limit(limit, [(1, rise)], 0, "")
        return rise
