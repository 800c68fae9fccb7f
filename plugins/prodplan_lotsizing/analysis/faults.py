"""The faults in a plant's data that its fields' annotations cannot express."""

from __future__ import annotations

import graphlib
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from prodplan import Fault
from prodplan.toolkit import exceeds, number, quoted, suggestion
from prodplan_lotsizing.analysis.materials import parents_first
from prodplan_lotsizing.analysis.operations import Operations
from prodplan_lotsizing.data import FirmLot, Item, LotSizingData


def is_multiple(quantity: float, step: float) -> bool:
    return abs(quantity - step * round(quantity / step)) <= 1e-5 * step + 1e-9 * quantity


def faults(problem: LotSizingData) -> Iterator[Fault]:
    names = {item.name for item in problem.items}
    for row, item in enumerate(problem.items):
        yield from (Fault(text, "items", row, field) for field, text in _clashes(item, names))
    if problem.frozen_periods > problem.period_count:
        message = f"there are only {problem.period_count:,} periods. Freeze at most that many."
        yield Fault(message, field="frozen_periods")
    yield from _changeover_faults(problem)
    # The rest follows names, and a wrong one has been told of already.
    if names.issuperset(x for row in problem.components for x in (row.item, row.component)):
        yield from _cycle(problem)
    if names.issuperset(rate.item for rate in problem.rates):
        operations = Operations(problem)
        yield from _initial_setup_faults(problem, operations)
        yield from _firm_lot_faults(problem, operations)


def _clashes(item: Item, names: set[str]) -> Iterator[tuple[str, str]]:
    if item.lost_sale_cost is not None and item.backlog_cost is not None:
        yield (
            "lost_sale_cost",
            "it has a backlog_cost too, and demand is either lost or late. Remove one of them.",
        )
    if item.lost_sale_cost is not None and item.safety_cost is not None:
        yield (
            "safety_cost",
            "it has a lost_sale_cost too, and so it could pay to turn a sale away and keep the "
            "stock. Remove safety_cost, which makes the safety stock a rule, or use backlog_cost.",
        )
    if item.backlog_cost is not None and (item.safety_cost or 0.0) > item.backlog_cost:
        yield (
            "safety_cost",
            f"it is above the backlog_cost of {number(item.backlog_cost)}, and so it would pay to "
            "keep customers waiting for stock that is there. Lower it, or raise backlog_cost.",
        )
    if item.family in names:
        yield (
            "family",
            f"{quoted(item.family)} is an item's name too, so a changeover could mean either. "
            "Give the family another name.",
        )


def _changeover_faults(problem: LotSizingData) -> Iterator[Fault]:
    if problem.changeovers and problem.carry_over == "adjacent":
        message = (
            'with changeovers a machine stays set up, which "adjacent", the default, does not '
            'allow. Set it to "unlimited", or to "none" where each period starts clean.'
        )
        yield Fault(message, field="carry_over")
    known = dict.fromkeys(x for item in problem.items for x in (item.name, item.family) if x)
    advice: dict[str, str] = {}
    for row, changeover in enumerate(problem.changeovers):
        for field in ("previous", "next"):
            if (name := getattr(changeover, field)) not in known:
                advice[name] = advice.get(name) or suggestion(name, known)
                message = f"{quoted(name)} is neither an item nor a family. {advice[name]}"
                yield Fault(message, "changeovers", row, field)


def _cycle(problem: LotSizingData) -> Iterator[Fault]:
    try:
        parents_first(problem)
    except graphlib.CycleError as error:
        cycle = error.args[1]
        links = [(each.item, each.component) for each in problem.components]
        row = max(links.index(link) for link in pairwise(cycle))
        message = (
            f"the components form a cycle: {cycle[0]} takes {', which takes '.join(cycle[1:])}. "
            "Remove one of these rows."
        )
        yield Fault(message, "components", row, "component")


def _initial_setup_faults(problem: LotSizingData, operations: Operations) -> Iterator[Fault]:
    items = {item.name: item for item in problem.items}
    for row, machine in enumerate(problem.machines):
        if not (item := items.get(machine.initial_setup or "")):
            continue
        if problem.carry_over == "none":
            message = 'carry_over is "none", so no setup is kept. Remove it, or allow carry-over.'
        elif machine.supplier:
            message = "a supplier keeps no setup. Remove it."
        elif not operations.may_run(item, machine.name):
            message = f"{item.name} may not run here. {_how_to_allow(item, machine.name)}"
        else:
            continue
        yield Fault(message, "machines", row, "initial_setup")


def _how_to_allow(item: Item, machine: str) -> str:
    if item.machines is None:
        return f"Give it a row in rates for {machine}."
    return f"Add {machine} to its machines."


def _firm_lot_faults(problem: LotSizingData, operations: Operations) -> Iterator[Fault]:
    items = {item.name: item for item in problem.items}
    machines = {machine.name: machine for machine in problem.machines}
    shifts: dict[tuple[str, int], list[FirmLot]] = defaultdict(list)
    for row, lot in enumerate(problem.firm_lots):
        known = lot.item in items and lot.machine in machines
        if not (known and lot.quantity and 1 <= lot.period <= problem.period_count):
            continue
        item, machine = items[lot.item], machines[lot.machine]
        shift, operation = shifts[lot.machine, lot.period], operations.of(lot.item, lot.machine)
        fitted = _least_time(problem, operations, shift) <= machine.limit(lot.period - 1)
        shift.append(lot)
        needed, limit = _least_time(problem, operations, shift), machine.limit(lot.period - 1)
        when = f"{machine.name} in {problem.period_name(lot.period)}"
        field = "quantity"
        if not operations.may_run(item, lot.machine):
            field = "machine"
            message = f"{item.name} may not run here. {_how_to_allow(item, lot.machine)}"
        elif item.lot_multiple and not is_multiple(lot.quantity, item.lot_multiple):
            message = (
                f"it is no multiple of the lot_multiple of {number(item.lot_multiple)}. Round it."
            )
        elif exceeds(operation.min_lot, lot.quantity, 0) and not _may_inherit(problem, lot):
            message = (
                f"it is under the min_lot of {number(operation.min_lot)}, and needs a setup. Raise "
                "it, or lower min_lot."
            )
        elif fitted and exceeds(needed, limit, 0):
            message = (
                f"the firm lots of {when} take at least {number(needed)} units of time, and its "
                f"capacity is {number(limit)}. Lower or move a lot, or raise the capacity."
            )
        elif machine.max_lots is not None and len(shift) == machine.max_lots + 1:
            field = "period"
            message = (
                f"{when} has more firm lots than its max_lots of {machine.max_lots:,}. Move one, "
                "or raise max_lots."
            )
        else:
            continue
        yield Fault(message, "firm_lots", row, field)


def _may_inherit(problem: LotSizingData, lot: FirmLot) -> bool:
    """Whether the lot could be made on a setup that is carried in."""
    machine = next(each for each in problem.machines if each.name == lot.machine)
    if problem.carry_over == "none" or machine.supplier:
        return False
    return lot.period > 1 or machine.initial_setup == lot.item


def _least_time(problem: LotSizingData, operations: Operations, lots: list[FirmLot]) -> float:
    """Of one machine's lots in one period, of which one at most needs no setup."""
    run_time = sum(operations.of(x.item, x.machine).unit_time * x.quantity for x in lots)
    setups = [operations.least_setup_time(x.item, x.machine) for x in lots]
    spared = (time for time, x in zip(setups, lots, strict=True) if _may_inherit(problem, x))
    return run_time + sum(setups) - max(spared, default=0.0)
