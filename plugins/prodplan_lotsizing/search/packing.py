"""Builds a schedule from the lots that one would like to make.

It takes the bill of materials level by level. Within a level it works backwards in time: what does
not fit a period moves to the one before. What the first period cannot take goes forwards again, if
it may be late, and otherwise overloads that period, until other lots have been put off.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import Any

from prodplan.toolkit import np
from prodplan_lotsizing.model.constraints import may_carry
from prodplan_lotsizing.model.schedule import Schedule
from prodplan_lotsizing.model.shop import Shop
from prodplan_lotsizing.search.arrays import item_arrays
from prodplan_lotsizing.search.candidate import Candidate, candidate_of
from prodplan_lotsizing.search.exchanging import make_room
from prodplan_lotsizing.search.loading import Loading
from prodplan_lotsizing.search.lot_sizes import Wishes, lot_sizes, may_fall_short, rounded
from prodplan_lotsizing.search.postponing import postpone


def lot_for_lot(shop: Shop) -> Candidate:
    """Each demand in its own period, or earlier where that is full."""
    return candidate_of(shop, pack(shop, Wishes()))


def first_candidate(shop: Shop) -> Candidate:
    """Lot for lot. Where that breaks a limit, less is made of what may stay unmet."""
    candidate = lot_for_lot(shop)
    if not candidate.breach or shop.features.isdisjoint(("open_backlog", "lost_sales")):
        return candidate
    items, net = item_arrays(shop), np.array(shop.net)
    is_optional = items.may_lose | (items.may_wait & shop.problem.open_backlog)
    for share in (0.5, 0.0):
        made = net * np.where(is_optional, share, 1.0)
        if not (smaller := candidate_of(shop, pack(shop, Wishes(made)))).breach:
            return smaller
    return candidate


def pack(shop: Shop, wishes: Wishes) -> Schedule:
    loading, items = Loading(shop), item_arrays(shop)
    wished = defaultdict(lambda: None) if wishes.made is None else wishes.made
    for level in _levels(shop):
        given = _net_arrivals(loading, level)
        sizes = {i: lot_sizes(shop, i, wished[i], given[i]) for i in level if shop.eligible[i]}
        _Packer(loading, wishes, sizes).pack()
        if min(map(min, loading.room)) < 0:
            spare = (
                items.supply + _net_arrivals(loading, level).cumsum(1) - items.due - items.reserve
            )
            postpone(loading, {i: spare[i].tolist() for i in level})
    return loading.schedule()


def _net_arrivals(loading: Loading, level: list[int]) -> Any:
    """What the lots so far bring of a level's items, less what they take, by item and period."""
    shop, members, periods = loading.shop, set(level), len(loading.shop.periods)
    flows = [[0.0] * (periods + 1) for _ in shop.items]
    for (i, m, t), quantity in loading.quantity.items():
        flows[i][min(t + shop.operations[i][m].lead_time, periods)] += quantity
        if shop.components[i] and not shop.centres[m].machine.supplier:
            for c in members & shop.components[i].keys():
                flows[c][t] -= shop.components[i][c] * quantity
    return np.array(flows)[:, :-1]


def _levels(shop: Shop) -> list[list[int]]:
    levels = defaultdict(list)
    for i in shop.parents_first:
        levels[shop.levels[i]].append(i)
    return [levels[at] for at in sorted(levels)]


