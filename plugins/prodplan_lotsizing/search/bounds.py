"""Bounds from a model of the whole problem."""

from __future__ import annotations

import enum
import math
import time

from prodplan import Context
from prodplan_lotsizing.model.runs import RunsModel
from prodplan_lotsizing.model.shop import Schedule, Shop
from prodplan_lotsizing.plan import LotPlan
from prodplan_lotsizing.problem import LotSizing
from prodplan_lotsizing.search.candidate import Candidate, candidate_of
from prodplan_lotsizing.search.packing import pack
from prodplan_lotsizing.search.window import NO_HEURISTICS, Window, WindowModel

_LEAN = NO_HEURISTICS | {"mip_pscost_minreliable": 2, "mip_pool_soft_limit": 100}


def rounded_up(shop: Shop, bound: float) -> float:
    """Where setups are the only cost and cost whole numbers, every plan costs a whole multiple."""
    machines = [machine for centre in shop.centres for machine in centre.machines]
    paid_overtime = any(each.overtime_cost and any(each.max_overtime) for each in machines)
    only_setups = shop.stock_is_free and not paid_overtime
    costs = [item.setup_cost for item in shop.items]
    if not (
        only_setups and any(costs) and all(c.is_integer() for c in costs) and math.isfinite(bound)
    ):
        return bound
    step = math.gcd(*map(int, costs))
    return step * math.ceil(bound / step - 1e-6 * max(1.0, abs(bound / step)))


class Proof(enum.Enum):
    POOLED = enum.auto()
    """`runs` on the pooled machines. Its solution is dealt out to the real ones."""
    FULL = enum.auto()
    """`runs`, with the solver's own heuristics."""
    LEAN = enum.auto()
    """A window over everything, with no heuristics. From a good plan it branches much faster."""


def prove(
    context: Context[LotPlan], problem: LotSizing, kind: Proof, start: Candidate, seconds: float
) -> Candidate:
    """Raises the bound, and gives the best candidate that this yields.

    It runs for `seconds`, and on HiGHS for longer while the gap is on course to close.
    """
    shop, model, pooled = Shop.of(problem), context.model(), kind is Proof.POOLED
    filled: RunsModel | WindowModel
    if kind is Proof.LEAN:
        everything = Window(frozenset(shop.cells()), range(len(shop.items)))
        filled = WindowModel(shop, model, start.schedule, everything, penalty=None)
        first = filled.start
    else:
        filled = RunsModel(Shop.of(problem, pooled=True) if pooled else shop, model)
        first = filled.start_at(_pool(start.schedule) if pooled else start.schedule)
    trend = _GapTrend(context, seconds, math.inf if start.overload else start.cost)

    def on_solution(objective: float) -> None:
        trend.objective = min(trend.objective, objective)
        if not pooled:
            context.report(shop.plan(filled.schedule()))

    def on_bound(bound: float) -> bool:
        context.report_bound(rounded_up(shop, bound))
        return trend.is_hopeless(bound)

    outcome = context.optimize(
        model,
        time_limit=math.inf if context.solver == "highs" else seconds,
        start=None if start.overload else first,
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
    setups, carried = (frozenset((i, 0, t) for i, _, t in cells) for cells in schedule[1:])
    return Schedule({}, setups, carried)


def _spread(shop: Shop, pooled: Schedule) -> Schedule:
    """Deals the pool's lots out to the machines."""
    lot_sizes = [[0.0] * len(shop.periods) for _ in shop.items]
    for (i, _, t), quantity in pooled.quantity.items():
        lot_sizes[i][t] = quantity if quantity > 1e-9 else 0.0
    return pack(shop, lot_sizes, {(i, t) for i, _, t in pooled.carried})
