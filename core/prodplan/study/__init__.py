"""Methods side by side on many problems, on this machine or on a cluster."""

from prodplan.study.scores import Comparison
from prodplan.study.study import compare

__all__ = ["Comparison", "compare"]
