"""A line as the calculations see it, and what they find out about it."""

from __future__ import annotations

import statistics
from collections.abc import Sequence
from typing import TypeAlias

import attrs

from prodplan.toolkit import TOLERANCE
from prodplan_flowline.data import FlowLineData, Station

PAPER = "Helber, Schimmelpfeng, Stolletz and Lagershausen (2008)"

Sizes: TypeAlias = tuple[int, ...]
"""The spaces behind each station but the last."""

# Rates come in any unit, so the allowance is a share of the target and has no floor.
_LEAST_SCV = 1e-12


@attrs.frozen
class Stage:
    """One station's processing time, by its mean and SCV, and its breakdowns."""

    name: str
    mean: float
    scv: float
    distribution: str
    times: tuple[float, ...] = attrs.field(repr=False)
    mtbf: float
    mttr: float

    @classmethod
    def of(cls, station: Station) -> Stage:
        if times := tuple(station.times or ()):
            mean, distribution = statistics.fmean(times), "measured"
            scv = statistics.fmean((time / mean - 1) ** 2 for time in times)
        else:
            assert station.rate is not None
            mean, scv, distribution = 1 / station.rate, station.scv, station.distribution
        if scv < _LEAST_SCV:
            scv, distribution = 0.0, "constant"
        elif scv == 1 and distribution in ("phase", "gamma"):
            distribution = "exponential"
        mtbf, mttr = station.mtbf or float("inf"), station.mttr or 0.0
        return cls(station.name, mean, scv, distribution, times, mtbf, mttr)

    @property
    def repair_time(self) -> float:
        """The mean time under repair for one part."""
        return self.mean / self.mtbf * self.mttr

    @property
    def own_time(self) -> float:
        """The mean time for one part, repairs included."""
        return self.mean + self.repair_time

    @property
    def own_rate(self) -> float:
        """The rate of the station if it never had to wait."""
        return 1 / self.own_time

    @property
    def own_scv(self) -> float:
        """The SCV of the time for one part, repairs included."""
        return self.scv + 2 * self.repair_time * self.mttr / self.own_time**2

    @property
    def exponential(self) -> bool:
        return self.distribution == "exponential" and not self.mttr

    @property
    def bounded(self) -> bool:
        """Whether there is a time that no part exceeds."""
        return self.distribution in ("constant", "measured") and not self.mttr


@attrs.frozen
class Line:
    stages: tuple[Stage, ...]
    blocks_before: bool
    precision: float

    @classmethod
    def of(cls, problem: FlowLineData) -> Line:
        stages = tuple(Stage.of(station) for station in problem.stations)
        return cls(stages, problem.blocking == "before-service", problem.precision)

    @property
    def slowest(self) -> Stage:
        return max(self.stages, key=lambda stage: stage.own_time)

    @property
    def exponential(self) -> bool:
        return all(stage.exponential for stage in self.stages)

    def section(self, first: int, count: int) -> Line:
        """Some neighbouring stations as a line of their own, which is never the slower one."""
        return attrs.evolve(self, stages=self.stages[first : first + count])


@attrs.frozen
class Performance:
    """A line's rate with a 95% interval, and each station's shares of time blocked and starved."""

    rate: float
    half_width: float
    blocked: Sequence[float]
    starved: Sequence[float]
    parts_simulated: int = 0

    def reaches(self, target: float) -> bool:
        """Whether the interval does not lie wholly under the target."""
        return self.rate + self.half_width >= target * (1 - TOLERANCE)
