"""A routing problem by index: product p, step s, machine m and period t, all from 0."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

import attrs

from prodplan.toolkit import denoise
from prodplan_routing.analysis.sizes import quantity_sizes, size_of
from prodplan_routing.data import Machine, Operation, Product, RoutingData
from prodplan_routing.plan import Load, LoadPlan


class Choice(NamedTuple):
    """One machine for one step."""

    p: int
    s: int
    m: int
    time: float
    cost: float
    lead: int
    window: range
    """The periods in which it lies on a route that starts and ends within the horizon."""


Step = Sequence[Choice]


@attrs.frozen
class Plant:
    products: Sequence[Product]
    machines: Sequence[Machine]
    periods: range
    sell_surplus: bool
    steps: Sequence[Sequence[Step]]
    """For each product, its steps in order."""
    sizes: Sequence[float]

    @classmethod
    def of(cls, problem: RoutingData) -> Plant:
        count = problem.period_count
        index = {machine.name: m for m, machine in enumerate(problem.machines)}
        rows: dict[str, dict[int, list[Operation]]] = {each.name: {} for each in problem.products}
        for operation in problem.operations:
            rows[operation.product].setdefault(operation.step, []).append(operation)
        steps = [
            list(_steps(p, [by_step[step] for step in sorted(by_step)], index, count))
            for p, by_step in enumerate(rows.values())
        ]
        sizes = list(quantity_sizes(problem).values())
        return cls(
            problem.products, problem.machines, range(count), problem.sell_surplus, steps, sizes
        )

    @property
    def all_steps(self) -> list[Step]:
        return [step for steps in self.steps for step in steps]

    @property
    def choices(self) -> list[Choice]:
        return [choice for step in self.all_steps for choice in step]

    def shortest_lead(self, p: int) -> int:
        """The periods from release to finish on the product's fastest route."""
        return sum(min(choice.lead for choice in step) for step in self.steps[p])

    def arc_count(self) -> int:
        """How many pairs of a choice and a period lie on some route."""
        return sum(len(choice.window) for choice in self.choices)

    def route_count(self) -> int:
        """How many sequences of machines the products can take."""
        return sum(math.prod(map(len, steps)) for steps in self.steps)

    def step_name(self, step: Step) -> str:
        return f"step {step[0].s + 1} of {self.products[step[0].p].name}"

    def plan(self, loads: Iterable[tuple[Choice, int, float]]) -> LoadPlan:
        """The plan with these quantities, one for a choice and a period at most."""
        return LoadPlan(
            [
                Load(self.products[c.p].name, c.s + 1, self.machines[c.m].name, t + 1, quantity)
                for c, t, raw in sorted(loads, key=lambda load: (*load[0][:2], load[1], load[0].m))
                if (quantity := denoise(raw, self.sizes[c.p])) > 0
            ]
        )


def _steps(
    p: int, route: list[list[Operation]], index: Mapping[str, int], period_count: int
) -> Iterator[Step]:
    earliest = [0, *accumulate(min(op.lead for op in step) for step in route)]
    for s, step in enumerate(route):
        end = period_count - (earliest[-1] - earliest[s + 1])
        yield [
            Choice(
                p,
                s,
                index[op.machine],
                op.time,
                op.cost,
                op.lead,
                range(earliest[s], end - op.lead),
            )
            for op in step
        ]


def least_output(product: Product) -> list[float]:
    """What `max_backlog` needs to have been finished by the end of each period."""
    if product.max_backlog is None:
        return [0.0] * len(product.demand)
    needs = (
        denoise(max(due - allowed - product.initial_inventory, 0.0), size_of(due))
        for due, allowed in zip(accumulate(product.demand), product.max_backlog, strict=True)
    )
    return list(accumulate(needs, max))
