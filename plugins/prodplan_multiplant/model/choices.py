"""The yes-or-no decisions: whether a process runs, and when a plant is open."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

from prodplan import Context, DeclinedError
from prodplan.toolkit import exceeds
from prodplan_multiplant.data import Plant
from prodplan_multiplant.model.limits import most_of
from prodplan_multiplant.model.season import Cell, Season, Terms
from prodplan_multiplant.plan import SeasonPlan

# A switch's limit is a little loose, so that it never takes the shadow price of a real one.
_LOOSE = 1.001


class Choices:
    """Adds switches to a season's programme.

    With `for_best_plan` they may shut out poor plans, so nothing else may then restrict the model.
    """

    def __init__(self, season: Season, context: Context, *, for_best_plan: bool = False) -> None:
        self._season = season
        self._program = season.program
        problem = season.problem
        needed = any(x.min_run for x in problem.processes) or any(
            x.has_costs for x in problem.plants
        )
        self._most = most_of(season, context, in_best_plan=for_best_plan) if needed else []
        self.running: dict[Cell, int] = {}
        self.active: dict[Cell, int] = {}

    def add_min_runs(self, *, or_decline: bool = True) -> None:
        """A run is 0, or between its least and the most that it could ever be."""
        least = {process.name: process.min_run for process in self._season.problem.processes}
        for (name, period), level in self._season.levels.items():
            if not least[name]:
                continue
            most, label = self._most[level], f"[{name},{period}]"
            if math.isinf(most):
                if not or_decline:
                    continue
                raise DeclinedError(
                    f"Nothing limits the level of {name}, so its min_run cannot be modelled. "
                    "Give it a resource with a capacity, or use consolidate."
                )
            on = self.running[name, period] = self._switch(f"running{label}")
            self._program.add_row(f"min_run{label}", {level: 1, on: -least[name]}, lower=0)
            self._program.add_row(f"idle{label}", {level: 1, on: -most * _LOOSE}, upper=0)

    def add_openings(self) -> None:
        """A plant with costs works only in one unbroken stretch, and pays for all of it."""
        for plant in self._season.problem.plants:
            if plant.has_costs:
                self._one_stretch(plant)
        if self.active:
            self._take_only_when_active()
            self._run_only_when_active()

    def _one_stretch(self, plant: Plant) -> None:
        starts: Terms = {}
        before: Terms = {}
        for period in range(1, self._season.problem.period_count + 1):
            label = f"[{plant.name},{period}]"
            active = self._switch(f"active{label}", -plant.period_cost)
            start = self._program.add_variable(f"starts{label}", -plant.startup_cost, upper=1)
            self._program.add_row(f"start{label}", {start: 1, active: -1, **before}, lower=0)
            self.active[plant.name, period], starts[start], before = active, 1, {active: 1}
        self._program.add_row(f"one_start[{plant.name}]", starts, upper=1)

    def _take_only_when_active(self) -> None:
        available = {lot.name: lot.available for lot in self._season.problem.lots}
        for (lot, period), takers in self._season.takers.items():
            for plant, terms in takers.items():
                if (active := self.active.get((plant, period))) is not None:
                    terms = self._switched(terms, available[lot][period - 1], active)
                    self._program.add_row(f"takes[{lot},{plant},{period}]", terms, upper=0)

    def _run_only_when_active(self) -> None:
        season, add_row = self._season, self._program.add_row
        for (name, period), level in season.levels.items():
            active = self.active.get(season.cell_of[level])
            if active is not None and math.isfinite(most := self._most[level]):
                add_row(f"runs[{name},{period}]", {level: 1, active: -most * _LOOSE}, upper=0)
        # These follow from the rest, but bring the relaxation much closer.
        homes = {resource.name: resource.plant for resource in season.problem.resources}
        for (name, period), number in season.capacity_rows.items():
            if (active := self.active.get((homes[name], period))) is not None:
                row = self._program.rows[number]
                terms = self._switched(row.terms, row.upper, active)
                add_row(f"manned[{name},{period}]", terms, upper=0)

    def _switched(self, terms: Mapping[int, float], limit: float, switch: int) -> Terms:
        """The terms less their limit times a switch. A limit that is out of reach is cut."""
        reach = sum(amount * self._most[j] for j, amount in terms.items() if amount > 0)
        return {**terms, switch: -min(limit, reach) * _LOOSE}

    def _switch(self, name: str, objective: float = 0.0) -> int:
        return self._program.add_variable(name, objective, upper=1, integer=True)

    def plan(self, values: Sequence[float]) -> SeasonPlan:
        """The plan, without the traces of work that a switch at 1e-7 lets through."""
        season, kept = self._season, list(values)
        for key, on in self.running.items():
            kept[season.levels[key]] *= round(values[on])
        closed = self.closed(values)
        for j, cell in enumerate(season.cell_of if closed else ()):
            if cell in closed and math.isfinite(self._most[j]):
                kept[j] = 0.0
        return season.plan(kept)

    def closed(self, values: Sequence[float]) -> set[Cell]:
        return {cell for cell, active in self.active.items() if values[active] < 0.5}

    def switches(self, plan: SeasonPlan) -> dict[int, float]:
        """The switches' values in a plan."""
        season = self._season
        values = season.point(plan)
        lots, processes, _, _ = season.problem.sizes
        busy = {
            j
            for variables, sizes in ((season.taken, lots), (season.levels, processes))
            for key, j in variables.items()
            if exceeds(values[j], 0, sizes.get(key[0], 1.0))
        }
        worked: dict[str, list[int]] = {plant.name: [] for plant in season.problem.plants}
        for plant, period in {season.cell_of[j] for j in busy}:
            worked[plant].append(period)
        return {on: float(season.levels[key] in busy) for key, on in self.running.items()} | {
            active: float(
                min(worked[plant], default=math.inf) <= t <= max(worked[plant], default=0)
            )
            for (plant, t), active in self.active.items()
        }
