"""The rules for the rows of one machine in one period."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from prodplan.toolkit import exceeds, listed, number
from prodplan_lotsizing.analysis.faults import is_multiple
from prodplan_lotsizing.data import Machine
from prodplan_lotsizing.evaluate.findings import Findings
from prodplan_lotsizing.plan import Lot


def shift_breaches(
    findings: Findings, machine: Machine, lots: list[Lot], carried_in: set[str]
) -> Iterator[str]:
    yield from _lot_breaches(findings, machine, lots, carried_in)
    yield from _carry_breaches(findings.problem.carry_over, machine, lots, carried_in)
    if findings.problem.changeovers:
        yield from _order_breaches(findings, lots)
    elif len({lot.item for lot in lots}) < len(lots):
        yield from _duplicates(lots)


def _lot_breaches(
    findings: Findings, machine: Machine, lots: list[Lot], carried_in: set[str]
) -> Iterator[str]:
    operations, rows = findings.operations, [x for x in lots if x.setup or findings.makes(x)]
    for name, _, _, quantity, setup, _ in rows:
        item, least = findings.items[name], operations.of(name, machine.name).min_lot
        if not operations.may_run(item, machine.name):
            yield f"{name} may not run on this machine."
        if not setup and name not in carried_in:
            yield f"{name} is made with no setup, and none was carried in."
        if setup and least and exceeds(least, quantity, findings.sizes[name]):
            yield f"{name} makes {number(quantity)}, and its min_lot is {number(least)}."
        if item.lot_multiple and not is_multiple(quantity, item.lot_multiple):
            yield (
                f"{name} makes {number(quantity)}, which is no multiple of its lot_multiple of "
                f"{number(item.lot_multiple)}."
            )
    if machine.max_lots is not None and len(rows) > machine.max_lots:
        yield f"there are {len(rows):,} lots, and max_lots is {machine.max_lots:,}."


def _carry_breaches(
    rule: str, machine: Machine, lots: list[Lot], carried_in: set[str]
) -> Iterator[str]:
    carried = [lot for lot in lots if lot.carried]
    if len(carried) > 1:
        yield f"{listed(lot.item for lot in carried)} are carried on, but only one can be."
    for lot in carried:
        if rule == "none":
            yield f'{lot.item} is carried on, but carry_over is "none".'
        elif machine.supplier:
            yield f"{lot.item} is carried on, but a supplier keeps no setup."
        elif lot.item not in carried_in:
            if not lot.setup:
                yield f"{lot.item} is carried on without having been set up."
        elif rule == "adjacent":
            yield f'{lot.item} is carried both in and on, but carry_over is "adjacent".'
        elif not lot.setup and any(other.setup for other in lots):
            yield f"{lot.item} is carried through, but another setup replaces it."


def _order_breaches(findings: Findings, lots: list[Lot]) -> Iterator[str]:
    rows = [lot for lot in lots if lot.setup or lot.carried or findings.makes(lot)]
    for lot in rows[1:]:
        if not lot.setup:
            yield f"{lot.item} has no setup, so its row must come first, before {rows[0].item}."
    for lot in rows[:-1]:
        if lot.carried:
            yield f"{lot.item} is carried on, so its row must come last, after {rows[-1].item}."


def _duplicates(lots: list[Lot]) -> Iterator[str]:
    for name, count in Counter(lot.item for lot in lots).items():
        if count > 1:
            yield f"{name} has a duplicate row. Without changeovers, join the two."
