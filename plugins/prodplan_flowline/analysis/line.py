"""A line as the calculations see it, and what they find out about it."""

from __future__ import annotations

import math
import statistics
from collections.abc import Sequence
from typing import TypeAlias

import attrs

from prodplan.toolkit import TOLERANCE
from prodplan_flowline.data import FlowLineData, Station

PAPER = "Helber, Schimmelpfeng, Stolletz and Lagershausen (2008)"

Sizes: TypeAlias = tuple[int, ...]
"""The spaces behind each station but the last."""

_LEAST_SCV = 1e-12


@attrs.frozen
class Stage:
    """A station's machines, each with its processing time, by mean and SCV, and its breakdowns."""

    name: str
    mean: float
    scv: float
    distribution: str
    times: tuple[float, ...] = attrs.field(repr=False)
    mtbf: float
    mttr: float
    machines: int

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
        mtbf, mttr = station.mtbf or math.inf, station.mttr or 0.0
        return cls(station.name, mean, scv, distribution, times, mtbf, mttr, station.machines)

    @property
    def repair_time(self) -> float:
        """The mean time under repair for one part."""
        return self.mean / self.mtbf * self.mttr

    @property
    def service_time(self) -> float:
        """The mean time that a part takes on its machine, repairs included."""
        return self.mean + self.repair_time

    @property
    def service_scv(self) -> float:
        return self.scv + 2 * self.repair_time * self.mttr / self.service_time**2

    @property
    def own_time(self) -> float:
        """The mean time between the station's parts if it never had to wait."""
        return self.service_time / self.machines

    @property
    def own_rate(self) -> float:
        return 1 / self.own_time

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
    pallets: int | None

    @classmethod
    def of(cls, problem: FlowLineData) -> Line:
        stages = tuple(Stage.of(station) for station in problem.stations)
        return cls(stages, problem.blocking == "before-service", problem.precision, problem.pallets)

    @property
    def slowest(self) -> Stage:
        return max(self.stages, key=lambda stage: stage.own_time)

    @property
    def exponential(self) -> bool:
        return all(stage.exponential for stage in self.stages)

    @property
    def constant(self) -> bool:
        return not any(stage.service_scv for stage in self.stages)

    @property
    def machines(self) -> int:
        return sum(stage.machines for stage in self.stages)

    @property
    def extra_machines(self) -> int:
        """The machines beyond one a station."""
        return self.machines - len(self.stages)

    @property
    def service_time(self) -> float:
        """The mean flow time of a part that never waits."""
        return sum(stage.service_time for stage in self.stages)

    @property
    def rate_limit(self) -> float:
        """What no buffers can beat: the slowest station, and pallets that never wait."""
        return min(self.slowest.own_rate, (self.pallets or math.inf) / self.service_time)

    def most_parts(self, spaces: int) -> int:
        """How many parts the line can hold at once."""
        places = self.machines + spaces
        return min(places, self.pallets or places)

    def places(self, sizes: Sizes) -> list[int]:
        """For each buffer, its spaces and the machines that it feeds."""
        return [size + stage.machines for size, stage in zip(sizes, self.stages[1:], strict=True)]

    def section(self, first: int, count: int) -> Line:
        """Some neighbouring stations, with all the pallets, as a line that is never the slower."""
        return attrs.evolve(self, stages=self.stages[first : first + count])


@attrs.frozen
class Performance:
    """What a line does in the long run. The half widths are those of 95% intervals."""

    rate: float
    wip: float
    blocked: Sequence[float]
    """For each station, the share of its machines' time."""
    starved: Sequence[float]
    half_width: float = 0.0
    wip_half_width: float = 0.0
    parts_simulated: int = 0
    cut_short: bool = False

    @property
    def flow_time(self) -> float:
        return self.wip / self.rate

    def reaches(self, target: float) -> bool:
        """Whether the interval does not lie wholly under the target."""
        # The wide interval of a run that was cut short must not help a plan to pass.
        allowance = -self.half_width if self.cut_short else self.half_width
        # Rates come in any unit, so the allowance is a share of the target and has no floor.
        return self.rate + allowance >= target * (1 - TOLERANCE)
