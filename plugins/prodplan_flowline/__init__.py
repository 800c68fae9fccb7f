"""The production rate of a serial line with random processing times, and where its buffers go."""

from prodplan_flowline.data import Station
from prodplan_flowline.plan import Buffer, BufferPlan
from prodplan_flowline.problem import FlowLine

__all__ = ["Buffer", "BufferPlan", "FlowLine", "Station"]
