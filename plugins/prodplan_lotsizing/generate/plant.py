"""Adds a plant's fields to the thesis's shop.

Each option draws from a stream of its own, so that it changes no other draw.
"""

import itertools
import random
from typing import Any

import attrs

from prodplan import InputError
from prodplan_lotsizing.data import Changeover, Component, Item, Machine, Rate
from prodplan_lotsizing.generate.design import Design
from prodplan_lotsizing.generate.limits import with_limits
from prodplan_lotsizing.generate.shop import draw_shop
from prodplan_lotsizing.problem import LotSizing

_MOST_CELLS, _MOST_ROWS = 5_000_000, 1_000_000
_WITHIN_FAMILY = 0.2
# To buy an ordinary job costs this many setups more than to make it.
_DEARER, _ORDINARY_JOB = 3, 150


def generate(design: Design, seed: int) -> LotSizing:
    _check(design)

    def stream(name: str) -> random.Random:
        return random.Random(f"{name} {seed}")

    items, machines = draw_shop(design, seed)
    items = [_with_rules(design, item, at) for at, item in enumerate(items)]
    items = _with_costs(design, items, stream("unit_cost"), stream("cost_swing"))
    items, components = _in_levels(design, items, stream("levels"))
    items = _with_receipts(design, items, stream("receipts"))
    rates = _rates(design, items, machines, stream("rate_spread"))
    suppliers = [Machine(f"S{n}", supplier=True) for n in range(1, design.suppliers + 1)]
    if suppliers:
        items, bought = _with_suppliers(design, items, [x.name for x in machines], suppliers)
        rates += bought
    changeovers = _changeovers(design, items, stream("changeovers"))
    plant = LotSizing(
        periods=design.periods,
        items=items,
        machines=[*machines, *suppliers],
        carry_over=design.carry_over or ("unlimited" if changeovers else "adjacent"),
        open_backlog=design.open_backlog,
        rates=rates,
        components=components,
        changeovers=changeovers,
    )
    return with_limits(design, plant)


def _check(design: Design) -> None:
    records = design.items + design.machines + design.suppliers + design.resources
    if records * design.periods > _MOST_CELLS:
        raise InputError(
            f"Items and machines times periods may reach {_MOST_CELLS:,}. Ask for fewer."
        )
    pairs = min(design.families or design.items, design.items) ** 2 * design.changeovers
    if max(pairs, design.items * design.machines * bool(design.rate_spread)) > _MOST_ROWS:
        raise InputError(
            f"Changeovers and rates may have {_MOST_ROWS:,} rows. Ask for families, or fewer items."
        )
    for name, most in (("levels", "items"), ("resources", "items"), ("frozen_periods", "periods")):
        if getattr(design, name) > getattr(design, most):
            raise InputError(f"There cannot be more {name} than {most}. Ask for fewer.")


def _with_rules(design: Design, item: Item, at: int) -> Item:
    fields: dict[str, Any] = {
        "min_lot": design.min_lot,
        "lot_multiple": design.lot_multiple,
        "initial_inventory": design.safety_stock,
        "safety_stock": design.safety_stock or None,
        "safety_cost": design.safety_cost,
        "max_stock": design.max_stock,
        "backlog_cost": design.backlog_cost,
        "lost_sale_cost": design.lost_sale_cost,
        "lead_time": design.lead_time,
        "family": f"F{at % design.families + 1}" if design.families else None,
    }
    return attrs.evolve(item, **fields)


def _around(value: float, spread: float, draw: random.Random) -> float:
    return float(f"{value * draw.uniform(1 - spread, 1 + spread):.4g}") if spread else value


def _with_costs(
    design: Design, items: list[Item], prices: random.Random, swings: random.Random
) -> list[Item]:
    def by_period(cost: Any) -> Any:
        if not (cost and design.cost_swing):
            return cost
        return [_around(cost, design.cost_swing, swings) for _ in range(design.periods)]

    return [
        attrs.evolve(
            item,
            setup_cost=by_period(item.setup_cost),
            holding_cost=by_period(item.holding_cost),
            unit_cost=by_period(_around(design.unit_cost, design.spread, prices)),
        )
        for item in items
    ]


def _in_levels(
    design: Design, items: list[Item], draw: random.Random
) -> tuple[list[Item], list[Component]]:
    """Only the first level keeps its demand. Each item takes one or two of the next level."""
    cuts = [-(-level * len(items) // design.levels) for level in range(design.levels + 1)]
    levels = [items[start:end] for start, end in itertools.pairwise(cuts)]
    components = [
        Component(item.name, name)
        for upper, lower in itertools.pairwise(levels)
        for at, item in enumerate(upper)
        for name in dict.fromkeys([lower[at % len(lower)].name, draw.choice(lower).name])
    ]
    parts = [attrs.evolve(item, demand=[0] * design.periods) for item in items[cuts[1] :]]
    return levels[0] + parts, components


def _with_receipts(design: Design, items: list[Item], draw: random.Random) -> list[Item]:
    def receipts(item: Item) -> list[float]:
        return [due * (draw.random() < design.receipts) for due in item.demand]

    return [attrs.evolve(x, receipts=receipts(x)) for x in items] if design.receipts else items


def _rates(
    design: Design, items: list[Item], machines: list[Machine], draw: random.Random
) -> list[Rate]:
    return [
        Rate(item.name, machine.name, unit_time=_around(item.unit_time, design.rate_spread, draw))
        for item in (items if design.rate_spread else ())
        for machine in machines
    ]


def _with_suppliers(
    design: Design, items: list[Item], machines: list[str], suppliers: list[Machine]
) -> tuple[list[Item], list[Rate]]:
    """The last third of the items can be bought too, dearer and a period later."""
    price = design.unit_cost * (1 + design.spread) + _DEARER * design.setup_cost / _ORDINARY_JOB
    sellers = {
        x.name: s.name for x, s in zip(items[-len(items) // 3 :], itertools.cycle(suppliers))
    }
    rates = [
        Rate(item, supplier, unit_cost=price, lead_time=design.lead_time + 1)
        for item, supplier in sellers.items()
    ]
    places = {item: [*machines, supplier] for item, supplier in sellers.items()}
    return [attrs.evolve(x, machines=places.get(x.name, machines)) for x in items], rates


def _changeovers(design: Design, items: list[Item], draw: random.Random) -> list[Changeover]:
    names = list(dict.fromkeys(item.family or item.name for item in items))

    def row(previous: str, following: str, share: float) -> Changeover:
        time, cost = (float(f"{share * x:.4g}") for x in (design.setup_time, design.setup_cost))
        return Changeover(previous, following, time, cost)

    rows = [row(name, name, _WITHIN_FAMILY) for name in names if design.families]
    pairs = itertools.permutations(names, 2) if design.changeovers else ()
    return rows + [row(*pair, draw.uniform(0.4, 1.6)) for pair in pairs]
