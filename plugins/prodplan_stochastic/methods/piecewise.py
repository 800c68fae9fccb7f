"""Problem 2 of van Pelt and Fransoo (2016): each period's stock and backorders in segments."""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise
from typing import Annotated, NamedTuple

import attrs

import prodplan
from prodplan import Field, toolkit
from prodplan.toolkit import mip, np, too_large
from prodplan_stochastic.analysis import normal
from prodplan_stochastic.analysis.normal import Array
from prodplan_stochastic.analysis.plant import Plant, Product, Step
from prodplan_stochastic.plan import LotPlan
from prodplan_stochastic.problem import StochasticLotSizing

# The curves bend from this many standard deviations under the mean demand before the period...
_BENDS_FROM = 2.5
# ...up to where the loss is this share of a period's allowance.
_BENDS_UNTIL = 0.005
_SAMPLES = 33


@attrs.frozen
class Options:
    segments: Annotated[int, Field("Segments of each curve", min=3, max=1000)] = 18
    ordered: Annotated[
        bool, Field("Whether segments fill in order; without, plans miss their fill rates")
    ] = True


class Curve(NamedTuple):
    """One item in one period: its breakpoints, and how much of each segment is filled."""

    label: str
    points: Array
    filled: list[mip.Var]

    def through(self, values: Array) -> mip.LinExpr:
        """The polyline through these values at the breakpoints: equations 11 and 12."""
        slopes = np.diff(values) / np.diff(self.points)
        pairs = zip(slopes.tolist(), self.filled, strict=True)
        rise = mip.xsum(slope * part for slope, part in pairs if abs(slope) > 1e-9)
        return rise + float(values[0])


def build(
    problem: StochasticLotSizing,
    model: mip.Model,
    options: Options,
    context: prodplan.Context[LotPlan],
) -> Callable[[], LotPlan]:
    plant = Plant(problem)
    curves = [
        [_curve(product, t, options.segments, model) for t in range(plant.periods)]
        for product in plant.products
    ]
    lots = [[model.add_var(f"lot{curve.label}") for curve in row] for row in curves]
    setups = [
        [model.add_var(f"setup{curve.label}", var_type=mip.BINARY) for curve in row]
        for row in curves
    ]
    items = list(zip(plant.products, curves, lots, setups, strict=True))
    model.objective = mip.xsum(expected_cost(product, row, on) for product, row, _, on in items)
    for product, row, made, on in items:
        make_only_after_setup(model, product, row, made, on)
        meet_fill_rate(model, product, row)
    if plant.limited:
        keep_capacity(model, plant, lots, setups)
    reached = fill_in_order(model, curves) if options.ordered else {}
    by_name = {product.item.name: dict(enumerate(on, 1)) for product, _, _, on in items}
    toolkit.label(model, by_name, "item", "period")
    if context.start:
        levels = plant.levels(context.start)
        cells = np.ndenumerate(plant.lots(levels))
        model.start = [(setups[k][t], float(lot > 0)) for (k, t), lot in cells] + [
            (var, float(levels[k, t] > point)) for var, (k, t, point) in reached.items()
        ]

    def read() -> LotPlan:
        made = np.array([[max(lot.x, 0.0) for lot in row] for row in lots])
        made *= np.array([[setup.x > 0.5 for setup in row] for row in setups])
        levels = plant.opening + made.cumsum(axis=1)
        paths = {
            k: [Step(t, t + 1, level) for t, level in enumerate(row)]
            for k, row in enumerate(levels.tolist())
        }
        return plant.plan(plant.with_paths(levels, paths))

    return read


def _curve(product: Product, t: int, segments: int, model: mip.Model) -> Curve:
    """Even segments where the curves bend, and one long segment on either side."""
    opening, mean, std = product.item.initial_inventory, product.mean, product.std
    negligible = _BENDS_UNTIL * product.allowance / len(product.reach)
    low = mean[t] - _BENDS_FROM * std[t]
    high = max(normal.level_with_loss(mean[t + 1], std[t + 1], negligible), mean[t + 1])
    bend = np.linspace(max(low, opening), max(high, opening), segments - 1)
    points = np.unique([opening, *np.minimum(bend, product.highest_level), product.highest_level])
    points = points[np.diff(points, prepend=-np.inf) > 1e-9 * product.unit]
    label = f"[{product.item.name},{t + 1}]"
    widths = enumerate(np.diff(points).tolist(), 1)
    return Curve(label, points, [model.add_var(f"filled{label}{n}", ub=w) for n, w in widths])


