"""Lot sizing with setup carry-over, on one machine or several."""

from prodplan_lotsizing.data import Item, Machine
from prodplan_lotsizing.plan import Lot, LotPlan
from prodplan_lotsizing.problem import LotSizing

__all__ = ["Item", "Lot", "LotPlan", "LotSizing", "Machine"]
