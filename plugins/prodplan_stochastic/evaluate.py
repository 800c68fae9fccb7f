"""The rules of stochastic lot sizing and a plan's expected cost, on the exact loss function."""

from __future__ import annotations

import functools
import math
from typing import Any

from prodplan import Evaluation
from prodplan.toolkit import denoise, exceeds, number
from prodplan_stochastic.data import Item, StochasticLotSizingData
from prodplan_stochastic.plan import LotPlan

# Stock less backlog is within this many standard deviations of its mean nine times in ten.
_BAND = 1.6448536269514722


def evaluate(problem: StochasticLotSizingData, plan: LotPlan) -> Evaluation:
    made = {item.name: [0.0] * problem.period_count for item in problem.items}
    for lot in plan.lots:
        made[lot.item][lot.period - 1] += lot.quantity
    evaluator = _Evaluator(problem)
    for item in problem.items:
        evaluator.item(item, made[item.name])
    for t in range(problem.period_count):
        evaluator.period(t, [(item, made[item.name][t]) for item in problem.items])
    money = min(sum(evaluator.costs.values()), 1.0)
    parts = {name: denoise(cost, money) for name, cost in evaluator.costs.items()}
    service = evaluator.tables["service"]
    return Evaluation(
        denoise(sum(parts.values()), money),
        parts=parts,
        violations=evaluator.violations,
        tables=evaluator.tables,
        stats={
            "setups": sum(row["setups"] for row in service),
            "lowest_fill_rate": min(row["fill_rate"] for row in service),
            **problem.facts(),
        },
    )


def expected_excess(mean: float, std: float) -> float:
    """E[max(X, 0)] for a normal X."""
    if abs(mean) >= 38 * std:
        return max(mean, 0.0)
    z = mean / std
    density, below = math.exp(-z * z / 2) / math.sqrt(math.tau), math.erfc(-z / math.sqrt(2)) / 2
    return max(std * density + mean * below, 0.0)


class _Evaluator:
    def __init__(self, problem: StochasticLotSizingData) -> None:
        self.problem = problem
        self.costs = {"setups": 0.0, "holding": 0.0}
        self.violations: list[str] = []
        self.tables: dict[str, list[dict[str, Any]]] = {
            name: [] for name in ("service", "schedule", "load", "stock")
        }

    def item(self, item: Item, made: list[float]) -> None:
        """One item through all periods."""
        net, std, held, late = item.initial_inventory, 0.0, 0.0, 0.0
        size = max(item.mean) or item.initial_inventory or 1.0
        tidy = functools.partial(_tidy, size=size)
        for t, quantity in enumerate(made):
            # A lot first serves the demand that is waiting, which was counted when it arose.
            waiting = expected_excess(-net - quantity, std)
            net, std = net + quantity - item.mean[t], math.hypot(std, item.std[t])
            stock, backlog = expected_excess(net, std), expected_excess(-net, std)
            backorders = max(backlog - waiting, 0.0)
            held, late = held + stock, late + backorders
            self.tables["stock"].append(
                {"item": item.name, "period": t + 1, "demand": item.mean[t], "made": quantity}
                | {"stock": tidy(stock), "backorders": tidy(backorders)}
                | {"backlog": tidy(backlog)}
                | {"low": tidy(net - _BAND * std), "high": tidy(net + _BAND * std)}
            )
        setups, demand = sum(quantity > 0 for quantity in made), sum(item.mean)
        reached = 1 - late / demand if demand else 1.0
        if exceeds(item.fill_rate, reached):
            digits = 4 if item.fill_rate - reached > 1e-4 else 6
            self.violations.append(
                f"{item.name} reaches a fill rate of {reached:.{digits}f}, and its target is "
                f"{item.fill_rate:.10g}."
            )
        self.costs["setups"] += item.setup_cost * setups
        self.costs["holding"] += item.holding_cost * held
        self.tables["service"].append(
            {"item": item.name, "target": item.fill_rate, "fill_rate": denoise(reached)}
            | {"backorders": tidy(late), "mean_stock": tidy(held / len(made)), "setups": setups}
            | {"cost": denoise(item.setup_cost * setups + item.holding_cost * held, 0)}
        )

    def period(self, t: int, made: list[tuple[Item, float]]) -> None:
        """The machine in one period, once every item has been followed."""
        lots = [(item, quantity) for item, quantity in made if quantity > 0]
        run_time = sum(item.unit_time * quantity for item, quantity in lots)
        setup_time = sum(item.setup_time for item, _ in lots)
        used = run_time + setup_time
        capacity = None if self.problem.capacity is None else self.problem.capacity[t]
        if capacity is not None and exceeds(used, capacity, 0):
            self.violations.append(
                f"In {self.problem.period_name(t + 1)} the work takes {number(used)}, and the "
                f"capacity is {number(capacity)}."
            )
        self.tables["load"].append(
            {
                "period": t + 1,
                "run_time": denoise(run_time, 0),
                "setup_time": denoise(setup_time, 0),
            }
            | {"capacity": capacity}
        )
        rows = self.tables["stock"][t :: self.problem.period_count]
        self.tables["schedule"].append(
            {"period": t + 1, "load": f"{used / capacity:.0%}" if capacity else ""}
            | {name: round(sum(row[name] for row in rows), 2) for name in ("stock", "backorders")}
            | {"lots": ", ".join(f"{item.name} ({number(quantity)})" for item, quantity in lots)}
        )


def _tidy(units: float, size: float) -> float:
    """An expected number of units, without the far tail's 1e-40."""
    return round(units, 9 - min(math.floor(math.log10(size)), 0)) + 0.0
