"""The intakes' formulas, worked out for every lot and period."""

from __future__ import annotations

import functools
from collections.abc import Callable

from prodplan import Fault, InputError
from prodplan.toolkit import number
from prodplan_multiplant.analysis.formulas import Formula, FormulaError, Traits
from prodplan_multiplant.data import Intake, Lot, MultiPlantData, Recipe, Recipes


def work_out(problem: MultiPlantData) -> Recipes:
    """Raises InputError with each formula that fails, and the first lot on which it does."""
    parse = functools.cache(Formula)
    by_intake = [_IntakeFormulas(row, intake, parse) for row, intake in enumerate(problem.intakes)]
    opening = {plant.name: plant.open for plant in problem.plants}
    recipes = {}
    for lot in problem.lots:
        reached = [
            (formulas, opening[formulas.intake.plant])
            for formulas in by_intake
            if formulas.intake.plant in opening
            and lot.freight_to(formulas.intake.plant) is not None
        ]
        for t in (t for t, available in enumerate(lot.available) if available):
            traits, where = shifted(problem, lot, t), f"{lot.name} in {problem.period_name(t + 1)}"
            for formulas, is_open in reached:
                if is_open[t] and (recipe := formulas.recipe(traits, where)):
                    recipes[lot.name, formulas.intake.name, t + 1] = recipe
    if faults := [fault for formulas in by_intake for fault in formulas.faults.values()]:
        raise InputError(faults)
    return recipes


def shifted(problem: MultiPlantData, lot: Lot, t: int) -> Traits:
    """A lot's traits in a period, counted from 0."""
    traits = dict(lot.traits)
    for each in problem.seasonal_shifts:
        value = traits.get(each.trait)
        if isinstance(value, float) and each.shift[t]:
            # Rounded, so that 0.3 less 0.1 meets a condition of at least 0.2.
            traits[each.trait] = float(f"{value + each.shift[t]:.14g}")
    return traits


class _IntakeFormulas:
    """One intake's formulas."""

    def __init__(self, row: int, intake: Intake, parse: Callable[[str], Formula]) -> None:
        self.intake = intake
        self.faults: dict[tuple[str, str | None], Fault] = {}
        self._row = row
        self._parse = parse
        given: list[tuple[str, str | None, float | str]] = [
            ("accepts", None, intake.accepts),
            ("cost", None, intake.cost),
            *(("yields", name, amount) for name, amount in intake.yields.items()),
            *(("uses", name, amount) for name, amount in intake.uses.items()),
        ]
        for field, entry, text in given:
            try:
                if isinstance(text, str):
                    parse(text)
            except FormulaError as error:
                self._complain(field, entry, str(text), error.args[0], error.args[1])

    def recipe(self, traits: Traits, where: str) -> Recipe | None:
        intake, value = self.intake, functools.partial(self._value, traits, where)
        if not value("accepts", None, intake.accepts):
            return None
        return Recipe(
            value("cost", None, intake.cost),
            {name: value("yields", name, amount) for name, amount in intake.yields.items()},
            {name: value("uses", name, amount) for name, amount in intake.uses.items()},
        )

    def _value(
        self, traits: Traits, where: str, field: str, entry: str | None, given: float | str
    ) -> float:
        if not isinstance(given, str):
            return given
        if self.faults and (field, entry) in self.faults:
            return 0.0
        try:
            value = self._parse(given)(traits)
        except FormulaError as error:
            self._complain(field, entry, given, f"{error.args[0]} for {where}", error.args[1])
            return 0.0
        if entry is not None and value < 0:
            advice = "An amount is at least 0: use max(0, ...), or keep the lot out with accepts."
            self._complain(field, entry, given, f"gives {number(value)} for {where}", advice)
        return value

    def _complain(self, field: str, entry: str | None, text: str, cause: str, advice: str) -> None:
        shown = text if len(text) <= 60 else f"{text[:57]}..."
        message = f'the formula "{shown}" {cause}. {advice}'
        self.faults[field, entry] = Fault(message, "intakes", self._row, field, entry)
