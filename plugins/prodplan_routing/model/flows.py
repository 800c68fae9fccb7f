"""The flow model: a variable for each choice and period, conserved from step to step."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping

from prodplan.toolkit import mip, np
from prodplan_routing.analysis.plant import Choice, Plant
from prodplan_routing.model.families import (
    Key,
    balance_stock,
    choose_lp_method,
    limit_capacity,
    total,
)
from prodplan_routing.model.network import Array, Network

Handover = tuple[int, int, int]
"""A product, the step that takes over, and a period."""


def flow_size(plant: Plant) -> int:
    """The number of variables."""
    return plant.arc_count() + 2 * len(plant.products) * len(plant.periods)


class FlowModel:
    """On every usable arc, or on some at first."""

    def __init__(self, network: Network, model: mip.Model, arcs: Array | None = None) -> None:
        self.network, self.model = network, model
        self.arcs = network.usable_arcs() if arcs is None else arcs
        self._loads: list[mip.Var] = []
        work: dict[Key, dict[mip.Var, float]] = defaultdict(dict)
        finished: dict[Key, dict[mip.Var, float]] = defaultdict(dict)
        passed: dict[Handover, dict[mip.Var, float]] = defaultdict(dict)
        for arc in self.arcs.tolist():
            choice, t = network.choice_and_period(arc)
            load = self._add_load(choice, t)
            if choice.time:
                work[choice.m, t][load] = choice.time
            if choice.s:
                passed[choice.p, choice.s, t][load] = -1.0
            if self._ends_route(choice):
                finished[choice.p, t + choice.lead][load] = 1.0
            else:
                passed[choice.p, choice.s + 1, t + choice.lead][load] = 1.0
        self._handover_rows = hand_over(network.plant, model, passed)
        self.capacity_rows = limit_capacity(network.plant, model, work, network.usable_cells())
        self.balance_rows = balance_stock(network.plant, model, finished)
        choose_lp_method(model)

    def _ends_route(self, choice: Choice) -> bool:
        return choice.s == len(self.network.plant.steps[choice.p]) - 1

    def _add_load(self, choice: Choice, t: int, column: mip.Column | None = None) -> mip.Var:
        plant = self.network.plant
        product, machine = plant.products[choice.p], plant.machines[choice.m]
        price = product.price[t + choice.lead] if self._ends_route(choice) else 0.0
        name = f"load[{product.name},{choice.s + 1},{machine.name},{t + 1}]"
        self._loads.append(self.model.add_var(name, obj=price - choice.cost, column=column))
        return self._loads[-1]

    def add(self, arcs: Array) -> int:
        """Adds those of the arcs that are missing, and counts them."""
        missing = np.setdiff1d(arcs[arcs >= 0], self.arcs)
        for arc in missing.tolist():
            choice, t = self.network.choice_and_period(arc)
            if self._ends_route(choice):
                terms = [(self.balance_rows[choice.p, t + choice.lead], 1.0)]
            else:
                terms = [(self._handover_rows[choice.p, choice.s + 1, t + choice.lead], 1.0)]
            if choice.s:
                terms.append((self._handover_rows[choice.p, choice.s, t], -1.0))
            if choice.time:
                terms.append((self.capacity_rows[choice.m, t], choice.time))
            self._add_load(choice, t, mip.Column(*map(list, zip(*terms, strict=True))))
        self.arcs = np.append(self.arcs, missing)
        return len(missing)

    def flow(self) -> Array:
        """The solution's quantity on each arc."""
        flow = np.zeros(len(self.network.cell))
        flow[self.arcs] = [load.x for load in self._loads]
        return flow


def hand_over(
    plant: Plant, model: mip.Model, passed: Mapping[Handover, Mapping[mip.Var, float]]
) -> dict[Handover, mip.Constr]:
    """What arrives at a step in a period is loaded in that period."""
    return {
        (p, s, t): model.add_constr(
            total(passed.get((p, s, t), {})) == 0, f"handover[{product.name},{s + 1},{t + 1}]"
        )
        for p, product in enumerate(plant.products)
        for s, step in enumerate(plant.steps[p])
        if s
        for t in min(step, key=lambda choice: choice.lead).window
    }
