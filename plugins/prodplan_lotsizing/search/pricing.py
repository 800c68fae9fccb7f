"""A Lagrangian bound: time and carry-overs get prices, and each item is planned alone.

Each group of machines that some item is tied to is pooled, so the bound holds for the real
machines. The items are solved together, in arrays, by Zangwill's recursion with carry-overs added.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from prodplan.toolkit import np
from prodplan_lotsizing.model.shop import Shop

_MOST_GROUPS = 16
_FRESH, _AFTER_LOT, _AFTER_IDLE_SETUP, _FREE = range(4)


class ItemPlans(NamedTuple):
    """A plan for each item alone. The arrays are by item and period."""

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
            [any(i in centre.initial for centre in shop.centres) for i in range(len(items))]
        )
        self.net = np.array(shop.net, dtype=float)
        start = np.zeros((len(items), 1))
        self.due_before = np.hstack([start, self.net.cumsum(1)])
        self.moment_before = np.hstack([start, (self.net * np.array(shop.periods)).cumsum(1)])
        eligible = [frozenset(each) for each in shop.eligible]
        everywhere = frozenset(range(len(shop.centres)))
        groups = [each for each in dict.fromkeys([everywhere, *eligible]) if each][:_MOST_GROUPS]
        self.items_in = np.array(
            [[allowed <= group for allowed in eligible] for group in groups], float
        )
        self.centres_in = np.array(
            [[m in group for m in sorted(everywhere)] for group in groups], float
        )
        self.capacity = np.array([centre.capacity for centre in shop.centres])
        self.overtime = np.array([centre.limit for centre in shop.centres]) - self.capacity
        self.overtime_cost = column(centre.machines[0].overtime_cost for centre in shop.centres)

    def bound_at(self, time_prices: Any, carry_prices: Any) -> tuple[float, ItemPlans]:
        """The bound that some prices give, by group and period, and the items' plans at them."""
        cost, plans = self._plan_items(
            self.items_in.T @ time_prices, self.items_in.T @ carry_prices
        )
        machine_prices = self.centres_in.T @ time_prices
        worth = (machine_prices * self.capacity).sum() + (self.centres_in.T @ carry_prices).sum()
        worth += (np.maximum(machine_prices - self.overtime_cost, 0) * self.overtime).sum()
        return float(cost + self.shop.opening_cost - worth), plans

    def own_costs(self, plans: ItemPlans) -> Any:
        """Each item's cost of setups, holding and backlog."""
        stock = plans.made.cumsum(1) - self.due_before[:, 1:]
        waiting = np.where(stock > 0, self.holding_cost, -self.backlog_cost) * stock
        return (self.setup_cost * plans.setups + waiting).sum(1)

    def _plan_items(self, time_price: Any, carry_price: Any) -> tuple[float, ItemPlans]:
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
        return float(done[:, -1].sum()), self._trace(made_in, way, late_from)

    def _trace(self, made_in: Any, way: Any, late_from: Any) -> ItemPlans:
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
        return ItemPlans(made, setups, carried)
