"""Seasons of a tomato packer, after chapter 7 of the dissertation.

Lots follow its Tables 7-1 and 7-2. It prints no plant in full, so plants and products are
invented. Quantities are tons.
"""

import math
import random
from typing import Annotated, NamedTuple

import attrs

from prodplan import Field, InputError, every_period
from prodplan_multiplant.data import Intake, Lot, Plant, Process, Product, Resource, SeasonalShift
from prodplan_multiplant.problem import MultiPlant

_MOST_VARIABLES = 2_000_000
# Table 7-1: the share of the 96 lots that deliver in each of ten weeks, and the tons of one.
_DELIVERING = [count / 96 for count in (20, 35, 47, 56, 64, 58, 55, 44, 55, 37)]
_TONS = (254, 464, 352, 297, 370, 328, 270, 327, 274, 246)
# Table 7-2, in percentage points.
_SHIFTS = {
    "solids": (-0.2, -0.2, -0.1, 0, 0, 0, 0, 0.1, 0.2, 0.2),
    "choice": (-10, -5, -5, 0, 0, 0, 0, -5, -5, -5),
    "peel_loss": (4, 2, 1, 0, 0, 0, 0, 1, 2, 3),
}
_LINES = ("8 oz", "303", "2.5", "10")


class _Family(NamedTuple):
    name: str
    inputs: dict[str, float]
    raw_tons: float
    price: float


_FAMILIES = (
    _Family("Juice", {"juice": 1}, 1.1, 70),
    _Family("Choice", {"choice": 0.7, "standard": 0.08, "juice": 0.22}, 1.2, 125),
    _Family("Paste", {"paste": 1}, 5, 300),
    _Family("Standard", {"standard": 0.6, "choice": 0.06, "juice": 0.34}, 1.2, 100),
    _Family("Sauce", {"sauce": 0.5, "juice": 0.5}, 2.3, 140),
    _Family("Puree", {"paste": 0.4, "juice": 0.6}, 2.7, 165),
    _Family("Ketchup", {"sauce": 1}, 3.5, 225),
)
# The share of the crop that the products' maximums add up to.
_SHARE_SOLD = 0.92
_SHARE_WITH_DUES, _SHARE_DUE = 8 / 58, 0.5


@attrs.frozen
class Design:
    lots: Annotated[int, Field("Number of lots", min=1)] = 96
    plants: Annotated[int, Field("Number of plants", min=1)] = 2
    periods: Annotated[int, Field("Number of periods", min=1)] = 10
    products: Annotated[int, Field("Number of products", min=1)] = 58
    min_run: Annotated[
        float, Field("A product's shortest run, as a share of its max", min=0, max=1)
    ] = 0.0
    plant_costs: Annotated[
        float, Field("A plant's period and start-up costs, for each ton of its mean intake", min=0)
    ] = 0.0


