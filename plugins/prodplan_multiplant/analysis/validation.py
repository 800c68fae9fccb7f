"""The faults in a season's data that its fields' annotations cannot express."""

from __future__ import annotations

from collections.abc import Iterator

from prodplan import Fault, InputError
from prodplan.toolkit import listed, number, suggestion
from prodplan_multiplant.data import Intake, MultiPlantData, Process

_MOST_RECIPES = 5_000_000
# Searching for near names is slow.
_SUGGESTIONS = 20


def validate(problem: MultiPlantData) -> Iterator[Fault]:
    for row, plant in enumerate(problem.plants):
        for period, value in enumerate(plant.open, 1):
            if value not in (0, 1):
                yield Fault(f"{number(value)} is neither 0 nor 1.", "plants", row, "open", period)
                break
    for row, product in enumerate(problem.products):
        if product.max is not None and product.min > product.max:
            message = f"it is above the max of {number(product.max)}. Change one of the two."
            yield Fault(message, "products", row, "min")
    yield from _borrowed_resources(problem)
    yield from _loose_materials(problem)
    yield from _idle_shifts(problem)
    yield from _formula_faults(problem)


def data_warnings(problem: MultiPlantData) -> Iterator[str]:
    activities = [activity for _, _, activity in _activities(problem)]
    used, working = {name for x in activities for name in x.uses}, {x.plant for x in activities}
    if names := listed(each.name for each in problem.resources if each.name not in used):
        yield f"capacity has no effect for {names}: nothing uses it. Name it in an intake's uses."
    for field in ("period_cost", "startup_cost"):
        idle = (each for each in problem.plants if each.name not in working)
        if names := listed(each.name for each in idle if getattr(each, field)):
            yield f"{field} has no effect for {names}: no work is done there. Give it an intake."
    if names := listed(x.name for x in problem.lots if x.must_take and not any(x.available)):
        yield f"must_take has no effect for {names}: nothing is on offer. Set available."


def _activities(problem: MultiPlantData) -> Iterator[tuple[str, int, Intake | Process]]:
    for table in ("intakes", "processes"):
        for row, activity in enumerate(getattr(problem, table)):
            yield table, row, activity


def _borrowed_resources(problem: MultiPlantData) -> Iterator[Fault]:
    plants = {plant.name for plant in problem.plants}
    homes = {each.name: each.plant for each in problem.resources if each.plant in plants}
    for table, row, activity in _activities(problem):
        for name in activity.uses:
            if activity.plant in plants and homes.get(name, activity.plant) != activity.plant:
                message = f"this resource is at {homes[name]}. Use one at {activity.plant}."
                yield Fault(message, table, row, "uses", name)


def _loose_materials(problem: MultiPlantData) -> Iterator[Fault]:
    made: dict[str, tuple[str, int, str]] = {}
    used: dict[str, tuple[str, int, str]] = {}
    for table, row, activity in _activities(problem):
        for field, places in (("yields", made), ("outputs", made), ("inputs", used)):
            for name in getattr(activity, field, ()):
                places.setdefault(name, (table, row, field))
    outlets = dict.fromkeys([*used, *(product.name for product in problem.products)])
    for places, partners, cause, way_out in (
        (made, outlets, "made and never used", "Add a process that uses it, or a product."),
        (used, made, "used and never made", "Add an intake or a process that makes it."),
    ):
        for count, name in enumerate(name for name in places if name not in partners):
            near = suggestion(name, partners) if count < _SUGGESTIONS else ""
            advice = f"{near} {way_out}" if near.startswith("Did") else way_out
            yield Fault(f"this material is {cause}. {advice}", *places[name], name)


def _idle_shifts(problem: MultiPlantData) -> Iterator[Fault]:
    traits = dict.fromkeys(name for lot in problem.lots for name in lot.traits)
    as_text = {
        name: lot.name
        for lot in reversed(problem.lots)
        for name, value in lot.traits.items()
        if isinstance(value, str)
    }
    for row, each in enumerate(problem.seasonal_shifts):
        if each.trait not in traits:
            message = f"no lot has this trait. {suggestion(each.trait, traits)}"
            yield Fault(message, "seasonal_shifts", row, "trait")
        elif each.trait in as_text:
            message = f"{as_text[each.trait]} has text for this trait. Give it a number."
            yield Fault(message, "seasonal_shifts", row, "trait")


def _formula_faults(problem: MultiPlantData) -> Iterator[Fault]:
    offers = sum(map(bool, (units for lot in problem.lots for units in lot.available)))
    if offers * len(problem.intakes) > _MOST_RECIPES:
        yield Fault(
            f"lots times their periods times intakes may reach {_MOST_RECIPES:,}. Pool like lots.",
            field="lots",
        )
        return
    try:
        _ = problem.recipes
    except InputError as error:
        yield from error.faults
