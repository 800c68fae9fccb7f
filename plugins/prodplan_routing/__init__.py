"""Production planning with alternative routings."""

from prodplan_routing.plan import Load, LoadPlan
from prodplan_routing.problem import Machine, Operation, Product, Routing

__all__ = ["Load", "LoadPlan", "Machine", "Operation", "Product", "Routing"]
