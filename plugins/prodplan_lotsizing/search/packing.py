"""Builds a schedule backwards in time from the lots that one would like to make."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from prodplan_lotsizing.model.families import may_carry
from prodplan_lotsizing.model.shop import Cell, Schedule, Shop
from prodplan_lotsizing.search.candidate import Candidate, candidate_of

LotSizes = Sequence[Sequence[float]]
"""A quantity for each item and period. Made then or earlier, they meet the demand."""


def pack(shop: Shop, lot_sizes: LotSizes, carries: Collection[tuple[int, int]] = ()) -> Schedule:
    """What does not fit a period moves to the one before, and the first takes what is left.

    `carries` are the items and periods whose setups should be carried on, where there is a choice.
    """
    packer = _Packer(shop, lot_sizes, carries)
    for t in reversed(shop.periods):
        packer.fill(t)
    return Schedule(packer.quantity, frozenset(packer.setups), frozenset(packer.carried))


class _Packer:
    def __init__(
        self, shop: Shop, lot_sizes: LotSizes, carries: Collection[tuple[int, int]]
    ) -> None:
        self.shop, self.lot_sizes, self.carries = shop, lot_sizes, carries
        self.quantity: dict[Cell, float] = {}
        self.setups: set[Cell] = set()
        self.carried: set[Cell] = set()
        self.pending: dict[int, float] = {}
        self.room: list[float] = []
        # The item that each machine must be set up for at the end of the period being filled.
        self.promised: dict[int, int] = {}

    def fill(self, t: int) -> None:
        shop = self.shop
        for i, sizes in enumerate(self.lot_sizes):
            if sizes[t] > 0:
                self.pending[i] = self.pending.get(i, 0.0) + sizes[t]
        self.room = [centre.capacity[t] if t else centre.limit[t] for centre in shop.centres]
        ready = {i: m for m, i in self.promised.items()}
        for i, m in ready.items():
            self.setups.add((i, m, t))
            self.carried.add((i, m, t))
            self.room[m] -= shop.items[i].setup_time
        self.promised = self._choose_carries(t, ready)
        ready |= {i: m for m, i in self.promised.items()}
        for i in self._in_order(t, ready):
            self._place(i, t, ready.get(i))

    def _choose_carries(self, t: int, taken: Collection[int]) -> dict[int, int]:
        """For each machine, the item that it starts the period set up for."""
        shop = self.shop
        if t == 0:
            return {
                m: i
                for m, centre in enumerate(shop.centres)
                for i in centre.initial
                if i not in taken
            }

        def merit(i: int) -> tuple[bool, bool, float, float]:
            item = shop.items[i]
            return (
                (i, t - 1) in self.carries,
                self.lot_sizes[i][t - 1] > 0,
                item.setup_cost,
                item.setup_time,
            )

        chosen: dict[int, int] = {}
        for i in sorted(self.pending, key=merit, reverse=True):
            if len(chosen) == len(shop.centres) or not any(merit(i)[:2]):
                break
            free = [
                m
                for m in shop.eligible[i]
                if m not in chosen
                and may_carry(shop, (i, m, t - 1))
                and min(self.room[m], shop.centres[m].capacity[t - 1] - shop.items[i].setup_time)
                > 0
            ]
            if free and i not in taken:
                chosen[max(free, key=self.room.__getitem__)] = i
        return chosen

    def _work(self, i: int) -> float:
        item = self.shop.items[i]
        return item.unit_time * self.pending[i] + item.setup_time

    def _in_order(self, t: int, ready: Collection[int]) -> list[int]:
        """The lots that stay, largest first so that they pack well, then those that may move."""
        items = self.shop.items

        def cost_of_moving(i: int) -> float:
            merges = t > 0 and self.lot_sizes[i][t - 1] > 0
            extra = items[i].holding_cost * self.pending[i] - items[i].setup_cost * merges
            return extra / max(self._work(i), 1e-9)

        others = sorted((i for i in self.pending if i not in ready), key=cost_of_moving)
        first = [i for i in ready if i in self.pending]
        excess = sum(map(self._work, others)) - sum(self.room)
        excess += sum(items[i].unit_time * self.pending[i] for i in first)
        moving = 0
        while t and excess > 0 and moving < len(others):
            excess -= self._work(others[moving])
            moving += 1
        staying = sorted(
            others[moving:], key=lambda i: (len(self.shop.eligible[i]), -self._work(i))
        )
        return first + staying + others[:moving][::-1]

    def _place(self, i: int, t: int, ready_on: int | None) -> None:
        item = self.shop.items[i]
        m = max(self.shop.eligible[i], key=self.room.__getitem__) if ready_on is None else ready_on
        setup_time = item.setup_time if ready_on is None else 0.0
        room, wanted = self.room[m] - setup_time, self.pending[i]
        fits = item.unit_time * wanted <= room
        if t == 0 or fits:
            quantity = wanted
        elif room > setup_time and item.unit_time:
            quantity = room / item.unit_time
        else:
            return
        self.quantity[i, m, t] = quantity
        self.room[m] = room - item.unit_time * quantity
        if ready_on is None:
            self.setups.add((i, m, t))
        if t == 0 or fits:
            del self.pending[i]
        else:
            self.pending[i] = wanted - quantity


def lot_for_lot(shop: Shop) -> Candidate:
    """Each demand in its own period, or earlier where that is full."""
    return candidate_of(shop, pack(shop, shop.net))
