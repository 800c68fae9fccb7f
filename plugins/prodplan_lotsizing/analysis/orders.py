"""Orders as demand, and the sequence in which an item's orders are served."""

from __future__ import annotations

import datetime
import functools
import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple, TypeVar

import attrs

from prodplan.toolkit import calendar_of, counted
from prodplan_lotsizing.data import LotSizingData, Order

Data = TypeVar("Data", bound=LotSizingData)


class Claim(NamedTuple):
    """An order, or an item's own demand of one period."""

    period: int
    quantity: float
    row: int | None
    """In `orders`."""


def due_periods(problem: LotSizingData) -> Callable[[int | datetime.date], int]:
    """Gives the period of an order's `due`. It is at least 1, and may be past the last."""
    calendar = calendar_of(problem)

    @functools.cache
    def period_of(due: int | datetime.date) -> int:
        if isinstance(due, int):
            return due
        assert calendar is not None
        return max(calendar.period_of(due), 1)

    return period_of


def with_orders_as_demand(problem: Data) -> Data:
    if not problem.orders:
        return problem
    period_of, last = due_periods(problem), problem.period_count
    demand = {item.name: list(item.demand) for item in problem.items}
    for order in problem.orders:
        if (period := period_of(order.due)) <= last:
            demand[order.item][period - 1] += order.quantity
    items = [attrs.evolve(item, demand=demand[item.name]) for item in problem.items]
    return attrs.evolve(problem, items=items, orders=())


def claims_on(problem: LotSizingData, names: Collection[str]) -> dict[str, list[Claim]]:
    """For each of these items, what is due within the horizon, in the order of serving it."""
    period_of, last = due_periods(problem), problem.period_count
    claims: dict[str, list[Claim]] = defaultdict(list)
    for row, order in enumerate(problem.orders):
        if order.item in names and (period := period_of(order.due)) <= last:
            claims[order.item].append(Claim(period, order.quantity, row))
    for item in (item for item in problem.items if item.name in names):
        claims[item.name] += [Claim(t, due, None) for t, due in enumerate(item.demand, 1) if due]

    def turn(claim: Claim) -> tuple[int, float]:
        # What has only a period is due at its end.
        due = None if claim.row is None else problem.orders[claim.row].due
        return claim.period, due.toordinal() if isinstance(due, datetime.date) else math.inf

    return {name: sorted(own, key=turn) for name, own in claims.items()}


def order_name(order: Order, row: int) -> str:
    return order.name or f"order {row + 1:,}"


def orders_left_out(problem: LotSizingData) -> Iterator[str]:
    period_of, last = due_periods(problem), problem.period_count
    if count := sum(period_of(order.due) > last for order in problem.orders):
        yield (
            f"{counted(count, 'order')} {'is' if count == 1 else 'are'} due after the last period, "
            f"{problem.period_name(last)}, and left out. To plan further ahead, raise periods."
        )
