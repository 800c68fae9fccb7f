"""Methods side by side on many problems, on this machine or on a cluster."""

from prodplan.comparison.scores import Comparison
from prodplan.comparison.study import compare

__all__ = ["Comparison", "compare"]
