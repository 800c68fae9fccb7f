"""The rules of lot sizing and the true cost of a plan."""

from prodplan_lotsizing.evaluate.evaluation import evaluate
from prodplan_lotsizing.evaluate.order import in_running_order, running_order

__all__ = ["evaluate", "in_running_order", "running_order"]
