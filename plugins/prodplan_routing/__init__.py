"""Production planning with alternative routings."""

from prodplan_routing.data import Machine, Operation, Product
from prodplan_routing.plan import Load, LoadPlan
from prodplan_routing.problem import Routing

__all__ = ["Load", "LoadPlan", "Machine", "Operation", "Product", "Routing"]
