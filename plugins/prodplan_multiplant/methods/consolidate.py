"""Solves without `min_run`, drops or fills up the short runs, and merges runs between periods."""

from __future__ import annotations

import math
import time
from collections import defaultdict
from collections.abc import Iterator
from typing import Annotated

import attrs

import prodplan
from prodplan import Context, Field
from prodplan.toolkit import exceeds, mip
from prodplan_multiplant.methods.direct import DIRECT
from prodplan_multiplant.model import DISSERTATION
from prodplan_multiplant.model.choices import Choices
from prodplan_multiplant.model.season import (
    Cell,
    Season,
    choose_lp_method,
    declines_for_size,
    open_cells,
)
from prodplan_multiplant.plan import SeasonPlan
from prodplan_multiplant.problem import MultiPlant

_SHARE_SETTLED_AT_ONCE = 0.34
_SHARE_OF_TIME_FOR_OPENING = 0.4
# With time for fewer solves than this, more short runs are settled at once.
_SOLVES_FOR_CARE = 30
# In variables. Above these, openings are rounded, and a merge holds the other periods still.
_LARGEST_OPENING_SEARCH, _LARGEST_WHOLE_MERGE = 15_000, 1_000
_NODES_FOR_A_MERGE = 200
_WORTHWHILE = 1e-6


@attrs.frozen
class Options:
    passes: Annotated[int, Field("The most passes of merging over pairs of periods", min=0)] = 3


def run(problem: MultiPlant, context: Context[SeasonPlan], options: Options) -> None:
    everywhere, chosen = open_cells(problem), _working_cells(problem, context)
    for cells in [chosen] if chosen == everywhere else [chosen, everywhere]:
        if context.should_stop():
            return
        runs = _Runs(Season(problem, cells=cells), context)
        outcome = runs.solve()
        if cells == everywhere:
            context.report_bound(outcome.bound)
            if outcome.status == "infeasible":
                context.report_infeasible()
            if outcome.status == "unbounded" and not runs.least:
                context.report_unbounded()
        if outcome.solved and runs.settle():
            break
    if context.plan is None:
        if not context.should_stop():
            context.solve(problem, DIRECT, share=True)
        return
    for _ in range(options.passes if runs.least else 0):
        if not _merge_pass(runs, context):
            break


def _working_cells(problem: MultiPlant, context: Context[SeasonPlan]) -> set[Cell]:
    """When each plant is open, chosen as if there were no `min_run`."""
    cells = open_cells(problem)
    if not any(plant.has_costs for plant in problem.plants):
        return cells
    season = Season(problem)
    choices = Choices(season, context, for_best_plan=True)
    choices.add_openings()
    model = context.model("max")
    variables, _ = season.program.fill(model)
    rounded = len(variables) > _LARGEST_OPENING_SEARCH
    choose_lp_method(model, context, relax=rounded)
    seconds = _SHARE_OF_TIME_FOR_OPENING * context.time_left
    outcome = context.optimize(model, time_limit=seconds, relax=rounded)
    context.report_bound(outcome.bound)
    if outcome.status == "infeasible":
        context.report_infeasible()
    return cells - choices.closed([each.x for each in variables]) if outcome.solved else cells


