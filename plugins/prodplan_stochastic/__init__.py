"""Lot sizing for uncertain demand, with a fill rate for each item."""

from prodplan_stochastic.data import Item
from prodplan_stochastic.plan import Lot, LotPlan
from prodplan_stochastic.problem import StochasticLotSizing

__all__ = ["Item", "Lot", "LotPlan", "StochasticLotSizing"]
