"""The most that each intake and run can be, which is what its switch must let through."""

from __future__ import annotations

import math

from prodplan import Context
from prodplan_decomposition import BlockProgram
from prodplan_multiplant.model.season import Season

# A limit this many times a variable's size in other rows may stand for "no limit".
_HUGE = 1e4
# On the profit that a plan is known to reach, for the solver's tolerances.
_MARGIN = 1e-4


def most_of(season: Season, context: Context, *, in_best_plan: bool) -> list[float]:
    """In any plan, whatever the targets, or only in the best. Call it before adding switches."""
    limits = BlockProgram("max")
    limits.variables = [each._replace(objective=0.0) for each in season.program.variables]
    limits.rows = [row for row in season.program.rows if row.lower <= 0]
    most = _implied_limits(limits)
    switched = {each.name for each in season.problem.processes if each.min_run}
    costly = {plant.name for plant in season.problem.plants if plant.has_costs}
    open_ended = {j: key for key, j in season.levels.items() if math.isinf(most[j])}
    # Passing limits on fails for processes that feed each other in a circle.
    for group in (
        [j for j, (name, _) in open_ended.items() if name in switched],
        [j for j in open_ended if season.cell_of[j][0] in costly],
    ):
        _limit_by_sum(most, group, limits, context)
    if in_best_plan and _has_huge_limit(season, most) and (good := _good_plans(season, context)):
        for group in (list(season.taken.values()), list(season.levels.values())):
            _limit_by_sum(most, group, good, context)
    return most


def _implied_limits(program: BlockProgram) -> list[float]:
    """Passes limits from row to row, among variables that are all at least 0."""
    most = [math.inf] * len(program.variables)
    sides = [
        (row.terms, sign, sign * limit)
        for row in program.rows
        for sign, limit in ((1, row.upper), (-1, row.lower))
        if math.isfinite(limit)
    ]
    for _ in range(len(most) + 1):
        before = list(most)
        for terms, sign, limit in sides:
            slack = limit - sum(sign * a * most[j] for j, a in terms.items() if sign * a < 0)
            for j, a in terms.items():
                if sign * a > 0 and slack < sign * a * most[j]:
                    most[j] = slack / (sign * a)
        if not any(_HUGE * new < old for new, old in zip(most, before, strict=True)):
            break
    return most


def _limit_by_sum(
    most: list[float], group: list[int], program: BlockProgram, context: Context
) -> None:
    if not group:
        return
    model = context.model("max")
    variables, _ = program.fill(model)
    for j in group:
        variables[j].obj = 1.0
    if (total := context.optimize(model).objective) is not None:
        for j in group:
            most[j] = min(most[j], max(total, 0.0))


def _has_huge_limit(season: Season, most: list[float]) -> bool:
    """Whether a variable may be far larger than a target, a least run or a plant's cost needs."""
    problem, program = season.problem, season.program
    least_runs = {each.name: each.min_run or math.inf for each in problem.processes}
    costs = {
        plant.name: min(filter(None, (plant.period_cost, plant.startup_cost)), default=math.inf)
        for plant in problem.plants
    }
    shares = (
        *(most[j] / least_runs[name] for (name, _), j in season.levels.items()),
        *(
            most[j] * abs(program.variables[j].objective) / costs[plant]
            for j, (plant, _) in enumerate(season.cell_of)
        ),
        *(
            most[j] * amount / target.amount
            for target, row in season.target_rows.items()
            for j, amount in program.rows[row].terms.items()
        ),
    )
    return any(share > _HUGE for share in shares)


def _good_plans(season: Season, context: Context) -> BlockProgram | None:
    """The season's rows, and one more: to earn as much as a plan that is easy to find.

    That plan pays for every plant all season, and fills up every run that is too short.
    """
    problem, model = season.problem, context.model("max")
    variables, _ = season.program.fill(model)
    least_runs = {each.name: each.min_run for each in problem.processes}
    runs = [(variables[j], least_runs[name]) for (name, _), j in season.levels.items()]
    while (profit := context.optimize(model).objective) is not None:
        short = [(var, least) for var, least in runs if var.lb < least and 0 < var.x < least]
        if not short:
            break
        for var, least in short:
            var.lb = least
    if profit is None:
        return None
    fixed = sum(x.startup_cost + x.period_cost * problem.period_count for x in problem.plants)
    margins = {j: each.objective for j, each in enumerate(season.program.variables)}
    good = BlockProgram("max")
    good.variables = [each._replace(objective=0.0) for each in season.program.variables]
    good.rows = list(season.program.rows)
    good.add_row("profit", margins, lower=profit - fixed - _MARGIN * abs(profit))
    return good
