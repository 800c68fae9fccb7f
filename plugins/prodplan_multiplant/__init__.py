"""Which lot of a perishable raw material goes to which plant and product, over a season."""

from prodplan_multiplant.data import Intake, Lot, Plant, Process, Product, Resource, SeasonalShift
from prodplan_multiplant.plan import Delivery, Run, SeasonPlan
from prodplan_multiplant.problem import MultiPlant

__all__ = [
    "Delivery",
    "Intake",
    "Lot",
    "MultiPlant",
    "Plant",
    "Process",
    "Product",
    "Resource",
    "Run",
    "SeasonPlan",
    "SeasonalShift",
]
