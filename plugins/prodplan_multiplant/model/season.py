"""The linear programme of a season. Periods are numbered from 1, as in a plan."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Hashable, Mapping, Sequence
from typing import Literal, TypeAlias

from prodplan import Context
from prodplan.toolkit import denoise, mip, too_large
from prodplan_decomposition import BlockProgram
from prodplan_multiplant.analysis.targets import Target, periods_of, targets_of
from prodplan_multiplant.data import Product
from prodplan_multiplant.plan import Delivery, Run, SeasonPlan
from prodplan_multiplant.problem import MultiPlant

Split: TypeAlias = Literal["period", "plant", "both"]
Cell: TypeAlias = tuple[str, int]
"""A plant, or some other record, in a period."""
Terms: TypeAlias = dict[int, float]

_LARGE_MODEL = 5_000


def open_cells(problem: MultiPlant) -> set[Cell]:
    return {
        (plant.name, period)
        for plant in problem.plants
        for period, is_open in enumerate(plant.open, 1)
        if is_open
    }


def declines_for_size(problem: MultiPlant) -> str | None:
    variables = len(problem.recipes) + len(problem.processes) * problem.period_count
    return too_large(variables, "Pool like lots, or use longer periods.")


def choose_lp_method(model: mip.Model, context: Context, *, relax: bool = False) -> None:
    """On a large season with no basis yet, HiGHS's barrier is much faster than its simplex."""
    if context.solver == "highs" and (relax or not model.num_int) and model.num_cols > _LARGE_MODEL:
        model.lp_method = mip.LP_Method.BARRIER


