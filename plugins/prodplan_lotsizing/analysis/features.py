"""The features that a plant adds to the thesis's problem, each with an instance that has it."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import attrs

from prodplan import Feature, every_period
from prodplan_lotsizing.data import (
    Changeover,
    Component,
    FirmLot,
    Item,
    LotSizingData,
    Machine,
    Rate,
    Resource,
    in_period,
)

Data = LotSizingData


def _of_items(
    name: str, words: str, used: Callable[[Item], object], example: Callable[[Item], dict[str, Any]]
) -> Feature:
    """A feature that one column of the items gives."""

    def with_it(problem: Data) -> Data:
        items = [attrs.evolve(item, **example(item)) for item in problem.items]
        return attrs.evolve(problem, items=items)

    return Feature(name, words, lambda problem: any(map(used, problem.items)), with_it)


def _of_machines(name: str, words: str, used: Callable[[Machine], bool], **example: Any) -> Feature:
    """A feature that one column of the machines gives. The example has one more machine."""

    def with_it(problem: Data) -> Data:
        added = attrs.evolve(problem.machines[0], name="Spare", initial_setup=None, **example)
        return attrs.evolve(problem, machines=[*problem.machines, added])

    return Feature(name, words, lambda problem: any(map(used, problem.machines)), with_it)


def _peak(item: Item) -> float:
    return max(item.demand) or 1.0


def _price(item: Item) -> float:
    """A cost of a unit that matters beside the item's other costs."""
    return in_period(item.holding_cost, 0) or (in_period(item.setup_cost, 0) or 1) / _peak(item)


def _seesaw(item: Item, value: float) -> list[float]:
    return [value * (0.2, 1.5)[t % 2] for t in range(len(item.demand))]


def _varies(item: Item) -> bool:
    costs = item.setup_cost, item.holding_cost, item.unit_cost
    return not all(isinstance(each, int | float) for each in costs)


def _with_open_backlog(problem: Data) -> Data:
    items = [attrs.evolve(item, backlog_cost=_price(item) / 10) for item in problem.items]
    return attrs.evolve(problem, items=items, open_backlog=True)


def _with_storage(problem: Data) -> Data:
    room = sum(item.initial_inventory for item in problem.items) + _peak(problem.items[0]) / 2
    return attrs.evolve(problem, storage=every_period(room))


def _with_rates(problem: Data) -> Data:
    rates = [
        Rate(
            item.name,
            machine.name,
            unit_time=item.unit_time / (1 + at),
            setup_cost=at * _price(item),
        )
        for item in problem.items
        for at, machine in enumerate(problem.machines)
        if item.runs_on(machine.name)
    ]
    return attrs.evolve(problem, rates=rates)


def _with_components(problem: Data) -> Data:
    first = problem.items[0]
    part = attrs.evolve(first, name="Part", demand=every_period(0), unit_time=0, setup_time=0)
    components = [Component(first.name, part.name, 2)]
    return attrs.evolve(problem, items=[*problem.items, part], components=components)


def _with_resources(problem: Data) -> Data:
    busiest = max(map(sum, zip(*(item.demand for item in problem.items), strict=True)))
    items = [attrs.evolve(item, uses={"Crew": 1}) for item in problem.items]
    return attrs.evolve(problem, items=items, resources=[Resource("Crew", every_period(busiest))])


def _with_changeovers(problem: Data) -> Data:
    rows = [
        Changeover(a.name, b.name, b.setup_time / 2, in_period(b.setup_cost, 0) * (0.2, 1.3)[j < k])
        for j, a in enumerate(problem.items)
        for k, b in enumerate(problem.items)
        if j != k or len(problem.items) == 1
    ]
    rule = "unlimited" if problem.carry_over == "adjacent" else problem.carry_over
    return attrs.evolve(problem, changeovers=rows, carry_over=rule)


def _with_firm_lots(problem: Data) -> Data:
    item, last = problem.items[0], problem.period_count
    machine = next(each for each in problem.machines if item.runs_on(each.name))
    quantity = min(_peak(item), machine.limit(last - 1) / (item.unit_time or 1)) / 7
    return attrs.evolve(problem, firm_lots=[FirmLot(item.name, machine.name, last, quantity)])


FEATURES = (
    _of_items("unit_cost", "unit costs", lambda x: x.unit_cost, lambda x: {"unit_cost": _price(x)}),
    _of_items(
        "costs_by_period",
        "costs by period",
        _varies,
        lambda x: {"holding_cost": _seesaw(x, _price(x))},
    ),
    _of_items(
        "min_lot", "minimum lots", lambda x: x.min_lot, lambda x: {"min_lot": _peak(x) * 1.1}
    ),
    _of_items(
        "lot_multiple",
        "lot multiples",
        lambda x: x.lot_multiple,
        lambda x: {"lot_multiple": _peak(x) / 7},
    ),
    _of_items(
        "safety_stock",
        "safety stock",
        lambda x: any(x.safety_stock or ()),
        lambda x: {"safety_stock": _peak(x) / 20},
    ),
    _of_items(
        "max_stock",
        "stock limits",
        lambda x: x.max_stock,
        lambda x: {"max_stock": x.initial_inventory + _peak(x) / 2},
    ),
    _of_items(
        "receipts",
        "receipts",
        lambda x: any(x.receipts or ()),
        lambda x: {"receipts": _seesaw(x, _peak(x) / 2)},
    ),
    _of_items(
        "lost_sales",
        "lost sales",
        lambda x: x.lost_sale_cost is not None,
        lambda x: {"lost_sale_cost": _price(x) / 2, "backlog_cost": None, "safety_cost": None},
    ),
    _of_items(
        "lead_time",
        "lead times",
        lambda x: x.lead_time,
        lambda x: {"lead_time": 1, "initial_inventory": x.initial_inventory + x.demand[0]},
    ),
    Feature(
        "open_backlog",
        "open backlog",
        lambda p: p.open_backlog and any(item.backlog_cost is not None for item in p.items),
        _with_open_backlog,
    ),
    Feature("storage", "shared storage", lambda p: p.storage is not None, _with_storage),
    Feature("rates", "rates by machine", lambda p: bool(p.rates), _with_rates),
    Feature("components", "components", lambda p: bool(p.components), _with_components),
    Feature(
        "resources", "shared resources", lambda p: any(x.uses for x in p.items), _with_resources
    ),
    Feature("changeovers", "changeovers", lambda p: bool(p.changeovers), _with_changeovers),
    Feature(
        "firm_lots",
        "firm lots",
        lambda p: bool(p.firm_lots or p.frozen_periods),
        _with_firm_lots,
    ),
    _of_machines(
        "max_lots", "limits on lots a period", lambda m: m.max_lots is not None, max_lots=1
    ),
    _of_machines("suppliers", "suppliers", lambda m: m.supplier, supplier=True),
    _of_machines(
        "unlimited_capacity", "unlimited machines", lambda m: m.capacity is None, capacity=None
    ),
)
