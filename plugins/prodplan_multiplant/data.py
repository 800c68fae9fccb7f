"""The data of a season at several plants."""

import abc
from collections.abc import Mapping, Sequence
from typing import Annotated, NamedTuple, TypeAlias

import attrs

import prodplan
from prodplan import Field, Periods, Series, every_period
from prodplan_multiplant.plan import SeasonPlan


@attrs.frozen
class Plant:
    name: Annotated[str, Field("The plant's name")]
    open: Annotated[Series, Field("1 in a period in which it may work, else 0", min=0, max=1)] = (
        every_period(1)
    )
    period_cost: Annotated[
        float, Field("Cost of each period from its first with work to its last", min=0)
    ] = 0.0
    startup_cost: Annotated[float, Field("Cost of working at all", min=0)] = 0.0

    @property
    def has_costs(self) -> bool:
        """Whether opening the plant is a decision."""
        return bool(self.period_cost or self.startup_cost)


@attrs.frozen
class Resource:
    name: Annotated[str, Field("The resource's name")]
    plant: Annotated[str, Field("The plant that has it", refers_to="plants")]
    capacity: Annotated[Series, Field("The amount that can be used in each period", min=0)]


@attrs.frozen
class Lot:
    name: Annotated[str, Field("The lot's name")]
    available: Annotated[Series, Field("Units on offer in each period", min=0, blank=0)]
    cost: Annotated[float, Field("Cost of a unit taken")] = 0.0
    freight: Annotated[
        Mapping[str, float] | None,
        Field("Plant to cost a unit; absent, every plant for free", min=0, refers_to="plants"),
    ] = None
    traits: Annotated[Mapping[str, float | str], Field("Name to number or text, for formulas")] = (
        attrs.field(factory=dict)
    )
    must_take: Annotated[bool, Field("Whether all that is on offer must be taken")] = False

    def freight_to(self, plant: str) -> float | None:
        """The cost of bringing a unit to the plant of this name; None where it cannot go there."""
        return 0.0 if self.freight is None else self.freight.get(plant)


@attrs.frozen
class SeasonalShift:
    trait: Annotated[str, Field("The trait that moves with the season")]
    shift: Annotated[Series, Field("What is added to it in each period, in every lot", blank=0)]


@attrs.frozen
class Intake:
    name: Annotated[str, Field("The name of this way to take a lot in")]
    plant: Annotated[str, Field("The plant that takes it", refers_to="plants")]
    accepts: Annotated[bool | str, Field("A condition on the lot's traits")] = True
    cost: Annotated[float | str, Field("Cost of a unit: a number or a formula")] = 0.0
    yields: Annotated[
        Mapping[str, float | str], Field("Material to amount or formula, for a unit", min=0)
    ] = attrs.field(factory=dict)
    uses: Annotated[
        Mapping[str, float | str],
        Field("Resource to amount or formula, for a unit", min=0, refers_to="resources"),
    ] = attrs.field(factory=dict)


@attrs.frozen
class Process:
    name: Annotated[str, Field("The process's name")]
    plant: Annotated[str, Field("The plant that runs it", refers_to="plants")]
    cost: Annotated[float, Field("Cost of a unit")] = 0.0
    inputs: Annotated[Mapping[str, float], Field("Material to amount used up", min=0)] = (
        attrs.field(factory=dict)
    )
    outputs: Annotated[Mapping[str, float], Field("Material or product to amount made", min=0)] = (
        attrs.field(factory=dict)
    )
    uses: Annotated[
        Mapping[str, float],
        Field("Resource to amount; a negative one relieves it", refers_to="resources"),
    ] = attrs.field(factory=dict)
    min_run: Annotated[float, Field("The least level in a period, unless it is 0", min=0)] = 0.0


@attrs.frozen
class Product:
    name: Annotated[str, Field("The product's name, as a material")]
    price: Annotated[float, Field("What a unit brings in")]
    min: Annotated[float, Field("The least made in the season", min=0)] = 0.0
    max: Annotated[float | None, Field("The most made in the season; absent, any", min=0)] = None
    due: Annotated[
        Series, Field("The least made in all by the end of each period", min=0, blank=0)
    ] = every_period(0)
    period_min: Annotated[Series, Field("The least made in each period", min=0, blank=0)] = (
        every_period(0)
    )


class Recipe(NamedTuple):
    """What one unit of a lot costs, gives and needs in an intake."""

    cost: float
    yields: Mapping[str, float]
    uses: Mapping[str, float]


class Sizes(NamedTuple):
    """By name, about how large the amounts in a period can be, up to 1. One that is absent is 1."""

    lots: dict[str, float]
    processes: dict[str, float]
    materials: dict[str, float]
    resources: dict[str, float]


Recipes: TypeAlias = Mapping[tuple[str, str, int], Recipe]


@attrs.frozen
class MultiPlantData(prodplan.Problem[SeasonPlan]):
    periods: Annotated[Periods, Field("A count, or a list of labels")]
    plants: Annotated[Sequence[Plant], Field("Where the work is done", min=1)]
    lots: Annotated[Sequence[Lot], Field("The raw material on offer", min=1)]
    intakes: Annotated[Sequence[Intake], Field("The ways to take a lot in", min=1)]
    products: Annotated[Sequence[Product], Field("What is sold", min=1)]
    processes: Annotated[Sequence[Process], Field("What turns materials into others")] = ()
    resources: Annotated[Sequence[Resource], Field("What limits a plant")] = ()
    seasonal_shifts: Annotated[
        Sequence[SeasonalShift], Field("How traits move with the season", unique=("trait",))
    ] = ()

    @property
    def sense(self) -> prodplan.Sense:
        return "max"

    @property
    @abc.abstractmethod
    def recipes(self) -> Recipes:
        """The `cost`, `yields` and `uses` of a unit, by lot, intake and period, where allowed."""

    @property
    @abc.abstractmethod
    def sizes(self) -> Sizes:
        """What the tolerances of its rules are measured against."""
