"""The problem of a flow line: its data, joined to its rules and charts."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import accumulate
from typing import Any

import attrs

from prodplan import Fault
from prodplan.toolkit import listed
from prodplan_flowline.analysis.features import FEATURES
from prodplan_flowline.analysis.line import Line
from prodplan_flowline.charts import charts
from prodplan_flowline.data import FlowLineData, Station
from prodplan_flowline.evaluate import evaluate
from prodplan_flowline.plan import MOST_SPACES, BufferPlan
from prodplan_flowline.reasons import obstacles, remedies

MOST_STATIONS = 2_000
_MOST_MACHINES = 10_000
_EXTREME_TIME = 1e12
_MOST_FAILURES_A_PART = 1e6


@attrs.frozen
class FlowLine(FlowLineData):
    """The production rate of a serial line, and where its buffer spaces should go."""

    kind = "flow-line"
    plan_type = BufferPlan
    headline_tables = ("bottleneck", "stations")
    optional_features = FEATURES

    evaluate = evaluate
    obstacles = obstacles
    remedies = remedies
    charts = charts

    def validate(self) -> Iterable[Fault]:
        if len(self.stations) > MOST_STATIONS:
            message = f"a line may have {MOST_STATIONS:,} stations. Split it into shorter ones."
            yield Fault(message, field="stations")
        elif sum(station.machines for station in self.stations) > _MOST_MACHINES:
            message = f"a line may have {_MOST_MACHINES:,} machines. Split it into shorter ones."
            yield Fault(message, field="stations")
        if self.total_buffer is not None and self.target_rate is not None:
            message = "total_buffer is given too, and they ask for different things. Remove one."
            yield Fault(message, field="target_rate")
        for row, station in enumerate(self.stations):
            for field, message in (*_timing_faults(station), *_buffer_faults(self, row)):
                yield Fault(message, "stations", row, field)
        yield from _excess_of_fixed_buffers(self)

    def data_warnings(self) -> Iterable[str]:
        stations, last = self.stations, self.stations[-1]
        if names := listed(each.name for each in stations if each.mtbf and not each.mttr):
            yield f"mtbf has no effect for {names}: a repair takes no time. Set mttr."
        if names := listed(x.name for x in stations if not x.scv and x.distribution != "phase"):
            yield f"distribution has no effect for {names}: the time does not vary. Set scv."
        if last.max_buffer:
            yield f"max_buffer has no effect for {last.name}: the last station has no buffer."
        if names := listed(x.name for x in stations if x.machines > (self.pallets or x.machines)):
            yield f"Some machines always stand idle at {names}: there are fewer pallets than that."

    def facts(self) -> Mapping[str, Any]:
        """The slowest station, and its rate with breakdowns, which no buffers can beat."""
        slowest = Line.of(self).slowest
        return {"bottleneck": slowest.name, "bottleneck_rate": slowest.own_rate}


def _timing_faults(station: Station) -> Iterator[tuple[str, str]]:
    if station.mtbf is not None and station.mttr is None:
        yield "mttr", "the station has an mtbf. Give its time to repair too."
    if station.mttr and station.mtbf is None:
        yield "mtbf", "the station has an mttr. Give its time between failures too."
    if station.times:
        defaults = {"rate": None, "scv": 1, "distribution": "phase"}
        if given := [name for name, value in defaults.items() if getattr(station, name) != value]:
            yield "times", f"they take the place of {listed(given)}. Give one or the other."
        field, mean = "times", sum(station.times) / len(station.times)
    elif station.rate:
        field, mean = "rate", 1 / station.rate
    else:
        yield "rate", "the station has no speed. Give its rate, or its measured times."
        return
    if not mean:
        yield field, "they are all 0. Give the times that parts really take."
    elif not 1 / _EXTREME_TIME <= mean <= _EXTREME_TIME:
        yield field, f"a part would take {mean:.3g} units of time. Choose another unit."
    elif station.mtbf and mean / station.mtbf > _MOST_FAILURES_A_PART:
        yield "mtbf", "the station would fail over a million times a part. Check the unit of time."


def _buffer_faults(problem: FlowLine, row: int) -> Iterator[tuple[str, str]]:
    station = problem.stations[row]
    if row == len(problem.stations) - 1:
        if station.buffer:
            yield "buffer", "the last station is never blocked, so it has no buffer. Remove it."
    elif station.buffer is None:
        if problem.total_buffer is None and problem.target_rate is None:
            yield "buffer", "no size is given. Give one, or set total_buffer or target_rate."
    elif station.max_buffer is not None and station.buffer > station.max_buffer:
        yield "buffer", f"it is above the max_buffer of {station.max_buffer:,}. Change one of them."


def _excess_of_fixed_buffers(problem: FlowLine) -> Iterator[Fault]:
    total = problem.total_buffer
    limit, way_out = (
        (MOST_SPACES, f"a line may have {MOST_SPACES:,}. Make them smaller.")
        if total is None
        else (total, f"total_buffer is {total:,}. Make them smaller, or raise the total.")
    )
    fixed = list(accumulate(station.buffer or 0 for station in problem.stations[:-1]))
    for row, so_far in enumerate(fixed):
        if so_far > limit:
            names = listed(each.name for each in problem.stations[:-1] if each.buffer)
            message = f"the fixed spaces behind {names} come to {fixed[-1]:,}, and {way_out}"
            yield Fault(message, "stations", row, "buffer")
            return
