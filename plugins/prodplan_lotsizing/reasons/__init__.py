"""Why no plan exists."""

from prodplan_lotsizing.reasons.overloads import takers_of
from prodplan_lotsizing.reasons.quick_proofs import obstacles, without_machine

__all__ = ["obstacles", "takers_of", "without_machine"]
