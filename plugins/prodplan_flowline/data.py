"""The data of a flow line."""

from collections.abc import Sequence
from typing import Annotated, Literal

import attrs

import prodplan
from prodplan import Field
from prodplan_flowline.plan import LARGEST_BUFFER, BufferPlan

_MOST_PALLETS = 1_000_000


@attrs.frozen
class Station:
    name: Annotated[str, Field("The station's name")]
    rate: Annotated[
        float | None, Field("Parts per unit of one machine's working time", above=0)
    ] = None
    scv: Annotated[
        float, Field("Squared coefficient of variation of the processing time", min=0, max=100)
    ] = 1.0
    distribution: Annotated[
        Literal["phase", "gamma", "lognormal"], Field("The shape of the processing time")
    ] = "phase"
    times: Annotated[
        Sequence[float] | None,
        Field("Measured processing times, in place of rate, scv and distribution", min=0),
    ] = None
    mtbf: Annotated[
        float | None, Field("Mean working time between failures; absent, it never fails", above=0)
    ] = None
    mttr: Annotated[float | None, Field("Mean time to repair", min=0)] = None
    buffer: Annotated[
        int | None,
        Field("Spaces behind it; absent, they are to be chosen", min=0, max=LARGEST_BUFFER),
    ] = None
    max_buffer: Annotated[int | None, Field("The most spaces that fit behind it", min=0)] = None
    machines: Annotated[int, Field("Equal machines side by side", min=1, max=1_000)] = attrs.field(
        default=1, kw_only=True
    )


@attrs.frozen
class FlowLineData(prodplan.Problem[BufferPlan]):
    stations: Annotated[Sequence[Station], Field("The stations, from first to last", min=1)]
    blocking: Annotated[
        Literal["after-service", "before-service"],
        Field("Whether a full buffer holds back the end of a part or its start"),
    ] = "after-service"
    total_buffer: Annotated[
        int | None,
        Field("Allocate this many spaces, for the highest rate", min=0, max=LARGEST_BUFFER),
    ] = None
    target_rate: Annotated[
        float | None, Field("Reach this rate with the fewest spaces", above=0)
    ] = None
    precision: Annotated[
        float,
        Field("Largest half width of a simulated rate, as a share of it", min=1e-4, max=0.1),
    ] = 0.001
    pallets: Annotated[
        int | None,
        Field("The most parts in the line at once; absent, any number", min=1, max=_MOST_PALLETS),
    ] = attrs.field(default=None, kw_only=True)

    @property
    def sense(self) -> prodplan.Sense:
        return "max" if self.target_rate is None else "min"

    @property
    def objective_name(self) -> str:
        return "rate" if self.target_rate is None else "spaces"
