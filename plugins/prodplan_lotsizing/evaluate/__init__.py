"""The rules of lot sizing and the true cost of a plan."""

from prodplan_lotsizing.evaluate.evaluation import evaluate
from prodplan_lotsizing.evaluate.order import in_running_order
from prodplan_lotsizing.evaluate.times import TimedLot, timed_shifts

__all__ = ["TimedLot", "evaluate", "in_running_order", "timed_shifts"]