def expected_cost(product: Product, curves: list[Curve], setups: list[mip.Var]) -> mip.LinExpr:
    """Equation 18."""
    stock = mip.xsum(
        curve.through(curve.points - product.mean[t] + product.loss(t, curve.points))
        for t, curve in enumerate(curves, 1)
    )
    return product.item.setup_cost * mip.xsum(setups) + product.item.holding_cost * stock


def keep_capacity(
    model: mip.Model, plant: Plant, lots: list[list[mip.Var]], setups: list[list[mip.Var]]
) -> None:
    """Equation 19."""
    for t, capacity in enumerate(plant.capacity.tolist()):
        work = mip.xsum(
            product.item.unit_time * lots[k][t] + product.item.setup_time * setups[k][t]
            for k, product in enumerate(plant.products)
        )
        model.add_constr(work <= capacity, f"capacity[{t + 1}]")


def make_only_after_setup(
    model: mip.Model,
    product: Product,
    curves: list[Curve],
    lots: list[mip.Var],
    setups: list[mip.Var],
) -> None:
    """Equations 20 and 23. With lots of at least 0, these imply 24."""
    before = mip.xsum([])
    for t, curve in enumerate(curves):
        made = mip.xsum(curve.filled)
        model.add_constr(made - before == lots[t], f"steps{curve.label}")
        largest = float(product.largest_lot[t])
        model.add_constr(lots[t] <= largest * setups[t], f"needs_setup{curve.label}")
        before = made


def fill_in_order(
    model: mip.Model, curves: list[list[Curve]]
) -> dict[mip.Var, tuple[int, int, float]]:
    """Equations 21 and 22, corrected. Gives each binary with its item, period and breakpoint."""
    binaries = {}
    for k, row in enumerate(curves):
        for t, (label, points, filled) in enumerate(row):
            segments = zip(filled, np.diff(points).tolist(), strict=True)
            for n, ((below, width_below), (part, width)) in enumerate(pairwise(segments), 2):
                reached = model.add_var(f"reached{label}{n}", var_type=mip.BINARY)
                model.add_constr(part <= width * reached, f"only_if_reached{label}{n}")
                model.add_constr(below >= width_below * reached, f"full_below{label}{n}")
                binaries[reached] = k, t, float(points[n - 1])
    return binaries


def meet_fill_rate(model: mip.Model, product: Product, curves: list[Curve]) -> None:
    """Equation 25, with its right side."""
    backorders = mip.xsum(
        curve.through(_safe_backorders(product, t, curve.points)) for t, curve in enumerate(curves)
    )
    model.add_constr(backorders <= product.allowance, f"fill_rate[{product.item.name}]")


def _safe_backorders(product: Product, t: int, points: Array) -> Array:
    """A period's backorders at the breakpoints, raised where a chord would cut under them."""

    def backorders(levels: Array) -> Array:
        values: Array = product.loss(t + 1, levels) - product.loss(t, levels)
        return values

    values = backorders(points)
    between = np.linspace(points[:-1], points[1:], _SAMPLES)
    shortfall = backorders(between) - np.linspace(values[:-1], values[1:], _SAMPLES)
    # The margin covers a peak that falls between two samples.
    raised: Array = values + 1.1 * normal.at_breakpoints(shortfall.max(axis=0))
    return raised


def declines(problem: StochasticLotSizing, options: Options) -> str | None:
    cells = len(problem.items) * problem.period_count
    return too_large(cells * (2 * options.segments + 1), "Use fix-and-optimize.")


@prodplan.hookimpl
def prodplan_methods() -> list[prodplan.Method]:
    return [
        prodplan.Formulation(
            "piecewise",
            StochasticLotSizing,
            build,
            nature="approximation",
            summary="The note's model: each period's curves in segments. Gives no bound.",
            source="van Pelt and Fransoo (2016), Beta Working Paper 508, Problem 2",
            options=Options,
            declines=declines,
        )
    ]
