"""The cycles model: each item takes a path of cycles, and each level is a mix of breakpoints."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from prodplan import Context, CrashError
from prodplan.toolkit import mip, np
from prodplan_stochastic.analysis.normal import Array
from prodplan_stochastic.analysis.plant import ABOVE_HIGHEST, OPENING, Path, Plant, Step
from prodplan_stochastic.model.cycle import Cycle

Terms = dict["mip.Var", float]
Mix = tuple[Cycle, Array]
"""A chosen cycle, and the weight on each of its breakpoints."""

# Overtime makes the objective huge, which slows a solver down.
_OVERTIME_SCALE = 1000


class PathModel:
    """Some items with the cycles open to each, in `time_available` units of time a period.

    With `overtime`, a period may be overloaded at a heavy price. Without, the objective is in the
    plant's `cost_unit`.
    """

    def __init__(
        self,
        plant: Plant,
        model: mip.Model,
        cycles: Mapping[int, Sequence[Cycle]],
        time_available: Array,
        *,
        overtime: bool = False,
    ) -> None:
        self.plant, self.model, self.cycles = plant, model, cycles
        self._overtime = overtime
        self._cost_unit = plant.cost_unit * (_OVERTIME_SCALE if overtime else 1)
        self._weights: dict[int, list[list[mip.Var]]] = {}
        self._setups: dict[tuple[int, int], mip.Var] = {}
        self._parts: list[tuple[int, Cycle, mip.Var]] = []
        self._work: list[Terms] = [{} for _ in time_available]
        for k in cycles:
            self._weigh_breakpoints(k)
            self._follow_a_path(k)
            self._keep_to_one_part(k)
            self._meet_fill_rate(k)
        if plant.limited:
            self._keep_capacity(time_available)

    def _weigh_breakpoints(self, k: int) -> None:
        name = self.plant.products[k].item.name
        parts: Counter[str] = Counter()
        self._weights[k] = []
        for cycle in self.cycles[k]:
            stem = f"weight[{name},{cycle.start + 1},{cycle.end}"
            costs = enumerate((cycle.holding / self._cost_unit).tolist(), parts[stem])
            parts[stem] += len(cycle.levels)
            self._weights[k].append([self.model.add_var(f"{stem},{n}]", obj=c) for n, c in costs])

    def _follow_a_path(self, k: int) -> None:
        """A setup ends one cycle and starts the next, and its lot is the step between them."""
        product, model = self.plant.products[k], self.model
        item, unit = product.item, product.unit
        starting: dict[int, Terms] = defaultdict(dict)
        ending: dict[int, Terms] = defaultdict(dict)
        for cycle, weights in zip(self.cycles[k], self._weights[k], strict=True):
            # Levels less the mean demand so far make smaller coefficients.
            for side, t in ((starting, cycle.start), (ending, cycle.end)):
                above = (cycle.levels - product.mean[t]) / unit
                side[t].update(zip(weights, above.tolist(), strict=True))
        has_choice = len(starting) < len(self.cycles[k])
        model.add_constr(mip.xsum(starting[OPENING]) == 1, f"opens[{item.name}]")
        for t in sorted({*starting, *ending} - {OPENING, self.plant.periods}):
            label = f"[{item.name},{t + 1}]"
            setup = model.add_var(
                f"setup{label}",
                ub=1,
                obj=item.setup_cost / self._cost_unit,
                var_type=mip.BINARY if has_choice else mip.CONTINUOUS,
            )
            lot = model.add_var(f"lot{label}")
            self._row(dict.fromkeys(starting[t], 1.0) | {setup: -1}, "=", 0, f"starts{label}")
            self._row(dict.fromkeys(ending[t], 1.0) | {setup: -1}, "=", 0, f"ends{label}")
            before = {weight: -level for weight, level in ending[t].items()}
            self._row(starting[t] | before | {lot: -1}, "=", 0, f"steps{label}")
            self._work[t] |= {lot: item.unit_time * unit, setup: item.setup_time}
            if has_choice:
                self._setups[k, t] = setup
                largest = product.largest_lot[t]
                if not self._overtime and largest < product.highest_level - item.initial_inventory:
                    self._row({lot: 1, setup: -largest / unit}, "<", 0, f"needs_setup{label}")

    def _keep_to_one_part(self, k: int) -> None:
        """A cycle whose range is given in parts mixes the breakpoints of only one."""
        parts = Counter((cycle.start, cycle.end) for cycle in self.cycles[k])
        for cycle, weights in zip(self.cycles[k], self._weights[k], strict=True):
            if parts[cycle.start, cycle.end] > 1:
                label = f"[{len(self._parts) + 1}]"
                part = self.model.add_var(f"part{label}", var_type=mip.BINARY)
                self._row(dict.fromkeys(weights, 1.0) | {part: -1}, "=", 0, f"in_part{label}")
                self._parts.append((k, cycle, part))

    def _meet_fill_rate(self, k: int) -> None:
        product = self.plant.products[k]
        unit = product.backorder_unit
        backorders: Terms = {}
        for cycle, weights in zip(self.cycles[k], self._weights[k], strict=True):
            backorders.update(zip(weights, (cycle.backorders / unit).tolist(), strict=True))
        allowed = product.allowance * (1 + ABOVE_HIGHEST) / unit
        self._row(backorders, "<", allowed, f"fill_rate[{product.item.name}]")

    def _keep_capacity(self, time_available: Array) -> None:
        plant = self.plant
        price = plant.overtime_price * plant.time_unit / self._cost_unit
        for t, work in enumerate(self._work):
            if work:
                terms = {var: time / plant.time_unit for var, time in work.items()}
                if self._overtime:
                    terms[self.model.add_var(f"overtime[{t + 1}]", obj=price)] = -1
                self._row(
                    terms, "<", max(time_available[t], 0.0) / plant.time_unit, f"capacity[{t + 1}]"
                )

    def _row(self, terms: Terms, sense: str, limit: float, name: str) -> None:
        # Solvers drop smaller coefficients, and CBC's scaling suffers from them.
        kept = {var: float(value) for var, value in terms.items() if abs(value) > 1e-9}
        self.model.add_constr(mip.LinExpr(expr=kept, const=-float(limit), sense=sense), name)

    def start_at(self, levels: Array) -> dict[mip.Var, float]:
        """The integer variables of a plan."""
        made = self.plant.lots(levels) > 0
        start = {setup: float(made[cell]) for cell, setup in self._setups.items()}
        unplaced = {
            (k, step.start, step.end): step.level
            for k in {k for k, _, _ in self._parts}
            for step in self.plant.products[k].path(levels[k])
        }
        for k, cycle, part in self._parts:
            key = k, cycle.start, cycle.end
            start[part] = float(key in unplaced and unplaced[key] <= cycle.levels[-1])
            if start[part]:
                del unplaced[key]
        return start

    def solved_paths(self, context: Context, **limits: Any) -> dict[int, Path] | None:
        """Solves the model, for a caller that has another way on if nothing is found."""
        try:
            solved = context.optimize(self.model, **limits).solved
        except CrashError:
            # HiGHS may give up on close breakpoints where the capacity is only just too small.
            return None
        return paths_of(self.mixes()) if solved else None

    def mixes(self) -> dict[int, list[Mix]]:
        """Each item's cycles in the solution, in order."""
        chosen: dict[int, list[Mix]] = {k: [] for k in self.cycles}
        for k, mixes in chosen.items():
            for cycle, variables in zip(self.cycles[k], self._weights[k], strict=True):
                weights = [max(var.x, 0.0) for var in variables]
                if sum(weights) > 0.5:
                    mixes.append((cycle, np.array(weights) / sum(weights)))
            mixes.sort(key=lambda mix: mix[0].start)
        return chosen


def paths_of(mixes: Mapping[int, Sequence[Mix]]) -> dict[int, Path]:
    return {
        k: [Step(cycle.start, cycle.end, float(cycle.levels @ weights)) for cycle, weights in each]
        for k, each in mixes.items()
    }
