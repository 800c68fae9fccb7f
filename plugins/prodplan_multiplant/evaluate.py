"""The rules of a season and the true profit of a plan."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from itertools import accumulate
from typing import Any

from prodplan import Evaluation
from prodplan.toolkit import denoise, exceeds, number
from prodplan_multiplant.data import MultiPlantData, Product
from prodplan_multiplant.plan import Delivery, Run, SeasonPlan

_PARTS = ("sales", "lots", "freight", "intakes", "processes", "plants")
_TABLES = ("plants", "products", "schedule", "destinations", "load")
_TRACE = 1e-3


def evaluate(problem: MultiPlantData, plan: SeasonPlan) -> Evaluation:
    evaluator = _Evaluator(problem)
    for delivery in plan.intakes:
        evaluator.delivery(delivery)
    for run in plan.runs:
        evaluator.run(run)
    evaluator.lots()
    evaluator.materials()
    evaluator.resources()
    evaluator.plants()
    for product in problem.products:
        evaluator.product(product)
    money = min(max(map(abs, evaluator.parts.values())), 1.0)
    parts = {name: denoise(part, money) for name, part in evaluator.parts.items()}
    return Evaluation(
        denoise(sum(parts.values()), money),
        parts=parts,
        violations=evaluator.violations,
        tables=evaluator.tables,
        stats={
            "taken": denoise(sum(delivery.quantity for delivery in plan.intakes), 0),
            "on_offer": denoise(sum(sum(lot.available) for lot in problem.lots), 0),
        },
    )


class _Evaluator:
    def __init__(self, problem: MultiPlantData) -> None:
        self.problem = problem
        self.parts = dict.fromkeys(_PARTS, 0.0)
        self.violations: list[str] = []
        self.tables: dict[str, list[dict[str, Any]]] = {name: [] for name in _TABLES}
        self._sizes = problem.sizes
        self._periods = range(1, problem.period_count + 1)
        self._plants = {plant.name: plant for plant in problem.plants}
        self._lots = {lot.name: lot for lot in problem.lots}
        self._intakes = {intake.name: intake for intake in problem.intakes}
        self._processes = {process.name: process for process in problem.processes}
        self._made = {product.name: [0.0] * problem.period_count for product in problem.products}
        self._deliveries: dict[tuple[str, int], list[Delivery]] = defaultdict(list)
        # By plant, period and material: the amounts made and used up.
        self._flows: dict[tuple[str, int, str], list[float]] = defaultdict(lambda: [0.0, 0.0])
        self._peaks: dict[str, float] = defaultdict(float)
        self._used: dict[tuple[str, int], float] = defaultdict(float)
        self._taken_at: dict[tuple[str, int], float] = defaultdict(float)
        self._busiest: dict[tuple[str, int], tuple[float, str]] = {}
        self._worked: dict[str, set[int]] = defaultdict(set)

    def _breach(self, name: str, period: int, breach: str) -> None:
        self.violations.append(f"{name}, {self.problem.period_name(period)}: {breach}")

    def delivery(self, delivery: Delivery) -> None:
        lot, intake = self._lots[delivery.lot], self._intakes[delivery.intake]
        _, _, period, quantity = delivery
        recipe = self.problem.recipes.get((lot.name, intake.name, period))
        freight = lot.freight_to(intake.plant)
        self._deliveries[lot.name, period].append(delivery)
        if works := exceeds(quantity, 0, self._sizes.lots.get(lot.name, 1.0)):
            self._worked[intake.plant].add(period)
        self._taken_at[intake.plant, period] += quantity
        self.parts["lots"] -= lot.cost * quantity
        self.parts["freight"] -= (freight or 0.0) * quantity
        if recipe:
            self.parts["intakes"] -= recipe.cost * quantity
            self._work(intake.plant, period, quantity, {}, recipe.yields, recipe.uses)
        elif works:
            if freight is None:
                self._breach(lot.name, period, f"it has no freight to {intake.plant}.")
            elif lot.available[period - 1] and self._plants[intake.plant].open[period - 1]:
                self._breach(lot.name, period, f"{intake.name} does not accept it.")

    def run(self, run: Run) -> None:
        process = self._processes[run.process]
        self.parts["processes"] -= process.cost * run.level
        self._work(
            process.plant, run.period, run.level, process.inputs, process.outputs, process.uses
        )
        size = self._sizes.processes.get(process.name, 1.0)
        if works := exceeds(run.level, 0, size):
            self._worked[process.plant].add(run.period)
        if works and exceeds(process.min_run, run.level, size):
            breach = (
                f"it runs at {number(run.level)}, and its min_run is {number(process.min_run)}."
            )
            self._breach(process.name, run.period, breach)

    def _work(
        self,
        plant: str,
        period: int,
        level: float,
        inputs: Mapping[str, float],
        outputs: Mapping[str, float],
        uses: Mapping[str, float],
    ) -> None:
        for side, amounts in enumerate((outputs, inputs)):
            for material, amount in amounts.items():
                self._flows[plant, period, material][side] += amount * level
                self._peaks[material] = max(self._peaks[material], amount * level)
        for resource, amount in uses.items():
            self._used[resource, period] += amount * level

    def lots(self) -> None:
        for lot in self.problem.lots:
            size = self._sizes.lots.get(lot.name, min(max(lot.available), 1.0) or 1.0)
            for period, available in enumerate(lot.available, 1):
                deliveries = self._deliveries.get((lot.name, period), ())
                if not (available or deliveries):
                    continue
                taken = sum(each.quantity for each in deliveries)
                if exceeds(taken, available, size):
                    breach = f"{number(taken)} is taken, and {number(available)} is available."
                    self._breach(lot.name, period, breach)
                elif lot.must_take and exceeds(available, taken, size):
                    breach = f"{number(taken)} is taken, and all {number(available)} must be."
                    self._breach(lot.name, period, breach)
                ways = (f"{each.intake} ({number(each.quantity)})" for each in deliveries)
                self.tables["destinations"].append(
                    {"lot": lot.name, "period": period, "available": available}
                    | {"taken": denoise(taken, size), "goes_to": ", ".join(ways)}
                )

    def _size_of(self, material: str) -> float:
        """Large flows leave traces, in a plant or a period that has none."""
        return max(self._sizes.materials.get(material, 1.0), _TRACE * self._peaks[material])

    def materials(self) -> None:
        for (plant, period, material), (made, used) in sorted(self._flows.items()):
            is_product, size = material in self._made, self._size_of(material)
            if exceeds(used, made, size) or (exceeds(made, used, size) and not is_product):
                breach = f"{number(made)} of {material} is made, and {number(used)} is used."
                self._breach(plant, period, breach)
            if is_product and (packed := denoise(made - used, max(size, used / 100))):
                self._made[material][period - 1] += packed
                self.tables["schedule"].append(
                    {"plant": plant, "period": period, "product": material, "made": packed}
                )

    def resources(self) -> None:
        for resource in self.problem.resources:
            loads = [self._used.get((resource.name, period), 0.0) for period in self._periods]
            size = max(self._sizes.resources.get(resource.name, 1.0), _TRACE * max(loads))
            for period, capacity in enumerate(resource.capacity, 1):
                used = denoise(loads[period - 1], min(size, 1.0))
                if exceeds(used, capacity, size):
                    breach = f"the work needs {number(used)}, and there is {number(capacity)}."
                    self._breach(resource.name, period, breach)
                share, cell = round(used / capacity, 6) if capacity else 0, (resource.plant, period)
                if share > self._busiest.get(cell, (0, ""))[0]:
                    self._busiest[cell] = share, resource.name
                self.tables["load"].append(
                    {"resource": resource.name, "plant": resource.plant, "period": period}
                    | {"used": used, "capacity": capacity}
                )

    def plants(self) -> None:
        for plant in self.problem.plants:
            worked = self._worked[plant.name]
            stretch = range(min(worked), max(worked) + 1) if worked else range(0)
            self.parts["plants"] -= plant.period_cost * len(stretch)
            self.parts["plants"] -= plant.startup_cost * bool(stretch)
            for period in stretch:
                if period in worked and not plant.open[period - 1]:
                    self._breach(plant.name, period, "the plant has work, and it is not open.")
                share, busiest = self._busiest.get((plant.name, period), (0, ""))
                self.tables["plants"].append(
                    {"plant": plant.name, "period": period}
                    | {"taken": denoise(self._taken_at[plant.name, period], 0)}
                    | {"busiest": busiest, "load": f"{share:.0%}" if busiest else ""}
                )

    def product(self, product: Product) -> None:
        made, size = self._made[product.name], self._size_of(product.name)
        for period, units, so_far in zip(self._periods, made, accumulate(made), strict=True):
            least, due = product.period_min[period - 1], product.due[period - 1]
            if least and exceeds(least, units, 0):
                breach = f"{number(units)} is made, and its period_min is {number(least)}."
                self._breach(product.name, period, breach)
            if due and exceeds(due, so_far, 0):
                breach = f"{number(so_far)} is made by then, and {number(due)} is due."
                self._breach(product.name, period, breach)
        total = denoise(sum(made), min(size, 1.0))
        in_season = f"{product.name}: {number(total)} is made in the season"
        if product.min and exceeds(product.min, total, 0):
            self.violations.append(f"{in_season}, and its min is {number(product.min)}.")
        if product.max is not None and exceeds(total, product.max, size):
            self.violations.append(f"{in_season}, and its max is {number(product.max)}.")
        self.parts["sales"] += product.price * total
        self.tables["products"].append(
            {"product": product.name, "made": total, "min": product.min, "max": product.max}
            | {"sales": denoise(product.price * total, 0)}
        )
