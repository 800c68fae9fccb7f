"""Planning again from a start, around any method: repair it before, and stay near it after."""

from __future__ import annotations

from collections.abc import Sequence

import prodplan
from prodplan import Context
from prodplan.toolkit import counted, exceeds, listed, number, percent
from prodplan_lotsizing.model.schedule import plan_of, schedule_of
from prodplan_lotsizing.model.shop import Cell, Shop
from prodplan_lotsizing.plan import LotPlan
from prodplan_lotsizing.problem import LotSizing
from prodplan_lotsizing.replanning.locks import with_locks
from prodplan_lotsizing.replanning.moves import moves
from prodplan_lotsizing.search.candidate import Candidate, candidate_of
from prodplan_lotsizing.search.near_start.patching import patched
from prodplan_lotsizing.search.near_start.repair import repaired
from prodplan_lotsizing.search.near_start.settling import (
    ALLOWANCE,
    FEW,
    improved,
    is_within,
    reverted,
)
from prodplan_lotsizing.search.near_start.windows import NearStart

_REPAIR_SHARE, _SECONDS_FOR_REPAIR = 0.5, 30.0
_TOLD = 3


def repair(problem: LotSizing, start: LotPlan, context: Context[LotPlan]) -> LotPlan | None:
    shop, seconds = Shop(problem), min(_REPAIR_SHARE * context.time_left, _SECONDS_FOR_REPAIR)
    near = NearStart(context, shop, start)
    found = repaired(near, candidate_of(shop, patched(shop, start)), seconds)
    plan, violations = (
        _in_told_order(problem, start, shop, found),
        problem.evaluate(start).violations,
    )
    breaks = f"The start breaks {counted(len(violations) or 1, 'rule')}. {_some(violations)}"
    if not context.report(plan).feasible:
        context.warn(f"{breaks} No small change mends it, so the method plans afresh.")
        return None
    changes = [
        f"{row['item']} on {row['machine']} in {problem.period_name(row['period'])} from "
        f"{number(row['before'])} to {number(row['after'])}"
        for row in moves(problem, start, plan)
        if row["before"] != row["after"]
    ]
    more = [f"{len(changes) - _TOLD:,} more"] * (len(changes) > _TOLD)
    mended = listed(changes[:_TOLD] + more) or "only its rows and setups"
    context.warn(f"{breaks} The repair changed {mended}.")
    return plan


def _some(sentences: Sequence[str]) -> str:
    return " ".join([*sentences[:_TOLD], *["..."] * (len(sentences) > _TOLD)])


def settle(
    problem: LotSizing, start: LotPlan, mended: LotPlan | None, context: Context[LotPlan]
) -> LotPlan:
    """The cheapest plan, unless it moves many lots and one that moves few costs little more."""
    assert context.plan is not None
    shop, found = Shop(problem), context.plan
    near = NearStart(context, shop, start)
    best = candidate_of(shop, schedule_of(shop, found))
    steady = candidate_of(shop, schedule_of(shop, mended)) if mended else None
    few, allowance = FEW * len(near.told), 0.0
    if mended and steady and context.gap and not is_within(steady, best):
        surplus, few = _surplus(shop, mended, steady), max(few, near.changed(steady.schedule))
        is_unchanged = not (surplus or near.moved(steady.schedule))
        is_proven = best.cost * (1 - max(context.gap, 1e-6)) <= (context.bound or 0.0)
        if near.changed(best.schedule) > few and not (is_proven and is_unchanged):
            allowance = ALLOWANCE
            steady = improved(near, steady, best, surplus, 0.6 * context.time_left)
    best = reverted(near, best, 0.7 * context.time_left) if _may_win(near, best, steady) else best
    chosen = _choice(near, best, steady, allowance * (near.changed(best.schedule) > few))
    if exceeds(chosen.cost, best.cost, 0):
        context.warn(
            f"To change {near.changed(chosen.schedule):,} of the start's lots and not "
            f"{near.changed(best.schedule):,}, this plan costs "
            f"{percent(chosen.cost / best.cost - 1)} more than the cheapest found. "
            "With a gap of 0 you get the cheapest."
        )
    context.add_stats(lots_as_before=1 - near.changed(chosen.schedule) / (len(near.told) or 1))
    return _in_told_order(problem, start, shop, chosen)


def _may_win(near: NearStart, best: Candidate, steady: Candidate | None) -> bool:
    """Nothing is nearer than the start itself."""
    return steady is None or not is_within(steady, best) or bool(near.moved(steady.schedule))


def _choice(
    near: NearStart, best: Candidate, steady: Candidate | None, allowance: float
) -> Candidate:
    if steady is None or not is_within(steady, best, allowance):
        return best
    is_nearer = len(near.moved(steady.schedule)) <= len(near.moved(best.schedule))
    return steady if is_nearer or not is_within(best, steady) else best


def _surplus(shop: Shop, plan: LotPlan, candidate: Candidate) -> list[Cell]:
    """The lots of the items that end with more than they need, as after a fall in demand."""
    closing = shop.problem.evaluate(plan).tables["stock"][
        len(shop.periods) - 1 :: len(shop.periods)
    ]
    spare = {
        i
        for i, (item, row) in enumerate(zip(shop.items, closing, strict=True))
        if exceeds(row["stock"], (item.safety_stock or (0.0,))[-1], shop.sizes[i])
    }
    return [cell for cell in candidate.schedule.quantity if cell[0] in spare]


def _in_told_order(problem: LotSizing, start: LotPlan, shop: Shop, chosen: Candidate) -> LotPlan:
    """Where the order within a period is free, it stays as it was."""
    lots = plan_of(shop, chosen.schedule).lots
    if problem.changeovers:
        return LotPlan(lots)
    told = {lot[:3]: at for at, lot in enumerate(start.lots)}
    return LotPlan(
        sorted(
            lots, key=lambda x: (x.period, shop.centre_at[x.machine], told.get(x[:3], len(told)))
        )
    )


REPLANNER = prodplan.Replanner(
    LotSizing, lock=with_locks, repair=repair, settle=settle, moves=moves
)
