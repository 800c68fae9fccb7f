"""Lot sizing, from one machine with setup carry-over to a plant with components and changeovers."""

from prodplan_lotsizing.data import (
    Changeover,
    Component,
    FirmLot,
    Item,
    Machine,
    Order,
    Rate,
    Resource,
)
from prodplan_lotsizing.plan import Lot, LotPlan
from prodplan_lotsizing.problem import LotSizing

__all__ = [
    "Changeover",
    "Component",
    "FirmLot",
    "Item",
    "Lot",
    "LotPlan",
    "LotSizing",
    "Machine",
    "Order",
    "Rate",
    "Resource",
]
