"""Cools the lots down, and keeps the penalties where the search just stays within the limits."""

from __future__ import annotations

import random
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from prodplan_lotsizing.model.schedule import Schedule
from prodplan_lotsizing.model.shop import Shop
from prodplan_lotsizing.search.candidate import Candidate, Multipliers, lot_scale
from prodplan_lotsizing.search.lot_annealing import moves
from prodplan_lotsizing.search.lot_annealing.records import Plant
from prodplan_lotsizing.search.lot_annealing.setting_up import (
    clear_prices,
    load,
    plant_of,
    schedule_in,
)

_STAGES = 100
# Temperatures, as shares of a typical lot's cost.
_HOT, _COLD = 0.15, 0.005
_MOVES_A_LOT_FOR_FULL_HEAT = 5000
_SHARE_FITTING = 0.25
_SECONDS_BETWEEN_REPORTS = 1.0


class LotAnnealer:
    def __init__(self, shop: Shop, draw: random.Random) -> None:
        self.shop, self.draw = shop, draw
        self.plant = plant = plant_of(shop)
        self.kinds = _kinds_of_move(shop)
        self.markups = [
            np.full(len(each), 3.0) for each in (plant.shifts, plant.items, plant.limits)
        ]
        self.worth = _worth_of_a_unit(shop, plant)
        self.moves_a_second = 1e5

    def cool(
        self, candidate: Candidate, multipliers: Multipliers, heat: float, seconds: float
    ) -> Iterator[Schedule]:
        lot_cost, lots = lot_scale(self.shop, candidate)[0], len(candidate.schedule.quantity) + 1
        load(self.shop, self.plant, candidate.schedule)
        started = told = now = time.monotonic()
        while (
            progress := (now - started) / seconds
        ) < 1 and self.best_cost > multipliers.bound + 1e-9 * lot_cost:
            moves_a_lot = self.moves_a_second * seconds / lots
            hot = _HOT * heat * min(1.0, moves_a_lot / _MOVES_A_LOT_FOR_FULL_HEAT) ** 0.5
            temperature = lot_cost * hot * (min(_COLD, hot / 10) / hot) ** progress
            count = max(
                200,
                self.plant.stocks.size // 4,
                int(self.moves_a_second * min(seconds / _STAGES, 0.1)),
            )
            self.stage(
                multipliers, lot_cost, temperature, count, 1.0 if progress > 0.9 else _SHARE_FITTING
            )
            before, now = now, time.monotonic()
            self.moves_a_second = count / max(now - before, 1e-4)
            if now - told > max(_SECONDS_BETWEEN_REPORTS, lots / 3000):
                told = now
                yield self.schedule()
        yield self.schedule()

    def stage(
        self,
        multipliers: Multipliers,
        lot_cost: float,
        temperature: float,
        count: int,
        fitting: float,
    ) -> None:
        """Some moves at one temperature. A breach that stays gets dear, which drives it elsewhere.

        `fitting` is the share of the time that the search should spend within all limits.
        """
        plant = self.plant
        for own, markup in zip(
            (plant.shifts, plant.items, plant.limits), self.markups, strict=True
        ):
            own["weight"] = markup * lot_cost / own["size"]
        plant.shifts["weight"] += np.array(multipliers.prices).T.ravel()
        plant.items["weight"] += self.worth
        plant.shifts["lot_weight"] = self.markups[0] * lot_cost
        clear_prices(self.shop, plant)
        share = moves.anneal(plant, self.kinds, count, temperature, self.draw.getrandbits(31))
        penalties: Any = (
            plant.shifts["kept_penalty"],
            plant.stocks["penalty"].sum(1),
            plant.limits["penalty"],
        )
        for markup, penalty in zip(self.markups, penalties, strict=True):
            markup *= np.where(penalty > 0, 1.5, 1.08) if share < fitting else 0.9
            markup.clip(0.05, 1e5, out=markup)

    @property
    def best_cost(self) -> float:
        """The least cost without a breach since the start of `cool`."""
        return float(self.plant.state["best_cost"][0])

    def schedule(self) -> Schedule:
        return schedule_in(self.shop, self.plant)


def _worth_of_a_unit(shop: Shop, plant: Plant) -> Any:
    """What a shortage saves, and its penalty must therefore pass: making it, and its components."""
    worth = plant.costs["unit"].max((0, 1))
    for i in reversed(shop.parents_first):
        worth[i] += sum(factor * worth[c] for c, factor in shop.components[i].items())
    return worth


def _kinds_of_move(shop: Shop) -> Any:
    """Each kind, as often as it should be tried."""
    carries, has_changeovers = shop.carry_over != "none", "changeovers" in shop.features
    may_stay_short = not shop.features.isdisjoint(("lost_sales", "open_backlog"))
    shares = {
        moves.SHIFT: 10,
        moves.MERGE: 3,
        moves.RELOCATE: 7,
        moves.EXCHANGE: 4,
        moves.RESIZE: 4 if may_stay_short else 1,
        moves.CREATE: 2 if may_stay_short else 1,
        moves.REORDER: 4 if has_changeovers else carries,
        moves.CARRY: 3 * carries,
        moves.TIMELINE: 12 * (shop.carry_over == "unlimited" and has_changeovers),
    }
    return np.repeat(list(shares), list(shares.values()))
