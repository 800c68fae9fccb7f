"""The stock that a plan leaves: its rules, its cost and the room that it takes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from operator import add, mul
from typing import Any, NamedTuple

from prodplan.toolkit import denoise, exceeds, listed, number
from prodplan_lotsizing.analysis.materials import parents_of
from prodplan_lotsizing.analysis.stock import History, history_of
from prodplan_lotsizing.data import Item
from prodplan_lotsizing.evaluate.findings import Findings
from prodplan_lotsizing.plan import Lot

Units = dict[str, list[float]]
"""For each item, a quantity a period."""


class _Flows(NamedTuple):
    made: Units
    arrived: Units
    used: Units
    """As a component. Only components are in it."""


def check_stock(findings: Findings, lots: Sequence[Lot]) -> None:
    problem, flows = findings.problem, _flows(findings, lots)
    shows_arrivals = flows.made != flows.arrived or any(item.receipts for item in problem.items)
    stocks = {}
    for name, item in findings.items.items():
        history = history_of(item, flows.arrived[name], flows.used.get(name), findings.sizes[name])
        stocks[name] = history.stock
        if item.max_stock or any(history.late) or any(history.missing):
            findings.violations += _breaches(findings, item, history, name in flows.used)
        _charge(findings, item, history)
        findings.tables["stock"] += _tabulate(findings, item, flows, history, shows_arrivals)
    if problem.storage is not None:
        _check_storage(findings, stocks, problem.storage)


def _flows(findings: Findings, lots: Sequence[Lot]) -> _Flows:
    problem, operations = findings.problem, findings.operations
    periods, parents = problem.period_count, parents_of(problem)

    def by_period(some: Iterable[Lot], *, on_arrival: bool = False) -> Units:
        units = {name: [0.0] * periods for name in findings.items}
        for item, machine, period, quantity, _, _ in some:
            t = period - 1 + (operations.of(item, machine).lead_time if on_arrival else 0)
            if t < periods:
                units[item][t] += quantity
        return units

    made = arrived = inside = by_period(lots)
    if any(x.lead_time for x in problem.items) or any(x.lead_time for x in problem.rates):
        arrived = by_period(lots, on_arrival=True)
    if findings.suppliers:
        inside = by_period(lot for lot in lots if lot.machine not in findings.suppliers)
    used = {
        name: [sum(q * inside[parent][t] for parent, q in own.items()) for t in range(periods)]
        for name, own in parents.items()
    }
    return _Flows(made, arrived, used)


def _breaches(findings: Findings, item: Item, history: History, is_used: bool) -> Iterator[str]:
    """A breach that lasts is told once, in the period in which it starts."""
    problem, before = findings.problem, ""
    for t, (stock, late, _, missing) in enumerate(zip(*history, strict=True)):
        must_close = t == problem.period_count - 1 and not problem.open_backlog
        if missing:
            needs = ["its use as a component"] * is_used
            needs += ["its safety stock"] * (bool(item.safety_stock) and item.safety_cost is None)
            kind, breach = "missing", f"is {number(missing)} short of {listed(needs)}"
        elif late and (must_close or item.backlog_cost is None):
            beside = " and its safety stock" * bool(stock and not is_used)
            kind, breach = "late", f"is {number(late)} short of its demand{beside}"
        elif item.max_stock and exceeds(stock, item.max_stock[t], _noise(findings, item)):
            most = number(item.max_stock[t])
            kind, breach = "over", f"has {number(stock)} in stock, over its max_stock of {most},"
        else:
            kind = breach = ""
        if kind and kind != before:
            yield f"{item.name} {breach} at the end of {problem.period_name(t + 1)}."
        before = kind


def _charge(findings: Findings, item: Item, history: History) -> None:
    costs, holding, stock = findings.costs, item.holding_cost, history.stock
    if isinstance(holding, int | float):
        costs["holding"] += holding * sum(stock)
    else:
        costs["holding"] += sum(map(mul, holding, stock))
    costs["backlog"] += (item.backlog_cost or 0.0) * sum(history.late)
    if item.lost_sale_cost is not None:
        costs["lost_sales"] += item.lost_sale_cost * sum(history.lost)
    if item.safety_cost is not None and item.safety_stock:
        under = (max(a - b, 0.0) for a, b in zip(item.safety_stock, stock, strict=True))
        costs["safety_shortfall"] += item.safety_cost * sum(under)


def _tabulate(
    findings: Findings, item: Item, flows: _Flows, history: History, shows_arrivals: bool
) -> list[dict[str, Any]]:
    """A column that no item of the problem can have is left out."""
    name, nothing = item.name, [0.0] * len(item.demand)
    plain = zip(count(1), item.demand, flows.made[name], history.stock, history.late)
    rows: list[dict[str, Any]] = [
        {"item": name, "period": period, "demand": due, "made": made, "stock": stock, "late": late}
        for period, due, made, stock, late in plain
    ]
    more: dict[str, Iterable[float]] = {}
    if "lost_sales" in findings.costs:
        more["lost"] = history.lost
    if shows_arrivals:
        more["arrived"] = map(add, flows.arrived[name], item.receipts or nothing)
    if flows.used:
        more["used"] = (denoise(x, findings.sizes[name]) for x in flows.used.get(name, nothing))
    for column, values in more.items():
        for row, value in zip(rows, values, strict=True):
            row[column] = value
    return rows


def _check_storage(findings: Findings, stocks: Units, storage: Sequence[float]) -> None:
    problem, table = findings.problem, findings.tables.setdefault("storage", [])
    size = max(item.space * _noise(findings, item) for item in problem.items)
    for t, limit in enumerate(storage):
        taken = sum(item.space * stocks[item.name][t] for item in problem.items)
        table.append({"period": t + 1, "used": denoise(taken, min(size, 1.0)), "capacity": limit})
        if exceeds(taken, limit, size):
            findings.violations.append(
                f"The stock takes {number(taken)} of room at the end of "
                f"{problem.period_name(t + 1)}, and the storage is {number(limit)}."
            )


def _noise(findings: Findings, item: Item) -> float:
    """Stock is a difference of sums, and so is as inexact as they are large."""
    return max(findings.sizes[item.name], max(item.demand))