class _Runs:
    """The season's linear programme, kept warm while runs are switched on and off."""

    def __init__(self, season: Season, context: Context[SeasonPlan]) -> None:
        self.season = season
        self._context = context
        self._solve_seconds = 0.0
        self._model = context.model("max")
        self._variables, _ = season.program.fill(self._model)
        choose_lp_method(self._model, context)
        min_runs = {each.name: each.min_run for each in season.problem.processes if each.min_run}
        self._outputs = {each.name: frozenset(each.outputs) for each in season.problem.processes}
        self.least = {key: min_runs[key[0]] for key in season.levels if key[0] in min_runs}

    def solve(self) -> prodplan.Outcome:
        began = time.monotonic()
        outcome = self._context.optimize(self._model)
        self._solve_seconds = time.monotonic() - began
        self._model.lp_method = mip.LP_Method.DUAL
        return outcome

    def _level(self, key: Cell) -> mip.Var:
        return self._variables[self.season.levels[key]]

    def _switch(self, key: Cell, on: bool) -> None:
        level = self._level(key)
        level.lb = 0.0
        level.ub = mip.INF if on else 0.0
        level.lb = self.least[key] if on else 0.0

    def _release(self, key: Cell) -> None:
        self._level(key).lb, self._level(key).ub = 0.0, mip.INF

    def _short(self) -> dict[Cell, float]:
        """The runs that are too short, each with its share of its `min_run`."""
        levels = ((key, self._level(key).x, least) for key, least in self.least.items())
        shares = ((key, x / least) for key, x, least in levels)
        return {key: share for key, share in shares if share > 1e-12 and exceeds(1, share)}

    def settle(self) -> bool:
        """Drops or fills up the short runs, the clearest first, and reports the plan."""
        self._context.add_stats(short_runs=len(self._short()))
        repairs_left = len(self.least)
        while short := self._short():
            batch = self._clearest(short)
            while not self._try({key: short[key] >= 0.5 for key in batch}):
                if self._context.should_stop():
                    return False
                if len(batch) > 1:
                    batch = batch[: len(batch) // 2]
                    continue
                if not self._try({batch[0]: short[batch[0]] < 0.5}):
                    repairs_left -= 1
                    if repairs_left < 0 or not self._repair(batch[0]):
                        return False
                break
        return self._report()

    def _clearest(self, short: dict[Cell, float]) -> list[Cell]:
        """The next runs to settle: at most one for an output, so that the others can make up."""
        by_output: dict[frozenset[str], Cell] = {}
        for key in sorted(short, key=lambda key: -abs(short[key] - 0.5)):
            by_output.setdefault(self._outputs[key[0]], key)
        short_of_time = self._context.time_left < _SOLVES_FOR_CARE * self._solve_seconds
        share = 1 if short_of_time else _SHARE_SETTLED_AT_ONCE
        return list(by_output.values())[: math.ceil(share * len(by_output))]

    def _repair(self, stuck: Cell) -> bool:
        """Settles a run that fits neither way, by undoing ever more of the earlier decisions."""
        cell_of = {key: self.season.cell_of[self.season.levels[key]] for key in self.least}
        alike = [key for key in self.least if self._outputs[key[0]] & self._outputs[stuck[0]]]
        nearby = [key for key in self.least if cell_of[key] == cell_of[stuck]]
        for undone in (alike, nearby):
            for key in undone:
                self._release(key)
            if self._try({stuck: True}) or self._try({stuck: False}):
                return True
        return False

    def _try(self, switches: dict[Cell, bool]) -> bool:
        for key, on in switches.items():
            self._switch(key, on)
        solved = self.solve().solved
        for key in () if solved else switches:
            self._release(key)
        return solved

    def rebalance(self, plan: SeasonPlan) -> None:
        """Reports the best plan that has the same runs as this one."""
        levels = {(run.process, run.period): run.level for run in plan.runs}
        if self._try({key: levels.get(key, 0) > least / 2 for key, least in self.least.items()}):
            self._report()

    def _report(self) -> bool:
        plan = self.season.plan([variable.x for variable in self._variables])
        return self._context.report(plan).feasible


def _merge_pass(runs: _Runs, context: Context[SeasonPlan]) -> bool:
    """Chooses the runs of each window afresh, and says whether the profit rose."""
    before = context.objective
    assert before is not None
    for window in _windows(runs):
        if context.should_stop():
            return False
        if plan := _replanned(runs.season, window, context):
            runs.rebalance(plan)
    return (context.objective or 0.0) > before + _WORTHWHILE * abs(before)


def _windows(runs: _Runs) -> Iterator[set[Cell]]:
    """Each pair of periods, near ones first, and in a small season each plant as well."""
    cells = runs.season.cells
    periods = sorted({period for _, period in runs.least})
    apart = range(1, len(periods))
    pairs = (pair for step in apart for pair in zip(periods, periods[step:], strict=False))
    for pair in pairs if apart else [periods]:
        yield {cell for cell in cells if cell[1] in pair}
    if len(runs.season.cell_of) <= _LARGEST_WHOLE_MERGE:
        for plant in runs.season.problem.plants:
            yield {cell for cell in cells if cell[0] == plant.name}


def _replanned(whole: Season, window: set[Cell], context: Context[SeasonPlan]) -> SeasonPlan | None:
    """The best plan so far with the runs of this window chosen afresh, where that gains."""
    problem, plan = whole.problem, context.plan
    assert plan is not None
    small = len(whole.cell_of) <= _LARGEST_WHOLE_MERGE
    free = {period for _, period in (whole.cells if small else window)}
    rest = SeasonPlan(
        [each for each in plan.intakes if each.period not in free],
        [each for each in plan.runs if each.period not in free],
    )
    elsewhere: dict[Cell, float] = defaultdict(float)
    for row in problem.evaluate(rest).tables["schedule"]:
        elsewhere[row["product"], row["period"]] += row["made"]
    cells = {cell for cell in whole.cells if cell[1] in free}
    season = Season(problem, cells=cells, elsewhere=elsewhere)
    choices = Choices(season, context)
    choices.add_min_runs(or_decline=False)
    model = context.model("max")
    variables, _ = season.program.fill(model)
    start = {variables[j]: on for j, on in choices.switches(plan).items()}
    for key, j in choices.running.items():
        if season.cell_of[season.levels[key]] not in window:
            variables[j].lb = variables[j].ub = start[variables[j]]
    outcome = context.optimize(
        model, start=start, max_nodes=_NODES_FOR_A_MERGE, time_limit=context.time_left / 4
    )
    now = sum(season.program.variables[j].objective * x for j, x in season.point(plan).items())
    if outcome.objective is None or outcome.objective <= now + _WORTHWHILE * abs(now):
        return None
    fresh = choices.plan([variable.x for variable in variables])
    return SeasonPlan([*rest.intakes, *fresh.intakes], [*rest.runs, *fresh.runs])


@prodplan.hookimpl
def prodplan_methods() -> list[prodplan.Method]:
    return [
        prodplan.Method(
            "consolidate",
            MultiPlant,
            run,
            summary="Solves without min_run, then drops, fills up or merges short runs.",
            source=f"{DISSERTATION}, appendix C to chapter 8",
            options=Options,
            declines=declines_for_size,
        )
    ]