class Season:
    """Everything but `min_run` and the plants' costs.

    `by` sorts the rows into blocks. `cells` narrows the work to some plants and periods. With
    `elsewhere`, which is each product's output by period outside them, the model is of those
    periods alone.
    """

    def __init__(
        self,
        problem: MultiPlant,
        *,
        by: Split | None = None,
        cells: Collection[Cell] | None = None,
        elsewhere: Mapping[Cell, float] | None = None,
    ) -> None:
        self.problem = problem
        self.program = BlockProgram("max")
        self.cells = open_cells(problem) if cells is None else cells
        self._by = by
        self._elsewhere = elsewhere or {}
        self._periods = set(range(1, problem.period_count + 1))
        if elsewhere is not None:
            self._periods = {period for _, period in self.cells}
        self._prices = {product.name: product.price for product in problem.products}
        # The variables.
        self.taken: dict[tuple[str, str, int], int] = {}
        self.levels: dict[Cell, int] = {}
        self.cell_of: list[Cell] = []
        # Their terms: by lot and period and then plant, by cell and material, and by resource.
        self.takers: dict[Cell, dict[str, Terms]] = defaultdict(lambda: defaultdict(dict))
        self._flows: dict[Cell, dict[str, Terms]] = defaultdict(lambda: defaultdict(dict))
        self._users: dict[Cell, Terms] = defaultdict(dict)
        # The rows that have a meaning for a planner.
        self.lot_rows: list[int] = []
        self.must_take_rows: dict[Cell, int] = {}
        self.capacity_rows: dict[Cell, int] = {}
        self.max_rows: dict[str, list[int]] = defaultdict(list)
        self.target_rows: dict[Target, int] = {}
        self._add_intakes()
        self._add_runs()
        self._share_lots()
        self._balance_materials()
        self._respect_capacities()
        for product in problem.products:
            self._keep_to_targets(product)

    def _block(self, plant: str | None, period: int) -> Hashable | None:
        """The block of a row of one period, and of one plant or of all."""
        if self._by == "period":
            return period
        if self._by is None or plant is None:
            return None
        return plant if self._by == "plant" else (plant, period)

    def _add_work(
        self,
        name: str,
        cell: Cell,
        cost: float,
        flows: Mapping[str, float],
        uses: Mapping[str, float],
    ) -> int:
        sales = sum(self._prices[each] * flows[each] for each in flows if each in self._prices)
        variable = self.program.add_variable(name, sales - cost)
        self.cell_of.append(cell)
        in_cell = self._flows[cell]
        for material, amount in flows.items():
            in_cell[material][variable] = amount
        for resource, amount in uses.items():
            self._users[resource, cell[1]][variable] = amount
        return variable

    def _add_intakes(self) -> None:
        lots = {lot.name: lot for lot in self.problem.lots}
        plants = {intake.name: intake.plant for intake in self.problem.intakes}
        for key, recipe in self.problem.recipes.items():
            name, intake, period = key
            lot, plant = lots[name], plants[intake]
            if (plant, period) in self.cells:
                cost = lot.cost + (lot.freight_to(plant) or 0.0) + recipe.cost
                label = f"taken[{name},{intake},{period}]"
                variable = self._add_work(label, (plant, period), cost, recipe.yields, recipe.uses)
                self.taken[key] = variable
                self.takers[name, period][plant][variable] = 1.0

    def _add_runs(self) -> None:
        for process in self.problem.processes:
            flows = dict(process.outputs)
            for material, amount in process.inputs.items():
                flows[material] = flows.get(material, 0.0) - amount
            for period in sorted(self._periods):
                if (cell := (process.plant, period)) in self.cells:
                    self.levels[process.name, period] = self._add_work(
                        f"level[{process.name},{period}]", cell, process.cost, flows, process.uses
                    )

    def _share_lots(self) -> None:
        add_row = self.program.add_row
        for lot in self.problem.lots:
            for period, units in enumerate(lot.available, 1):
                if not units or period not in self._periods:
                    continue
                takers, label = self.takers.get((lot.name, period), {}), f"[{lot.name},{period}]"
                terms = {variable: 1.0 for each in takers.values() for variable in each}
                block = self._block(next(iter(takers)) if len(takers) == 1 else None, period)
                if terms:
                    self.lot_rows.append(add_row(f"lot{label}", terms, upper=units, block=block))
                if lot.must_take:
                    row = add_row(f"must_take{label}", terms, lower=units, block=block)
                    self.lot_rows.append(row)
                    self.must_take_rows[lot.name, period] = row
                # A plant that knows how large the lot is gives the master far better columns.
                for plant, own in takers.items() if self._by and block is None else ():
                    home = self._block(plant, period)
                    self.lot_rows.append(add_row(f"lot{label}", own, upper=units, block=home))

    def _balance_materials(self) -> None:
        for (plant, period), flows in self._flows.items():
            for material, terms in flows.items():
                name, block = f"balance[{plant},{material},{period}]", self._block(plant, period)
                if material not in self._prices:
                    self.program.add_row(name, terms, lower=0, upper=0, block=block)
                elif min(terms.values()) < 0:
                    self.program.add_row(name, terms, lower=0, block=block)

    def _respect_capacities(self) -> None:
        resources = {resource.name: resource for resource in self.problem.resources}
        for (name, period), terms in self._users.items():
            resource = resources[name]
            self.capacity_rows[name, period] = self.program.add_row(
                f"capacity[{name},{period}]",
                terms,
                upper=resource.capacity[period - 1],
                block=self._block(resource.plant, period),
            )

    def _keep_to_targets(self, product: Product) -> None:
        name, add_row = product.name, self.program.add_row
        for target in targets_of(product):
            periods = periods_of(target, self.problem)
            if self._periods.isdisjoint(periods):
                continue
            terms, made = self._output(name, periods)
            self.target_rows[target] = add_row(
                f"{target.field}[{name}{f',{target.period}' if target.period else ''}]",
                terms,
                lower=target.amount - made,
                block=self._block(None, periods[0]) if len(periods) == 1 else None,
            )
        if product.max is not None:
            terms, made = self._output(name, range(1, self.problem.period_count + 1))
            most = max(product.max - made, 0.0)
            self.max_rows[name].append(add_row(f"max[{name}]", terms, upper=most))
            if self._by:
                self._cap_blocks(name, terms, most)

    def _cap_blocks(self, product: str, terms: Terms, most: float) -> None:
        """Chapter 6: no period needs to make more than the season may."""
        groups: dict[tuple[Hashable, int], Terms] = defaultdict(dict)
        for variable, amount in terms.items():
            plant, period = self.cell_of[variable]
            groups[self._block(plant, period), period][variable] = amount
        self.max_rows[product] += [
            self.program.add_row(f"max[{product},{period}]", own, upper=most, block=block)
            for (block, period), own in groups.items()
        ]

    def _output(self, product: str, periods: range) -> tuple[Terms, float]:
        """A product's output in these periods: the model's terms, and what is made elsewhere."""
        terms: Terms = {}
        for period in periods:
            for plant in self.problem.plants:
                terms |= self._flows.get((plant.name, period), {}).get(product, {})
        return terms, sum(self._elsewhere.get((product, period), 0.0) for period in periods)

    def plan(self, values: Sequence[float]) -> SeasonPlan:
        sizes = self.problem.sizes

        def amount(variable: int, size: float) -> float:
            return denoise(values[variable], size) if values[variable] > 1e-9 * size else 0.0

        taken = ((key, amount(j, sizes.lots.get(key[0], 1.0))) for key, j in self.taken.items())
        runs = (
            (key, amount(j, sizes.processes.get(key[0], 1.0))) for key, j in self.levels.items()
        )
        return SeasonPlan(
            [Delivery(*key, quantity) for key, quantity in taken if quantity],
            [Run(*key, level) for key, level in runs if level],
        )

    def point(self, plan: SeasonPlan) -> Terms:
        """A plan as values of the variables."""
        values = dict.fromkeys(range(len(self.cell_of)), 0.0)
        for lot, intake, period, quantity in plan.intakes:
            if (lot, intake, period) in self.taken:
                values[self.taken[lot, intake, period]] = quantity
        for process, period, level in plan.runs:
            if (process, period) in self.levels:
                values[self.levels[process, period]] = level
        return values
