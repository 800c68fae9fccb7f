"""What a line may have beyond single machines and buffers."""

import attrs

from prodplan import Feature
from prodplan_flowline.data import FlowLineData


def _with_machines(problem: FlowLineData) -> FlowLineData:
    *others, last = problem.stations
    return attrs.evolve(problem, stations=[*others, attrs.evolve(last, machines=2)])


FEATURES = (
    Feature(
        "machines",
        "parallel machines",
        lambda problem: any(station.machines > 1 for station in problem.stations),
        _with_machines,
    ),
    Feature(
        "pallets",
        "pallets",
        lambda problem: problem.pallets is not None,
        lambda problem: attrs.evolve(problem, pallets=len(problem.stations)),
    ),
)
