"""The picture of where each product's units go from step to step."""

from __future__ import annotations

import functools
from collections import defaultdict
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

from prodplan import Chart
from prodplan.toolkit import shortened
from prodplan_routing.analysis.routes import Leg, split_into_routes
from prodplan_routing.data import RoutingData
from prodplan_routing.plan import LoadPlan

if TYPE_CHECKING:
    from matplotlib.figure import Figure


_MOST_PRODUCTS, _MOST_STEPS, _MOST_MACHINES = 4, 10, 8
_WIDEST_LINE = 13.0


class _Map(NamedTuple):
    """One product. Each stop and each move has its share of the product's units."""

    product: str
    stops: list[dict[str, float]]
    moves: dict[tuple[int, str, str], float]

    @property
    def height(self) -> float:
        return 0.6 + 0.42 * max(map(len, self.stops))


def route_map(problem: RoutingData, plan: LoadPlan) -> Chart:
    leads = {(op.product, op.step, op.machine): op.lead for op in problem.operations}
    legs: dict[str, dict[int, list[Leg]]] = defaultdict(lambda: defaultdict(list))
    for product, step, machine, period, quantity in plan.loads:
        if quantity:
            leaves = period + leads[product, step, machine]
            legs[product][step].append(Leg(machine, period, leaves, quantity))
    largest = sorted(legs, key=lambda name: -sum(leg.quantity for leg in legs[name][1]))
    routes = {
        name: [legs[name][step] for step in sorted(legs[name])] for name in largest[:_MOST_PRODUCTS]
    }
    steps = [step for route in routes.values() for step in route]
    caption = "The share of a product's units on each machine. A wider line carries more."
    if len(routes) < len(legs):
        caption += f" These are the {len(routes)} products with the most units, of {len(legs):,}."
    if any(len(route) > _MOST_STEPS for route in routes.values()):
        caption += f" The first {_MOST_STEPS} steps are shown."
    if any(len({leg.machine for leg in step}) > _MOST_MACHINES for step in steps):
        caption += f" A step shows its {_MOST_MACHINES} most used machines."
    maps = [_map_of(name, route[:_MOST_STEPS]) for name, route in routes.items()]
    height = sum(each.height for each in maps)
    return Chart("Routes", functools.partial(_draw, maps), caption=caption, height=height)


def _map_of(product: str, steps: list[list[Leg]]) -> _Map:
    units = sum(leg.quantity for leg in steps[0]) or 1.0
    stops = []
    for legs in steps:
        shares: dict[str, float] = defaultdict(float)
        for leg in legs:
            shares[leg.machine] += leg.quantity / units
        most_used = sorted(shares.items(), key=lambda each: -each[1])[:_MOST_MACHINES]
        stops.append(dict(sorted(most_used)))
    moves: dict[tuple[int, str, str], float] = defaultdict(float)
    for chain, quantity in split_into_routes(steps):
        for step, (one, other) in enumerate(pairwise(leg.machine for leg in chain)):
            if one in stops[step] and other in stops[step + 1]:
                moves[step, one, other] += quantity / units
    return _Map(product, stops, moves)


def _draw(maps: list[_Map], figure: Figure) -> None:
    from matplotlib.collections import LineCollection

    heights = [each.height - 0.6 for each in maps]
    panels = figure.subplots(len(maps), squeeze=False, height_ratios=heights)[:, 0]
    width = max(len(each.stops) for each in maps)
    for at, (axes, (product, stops, moves)) in enumerate(zip(panels, maps, strict=True)):
        place = {
            (step, machine): (step, (len(machines) - 1) / 2 - row)
            for step, machines in enumerate(stops)
            for row, machine in enumerate(machines)
        }
        lines = [[place[step, one], place[step + 1, other]] for step, one, other in moves]
        widths = [max(_WIDEST_LINE * share, 0.4) for share in moves.values()]
        axes.add_collection(LineCollection(lines, linewidths=widths, color=f"C{at}", alpha=0.5))
        box = {"boxstyle": "round,pad=0.25", "facecolor": "white", "edgecolor": f"C{at}"}
        for (step, machine), (x, y) in place.items():
            share = stops[step][machine]
            label = (
                f"{shortened(machine, 100 // width)}\n{f'{share:.0%}' if share >= 0.005 else '<1%'}"
            )
            axes.text(x, y, label, ha="center", va="center", size=8, bbox=box, in_layout=False)
        reach = max(map(len, stops)) / 2
        axes.set(xlim=(-0.5, width - 0.5), ylim=(-reach, reach), yticks=[])
        axes.set_xticks(range(len(stops)), [f"step {step + 1}" for step in range(len(stops))])
        axes.set_title(shortened(product, 60), loc="left")
        axes.tick_params(length=0)
        axes.spines[:].set_visible(False)