def generate(design: Design, seed: int) -> MultiPlant:
    if (5 * design.lots + design.products) * design.plants * design.periods > _MOST_VARIABLES:
        raise InputError(
            f"The season would have over {_MOST_VARIABLES:,} decisions. Ask for a smaller one."
        )
    draw = random.Random(seed)
    weeks = [(10 * t + 5) // design.periods for t in range(design.periods)]
    sites = {f"Plant {n}": (draw.random(), draw.random()) for n in range(1, design.plants + 1)}
    lots = [_lot(f"G{n}", weeks, sites, draw) for n in range(1, design.lots + 1)]
    crop = [sum(tons) for tons in zip(*(lot.available for lot in lots), strict=True)]
    range_of_goods = _range_of_goods(design.products, crop, draw)
    plant_tons = sum(crop) / design.periods / design.plants
    cost = round(design.plant_costs * plant_tons)
    return MultiPlant(
        design.periods,
        plants=[Plant(name, period_cost=cost, startup_cost=cost) for name in sites],
        lots=lots,
        intakes=[intake for plant in sites for intake in _intakes(plant, draw)],
        products=[goods.product for goods in range_of_goods],
        processes=[
            process
            for plant in sites
            for process in _processes(plant, range_of_goods, design.min_run, draw)
        ],
        resources=[
            resource
            for plant in sites
            for resource in _resources(plant, plant_tons, range_of_goods, design, draw)
        ],
        seasonal_shifts=[
            SeasonalShift(trait, [points[week] / 100 for week in weeks])
            for trait, points in _SHIFTS.items()
        ],
    )


def _lot(
    name: str, weeks: list[int], sites: dict[str, tuple[float, float]], draw: random.Random
) -> Lot:
    def trait(mean: float, deviation: float, least: float, most: float) -> float:
        return round(min(max(draw.gauss(mean, deviation), least), most), 4)

    size, farm = draw.uniform(0.4, 1.6), (draw.random(), draw.random())
    surely = draw.choices(range(len(weeks)), [_DELIVERING[week] for week in weeks])[0]
    delivers = [draw.random() < _DELIVERING[week] for week in weeks]
    delivers[surely] |= not any(delivers)
    choice = trait(0.35, 0.1, 0.1, 0.6)
    return Lot(
        name,
        [
            round(_TONS[week] * size * draw.uniform(0.7, 1.3)) * on
            for week, on in zip(weeks, delivers, strict=True)
        ],
        cost=25,
        freight={plant: round(2 + 6 * math.dist(farm, at), 2) for plant, at in sites.items()},
        traits={
            "variety": "coreless" if draw.random() < 0.3 else "round",
            "choice": choice,
            "standard": trait(0.5 - choice / 2, 0.05, 0.1, 0.95 - choice),
            "peel_loss": trait(0.16, 0.03, 0.08, 0.25),
            "pulp_loss": trait(0.1, 0.01, 0.07, 0.13),
            "solids": trait(0.055, 0.004, 0.045, 0.065),
            "insoluble": trait(0.01, 0.001, 0.008, 0.012),
        },
    )


class _Goods(NamedTuple):
    product: Product
    family: _Family
    line: str


def _range_of_goods(count: int, crop: list[float], draw: random.Random) -> list[_Goods]:
    shares = [draw.lognormvariate(0, 0.8) for _ in range(count)]
    early = max(1, len(crop) * 2 // 5)
    # What the plants can surely handle of the early crop.
    early_tons = sum(min(tons, sum(crop) / len(crop)) for tons in crop[:early])
    dues_left, scale, goods = round(_SHARE_WITH_DUES * count), _SHARE_SOLD / sum(shares), []
    for number, share in enumerate(shares):
        family, line = _FAMILIES[number % len(_FAMILIES)], draw.choice(_LINES)
        units_a_ton = scale * share / family.raw_tons
        peeled = "choice" in family.inputs
        due = [0.0] * len(crop)
        if dues_left and not peeled:
            dues_left -= 1
            due[early - 1] = math.floor(_SHARE_DUE * units_a_ton * early_tons)
        product = Product(
            f"{family.name} {line} no. {number + 1}",
            price=round(family.price * draw.uniform(0.88, 1.12), 2),
            min=0 if peeled else math.floor(0.2 * units_a_ton * early_tons),
            max=math.ceil(units_a_ton * sum(crop)),
            due=due,
        )
        goods.append(_Goods(product, family, line))
    return goods


def _intakes(plant: str, draw: random.Random) -> list[Intake]:
    peeler, pulper, evaporator = (f"{plant} {name}" for name in ("peeler", "pulper", "evaporator"))

    def peeling(name: str, accepts: str, share: float, choice: str, cost: float) -> Intake:
        """`share` of the lot is peeled, and what is not canned whole is pulped."""
        pulped = f"({1 - share:g} + {share} * (1 - {choice} - standard) * (1 - peel_loss))"
        return Intake(
            f"{plant} {name}",
            plant,
            accepts,
            round(cost * draw.uniform(0.8, 1.2), 2),
            yields={
                "choice": f"{share} * {choice} * (1 - peel_loss)",
                "standard": f"{share} * standard * (1 - peel_loss)",
                "juice": f"{pulped} * (1 - pulp_loss)",
                "waste": f"{share} * peel_loss + {pulped} * pulp_loss",
            },
            uses={peeler: share, pulper: pulped},
        )

    def boiling(material: str, strength: str) -> Intake:
        water = f"(1 - pulp_loss) * (1 - {strength})"
        return Intake(
            f"{plant} {material}",
            plant,
            cost=f"{draw.uniform(6, 8):.2f} * {water}",
            yields={material: f"(1 - pulp_loss) * {strength}", "waste": "pulp_loss"},
            uses={pulper: 1, evaporator: water},
        )

    juice = {"juice": "1 - pulp_loss", "waste": "pulp_loss"}
    selected = "min(0.16 + 0.8 * choice, 1 - standard)"
    return [
        peeling("select and peel", "choice >= 0.2 and variety == 'round'", 0.4, selected, 4.5),
        peeling("peel", "choice >= 0.2", 1, "choice", 2.5),
        Intake(f"{plant} juice", plant, yields=juice, uses={pulper: 1}),
        boiling("paste", "solids / 0.255"),
        boiling("sauce", "insoluble / 0.032"),
    ]


def _processes(
    plant: str, goods: list[_Goods], min_run: float, draw: random.Random
) -> list[Process]:
    packing = [
        Process(
            f"{plant} {product.name}",
            plant,
            round(draw.uniform(8, 14), 2),
            inputs=family.inputs,
            outputs={product.name: 1},
            uses={f"{plant} line {line}": round(draw.uniform(0.8, 1.2), 2)},
            min_run=round(min_run * (product.max or 0), 1),
        )
        for product, family, line in goods
    ]
    crushed = {"juice": 0.9, "waste": 0.1}
    return [
        *packing,
        Process(f"{plant} downgrade", plant, 0, {"choice": 1}, {"standard": 1}),
        Process(f"{plant} crush", plant, 0, {"standard": 1}, crushed, {f"{plant} pulper": 1}),
        *(
            Process(f"{plant} dump {material}", plant, 7.5, {material: 1})
            for material in ("waste", "juice", "paste", "sauce")
        ),
    ]


def _resources(
    plant: str, tons: float, goods: list[_Goods], design: Design, draw: random.Random
) -> list[Resource]:
    capacities = {"peeler": 0.3 * tons, "pulper": 1.25 * tons, "evaporator": 0.5 * tons}
    for line in _LINES:
        season = sum(each.product.max or 0 for each in goods if each.line == line)
        capacities[f"line {line}"] = 1.3 * season / design.periods / design.plants
    return [
        Resource(f"{plant} {name}", plant, every_period(math.ceil(size * draw.uniform(0.85, 1.15))))
        for name, size in capacities.items()
    ]
