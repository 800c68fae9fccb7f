"""What the checks of one plan look up, and what they find."""

from __future__ import annotations

from typing import Any

from prodplan.toolkit import TOLERANCE
from prodplan_lotsizing.analysis.materials import quantity_sizes
from prodplan_lotsizing.analysis.operations import Operations
from prodplan_lotsizing.data import LotSizingData
from prodplan_lotsizing.plan import Lot


class Findings:
    def __init__(self, problem: LotSizingData) -> None:
        self.problem, self.operations = problem, Operations(problem)
        self.items = {item.name: item for item in problem.items}
        self.suppliers = {machine.name for machine in problem.machines if machine.supplier}
        # An item may be counted in so large a unit that 1e-6 of one is a real amount.
        self.sizes = {name: min(size, 1.0) for name, size in quantity_sizes(problem).items()}
        optional = {
            "units": any(x.unit_cost for x in problem.items)
            or any(x.unit_cost for x in problem.rates),
            "lost_sales": any(item.lost_sale_cost is not None for item in problem.items),
            "safety_shortfall": any(item.safety_cost is not None for item in problem.items),
        }
        names = ("setups", "holding", "backlog", "overtime", *filter(optional.get, optional))
        self.costs = dict.fromkeys(names, 0.0)
        self.violations: list[str] = []
        self.warnings: list[str] = []
        self.tables: dict[str, list[dict[str, Any]]] = {"schedule": [], "load": [], "stock": []}

    def makes(self, lot: Lot) -> bool:
        """Whether its quantity is more than a solver's noise."""
        return lot.quantity > TOLERANCE * self.sizes[lot.item]
