"""Problems from a seed."""

from prodplan_lotsizing.generate.design import Design
from prodplan_lotsizing.generate.plant import generate

__all__ = ["Design", "generate"]
