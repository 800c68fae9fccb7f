"""Splits a product's loads into the routes that its units take."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from prodplan.toolkit import denoise

# What is left of a load after this share of it is rounding, and starts no route.
_ROUNDING = 1e-7


class Leg(NamedTuple):
    """A load of one step, with the periods in which it enters and leaves the step."""

    machine: str
    enters: int
    leaves: int
    quantity: float


def split_into_routes(steps: Sequence[Sequence[Leg]]) -> Iterator[tuple[list[Leg], float]]:
    """Chains of one leg a step, with their quantities. Each uses up at least one leg."""
    left = [{leg: leg.quantity for leg in legs} for legs in steps]
    waiting: list[dict[int, list[Leg]]] = [defaultdict(list) for _ in steps]
    for queues, legs in zip(waiting, steps, strict=True):
        # Taken from the end: the largest go together, which gives few and large routes.
        for leg in sorted(legs, key=lambda leg: leg.quantity):
            if leg.quantity:
                queues[leg.enters].append(leg)
    for period in sorted(waiting[0]):
        while chain := _chain_from(period, waiting):
            quantity = min(left[step][leg] for step, leg in enumerate(chain))
            for step, leg in enumerate(chain):
                left[step][leg] -= quantity
                if left[step][leg] <= _ROUNDING * leg.quantity:
                    waiting[step][leg.enters].pop()
            if len(chain) == len(steps):
                yield chain, quantity


def _chain_from(period: int, waiting: Sequence[Mapping[int, list[Leg]]]) -> list[Leg]:
    """The next legs from a release on, as far as the plan has any."""
    chain = []
    for queues in waiting:
        if not queues.get(period):
            break
        chain.append(queues[period][-1])
        period = chain[-1].leaves
    return chain


def route_table(product: str, chains: Iterator[tuple[list[Leg], float]]) -> list[dict[str, Any]]:
    """One row for each sequence of machines, the most used first."""
    totals: dict[tuple[tuple[str, ...], int], float] = defaultdict(float)
    for chain, quantity in chains:
        totals[tuple(leg.machine for leg in chain), chain[-1].leaves - chain[0].enters] += quantity
    return [
        {
            "product": product,
            "route": " → ".join(machines),
            "lead": lead,
            "quantity": denoise(total, min(total, 1.0)),
        }
        for (machines, lead), total in sorted(totals.items(), key=lambda each: -each[1])
    ]
