"""Releases alone, with a capacity constraint for each set of machines that could be overloaded."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Annotated, TypeVar

import attrs

import prodplan
from prodplan import Field
from prodplan.toolkit import mip, too_large
from prodplan_routing.analysis.plant import Plant, Step
from prodplan_routing.model import THESIS
from prodplan_routing.model.families import Key, add_capacity_value, choose_lp_method
from prodplan_routing.model.flows import flow_size
from prodplan_routing.model.releases import Releases, timed_steps, unequal_alternatives
from prodplan_routing.plan import LoadPlan
from prodplan_routing.problem import Routing

Job = TypeVar("Job", bound=Hashable)

_WAY_OUT = "Use partition or flow."
_MOST_COEFFICIENTS = 20_000_000


@attrs.frozen
class Options:
    max_sets: Annotated[int, Field("Most capacity sets that it will generate", min=1)] = 1000


def capacity_sets(
    machines_of: Mapping[Job, frozenset[int]], most: float = math.inf
) -> dict[frozenset[int], list[Job]] | None:
    """Every union of overlapping alternatives, with the jobs that only its machines can do.

    None where there are more than `most`.
    """
    jobs = defaultdict(list)
    for job, machines in machines_of.items():
        jobs[machines].append(job)
    found, seen = list(jobs), set(jobs)
    for machines in found:
        if len(found) > most:
            return None
        for other in jobs:
            if not machines.isdisjoint(other) and (union := machines | other) not in seen:
                seen.add(union)
                found.append(union)
    return {
        machines: [job for other in jobs if other <= machines for job in jobs[other]]
        for machines in found
    }


def _machines_of(steps: Sequence[Step]) -> dict[int, frozenset[int]]:
    return {at: frozenset(choice.m for choice in step) for at, step in enumerate(steps)}


def _speeds(steps: Sequence[Step]) -> dict[int, float]:
    """Each machine's speed against a standard machine, from the first step that links them."""
    steps_on = defaultdict(list)
    for step in steps:
        for choice in step:
            steps_on[choice.m].append((step, choice.time))
    speeds: dict[int, float] = {}
    for standard in steps_on:
        linked = [] if standard in speeds else [standard]
        speeds.setdefault(standard, 1.0)
        for m in linked:
            for step, time in steps_on[m]:
                for choice in step:
                    if choice.m not in speeds:
                        speeds[choice.m] = speeds[m] * time / choice.time
                        linked.append(choice.m)
    return speeds


def build(problem: Routing, model: mip.Model) -> Callable[[prodplan.Context], LoadPlan | None]:
    plant = Plant.of(problem)
    releases, steps = Releases(plant, model), timed_steps(plant)
    speeds, sets = _speeds(steps), capacity_sets(_machines_of(steps)) or {}
    standard_times = [(step, step[0].time * speeds[step[0].m]) for step in steps]
    rows = {}
    for machines, confined in sets.items():
        names = ",".join(plant.machines[m].name for m in sorted(machines))
        for t, work in releases.work(standard_times[at] for at in confined).items():
            capacity = sum(speeds[m] * plant.machines[m].capacity[t] for m in machines)
            rows[machines, t] = model.add_constr(work <= capacity, f"capacity[{names},{t + 1}]")
    choose_lp_method(model)

    def read(context: prodplan.Context[LoadPlan]) -> LoadPlan | None:
        context.add_stats(capacity_sets=len(sets))
        worth: dict[Key, float] = defaultdict(float)
        for (machines, t), dual in (context.duals(model, rows) or {}).items():
            for m in machines:
                worth[m, t] += speeds[m] * dual
        add_capacity_value(plant, context, worth)
        return releases.allocate(context)

    return read


def declines(problem: Routing, options: Options) -> str | None:
    plant = Plant.of(problem)
    steps = timed_steps(plant)
    return (
        unequal_alternatives(plant)
        or too_large(flow_size(plant), "Use column-generation.")
        or _out_of_proportion(plant, steps)
        or _too_many_sets(plant, steps, options.max_sets)
    )


def _out_of_proportion(plant: Plant, steps: Sequence[Step]) -> str | None:
    speeds = _speeds(steps)
    for step in steps:
        for choice in step:
            if not math.isclose(choice.time * speeds[choice.m], step[0].time * speeds[step[0].m]):
                one, other = (plant.machines[each.m].name for each in (step[0], choice))
                return (
                    "It needs alternative machines to have proportional times, and those of "
                    f"{one} and {other} on {plant.step_name(step)} are out of proportion with "
                    f"other steps. {_WAY_OUT}"
                )
    return None


def _too_many_sets(plant: Plant, steps: Sequence[Step], most: int) -> str | None:
    sets = capacity_sets(_machines_of(steps), most)
    if sets is None:
        return f"The machines form more than max_sets, {most:,}, capacity sets. {_WAY_OUT}"
    coefficients = sum(map(len, sets.values())) * len(plant.periods)
    if coefficients > _MOST_COEFFICIENTS:
        return (
            f"Its capacity sets would have about {coefficients:,} coefficients, and the limit is "
            f"{_MOST_COEFFICIENTS:,}. {_WAY_OUT}"
        )
    return None


@prodplan.hookimpl
def prodplan_methods() -> list[prodplan.Method]:
    return [
        prodplan.Formulation(
            "product-mix",
            Routing,
            build,
            summary="Releases alone, against capacity sets. Needs proportional times.",
            source=f"Leachman and Carmon (1992), as in {THESIS}, section 2D",
            options=Options,
            declines=declines,
        )
    ]
