"""Each machine's time is divided among partitions, within which times are proportional."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable

import prodplan
from prodplan.toolkit import mip, too_large
from prodplan_routing.analysis.plant import Plant, Step
from prodplan_routing.model import THESIS
from prodplan_routing.model.families import (
    Key,
    add_capacity_value,
    choose_lp_method,
    limit_capacity,
    total,
)
from prodplan_routing.model.flows import flow_size
from prodplan_routing.model.releases import Releases, timed_steps, unequal_alternatives
from prodplan_routing.plan import LoadPlan
from prodplan_routing.problem import Routing

Speeds = tuple[tuple[int, float], ...]
"""Machines, each with its speed as a multiple of the fastest one's."""


def partitions(plant: Plant) -> dict[Speeds, list[Step]]:
    """The steps that have the same machines, and proportional times on them."""
    found = defaultdict(list)
    for step in timed_steps(plant):
        # Rounded, so that 0.3 to 0.9 is the same proportion as 0.1 to 0.3.
        speeds = ((choice.m, float(f"{_fastest(step) / choice.time:.12g}")) for choice in step)
        found[tuple(sorted(speeds))].append(step)
    return found


def _fastest(step: Step) -> float:
    return min(choice.time for choice in step)


def build(problem: Routing, model: mip.Model) -> Callable[[prodplan.Context], LoadPlan | None]:
    plant = Plant.of(problem)
    releases = Releases(plant, model)
    allotted: dict[Key, dict[mip.Var, float]] = defaultdict(dict)
    groups = partitions(plant)
    for number, (speeds, steps) in enumerate(groups.items(), 1):
        for t, work in releases.work((step, _fastest(step)) for step in steps).items():
            standard_time = {}
            for m, speed in speeds:
                time = model.add_var(f"time[{number},{plant.machines[m].name},{t + 1}]")
                standard_time[time], allotted[m, t][time] = speed, 1.0
            model.add_constr(work <= total(standard_time), f"partition[{number},{t + 1}]")
    capacity_rows = limit_capacity(plant, model, allotted)
    choose_lp_method(model)

    def read(context: prodplan.Context[LoadPlan]) -> LoadPlan | None:
        context.add_stats(partitions=len(groups))
        add_capacity_value(plant, context, context.duals(model, capacity_rows))
        return releases.allocate(context)

    return read


def declines(problem: Routing) -> str | None:
    plant = Plant.of(problem)
    return unequal_alternatives(plant) or too_large(flow_size(plant), "Use column-generation.")


@prodplan.hookimpl
def prodplan_methods() -> list[prodplan.Method]:
    return [
        prodplan.Formulation(
            "partition",
            Routing,
            build,
            summary="Releases, and each machine's time shared among groups of steps.",
            source=f"Hung and Cheng (2002), as in {THESIS}, section 2E",
            declines=declines,
        )
    ]
