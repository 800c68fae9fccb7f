"""The thesis's heuristic: solve the pool, give each item to a machine, and solve each machine."""

from __future__ import annotations

import math
from typing import Annotated, Literal

import attrs

import prodplan
from prodplan import Field
from prodplan.toolkit import listed, too_large
from prodplan_lotsizing.model import thesis
from prodplan_lotsizing.model.runs import RunsModel, runs_size
from prodplan_lotsizing.model.schedule import Schedule, plan_of, tidy
from prodplan_lotsizing.model.shop import Shop
from prodplan_lotsizing.plan import LotPlan
from prodplan_lotsizing.problem import LotSizing
from prodplan_lotsizing.search.allocation import Allocation, allocate, repair
from prodplan_lotsizing.search.packing import lot_for_lot

_ROUNDS_OF_REPAIR = 3


@attrs.frozen
class Options:
    pooled_time_limit: Annotated[float, Field("Most seconds for the pooled model", above=0)] = 50.0
    machine_time_limit: Annotated[float, Field("Most seconds for one machine", above=0)] = 20.0
    formulation: Annotated[
        Literal["runs", "novel", "novel-shift", "modified", "classical"],
        Field("The model for each machine"),
    ] = "runs"
    repair: Annotated[
        bool, Field("Mend an allocation that has no plan, or else solve the full model")
    ] = True


def run(problem: LotSizing, context: prodplan.Context[LotPlan], options: Options) -> LotPlan | None:
    pooled = _solve_pool(problem, context, options)
    if context.should_stop():
        return None
    plan = _Machines(problem, context, options).plan(pooled) if pooled is not None else None
    if plan is None and options.repair and not context.should_stop():
        context.add_stats(fell_back=True)
        shop = Shop(problem)
        simple = lot_for_lot(shop)
        start = context.plan or (None if simple.breach else plan_of(shop, simple.schedule))
        context.solve(problem, "runs", start=start, share=True)
    return plan


def _solve_pool(
    problem: LotSizing, context: prodplan.Context[LotPlan], options: Options
) -> Schedule | None:
    pool = Shop(problem, pooled=True)
    model = context.model()
    runs = RunsModel(pool, model)
    # The later steps need their share of a short time limit too.
    seconds = min(options.pooled_time_limit, context.time_left * (0.4 if options.repair else 5 / 7))
    outcome = context.optimize(model, time_limit=seconds, on_bound=context.report_bound)
    context.report_bound(outcome.bound)
    if outcome.status == "infeasible":
        context.report_infeasible()
    elif not outcome.solved and not options.repair:
        context.report_no_plan("The pooled model had no plan in its time. Raise the time limits.")
    if not outcome.solved:
        return None
    context.add_stats(pooled_objective=outcome.objective)
    schedule = tidy(pool, runs.schedule())
    if len(problem.machines) == 1:
        context.report(plan_of(Shop(problem), schedule))
    return schedule


class _Machines:
    """Step 6, and the rounds of repair."""

    def __init__(
        self, problem: LotSizing, context: prodplan.Context[LotPlan], options: Options
    ) -> None:
        self.problem, self.context, self.options = problem, context, options
        self.plans: dict[LotSizing, LotPlan | None] = {}

    def plan(self, pooled: Schedule) -> LotPlan | None:
        shop = Shop(self.problem)
        allocation = allocate(shop, pooled)
        for repairs in range(_ROUNDS_OF_REPAIR + 1):
            plans = self._solve(allocation)
            failed = [m for m, plan in plans.items() if plan is None]
            self.context.add_stats(repairs=repairs)
            if not failed:
                lots = [lot for plan in plans.values() if plan for lot in plan.lots]
                return LotPlan(sorted(lots, key=lambda lot: lot.period))
            if not self.options.repair:
                names = listed(shop.centres[m].name for m in failed)
                self.context.report_no_plan(
                    f"No plan was found for the items given to {names}. Set repair=true, or use "
                    "fix-and-optimize."
                )
                break
            before, allocation = allocation, repair(shop, pooled, allocation, failed)
            if allocation == before or self.context.should_stop():
                break
        return None

    def _solve(self, allocation: Allocation) -> dict[int, LotPlan | None]:
        parts = {m: self._part(allocation, m) for m in sorted(set(allocation.values()))}
        fresh = [part for part in parts.values() if part not in self.plans]
        turns = math.ceil(len(fresh) / self.context.workers) or 1
        share = self.context.time_left * (0.5 if self.options.repair else 0.95) / turns
        seconds = min(self.options.machine_time_limit, share)
        tasks = [(part, self.options.formulation, seconds) for part in fresh]
        self.plans.update(zip(fresh, self.context.map(_solve_machine, tasks), strict=True))
        return {m: self.plans[part] for m, part in parts.items()}

    def _part(self, allocation: Allocation, m: int) -> LotSizing:
        """The problem of one machine with its own items."""
        items = [
            attrs.evolve(item, machines=None)
            for i, item in enumerate(self.problem.items)
            if allocation.get(i) == m
        ]
        machine = self.problem.machines[m]
        if all(item.name != machine.initial_setup for item in items):
            machine = attrs.evolve(machine, initial_setup=None)
        return attrs.evolve(self.problem, items=items, machines=[machine])


def _solve_machine(
    context: prodplan.Context[LotPlan], task: tuple[LotSizing, str, float]
) -> LotPlan | None:
    part, formulation, seconds = task
    plan: LotPlan | None = context.solve(part, formulation, time_limit=seconds).plan
    return plan


def declines(problem: LotSizing, options: Options) -> str | None:
    if options.formulation != "runs" and (reason := thesis.declines_extensions(problem)):
        return f"Its formulation is {options.formulation}. {reason}"
    return too_large(runs_size(Shop(problem)), "Use fix-and-optimize.")


@prodplan.hookimpl
def prodplan_methods() -> list[prodplan.Method]:
    return [
        prodplan.Method(
            "allocate-then-solve",
            LotSizing,
            run,
            summary="The thesis's heuristic: each item goes to one machine.",
            source=f"{thesis.THESIS}, sections 4.6.1 and 5.2",
            options=Options,
            declines=declines,
        )
    ]
