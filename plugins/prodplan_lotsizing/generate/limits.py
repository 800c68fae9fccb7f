"""Sets a drawn plant's limits by its plan of making each need just in time, so that one exists."""

import math
from collections import defaultdict
from itertools import accumulate

import attrs

from prodplan import every_period
from prodplan_lotsizing.analysis.materials import parents_of
from prodplan_lotsizing.analysis.operations import Operations
from prodplan_lotsizing.data import FirmLot, Item, Machine, Resource, in_period
from prodplan_lotsizing.generate.design import Design
from prodplan_lotsizing.problem import LotSizing

Made = dict[str, list[float]]
"""For each item, its lot of each period."""


def with_limits(design: Design, plant: LotSizing) -> LotSizing:
    wanted = design.lead_time, design.levels - 1, design.resources, design.frozen_periods
    if not (any(wanted) or design.max_lots or design.unlimited_capacity) and design.storage is None:
        return plant
    items, made = _just_in_time(plant)
    machines = _machines(design, plant, made)
    firm_lots, machines = _frozen(design, plant, made, machines)
    resources = []
    for first in range(design.resources):
        name, users = f"R{first + 1}", slice(first, None, design.resources)
        items[users] = [attrs.evolve(item, uses={name: 1}) for item in items[users]]
        used = map(sum, zip(*(made[item.name] for item in items[users]), strict=True))
        resources.append(Resource(name, every_period(max(used))))
    storage = None
    if design.storage is not None:
        mean_demand = sum(sum(item.demand) for item in items) / design.periods
        storage = round(design.storage * mean_demand + design.safety_stock * design.items, 2)
    return attrs.evolve(
        plant,
        items=items,
        machines=[*machines, *plant.machines[design.machines :]],
        resources=resources,
        storage=None if storage is None else every_period(storage),
        frozen_periods=design.frozen_periods,
        firm_lots=firm_lots,
    )


def _just_in_time(plant: LotSizing) -> tuple[list[Item], Made]:
    """What is needed before a lot can arrive becomes a receipt. Parents come first."""
    items, made, parents = [], dict[str, list[float]](), parents_of(plant)
    for item in plant.items:
        lots, spare = [0.0] * plant.period_count, 0.0
        receipts = list(item.receipts or lots)
        for t, due in enumerate(item.demand):
            spare += receipts[t] - due - sum(made[name][t] for name in parents.get(item.name, ()))
            if spare < 0 and t < item.lead_time:
                receipts[t], spare = receipts[t] - spare, 0.0
            elif spare < 0:
                lot, step = max(-spare, item.min_lot), item.lot_multiple
                lots[t - item.lead_time] = step * math.ceil(lot / step) if step else lot
                spare += lots[t - item.lead_time]
        items.append(attrs.evolve(item, receipts=receipts if any(receipts) else None))
        made[item.name] = lots
    return items, made


def _machines(design: Design, plant: LotSizing, made: Made) -> list[Machine]:
    machines = list(plant.machines[: design.machines])
    periods = [[lot for lot in lots if lot] for lots in zip(*made.values(), strict=True)]
    if design.levels > 1:
        loads = accumulate(sum(lots) + design.setup_time * len(lots) for lots in periods)
        pace = max(load / period for period, load in enumerate(loads, 1))
        capacity = every_period(round(pace / (1 - design.slackness) / design.machines, 2))
        machines = [attrs.evolve(machine, capacity=capacity) for machine in machines]
    if design.max_lots:
        most = math.ceil(max(map(len, periods)) / design.machines) + 1
        machines = [attrs.evolve(machine, max_lots=most) for machine in machines]
    if design.unlimited_capacity:
        machines = [attrs.evolve(machine, capacity=None) for machine in machines]
    return machines


def _frozen(
    design: Design, plant: LotSizing, made: Made, machines: list[Machine]
) -> tuple[list[FirmLot], list[Machine]]:
    """The machines take the lots in turn, and get the time that those need."""
    operations, firm_lots = Operations(plant), []
    longest = max((row.time for row in plant.changeovers), default=0.0)
    needed: dict[tuple[str, int], float] = defaultdict(float)
    for t in range(design.frozen_periods):
        for turn, name in enumerate(name for name, lots in made.items() if lots[t]):
            machine, quantity = machines[turn % len(machines)].name, made[name][t]
            firm_lots.append(FirmLot(name, machine, t + 1, quantity))
            own = operations.of(name, machine)
            needed[machine, t] += own.unit_time * quantity + max(own.setup_time, longest)

    def with_room(machine: Machine) -> Machine:
        if not (needed and machine.capacity):
            return machine
        times = [
            max(in_period(machine.capacity, t), math.ceil(needed[machine.name, t]))
            for t in range(design.periods)
        ]
        return attrs.evolve(machine, capacity=times)

    return firm_lots, [with_room(machine) for machine in machines]
