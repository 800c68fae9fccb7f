"""Lot sizing for uncertain demand, with a fill rate for each item."""

from prodplan_stochastic.plan import Lot, LotPlan
from prodplan_stochastic.problem import Item, StochasticLotSizing

__all__ = ["Item", "Lot", "LotPlan", "StochasticLotSizing"]
