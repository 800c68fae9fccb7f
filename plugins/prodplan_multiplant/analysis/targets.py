"""The least amounts of the products that a season must make."""

from typing import NamedTuple

from prodplan_multiplant.data import MultiPlantData, Product


class Target(NamedTuple):
    """A least amount of a product: its `min`, or a period of its `due` or `period_min`."""

    product: str
    field: str
    period: int | None
    amount: float


def targets_of(product: Product) -> list[Target]:
    found = [Target(product.name, "min", None, product.min)]
    for field in ("due", "period_min"):
        amounts = enumerate(getattr(product, field), 1)
        found += [Target(product.name, field, period, amount) for period, amount in amounts]
    return [target for target in found if target.amount]


def periods_of(target: Target, problem: MultiPlantData) -> range:
    """The periods whose output counts towards a target."""
    last = target.period or problem.period_count
    return range(last if target.field == "period_min" else 1, last + 1)
