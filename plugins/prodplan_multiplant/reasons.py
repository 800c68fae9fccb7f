"""Quick proofs that no plan exists."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

from prodplan.toolkit import exceeds, listed, number
from prodplan_multiplant.analysis.targets import Target, periods_of, targets_of
from prodplan_multiplant.analysis.upper_bounds import LOTS, UpperBounds, total
from prodplan_multiplant.data import MultiPlantData, Product


def obstacles(problem: MultiPlantData) -> Iterator[str]:
    """Lots that must be taken and cannot be, and targets that are out of reach even alone."""
    takeable = {(lot, period) for lot, _, period in problem.recipes}
    for lot in problem.lots:
        offers = enumerate(lot.available if lot.must_take else (), 1)
        if stranded := [t for t, units in offers if units and (lot.name, t) not in takeable]:
            yield (
                f"No plan exists: {lot.name} must be taken, and no open plant within its reach "
                f"accepts it in {listed(map(problem.period_name, stranded))}."
            )
    bounds = UpperBounds(problem)
    for product in filter(targets_of, problem.products):
        yield from _over_max(problem, product)
        yield from _out_of_reach(problem, product, bounds)


def _over_max(problem: MultiPlantData, product: Product) -> Iterator[str]:
    needed = 0.0
    for period, (least, due) in enumerate(zip(product.period_min, product.due, strict=True), 1):
        needed = max(needed + least, due)
        if product.max is not None and exceeds(needed, product.max, 0):
            yield (
                f"No plan exists: by the end of {problem.period_name(period)}, {product.name} "
                f"needs {number(needed)}, and its max for the season is {number(product.max)}."
            )
            return


def _out_of_reach(problem: MultiPlantData, product: Product, bounds: UpperBounds) -> Iterator[str]:
    periods = range(1, problem.period_count + 1)
    in_period = [bounds.of_product(product.name, period) for period in periods]
    so_far = list(itertools.accumulate(in_period, lambda *both: total(both)))
    for target in targets_of(product):
        last = periods_of(target, problem)[-1]
        most, causes = (in_period if target.field == "period_min" else so_far)[last - 1]
        if exceeds(target.amount, most, 0):
            needs = f"{product.name} needs {number(target.amount)} {_when(problem, target)}"
            allows = "allow" if len(causes) > 1 or LOTS in causes else "allows"
            limit = f"{listed(causes)} {allows} at most {number(most)}"
            short = f"{limit}, which is {number(target.amount - most)} short"
            yield f"No plan exists: {needs}, and {short if causes else 'no open plant makes it'}."
            return


def _when(problem: MultiPlantData, target: Target) -> str:
    period = problem.period_name(target.period) if target.period else "the season"
    return f"by the end of {period}" if target.field == "due" else f"in {period}"
