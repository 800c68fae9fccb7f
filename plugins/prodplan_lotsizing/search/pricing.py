"""A Lagrangian bound: time and carry-overs get prices, and each item is planned alone.

Each group of machines that some item is tied to is pooled, so the bound holds for the real
machines. The items are solved together, in arrays, by Zangwill's recursion with carry-overs added.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from prodplan.toolkit import np
from prodplan_lotsizing.model.shop import Shop

_MOST_GROUPS = 32
_FRESH, _AFTER_LOT, _AFTER_IDLE_SETUP, _FREE = range(4)
_STALLS_BEFORE_HALVING = 8
_SMALLEST_STEP = 2e-3


class ItemPlans(NamedTuple):
    """Each item's best plan at some prices. The arrays are by item and period."""

    cost: float
    made: Any
    setups: Any
    carried: Any


class Pricing:
    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        items = shop.items

        def column(values: Any) -> Any:
            return np.array(list(values), dtype=float)[:, None]

        self.unit_time = column(item.unit_time for item in items)
        self.setup_time = column(item.setup_time for item in items)
        self.setup_cost = column(item.setup_cost for item in items)
        self.holding_cost = column(item.holding_cost for item in items)
        self.backlog_cost = column(item.backlog_cost or 0 for item in items)
        self.may_be_late = np.array([item.backlog_cost is not None for item in items])
        self.starts_ready = np.array(
            [any(i in lane.initial for lane in shop.lanes) for i in range(len(items))]
        )
        self.net = np.array(shop.net, dtype=float)
        start = np.zeros((len(items), 1))
        self.due_before = np.hstack([start, self.net.cumsum(1)])
        self.moment_before = np.hstack([start, (self.net * np.array(shop.periods)).cumsum(1)])
        homes = [frozenset(each) for each in shop.homes]
        everywhere = frozenset(range(len(shop.lanes)))
        groups = [each for each in dict.fromkeys([everywhere, *homes]) if each][:_MOST_GROUPS]
        self.items_in = np.array([[home <= group for home in homes] for group in groups], float)
        self.lanes_in = np.array(
            [[m in group for m in sorted(everywhere)] for group in groups], float
        )
        self.capacity = np.array([lane.capacity for lane in shop.lanes])
        self.overtime = np.array([lane.limit for lane in shop.lanes]) - self.capacity
        self.overtime_cost = column(lane.machines[0].overtime_cost for lane in shop.lanes)
        self.time_prices = np.zeros((len(groups), len(shop.periods)))

    def machine_prices(self) -> list[list[float]]:
        """The price of time by machine and period, at the best bound so far."""
        prices: list[list[float]] = (self.lanes_in.T @ self.time_prices).tolist()
        return prices

    def ascend(self, target: Callable[[], float]) -> Iterator[tuple[float, ItemPlans]]:
        """Subgradient steps toward `target()`, a plan's cost. Yields each bound and its plans."""
        prices = np.zeros((2, *self.time_prices.shape))
        # Time is measured in lots, so that both kinds of price move at one pace.
        work = float((self.unit_time * self.net).sum() + self.setup_time.sum()) or 1.0
        scale = np.array([max(int((self.net > 0).sum()), 1) / work, 1.0])[:, None, None]
        direction, best, step, stalls = np.zeros_like(prices), -np.inf, 1.0, 0
        while step > _SMALLEST_STEP:
            bound, plans, excess = self._bound_at(prices)
            yield bound, plans
            if bound > best + 1e-6 * abs(bound):
                best, stalls, self.time_prices = bound, 0, prices[0]
            elif (stalls := stalls + 1) == _STALLS_BEFORE_HALVING:
                step, stalls = step / 2, 0
            direction = 0.4 * excess * scale + 0.6 * direction
            movable = np.where((prices > 0) | (direction > 0), direction, 0.0)
            size = float((movable**2).sum())
            if size < 1e-12:
                return
            distance = max(min(target() - bound, 0.1 * abs(best) + best - bound + 1e-9), 0.0)
            prices = np.maximum(prices + step * 0.4 * distance / size * movable * scale, 0.0)

    def _bound_at(self, prices: Any) -> tuple[float, ItemPlans, Any]:
        time_prices, carry_prices = prices
        plans = self._plan_items(self.items_in.T @ time_prices, self.items_in.T @ carry_prices)
        overtime = self.overtime * (self.lanes_in.T @ time_prices > self.overtime_cost)
        time = self.lanes_in @ (self.capacity + overtime)
        slots = np.broadcast_to(self.lanes_in.sum(1)[:, None], time.shape)
        work = self.unit_time * plans.made + self.setup_time * plans.setups
        bound = plans.cost + self.shop.opening_cost + (self.overtime_cost * overtime).sum()
        bound -= (time_prices * time).sum() + (carry_prices * slots).sum()
        excess = np.array([self.items_in @ work - time, self.items_in @ plans.carried - slots])
        return float(bound), plans, excess

    def _plan_items(self, time_price: Any, carry_price: Any) -> ItemPlans:
        """`done[t]` is the least cost of the demand before t, and `ready[t]` that of a lot in t."""
        count, periods = self.net.shape
        rows, when = np.arange(count), np.arange(periods)
        unit = self.unit_time * time_price
        setup = self.setup_cost + self.setup_time * time_price
        due, moment = self.due_before, self.moment_before
        done, ready = np.zeros((count, periods + 1)), np.zeros((count, periods))
        made_in, way, late_from = (np.zeros((count, periods), int) for _ in range(3))
        fresh = np.full(count, np.inf)
        for t in range(periods):
            late = due[:, t, None] - due[:, : t + 1]
            waiting = t * late - (moment[:, t, None] - moment[:, : t + 1])
            before = done[:, : t + 1] + unit[:, t, None] * late + self.backlog_cost * waiting
            late_from[:, t] = np.where(self.may_be_late, before.argmin(1), t)
            base = before[rows, late_from[:, t]]
            ways = np.full((4, count), np.inf)
            ways[_FRESH] = base + setup[:, t]
            if t == 0:
                ways[_FREE] = np.where(self.starts_ready, base, np.inf)
            elif self.shop.carry_over == "adjacent":
                ways[_AFTER_LOT] = fresh + (unit * self.net + carry_price)[:, t - 1]
                ways[_AFTER_IDLE_SETUP] = base + setup[:, t - 1] + carry_price[:, t - 1]
            elif self.shop.carry_over == "unlimited":
                # Looser than the rule: any item may be carried in, wherever it was set up.
                ways[_FREE] = base + carry_price[:, t - 1]
            fresh, way[:, t], ready[:, t] = ways[_FRESH], ways.argmin(0), ways.min(0)
            lot = due[:, t + 1, None] - due[:, : t + 1]
            held = moment[:, t + 1, None] - moment[:, : t + 1] - when[: t + 1] * lot
            served = ready[:, : t + 1] + unit[:, : t + 1] * lot + self.holding_cost * held
            made_in[:, t] = served.argmin(1)
            done[:, t + 1] = served[rows, made_in[:, t]]
            idle = (self.net[:, t] == 0) & (done[:, t] <= done[:, t + 1])
            done[idle, t + 1], made_in[idle, t] = done[idle, t], -1
        return ItemPlans(float(done[:, -1].sum()), *self._trace(made_in, way, late_from))

    def _trace(self, made_in: Any, way: Any, late_from: Any) -> tuple[Any, Any, Any]:
        """Follows the recursion's choices back from the last period, for all items at once."""
        made, setups, carried = (np.zeros(self.net.shape) for _ in range(3))
        rows = np.arange(len(made))
        end = np.full(len(made), len(self.shop.periods))
        carries_on = np.zeros(len(made), bool)
        while len(i := rows[end > 0]):
            t = np.where(carries_on[i], end[i] - 1, made_in[i, end[i] - 1])
            end[i[t < 0]] -= 1
            i, t = i[t >= 0], t[t >= 0]
            how = np.where(carries_on[i], _FRESH, way[i, t])
            first = np.where(how == _AFTER_LOT, t, late_from[i, t])
            made[i, t] = self.due_before[i, end[i]] - self.due_before[i, first]
            setups[i, t] += how == _FRESH
            setups[i, t - 1] += how == _AFTER_IDLE_SETUP
            carried[i, t - 1] += (how != _FRESH) & (t > 0)
            end[i], carries_on[i] = first, how == _AFTER_LOT
        return made, setups, carried