class _Packer:
    def __init__(self, loading: Loading, wishes: Wishes, sizes: dict[int, list[float]]) -> None:
        self.loading, self.shop, self.wishes = loading, loading.shop, wishes
        shop, self.first = self.shop, self.shop.problem.frozen_periods
        self.lots: list[dict[int, float]] = [defaultdict(float) for _ in shop.periods]
        """The quantities to make in each period, if they fit."""
        self.arrival: dict[tuple[int, int], int] = {}
        for i, own in sizes.items() if self.first < len(shop.periods) else ():
            for arrival, quantity in enumerate(own):
                if quantity:
                    lead = shop.operations[i][self._wished_machines(i, arrival)[0]].lead_time
                    t = max(arrival - lead, self.first)
                    self.lots[t][i] += quantity
                    self.arrival.setdefault((i, t), arrival)
        self.pending: dict[int, float] = {}
        self.due: dict[int, int] = {}
        """The arrival of each pending quantity's earliest part."""
        self.may_fall_short = {i for i in sizes if may_fall_short(shop, i)}

    def _wished_machines(self, i: int, arrival: int) -> Sequence[int]:
        wishes, eligible = self.wishes, self.shop.eligible[i]
        if len(wishes.pools) > 1 and wishes.made[i, arrival]:
            return wishes.pools[wishes.pool[i][arrival]]
        return (
            sorted(eligible, key=lambda m: self.shop.operations[i][m].lead_time)
            if self.shop.features
            else eligible
        )

    def pack(self) -> None:
        periods, machines = self.shop.periods[self.first :], range(len(self.shop.centres))
        for t in reversed(periods):
            for i, quantity in self.lots[t].items():
                self.pending[i] = self.pending.get(i, 0.0) + quantity
                self.due[i] = self.arrival[i, t]
            kept = {self.loading.ready.get((m, t + 1), -1): m for m in machines}
            ready = {i: m for i, m in kept.items() if i in self.pending}
            ready |= self._choose_carries(t, ready)
            work = {i: self._work(i) for i in self.pending}
            spared = sum(self.shop.operations[i][m].setup_time for i, m in ready.items())
            excess = sum(work.values()) - spared - sum(self.loading.room[t])
            # What the period before has no room for stays here, for others to be put off.
            stays = t == self.first or (self.wishes.stay and max(excess, 0) >= self._slack(t - 1))
            for i in self._in_order(t, ready, work, excess):
                must = stays and (
                    i not in self.may_fall_short or (t > self.first and self._must_close(i))
                )
                self._place(i, t, ready.get(i), must=must)
        self._catch_up(periods[1:])

    def _must_close(self, i: int) -> bool:
        return self.shop.items[i].backlog_cost is not None and not self.shop.problem.open_backlog

    def _slack(self, t: int) -> float:
        """The time that a period's wished lots leave free."""
        shop, work = self.shop, 0.0
        for i, quantity in self.lots[t].items():
            own = shop.operations[i][shop.eligible[i][0]]
            work += own.unit_time * quantity + own.setup_time * ((i, t) not in self.wishes.inherits)
        return sum(self.loading.room[t]) - work

    def _catch_up(self, periods: range) -> None:
        items, last = self.shop.items, self.shop.periods[-1]
        waiting = [i for i in self.pending if items[i].backlog_cost is not None]
        waiting.sort(
            key=lambda i: -(items[i].backlog_cost or 0.0) * self.pending[i] / self._work(i)
        )
        self.due = dict.fromkeys(waiting, last)
        for t in periods:
            for i in (i for i in waiting if i in self.pending):
                self._place(i, t, None, must=False)
        for i in () if self.shop.problem.open_backlog else waiting:
            if i in self.pending:
                lead = min(self.shop.operations[i][m].lead_time for m in self.shop.eligible[i])
                self._place(i, max(last - lead, self.first), None, must=True)

    def _choose_carries(self, t: int, taken: Collection[int]) -> dict[int, int]:
        """The items that start the period set up, and their machines."""
        shop, loading, machines = self.shop, self.loading, range(len(self.shop.centres))
        chosen = {
            i: m
            for m in machines
            if (i := loading.ready.get((m, t), -1)) in self.pending and i not in taken
        }
        free = {m for m in machines if (m, t) not in loading.ready and loading.may_carry_on(m)}
        if t <= self.first or not free:
            return chosen

        def merit(i: int) -> tuple[bool, bool, float, float]:
            time, cost = shop.setup((i, shop.eligible[i][0], t))
            return (i, self.due[i]) in self.wishes.inherits, i in self.lots[t - 1], cost, time

        for i in sorted(self.pending, key=merit, reverse=True):
            if not free or not any(merit(i)[:2]):
                break
            suitable = [
                m for m in self._machines(i, t)[0] if m in free and self._may_carry(i, m, t)
            ]
            if suitable and i not in taken and i not in chosen:
                m = chosen[i] = max(suitable, key=loading.room[t].__getitem__)
                free.remove(m)
                loading.carry_into((i, m, t))
        return chosen

    def _may_carry(self, i: int, m: int, t: int) -> bool:
        loading, before, least = self.loading, (i, m, t - 1), self.shop.operations[i][m].min_lot
        if not (
            may_carry(self.shop, before) and loading.has_place(before) and loading.room[t][m] > 0
        ):
            return False
        is_in_time = self.shop.arrival(before) <= self.arrival.get((i, t - 1), self.due[i])
        has_least = least <= self.lots[t - 1].get(i, 0.0) and least < loading.most(before)
        return is_in_time and has_least and (i, m, t) not in loading.setups

    def _machines(self, i: int, t: int) -> tuple[Sequence[int], Sequence[int]]:
        """Those wished for, and all, that can take the pending quantity in time."""
        shop, due = self.shop, self.due[i]
        groups = self._wished_machines(i, due), shop.eligible[i]
        if not shop.features:
            return groups
        wished, others = (
            [
                m
                for m in group
                if shop.arrival((i, m, t)) <= due and self.loading.has_place((i, m, t))
            ]
            for group in groups
        )
        return wished or others, others

    def _work(self, i: int) -> float:
        operation = self.shop.operations[i][self.shop.eligible[i][0]]
        return operation.unit_time * self.pending[i] + operation.setup_time or 1e-300

    def _in_order(
        self, t: int, ready: Collection[int], work: dict[int, float], excess: float
    ) -> list[int]:
        """The lots that stay, largest first so that they pack well, then those that may move."""
        shop = self.shop

        def cost_of_moving(i: int) -> float:
            if t == self.first:
                waiting = shop.items[i].backlog_cost or shop.items[i].lost_sale_cost or 0.0
                return waiting * self.pending[i] / work[i] if i in self.may_fall_short else np.inf
            saved = shop.setup((i, shop.eligible[i][0], t)).cost * (i in self.lots[t - 1])
            return (shop.holding_cost(i, t - 1) * self.pending[i] - saved) / work[i]

        costs = {i: cost_of_moving(i) for i in self.pending if i not in ready}
        others = sorted(costs, key=costs.__getitem__)
        moving = 0
        while excess > 0 and moving < len(others) and costs[others[moving]] < np.inf:
            excess -= work[others[moving]]
            moving += 1
        staying = sorted(others[moving:], key=lambda i: (len(shop.eligible[i]), -work[i]))
        return [*ready, *staying, *others[:moving][::-1]]

    def _place(self, i: int, t: int, ready_on: int | None, *, must: bool) -> None:
        """Places the pending quantity, or what fits of it. With `must`, the rest overloads."""
        room, (wished, others) = self.loading.room[t].__getitem__, self._machines(i, t)
        best = max(wished, key=room, default=None) if ready_on is None else ready_on
        if best is not None and not self._fits(i, best, t) and self._may_gather(i, t):
            make_room(self.loading, (i, best, t), self.pending[i])
        if best is not None and self._fits(i, best, t):
            return self._load(i, best, t, self.pending[i])
        if ready_on is not None:
            self._load_part(i, ready_on, t)
        for m in sorted(others, key=room, reverse=True):
            if i in self.pending and self._fits(i, m, t):
                return self._load(i, m, t, self.pending[i])
            if i in self.pending and ready_on is None and (not must or t == self.first):
                self._load_part(i, m, t)
        if must and i in self.pending:
            is_open = [m for m in self.shop.eligible[i] if self.shop.decided((i, m, t)) is None]
            if machines := others or is_open:
                self._load(
                    i, max(machines, key=lambda m: self.loading.most((i, m, t))), t, self.pending[i]
                )
        return None

    def _may_gather(self, i: int, t: int) -> bool:
        """Whether the period's free time, on several machines, is enough for most of the lot."""
        free = [room for room in self.loading.room[t] if room > 0]
        return len(free) > 1 and sum(free) >= self._work(i) / 2

    def _fits(self, i: int, m: int, t: int) -> bool:
        least = self.shop.operations[i][m].min_lot
        return self.loading.has_place((i, m, t)) and max(
            self.pending[i], least
        ) <= self.loading.most((i, m, t)) * (1 + 1e-12)

    def _least(self, i: int, m: int, t: int) -> float:
        """What must be added to a cell for its lot to reach the minimum."""
        cell, least = (i, m, t), self.shop.operations[i][m].min_lot
        if not least or (self.loading.is_set_up(cell) and cell not in self.loading.setups):
            return 0.0
        missing = max(least - self.loading.quantity.get(cell, 0.0), 0.0)
        return rounded(missing, self.shop.items[i].lot_multiple, up=True)

    def _load_part(self, i: int, m: int, t: int) -> None:
        """Fills the shift, if that is worth a setup, and leaves enough for another lot."""
        loading, cell, operation = self.loading, (i, m, t), self.shop.operations[i][m]
        leaves = 0.0 if t and i in self.lots[t - 1] else operation.min_lot
        part = rounded(
            min(loading.most(cell), self.pending[i] - leaves),
            self.shop.items[i].lot_multiple,
            up=False,
        )
        least = self._least(i, m, t)
        if cell in loading.setups and least:
            self._load(i, m, t, max(part, least))
        elif part > 0 and part >= least and loading.has_place(cell):
            is_short = loading.room[t][m] < 2 * loading.setup_time(cell)
            if t == self.first or not is_short:
                self._load(i, m, t, part)

    def _load(self, i: int, m: int, t: int, quantity: float) -> None:
        self.loading.add((i, m, t), max(quantity, self._least(i, m, t)))
        self.pending[i] -= quantity
        if self.pending[i] <= 1e-9 * self.shop.sizes[i]:
            del self.pending[i]
