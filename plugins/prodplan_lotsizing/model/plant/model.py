"""The plant model: every family that a problem's features call for."""

from __future__ import annotations

import math

from prodplan.toolkit import mip
from prodplan_lotsizing.model.constraints import (
    limit_capacity,
    overtime_variables,
    read_schedule,
    total,
)
from prodplan_lotsizing.model.plant import echelons, lots, stock
from prodplan_lotsizing.model.plant.largest_lots import LargestLots
from prodplan_lotsizing.model.plant.sequences import Sequences
from prodplan_lotsizing.model.plant.setups import Setups
from prodplan_lotsizing.model.plant.variables import Limit, Variables, Window
from prodplan_lotsizing.model.schedule import NOTHING, Schedule, states
from prodplan_lotsizing.model.shop import Shop

# The requirements that one inequality spans. Longer ones add rows and next to no strength.
_REACH = 5


def plant_size(shop: Shop) -> float:
    """About how many variables the whole model has."""
    size = 3.0 * len(shop.items)
    for items, minor in zip(shop.items_on, shop.minor_setups, strict=True):
        size += 3 * len(items) + (2 * len(items) ** 2 if minor is None else 0)
    return size * len(shop.periods)


class PlantModel:
    """Fills a model of the whole problem, or of a window on the `current` schedule.

    With a `penalty`, the planner's limits give way, at that price for a large lot's worth.
    With `soft_limits` no row but their own depends on them, so that they can be moved.
    Where the setups will be fixed, there is no gain in being `tight`.
    """

    def __init__(
        self,
        shop: Shop,
        model: mip.Model,
        current: Schedule = NOTHING,
        window: Window | None = None,
        *,
        penalty: float | None = None,
        soft_limits: bool = False,
        tight: bool = True,
        largest: LargestLots | None = None,
    ) -> None:
        current, window = _keeping_families(shop, current), window or Window.everything(shop)
        self.variables = variables = Variables(shop, model, current, window, penalty, soft_limits)
        sequenced = {m for m, minor in enumerate(shop.minor_setups) if minor is None}
        self.setups = Setups(variables, set(range(len(shop.centres))) - sequenced)
        self.sequences = Sequences(variables, sequenced)
        lots.make_when_set_up(variables, largest or LargestLots(shop))
        lots.keep_minimum_lots(variables)
        if "resources" in shop.features:
            lots.share_resources(variables)
        for i in window.flexible:
            stock.balance_stock(variables, i)
            stock.keep_safety_stock(variables, i)
            stock.limit_stock(variables, i)
        if "storage" in shop.features:
            stock.limit_storage(variables)
        _limit_capacity(variables)
        if tight and (variables.is_rigid or not shop.features):
            echelons.cover_requirements(variables, _REACH)
        model.objective = total(variables.costs)

    def schedule(self) -> Schedule:
        variables = self.variables
        schedule = read_schedule(variables.made, variables.setup, variables.carried)
        return schedule._replace(order=self.setups.orders() | self.sequences.orders())


def _limit_capacity(variables: Variables) -> None:
    shop, model = variables.shop, variables.model
    extra, overtime_cost = overtime_variables(shop, model)
    variables.costs.append((1, overtime_cost))
    for m, centre in enumerate(shop.centres):
        for t in shop.periods if variables.penalty and centre.limit[0] < math.inf else ():
            extra[m, t] += variables.breach(shop.lot_time)
    rows = limit_capacity(shop, model, variables.made, variables.setup_times, extra)
    variables.limits |= {
        Limit("machines", m, "capacity", t, shop.lot_time): row for (m, t), row in rows.items()
    }


def _keeping_families(shop: Shop, schedule: Schedule) -> Schedule:
    """A machine stays set up for a family even where a tidy schedule shows no carry-over."""
    if not (schedule.setups or schedule.quantity) or not any(shop.minor_setups):
        return schedule
    kept = {
        (last, m, t - 1)
        for (m, t), last, _ in states(shop, schedule)
        if t and last is not None and shop.minor_setups[m]
    }
    return schedule._replace(carried=schedule.carried | kept)
