"""Bounds from a model of the whole problem."""

from __future__ import annotations

import enum
import math
import time
from typing import Any

from prodplan import Context
from prodplan.toolkit import NO_HEURISTICS, np
from prodplan_lotsizing.model.plant.model import PlantModel
from prodplan_lotsizing.model.runs import RunsModel
from prodplan_lotsizing.model.schedule import NOTHING, Schedule, plan_of
from prodplan_lotsizing.model.shop import Shop
from prodplan_lotsizing.plan import LotPlan
from prodplan_lotsizing.search.candidate import Candidate, candidate_of
from prodplan_lotsizing.search.lot_sizes import Wishes
from prodplan_lotsizing.search.packing import pack

# With a good start, HiGHS's heuristics, restarts and later cuts only cost time.
FROM_A_START: dict[str, Any] = {
    **NO_HEURISTICS,
    "mip_heuristic_effort": 0.0,
    "mip_allow_cut_separation_at_nodes": False,
}
_LEAN = FROM_A_START | {"mip_pscost_minreliable": 2, "mip_pool_soft_limit": 100}


def rounded_up(shop: Shop, bound: float) -> float:
    """Where setups are the only cost and cost whole numbers, every plan costs a whole multiple."""
    machines = [machine for centre in shop.centres for machine in centre.machines]
    paid_overtime = any(each.overtime_cost and any(each.max_overtime) for each in machines)
    if shop.features or paid_overtime or not shop.stock_is_free or not math.isfinite(bound):
        return bound
    costs = [shop.setup((i, 0, 0)).cost for i in range(len(shop.items))]
    if not (any(costs) and all(cost.is_integer() for cost in costs)):
        return bound
    step = math.gcd(*map(int, costs))
    return step * math.ceil(bound / step - 1e-6 * max(1.0, abs(bound / step)))


class Proof(enum.Enum):
    POOLED = enum.auto()
    """`runs` on the pooled machines. Its solution is dealt out to the real ones."""
    FULL = enum.auto()
    """`runs`, or `plant` where that is needed, with the solver's own heuristics."""
    LEAN = enum.auto()
    """`plant`, with no heuristics. From a good plan it branches much faster."""


def prove(
    context: Context[LotPlan], shop: Shop, kind: Proof, start: Candidate, seconds: float
) -> Candidate:
    """Raises the bound, and gives the best candidate that this yields.

    It runs for `seconds`, and on HiGHS for longer while the gap is on course to close.
    """
    model, pooled = context.model(), kind is Proof.POOLED
    filled: RunsModel | PlantModel
    if kind is Proof.LEAN or shop.features:
        filled = PlantModel(shop, model, NOTHING if start.breach else start.schedule)
        first = filled.variables.start
    else:
        filled = RunsModel(Shop(shop.problem, pooled=True) if pooled else shop, model)
        first = filled.start_at(_pool(start.schedule) if pooled else start.schedule)
    trend = _GapTrend(context, seconds, math.inf if start.breach else start.cost)

    def on_solution(objective: float) -> None:
        trend.objective = min(trend.objective, objective)
        if not pooled:
            context.report(plan_of(shop, filled.schedule()))

    def on_bound(bound: float) -> bool:
        context.report_bound(rounded_up(shop, bound))
        return trend.is_hopeless(bound)

    outcome = context.optimize(
        model,
        time_limit=math.inf if context.solver == "highs" else seconds,
        fixed_part=shop.fixed_cost if shop.features else 0.0,
        start=None if start.breach else first,
        highs_options=_LEAN if kind is Proof.LEAN else None,
        on_solution=on_solution,
        on_bound=on_bound,
    )
    if outcome.status == "infeasible":
        context.report_infeasible()
    if outcome.bound is not None:
        context.report_bound(rounded_up(shop, outcome.bound))
    if not outcome.solved:
        return start
    return candidate_of(shop, _spread(shop, filled.schedule()) if pooled else filled.schedule())


class _GapTrend:
    def __init__(self, context: Context[LotPlan], seconds: float, objective: float) -> None:
        self.context, self.seconds, self.objective = context, seconds, objective
        self.started = time.monotonic()
        self.gaps: list[tuple[float, float]] = []

    def is_hopeless(self, bound: float) -> bool:
        """Whether, at the pace of the search's second half, the gap will outlast the deadline."""
        elapsed, gap = time.monotonic() - self.started, self.objective - bound
        self.gaps.append((elapsed, gap))
        if elapsed < self.seconds:
            return False
        then, earlier_gap = next(each for each in self.gaps if each[0] >= elapsed / 2)
        pace = (earlier_gap - gap) / max(elapsed - then, 1e-3)
        return not gap <= pace * self.context.time_left


def _pool(schedule: Schedule) -> Schedule:
    setups, carried = (frozenset((i, 0, t) for i, _, t in cells) for cells in schedule[1:3])
    return Schedule({}, setups, carried)


def _spread(shop: Shop, pooled: Schedule) -> Schedule:
    """Deals the pool's lots out to the machines."""
    made = np.zeros((len(shop.items), len(shop.periods)))
    for (i, _, t), quantity in pooled.quantity.items():
        made[i, t] = quantity
    return pack(shop, Wishes(made, {(i, t + 1) for i, _, t in pooled.carried}))
